//! What Kenpali calls the things that an older Kenpali, or another language, calls otherwise.

use kenpali_syntax::ast::Dialect;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kinship {
    /// The same function under its old name.
    Renamed,
    /// An old function whose successor differs in some way.
    Replaced,
    Foreign,
}

/// Today's name for a word that is not one.
pub(crate) fn lookup(name: &str) -> Option<(&'static str, Kinship)> {
    let listed = NAMES.iter().find(|(others, ..)| others.contains(&name));
    listed.map(|&(_, today, kinship)| (today, kinship)).or_else(|| {
        let renamed = Dialect::Kenpali017.renamed().iter().find(|(old, _)| *old == name);
        renamed.map(|&(_, today)| (today, Kinship::Renamed))
    })
}

/// Those that [`Dialect::renamed`] does not give.
const NAMES: &[(&[&str], &str, Kinship)] = &[
    (&["increment"], "up", Kinship::Renamed),
    (&["decrement"], "down", Kinship::Renamed),
    (&["most"], "greatest", Kinship::Renamed),
    (&["flatTransform"], "transformFlat", Kinship::Renamed),
    (&["typeOf"], "classOf", Kinship::Replaced),
    (&["error"], "newError", Kinship::Replaced),
    (&["is"], "satisfying", Kinship::Replaced),
    (&["isBuiltin", "isGiven"], "isFunction", Kinship::Replaced),
    (&["characters"], "toStream", Kinship::Replaced),
    (&["rebuild"], "transformFlat", Kinship::Replaced),
    (&["transpose"], "unzip", Kinship::Replaced),
    (&["map"], "transform", Kinship::Foreign),
    (&["flatMap"], "transformFlat", Kinship::Foreign),
    (&["filter"], "where", Kinship::Foreign),
    (&["reduce", "fold", "scan"], "running", Kinship::Foreign),
    (&["range"], "to", Kinship::Foreign),
    (&["len"], "length", Kinship::Foreign),
    (&["take"], "keepFirst", Kinship::Foreign),
    (&["drop", "skip"], "dropFirst", Kinship::Foreign),
    (&["takeWhile"], "while", Kinship::Foreign),
    (&["enumerate"], "withIndex", Kinship::Foreign),
    (&["all", "every"], "forAll", Kinship::Foreign),
    (&["any", "some"], "forSome", Kinship::Foreign),
    (&["min"], "least", Kinship::Foreign),
    (&["max"], "greatest", Kinship::Foreign),
    (&["abs"], "absolute", Kinship::Foreign),
    (&["mod"], "remainderBy", Kinship::Foreign),
    (&["subtract"], "sub", Kinship::Foreign),
    (&["multiply"], "mul", Kinship::Foreign),
    (&["divide"], "div", Kinship::Foreign),
    (&["unique", "uniq"], "distinct", Kinship::Foreign),
    (&["sorted"], "sort", Kinship::Foreign),
    (&["str"], "display", Kinship::Foreign),
    (&["print", "println"], "write", Kinship::Foreign),
    (&["None", "nil", "undefined"], "null", Kinship::Foreign),
];

#[cfg(test)]
mod tests {
    use kenpali_eval::library::core;

    use super::NAMES;

    #[test]
    fn every_name_leads_from_outside_the_library_into_it() {
        for (others, today, _) in NAMES {
            assert!(core().get(today).is_some() || *today == "null", "{today}");
            assert!(others.iter().all(|other| core().get(other).is_none()), "{others:?}");
        }
    }
}
