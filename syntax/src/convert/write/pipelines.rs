//! Writes nested calls and indexing as pipelines, where that reads better.

use super::Writer;
use crate::ast::{Call, Element, ExprId, ExprKind, Function, Literal};
use crate::convert::successors::ELEMENT;
use crate::is_name;
use crate::languages::kenpali::PIPELINE_ARG;

/// Their first argument is not what they work on.
const NEVER_PIPED: [&str; 6] = ["if", "ifs", "try", "catch", "newError", "error"];

/// The functions of 2023 that give a Boolean.
const TESTS: [&str; 4] = ["equals", "isLessThan", "isDivisibleBy", "isEmpty"];

#[derive(Clone, Copy)]
enum Suffix<'a> {
    /// `| callee(arguments)`, where the input is the first argument.
    Pipe(&'a Call, ExprId),
    Arguments(&'a Call),
    Property(&'a str),
    At(ExprId),
    /// Indexing as in Kenpali 0.17.
    Element(ExprId),
}

impl Suffix<'_> {
    fn is_loose(&self) -> bool {
        matches!(self, Self::Pipe(..) | Self::At(_) | Self::Element(_))
    }

    /// Arguments right after a pipe or `@` would belong to its operand.
    fn leads_into(&self, next: &Self) -> bool {
        !(self.is_loose() && matches!(next, Self::Arguments(_)))
    }
}

impl<'a> Writer<'a> {
    /// A `tight` place takes no pipe unless it is in parentheses.
    pub(super) fn pipeline(&mut self, id: ExprId, tight: bool) {
        let (start, steps) = self.steps(id, false);
        let is_loose = steps.iter().any(Suffix::is_loose);
        let stretches: Vec<_> = steps.chunk_by(Suffix::leads_into).collect();
        let wraps = tight && is_loose;
        self.put(&"(".repeat(stretches.len().saturating_sub(1) + usize::from(wraps)));
        let needs_parentheses = match self.ast[start].kind {
            ExprKind::Function(_) => true,
            ExprKind::Literal(Literal::Number(_)) => matches!(steps[..], [Suffix::Property(_), ..]),
            _ => false,
        };
        self.put(if needs_parentheses { "(" } else { "" }).expr(start);
        self.put(if needs_parentheses { ")" } else { "" });
        for (index, stretch) in stretches.into_iter().enumerate() {
            self.put(if index > 0 { ")" } else { "" }).write_steps(stretch, false);
        }
        self.put(if wraps { ")" } else { "" });
    }

    /// Writes `| step | step`, if that is what the function is.
    pub(super) fn point_free(&mut self, function: &Function) -> bool {
        let ([parameter], []) = (&*function.positional, &*function.named) else { return false };
        if self.ast.binding(*parameter).is_none_or(|name| name.text != PIPELINE_ARG) {
            return false;
        }
        let (start, steps) = self.steps(function.body, true);
        let reads_in_order = steps.windows(2).all(|pair| pair[0].leads_into(&pair[1]))
            && !matches!(steps[..], [] | [Suffix::Arguments(_), ..]);
        let fits = reads_in_order && self.names.target(start) == Some(*parameter);
        if fits {
            self.write_steps(&steps, true);
        }
        fits
    }

    /// What an expression starts from, and the steps from there in order.
    fn steps(&self, mut id: ExprId, always_pipes: bool) -> (ExprId, Vec<Suffix<'a>>) {
        let (ast, mut steps) = (self.ast, Vec::new());
        loop {
            id = self.plain_condition(id);
            let (step, input) = match &ast[id].kind {
                ExprKind::Index(index) if self.successors.old_indexes.contains(&id) => {
                    (Suffix::Element(index.index), index.collection)
                }
                ExprKind::Index(index) => match ast.string(index.index) {
                    Some(name) if is_name(name) => (Suffix::Property(name), index.collection),
                    _ => (Suffix::At(index.index), index.collection),
                },
                ExprKind::Call(call) => {
                    let callee = self.plain_callee(call.callee);
                    let is_in_pipeline =
                        always_pipes || matches!(steps.last(), Some(Suffix::Pipe(..)));
                    match self.piped_input(call, callee, is_in_pipeline) {
                        Some(input) => (Suffix::Pipe(call, callee), input),
                        None => (Suffix::Arguments(call), callee),
                    }
                }
                _ => break,
            };
            steps.push(step);
            id = input;
        }
        steps.reverse();
        (id, steps)
    }

    /// Leaves out the 2023 dialect's `toFunction` around what is surely a function.
    fn plain_callee(&self, id: ExprId) -> ExprId {
        let Some(inner) = self.operand_of("toFunction", id) else { return id };
        let is_function = matches!(self.ast[inner].kind, ExprKind::Function(_))
            || (matches!(self.ast[inner].kind, ExprKind::Name(_))
                && self.names.target(inner).is_none())
            || self.names.target(inner).is_some_and(|name| self.order.functions.contains(&name));
        if is_function { inner } else { id }
    }

    /// Leaves out its `isTruthy` around what is surely a Boolean.
    fn plain_condition(&self, id: ExprId) -> ExprId {
        let is_boolean = |inner: &ExprId| match &self.ast[*inner].kind {
            ExprKind::Literal(literal) => matches!(literal, Literal::Boolean(_)),
            ExprKind::Call(call) if let ExprKind::Name(name) = &self.ast[call.callee].kind => {
                self.names.target(call.callee).is_none() && TESTS.contains(&name.text.as_str())
            }
            _ => false,
        };
        self.operand_of("isTruthy", id).filter(is_boolean).unwrap_or(id)
    }

    fn operand_of(&self, operation: &str, id: ExprId) -> Option<ExprId> {
        let ExprKind::Call(call) = &self.ast[id].kind else { return None };
        match (&self.ast[call.callee].kind, &*call.arguments.positional) {
            (ExprKind::Member(member), &[Element::Single(operand)]) => {
                (member.operation() == Some(operation)).then_some(operand)
            }
            _ => None,
        }
    }

    fn piped_input(&self, call: &Call, callee: ExprId, is_in_pipeline: bool) -> Option<ExprId> {
        let (&Element::Single(input), others) = call.arguments.positional.split_first()? else {
            return None;
        };
        let name = match &self.ast[callee].kind {
            ExprKind::Name(name) if !self.is_deferred(callee) => &name.text,
            ExprKind::Member(member) => &member.name.text,
            _ => return None,
        };
        let is_library = self.names.target(callee).is_none();
        let reads_well = match self.ast[input].kind {
            _ if is_library && NEVER_PIPED.contains(&name.as_str()) => false,
            ExprKind::Function(_) | ExprKind::Block(_) => false,
            ExprKind::Call(_) => true,
            _ => is_in_pipeline || (is_library && others.len() + call.arguments.named.len() > 0),
        };
        reads_well.then_some(input)
    }

    /// `is_loose` tells whether a plain `.name` would attach to something else than the input.
    fn write_steps(&mut self, steps: &[Suffix<'_>], mut is_loose: bool) {
        for step in steps {
            match *step {
                Suffix::Pipe(call, callee) => {
                    self.put(" | ");
                    self.piped_call(call, callee);
                }
                Suffix::Arguments(call) => self.arguments(call, 0),
                Suffix::Property(name) => {
                    _ = self.put(if is_loose { " |." } else { "." }).put(name)
                }
                Suffix::Element(index) => {
                    self.put(" | ").introduce(ELEMENT).put("(").expr(index);
                    self.put(")");
                }
                Suffix::At(index) => self.put(" @ ").pipeline(index, true),
            }
            is_loose = step.is_loose();
        }
    }

    fn piped_call(&mut self, call: &Call, callee: ExprId) {
        let has_arguments = call.arguments.positional.len() + call.arguments.named.len() > 1;
        self.expr(callee);
        if has_arguments {
            self.arguments(call, 1);
        }
    }

    fn arguments(&mut self, call: &Call, skipped: usize) {
        self.put("(").items(&call.arguments.positional[skipped..], Self::element);
        self.items(&call.arguments.named, Self::entry).put(")");
    }
}
