//! Telling the form of an expression from its own text.

use kenpali_syntax::ast::{Element, Entry, ExprId, ExprKind, Function, PatternId};
use kenpali_syntax::with_stack;

use crate::workspace::File;

/// The function in `name = (parameters) => body;`.
pub(crate) fn function_of(file: &File, binding: PatternId) -> Option<&Function> {
    file.ast().binding(binding).and(as_function(file, file.value_of(binding)?))
}

/// An expression as a function, even one with a syntax error.
pub(crate) fn as_function(file: &File, mut id: ExprId) -> Option<&Function> {
    loop {
        match &file.ast()[id].kind {
            ExprKind::Function(function) => return Some(function),
            ExprKind::Broken(parts) if parts.len() == 1 => id = parts[0],
            _ => return None,
        }
    }
}

/// Whether an expression is made only of literals, so that evaluating it cannot fail.
pub(crate) fn is_plain_data(file: &File, id: ExprId) -> bool {
    with_stack(|| match &file.ast()[id].kind {
        ExprKind::Literal(_) => true,
        ExprKind::Array(elements) => elements.iter().all(
            |element| matches!(*element, Element::Single(value) if is_plain_data(file, value)),
        ),
        ExprKind::Object(entries) => entries.iter().all(|entry| match *entry {
            Entry::Pair { key, value } => {
                file.ast().string(key).is_some() && is_plain_data(file, value)
            }
            Entry::Spread(..) => false,
        }),
        _ => false,
    })
}
