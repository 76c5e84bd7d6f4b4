//! How a front end adds nodes, and what it gives.

use crate::ast::{
    Arguments, Ast, Call, Element, Entry, Expr, ExprId, ExprKind, Function, FunctionStyle, Ident,
    Literal, Member, Pattern, PatternId, PatternKind,
};
use crate::{Diagnostic, TextRange};

/// Whether to lower the `// example:` and `// arguments:` comments too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comments {
    Skip,
    Read,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lowered {
    pub ast: Ast,
    /// What is wrong besides the parse's own errors.
    pub errors: Vec<Diagnostic>,
}

/// What stands in the text.
impl Ast {
    pub(crate) fn expr(&mut self, kind: ExprKind, span: TextRange) -> ExprId {
        self.exprs.push(Expr { kind, span });
        ExprId::at(self.exprs.len() - 1)
    }

    pub(crate) fn pattern(&mut self, kind: PatternKind, span: TextRange) -> PatternId {
        self.patterns.push(Pattern { kind, span });
        PatternId::at(self.patterns.len() - 1)
    }

    pub(crate) fn spread(&mut self, value: ExprId, span: TextRange) -> Element {
        self.spread_spans.insert(value, span);
        Element::Spread(value)
    }

    pub(crate) fn spread_entry(&mut self, value: ExprId, span: TextRange) -> Entry {
        self.spread_spans.insert(value, span);
        Entry::Spread(value)
    }

    pub(crate) fn broken(&mut self, parts: Vec<ExprId>, span: TextRange) -> ExprId {
        self.expr(ExprKind::Broken(parts.into()), span)
    }
}

/// What only lowering writes, mostly to reach a language's native module.
impl Ast {
    pub(crate) fn implicit(&mut self, kind: ExprKind, span: TextRange) -> ExprId {
        let id = self.expr(kind, span);
        self.implicit_exprs.push(id);
        id
    }

    pub(crate) fn implicit_pattern(&mut self, kind: PatternKind, span: TextRange) -> PatternId {
        let id = self.pattern(kind, span);
        self.implicit_patterns.push(id);
        id
    }

    pub(crate) fn implicit_string(&mut self, text: &str, span: TextRange) -> ExprId {
        self.implicit(ExprKind::Literal(Literal::String(text.into())), span)
    }

    /// `$ body`.
    pub(crate) fn deferred(&mut self, body: ExprId) -> ExprId {
        let (positional, named) = Default::default();
        let function = Function { positional, named, body, style: FunctionStyle::Constant };
        self.implicit(ExprKind::Function(Box::new(function)), self[body].span)
    }

    /// See [`Member::operation`].
    pub(crate) fn operation(&mut self, name: &str, at: TextRange) -> ExprId {
        let ident = |text: &str| Ident { text: text.into(), span: TextRange::empty(at.start()) };
        let member = Member { module: ident(""), name: ident(name) };
        self.implicit(ExprKind::Member(Box::new(member)), at)
    }

    /// A call of an operation, which is written at `at`.
    pub(crate) fn operate(
        &mut self,
        name: &str,
        at: TextRange,
        operands: &[ExprId],
        named: &[(&str, ExprId)],
    ) -> ExprKind {
        let callee = self.operation(name, at);
        let entry = |&(key, value)| Entry::Pair { key: self.implicit_string(key, at), value };
        let arguments = Arguments {
            positional: operands.iter().copied().map(Element::Single).collect(),
            named: named.iter().map(entry).collect(),
        };
        ExprKind::Call(Box::new(Call::new(callee, arguments)))
    }

    /// The value of `body`, or else the error that it throws.
    pub(crate) fn catching(&mut self, body: ExprId, at: TextRange) -> ExprKind {
        let (body, handler) = (self.deferred(body), self.operation("itself", at));
        self.operate("try", at, &[body], &[("onError", handler)])
    }

    /// Passes a value through an operation that checks it, so that an error is at that value.
    pub(crate) fn checked(&mut self, name: &str, value: ExprId) -> ExprId {
        let span = self[value].span;
        let call = self.operate(name, span, &[value], &[]);
        self.implicit(call, span)
    }
}
