//! The older built-ins that today's library lacks, as definitions to put before a converted program.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use crate::ast::{Dialect, ExprKind};
use crate::{Comments, Language, Names, Parse};

/// A blank line stands between two definitions.
const DEFINITIONS: &str = include_str!("stand_ins.kpcm");

/// What an older dialect's built-in is called after conversion, if it is one.
pub(super) fn today(dialect: Dialect, name: &str) -> Option<&'static str> {
    let stand_ins: &[_] = match dialect {
        Dialect::Kenpali017 => &[
            ("typeOf", "typeOf"),
            ("isBuiltin", "isBuiltin"),
            ("isGiven", "isGiven"),
            ("most", "greatestOrNull"),
            ("is", "ofType"),
            ("matches", "matchesSchema"),
            ("validate", "validateSchema"),
        ],
        _ => &[
            ("divideWithRemainder", "divideWithRemainder"),
            ("join", "joinAll"),
            ("typeOf", "typeName"),
            ("if", "choose"),
            ("repeat", "repeatWhile"),
            ("build", "buildWhile"),
        ],
    };
    let mut all = dialect.renamed().iter().chain(stand_ins);
    all.find(|(old, _)| *old == name).map(|(_, new)| *new)
}

/// The definitions that `names` needs. It gains every name that they use.
pub(super) fn needed(names: &mut FxHashSet<SmolStr>) -> String {
    let mut text = String::new();
    if names.is_empty() {
        return text;
    }
    // A definition uses only itself and those above it.
    let definitions = DEFINITIONS.replace('\r', "");
    for definition in definitions.trim_end().rsplit("\n\n") {
        let ast = Parse::new(definition, Language::KenpaliModule).lower(Comments::Skip).ast;
        let defined: Vec<_> =
            ast.top_level().iter().filter_map(|it| ast.binding(it.pattern)).collect();
        if !defined.iter().any(|name| names.contains(&name.text)) {
            continue;
        }
        names.extend(defined.iter().map(|name| name.text.clone()));
        for id in Names::resolve(&ast).free {
            if let ExprKind::Name(name) = &ast[id].kind {
                names.insert(name.text.clone());
            }
        }
        text.insert_str(0, &format!("{definition}\n\n"));
    }
    text
}
