//! Renaming an object's key, wherever it is written and read.

use kenpali_syntax::ast::ExprId;

use super::place;
use crate::semantics::Scope;
use crate::semantics::infer::{Doubt, KeyPlace};

/// The places to change, or the reason that it would not be safe.
pub(super) fn sure_places(
    scope: &Scope<'_>,
    key: ExprId,
    new: Option<&str>,
) -> Result<Vec<KeyPlace>, String> {
    let old = scope.file.ast().string(key).map_or("", |it| it.as_str());
    if new == Some(old) {
        return Ok(Vec::new());
    }
    let uses = scope.key_uses(key).ok_or("There is no key here to rename.")?;
    let at = |it: &KeyPlace| place(&it.file, it.file.ast()[it.key].span);
    match &uses.doubt {
        Some(Doubt::Untraced(read)) => {
            Err(format!("It is not certain which objects the `{old}` {} belongs to.", at(read)))
        }
        Some(Doubt::Exposed(written)) => Err(format!(
            "The object with `{old}` {} goes where any code may ask for that key by name.",
            at(written)
        )),
        Some(Doubt::Sample(written)) => Err(format!(
            "The `{old}` {} is in a prelude, so the application decides its name.",
            at(written)
        )),
        Some(Doubt::SyntaxError(file)) => Err(format!(
            "The uses of `{old}` cannot be traced while {} has a syntax error.",
            super::file_name(file)
        )),
        Some(Doubt::TooMany) => Err(format!("The key `{old}` is in too many places to trace.")),
        None => match new.filter(|&new| uses.neighbours.contains(new)) {
            Some(new) => Err(format!(
                "An object with `{old}` already has the key `{new}`, or is asked for it."
            )),
            None => Ok(uses.places),
        },
    }
}
