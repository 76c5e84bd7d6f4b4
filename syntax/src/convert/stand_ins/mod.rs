//! What the older libraries do differently, as definitions to put before a converted program.
//!
//! The stand-in for `where` is `oldWhere`. One whose name today's library lacks keeps that name.

use lean_string::{LeanStr, ToLeanStr};
use rustc_hash::FxHashSet;

use crate::ast::{Dialect, ExprKind};
use crate::{Comments, Language, Names, Parse};

/// A function that gives the library functions which a program uses as values, each with its old
/// name. Stand-ins may call it, and the conversion writes it.
const LIBRARY_FUNCTIONS: &str = "libraryFunctions";

/// A blank line stands between two definitions, and each uses only itself and those above it.
fn text(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Kenpali017 => include_str!("kenpali_017.kpcm"),
        _ => include_str!("kenpali_2023.kpcm"),
    }
}

/// The name of the stand-in for an older function, if there is one.
pub(super) fn name_for(dialect: Dialect, old: &str) -> Option<LeanStr> {
    let (initial, rest) = old.split_at_checked(1)?;
    let prefixed = format_args!("old{}{rest}", initial.to_ascii_uppercase()).to_lean_str();
    [prefixed, old.into()].into_iter().find(|name| text(dialect).contains(&format!("\n{name} = ")))
}

/// The definitions that `names` needs. It gains every name that they use.
pub(super) fn needed(
    dialect: Dialect,
    names: &mut FxHashSet<LeanStr>,
    library_functions: &[(LeanStr, LeanStr)],
) -> String {
    let mut needed = String::new();
    let definitions = text(dialect).replace('\r', "");
    for definition in definitions.trim_end().rsplit("\n\n") {
        let ast = Parse::new(definition, Language::KenpaliModule).lower(Comments::Skip).ast;
        let mut defined = ast.top_level().iter().filter_map(|it| ast.binding(it.pattern));
        if !defined.any(|name| names.contains(&name.text)) {
            continue;
        }
        for id in Names::resolve(&ast).free {
            if let ExprKind::Name(name) = &ast[id].kind {
                names.insert(name.text.clone());
            }
        }
        needed.insert_str(0, &format!("{definition}\n\n"));
    }
    if names.contains(LIBRARY_FUNCTIONS) {
        let pairs = library_functions.iter().map(|(new, old)| format!("[{new}, \"{old}\"], "));
        let comment =
            "// The library functions that this program passes around, and their old names.";
        let pairs: String = pairs.collect();
        needed.insert_str(0, &format!("{comment}\n{LIBRARY_FUNCTIONS} = $ [{pairs}];\n\n"));
    }
    needed
}
