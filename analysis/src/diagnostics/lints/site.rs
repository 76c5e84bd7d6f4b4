//! A call of a known function, and the words that the lints use for it.

use kenpali_eval::library::Types;
use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{Ast, Call, ExprId, ExprKind};

use crate::semantics::signature::{Argument, Callee, Parameter, Signature};

/// A message lists at most this many things.
const MAX_LISTED: usize = 8;

pub(super) struct CallSite<'a> {
    pub(super) ast: &'a Ast,
    pub(super) call: &'a Call,
    /// The argument list, or without one the whole call.
    pub(super) list: TextRange,
    pub(super) signature: &'a Signature,
}

impl<'a> CallSite<'a> {
    pub(super) fn arguments(&self) -> impl Iterator<Item = Argument> {
        self.signature.bind(self.ast, &self.call.arguments)
    }

    /// Empty for a function that is not the library's.
    pub(super) fn builtin_name(&self) -> &'static str {
        match self.signature.callee {
            Callee::Builtin(builtin) => builtin.name,
            Callee::Written(..) => "",
        }
    }

    pub(super) fn is_piped(&self, value: ExprId) -> bool {
        let first = self.call.arguments.positional.first();
        self.call.pipe().is_some() && first.is_some_and(|first| first.value() == value)
    }

    /// The named parameters that the call gives no argument for, in order.
    pub(super) fn open_names(&self) -> Vec<&'a Parameter> {
        self.signature.open_names(self.ast, &self.call.arguments)
    }

    /// How much work [`CallSite::open_names`] is.
    pub(super) fn size(&self) -> usize {
        self.signature.named().len() + self.call.arguments.named.len()
    }

    pub(super) fn function(&self) -> String {
        subject(self.ast, self.call.callee, "this function")
    }

    pub(super) fn function_span(&self) -> TextRange {
        last_step(self.ast, self.call.callee)
    }

    /// A help that shows the function's parameters.
    pub(super) fn usage(&self) -> String {
        let labels = self.signature.parameters.iter().map(Parameter::label);
        match &self.signature.callee {
            Callee::Builtin(builtin) => format!("its signature is `{}`", builtin.signature()),
            Callee::Written(..) => {
                format!("its parameters are `({})`", abridged(labels).join(", "))
            }
        }
    }
}

/// What a message calls an expression: its name in backticks, if it has one.
pub(crate) fn subject(ast: &Ast, id: ExprId, otherwise: &str) -> String {
    match &ast[id].kind {
        ExprKind::Name(name) if !ast.is_implicit(id) => format!("`{}`", name.text),
        ExprKind::Member(member) => format!("`{}/{}`", member.module.text, member.name.text),
        ExprKind::Index(index) if let Some(name) = ast.string(index.index) => format!("`{name}`"),
        _ => otherwise.into(),
    }
}

/// The part of an expression to underline: of a pipeline its last step, and of `a.b` the `b`.
pub(crate) fn last_step(ast: &Ast, id: ExprId) -> TextRange {
    match &ast[id].kind {
        ExprKind::Call(call) if call.pipe().is_some() => {
            let callee = ast[call.callee].span;
            call.list().map_or(callee, |list| list.cover(callee))
        }
        ExprKind::Index(index) if ast.string(index.index).is_some() => ast[index.index].span,
        _ => ast[id].span,
    }
}

/// The first few items, and `…` for the rest.
pub(crate) fn abridged(items: impl Iterator<Item = String>) -> Vec<String> {
    let mut items: Vec<_> = items.take(MAX_LISTED + 1).collect();
    if let Some(last) = items.get_mut(MAX_LISTED) {
        *last = "…".into();
    }
    items
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn listed(items: &[String], conjunction: &str) -> String {
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
        None => String::new(),
    }
}

/// `a function`, `an Array`, `a String or a Number`.
pub(crate) fn a_value_of(types: Types) -> String {
    listed(&types.members().map(|it| a_class(it.name)).collect::<Vec<_>>(), "or")
}

pub(crate) fn a_class(name: &str) -> String {
    match name {
        "Null" => "null".into(),
        "Function" => "a function".into(),
        _ if name.starts_with(['A', 'E', 'I', 'O']) => format!("an {name}"),
        _ => format!("a {name}"),
    }
}

/// Whether a value of these types is certainly none of the wanted ones. A call that always throws
/// gives no value at all.
pub(super) fn cannot_be(types: Types, wanted: Types) -> bool {
    !types.overlaps(wanted) && types.overlaps(Types::ANY)
}
