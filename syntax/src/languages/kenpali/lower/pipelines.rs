//! Tight and loose pipelines, which become nested calls and indexing.

use super::Lowerer;
use crate::ast::{
    Arguments, Call, Element, ExprId, ExprKind, Function, FunctionStyle, Ident, IndexExpr,
    IndexStyle, PatternKind,
};
use crate::parser::MAX_STEPS;
use crate::tree::view::{List, Step};
use crate::{Diagnostic, Syntax, SyntaxKind as K, TextRange, TextSize};

/// The parameter of a point-free pipeline.
pub(crate) const PIPELINE_ARG: &str = "pipelineArg";

fn is_step(syntax: Syntax<'_>) -> bool {
    matches!(syntax.kind(), K::PipeStep | K::PipeDotStep | K::AtStep | K::Bang | K::Arguments)
}

impl Lowerer {
    pub(super) fn pipeline(&mut self, syntax: Syntax<'_>) -> ExprId {
        self.with_steps(syntax, |this| {
            let (span, mut parts) = (syntax.range(), syntax.parts());
            match parts.next() {
                Some(first) if is_step(first) => this.point_free(syntax, Step::new(first).operator),
                Some(first) => {
                    let input = this.expr(first);
                    this.apply_steps(input, span.start(), parts)
                }
                None => this.ast.broken(Vec::new(), span),
            }
        })
    }

    /// Each step makes the AST one deeper, so their number has a limit as nesting does.
    fn with_steps(
        &mut self,
        syntax: Syntax<'_>,
        lower: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let outer = self.steps;
        let weight = |part: Syntax<'_>| match part.kind() {
            K::PipeDotStep => part.parts().count() - 1,
            _ => 1,
        };
        let steps = outer + syntax.parts().map(weight).sum::<usize>() - 1;
        if steps > MAX_STEPS {
            let place = syntax.parts().next_back().unwrap_or(syntax).range();
            let message = format!("this pipeline has more than {MAX_STEPS} steps");
            let error = Diagnostic::error("nestingTooDeep", place, message);
            self.errors.push(error.with_help("split it into several definitions"));
            return self.ast.broken(Vec::new(), syntax.range());
        }
        self.steps = steps;
        let expr = lower(self);
        self.steps = outer;
        expr
    }

    fn point_free(&mut self, syntax: Syntax<'_>, span: TextRange) -> ExprId {
        let name = Ident { text: PIPELINE_ARG.into(), span };
        let kind = PatternKind::Name(name.clone());
        let parameter = self.ast.implicit_pattern(kind, span);
        let input = self.ast.implicit(ExprKind::Name(name), span);
        let function = Function {
            positional: [parameter][..].into(),
            named: [].into(),
            body: self.apply_steps(input, span.start(), syntax.parts()),
            style: FunctionStyle::PointFree,
        };
        self.ast.expr(ExprKind::Function(Box::new(function)), syntax.range())
    }

    fn apply_steps<'a>(
        &mut self,
        input: ExprId,
        start: TextSize,
        steps: impl Iterator<Item = Syntax<'a>>,
    ) -> ExprId {
        steps.fold(input, |input, step| self.apply_step(input, start, step))
    }

    fn apply_step(&mut self, input: ExprId, start: TextSize, step: Syntax<'_>) -> ExprId {
        let span = TextRange::new(start, step.range().end());
        match step.kind() {
            K::Arguments => self.call(input, Some(step), None, span),
            K::Property => self.index(input, Step::new(step), IndexStyle::Dot, span),
            K::AtStep => self.index(input, Step::new(step), IndexStyle::At, span),
            K::Bang => {
                let caught = self.ast.catching(input, step.range());
                self.ast.expr(caught, span)
            }
            K::PipeStep => self.pipe(input, Step::new(step), span),
            K::PipeDotStep => {
                let name_end = step.parts().nth(1).unwrap_or(step).range().end();
                let span = TextRange::new(start, name_end);
                let property = self.index(input, Step::new(step), IndexStyle::PipeDot, span);
                self.apply_steps(property, start, step.parts().skip(2))
            }
            _ => {
                let rest = self.expr(step);
                self.ast.broken(vec![input, rest], span)
            }
        }
    }

    fn index(
        &mut self,
        collection: ExprId,
        step: Step<'_>,
        style: IndexStyle,
        span: TextRange,
    ) -> ExprId {
        let Some(operand) = step.operand else { return self.ast.broken(vec![collection], span) };
        let index = if style == IndexStyle::At { self.expr(operand) } else { self.key(operand) };
        let index = IndexExpr { collection, index, style, operator: step.operator };
        self.ast.expr(ExprKind::Index(index), span)
    }

    fn pipe(&mut self, input: ExprId, step: Step<'_>, span: TextRange) -> ExprId {
        let Some(target) = step.operand else { return self.ast.broken(vec![input], span) };
        let piped = Some((input, step.operator.start()));
        let mut parts = target.parts();
        match (target.kind(), parts.next(), parts.next_back()) {
            (K::Chain, Some(first), Some(list)) if list.kind() == K::Arguments => {
                self.with_steps(target, |this| {
                    let callee = this.expr(first);
                    let callee = this.apply_steps(callee, target.range().start(), parts);
                    this.call(callee, Some(list), piped, span)
                })
            }
            _ => {
                let callee = self.expr(target);
                self.call(callee, None, piped, span)
            }
        }
    }

    /// `piped` is the input of a pipeline step, and where its `|` is.
    fn call(
        &mut self,
        callee: ExprId,
        list: Option<Syntax<'_>>,
        piped: Option<(ExprId, TextSize)>,
        span: TextRange,
    ) -> ExprId {
        let (input, pipe) = piped.unzip();
        let arguments = match list {
            Some(list) => self.arguments(input, List(list)),
            None => Arguments {
                positional: input.into_iter().map(Element::Single).collect(),
                named: [].into(),
            },
        };
        let call = Call::new(callee, arguments).written(list.map(Syntax::range), pipe);
        let call = self.ast.expr(ExprKind::Call(Box::new(call)), span);
        self.broken_if(list.is_some_and(|list| List(list).is_broken()), call, span)
    }
}
