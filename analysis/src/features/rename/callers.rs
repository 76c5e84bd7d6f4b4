//! Finding every call of a function, or the reason that some may be out of sight.

use std::sync::Arc;

use kenpali_syntax::ast::{Entry, ExprId, ExprKind};

use super::place;
use crate::semantics::symbol::{Symbol, Word, parameter_keys};
use crate::workspace::{File, Snapshot};

/// The key of each argument that goes to a named parameter, which is to be called `new`.
pub(super) fn argument_keys(
    snapshot: &Snapshot,
    from: &Arc<File>,
    home: &Arc<File>,
    key: ExprId,
    new: Option<&str>,
) -> Result<Vec<(Arc<File>, ExprId)>, String> {
    let ast = home.ast();
    let (Some(old), Some((id, ExprKind::Function(function)))) = (ast.string(key), home.parent(key))
    else {
        return Err("This is not a named parameter.".to_owned());
    };
    let unknown =
        |cause: String| format!("Not every caller that gives `{old}:` is known, as {cause}.");
    for (other, _) in parameter_keys(function).filter(|&(other, _)| other != key) {
        match ast.string(other) {
            None => return Err(unknown("another parameter's name is computed".to_owned())),
            Some(name) if name == old || Some(name.as_str()) == new => {
                return Err(format!("The function has another parameter `{name}:`."));
            }
            Some(_) => {}
        }
    }
    let mut keys = Vec::new();
    for (file, callee) in uses(snapshot, from, home, id) {
        let ast = file.ast();
        let at = |id: ExprId| place(&file, ast[id].span);
        let Some((_, call)) = file.call_of(callee) else {
            return Err(unknown(format!("the function is used as a value {}", at(callee))));
        };
        for entry in &call.arguments.named {
            match *entry {
                Entry::Spread(value) => {
                    return Err(unknown(format!("arguments are spread {}", at(value))));
                }
                Entry::Pair { key, .. } => match ast.string(key) {
                    None => return Err(unknown(format!("a name is computed {}", at(key)))),
                    Some(name) if name == old => keys.push((file.clone(), key)),
                    Some(name) if Some(name.as_str()) == new => {
                        return Err(format!("The call {} already gives `{name}:`.", at(key)));
                    }
                    Some(_) => {}
                },
            }
        }
    }
    Ok(keys)
}

/// The expressions whose value is a function: its name's uses, or else the function itself.
fn uses(
    snapshot: &Snapshot,
    from: &Arc<File>,
    home: &Arc<File>,
    function: ExprId,
) -> Vec<(Arc<File>, ExprId)> {
    let ast = home.ast();
    let mut names = ast.patterns().filter(|&(id, _)| home.value_of(id) == Some(function));
    let Some((binding, name)) = names.find_map(|(id, _)| Some((id, ast.binding(id)?))) else {
        return vec![(home.clone(), function)];
    };
    let word = Word {
        span: name.span,
        text: name.text.clone(),
        symbol: Symbol::Binding(home.clone(), binding),
    };
    let mut uses = Vec::new();
    for (file, mentions) in word.mentions(snapshot, from) {
        uses.extend(mentions.iter().filter_map(|mention| Some((file.clone(), mention.reader?))));
    }
    uses
}
