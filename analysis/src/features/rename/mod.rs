//! Rename: a name with all its uses, a named parameter with its callers, and an object's key.
//!
//! Each changed file is resolved again, and the rename is refused if any name would then mean
//! something else. So the rules of scope are the resolver's alone, in every language.

mod callers;
mod keys;
mod shorthand;
#[cfg(test)]
mod tests;
mod unread;

use std::collections::BTreeMap;
use std::sync::Arc;

use kenpali_syntax::ast::{ExprId, ExprKind, Ident, PatternId};
use kenpali_syntax::{Edit, SourceId, TextRange, TextSize, is_name};
use rustc_hash::FxHashSet;

use crate::semantics::infer::KeyPlace;
use crate::semantics::symbol::{Symbol, Word};
use crate::semantics::{Scope, Target};
use crate::workspace::{File, Snapshot};

pub struct FileEdits {
    pub file: Arc<File>,
    /// In order, and apart from each other.
    pub edits: Vec<Edit>,
}

/// What gets the new name in one file.
#[derive(Default)]
struct Changes {
    names: FxHashSet<TextRange>,
    keys: FxHashSet<ExprId>,
}

type ChangesByFile = BTreeMap<SourceId, (Arc<File>, Changes)>;

/// The word that a rename here would change, or the reason that there is none.
pub(crate) fn prepare_rename(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
) -> Result<TextRange, String> {
    let scope = Scope::new(snapshot, file);
    if let Some(key) = scope.key_at(offset) {
        keys::sure_places(&scope, key, None)?;
        return Ok(shorthand::without_quotes(file, file.ast()[key].span));
    }
    let word = renamable(&scope, offset)?;
    if let Symbol::Parameter(home, key) = &word.symbol {
        callers::argument_keys(snapshot, file, home, *key, None)?;
    }
    Ok(shorthand::without_quotes(file, word.span))
}

pub(crate) fn rename(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
    new: &str,
) -> Result<Vec<FileEdits>, String> {
    let scope = Scope::new(snapshot, file);
    let mut changes = ChangesByFile::new();
    if let Some(key) = scope.key_at(offset) {
        for KeyPlace { file, key, .. } in keys::sure_places(&scope, key, Some(new))? {
            changes.entry(file.id()).or_insert((file, <_>::default())).1.keys.insert(key);
        }
        return edited(snapshot, file, changes, new);
    }
    let word = renamable(&scope, offset)?;
    if word.text == new {
        return Ok(Vec::new());
    }
    unread::check(snapshot, file, &word)?;
    let (asked, twin) = (word.symbol.clone(), word.symbol.twin());
    for symbol in [asked.clone()].into_iter().chain(twin) {
        match &symbol {
            Symbol::Parameter(home, key) => {
                let keys = match callers::argument_keys(snapshot, file, home, *key, Some(new)) {
                    Ok(keys) => keys,
                    Err(reason) if symbol == asked => return Err(reason),
                    // The key then stays, and only the name inside the function changes.
                    Err(_) => continue,
                };
                for (file, key) in keys.into_iter().chain([(home.clone(), *key)]) {
                    changes.entry(file.id()).or_insert((file, <_>::default())).1.keys.insert(key);
                }
            }
            Symbol::Binding(home, binding) => {
                check_globals(&Scope::new(snapshot, home), *binding, new)?;
                let word = Word { symbol, span: word.span, text: word.text.clone() };
                for (file, mentions) in word.mentions(snapshot, file) {
                    let (_, changes) = changes.entry(file.id()).or_insert((file, <_>::default()));
                    changes.names.extend(mentions.iter().map(|mention| mention.span));
                }
            }
            _ => {}
        }
    }
    edited(snapshot, file, changes, new)
}

fn edited(
    snapshot: &Snapshot,
    file: &File,
    changes: ChangesByFile,
    new: &str,
) -> Result<Vec<FileEdits>, String> {
    if snapshot.is_view(file.id()) && changes.keys().any(|&id| id != file.id()) {
        return Err(
            "This document is not one of the project's files. Rename from one that is.".into()
        );
    }
    let edited = changes.into_values().map(|(file, changes)| {
        let file = snapshot.as_opened(file);
        check_spelling(&file, new)?;
        let edits = shorthand::edits(&file, &changes, new);
        check_meaning(&file, &file.with_edits(edits.clone()), &changes, new)?;
        Ok(FileEdits { file, edits })
    });
    edited.collect()
}

fn renamable(scope: &Scope<'_>, offset: TextSize) -> Result<Word, String> {
    let word = scope.word_at(offset).ok_or("There is no defined name here to rename.")?;
    let name = &word.text;
    match &word.symbol {
        Symbol::Binding(home, binding) if home.ast().is_implicit(*binding) => {
            Err(format!("`{name}` is the language's own name for this value."))
        }
        Symbol::Binding(..) | Symbol::Parameter(..) => Ok(word),
        Symbol::Property(..) => {
            Err(format!("The property `{name}` is data, and any code may ask for it by that name."))
        }
        Symbol::Module(_) => Err(format!("The module `{name}` is named after its file.")),
        Symbol::Builtin(_) | Symbol::BuiltinParameter(..) => {
            Err(format!("`{name}` belongs to the library, so it cannot be renamed."))
        }
    }
}

fn check_spelling(file: &File, new: &str) -> Result<(), String> {
    if file.language().is_code() && !is_name(new) {
        return Err(match new {
            "null" | "true" | "false" => format!("`{new}` is a literal, so it cannot be a name."),
            _ => {
                format!("`{new}` is not a valid name. A name is a letter, then letters and digits.")
            }
        });
    }
    if new.is_empty() { Err("A name cannot be empty.".to_owned()) } else { Ok(()) }
}

fn check_globals(scope: &Scope<'_>, binding: PatternId, new: &str) -> Result<(), String> {
    let is_in_prelude = scope.preludes().iter().any(|prelude| prelude.id() == scope.file.id());
    match scope.global(new) {
        Some(Target::Builtin(_)) => {
            Err(format!("`{new}` is a name of the core library, which this would hide."))
        }
        Some(Target::Export(prelude, export))
            if is_in_prelude && scope.file.is_top_level(binding) =>
        {
            Err(format!("`{new}` is already defined {}.", place(&prelude, export.definition.span)))
        }
        _ => Ok(()),
    }
}

/// A rename adds and removes no nodes, so the two versions can be compared node by node.
fn check_meaning(before: &File, after: &File, changes: &Changes, new: &str) -> Result<(), String> {
    let (old_ast, new_ast) = (before.ast(), after.ast());
    let is_misread = |old: Option<&Ident>, now: Option<&Ident>| {
        old.is_some_and(|old| changes.names.contains(&old.span))
            && now.is_none_or(|now| now.text != new)
    };
    let same_size = (old_ast.exprs().len(), old_ast.patterns().len())
        == (new_ast.exprs().len(), new_ast.patterns().len());
    if !same_size
        || after.syntax_errors().count() > before.syntax_errors().count()
        || old_ast.patterns().any(|(id, _)| is_misread(old_ast.binding(id), new_ast.binding(id)))
    {
        return Err(format!("`{new}` is not a valid name in {}.", file_name(before)));
    }
    if after.names().errors.len() > before.names().errors.len() {
        return Err(format!("`{new}` is already defined in the same scope."));
    }
    for (id, expr) in old_ast.exprs() {
        let at = || place(before, expr.span);
        if old_ast.string(id) != new_ast.string(id)
            && !old_ast.is_implicit(id)
            && !changes.keys.contains(&id)
        {
            return Err(format!("The name {} is also a key, which must stay as it is.", at()));
        }
        let ExprKind::Name(name) = &expr.kind else { continue };
        let Some(captor) =
            after.names().target(id).filter(|&it| before.names().target(id) != Some(it))
        else {
            continue;
        };
        return Err(match changes.names.contains(&name.span) {
            true => format!(
                "`{}` {} would be captured by the `{new}` that is defined {}.",
                name.text,
                at(),
                place(before, old_ast[captor].span)
            ),
            false => format!("The new name would capture the `{new}` that is used {}.", at()),
        });
    }
    Ok(())
}

/// `on line 3 of main.kpc`.
fn place(file: &File, span: TextRange) -> String {
    format!("on line {} of {}", file.line_of(span.start()) + 1, file_name(file))
}

fn file_name(file: &File) -> String {
    file.origin().file_name().unwrap_or_else(|| "this file".to_owned())
}
