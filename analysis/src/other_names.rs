//! What Kenpali calls the things that an older Kenpali, or another language, calls otherwise.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// The same function under its old name.
    Renamed,
    /// An old function whose successor differs in some way.
    Replaced,
    Foreign,
}

/// Today's name for a word that is not one.
pub(crate) fn lookup(name: &str) -> Option<(&'static str, Kind)> {
    let &(_, today, kind) = NAMES.iter().find(|(others, ..)| others.contains(&name))?;
    Some((today, kind))
}

const NAMES: &[(&[&str], &str, Kind)] = &[
    (&["plus"], "add", Kind::Renamed),
    (&["minus"], "sub", Kind::Renamed),
    (&["times"], "mul", Kind::Renamed),
    (&["dividedBy"], "div", Kind::Renamed),
    (&["increment"], "up", Kind::Renamed),
    (&["decrement"], "down", Kind::Renamed),
    (&["equals"], "eq", Kind::Renamed),
    (&["isLessThan"], "lt", Kind::Renamed),
    (&["isAtMost"], "le", Kind::Renamed),
    (&["isMoreThan"], "gt", Kind::Renamed),
    (&["isAtLeast"], "ge", Kind::Renamed),
    (&["toString"], "display", Kind::Renamed),
    (&["most"], "greatest", Kind::Renamed),
    (&["flatTransform"], "transformFlat", Kind::Renamed),
    (&["variable"], "newVar", Kind::Renamed),
    (&["mutableArray"], "newMutableArray", Kind::Renamed),
    (&["mutableSet"], "newMutableSet", Kind::Renamed),
    (&["mutableMap"], "newMutableMap", Kind::Renamed),
    (&["oneOf"], "oneOfValues", Kind::Renamed),
    (&["typeOf"], "classOf", Kind::Replaced),
    (&["error"], "newError", Kind::Replaced),
    (&["is"], "satisfying", Kind::Replaced),
    (&["isBuiltin", "isGiven"], "isFunction", Kind::Replaced),
    (&["characters"], "toStream", Kind::Replaced),
    (&["rebuild"], "transformFlat", Kind::Replaced),
    (&["transpose"], "unzip", Kind::Replaced),
    (&["map"], "transform", Kind::Foreign),
    (&["flatMap"], "transformFlat", Kind::Foreign),
    (&["filter"], "where", Kind::Foreign),
    (&["reduce", "fold", "scan"], "running", Kind::Foreign),
    (&["range"], "to", Kind::Foreign),
    (&["len"], "length", Kind::Foreign),
    (&["take"], "keepFirst", Kind::Foreign),
    (&["drop", "skip"], "dropFirst", Kind::Foreign),
    (&["takeWhile"], "while", Kind::Foreign),
    (&["enumerate"], "withIndex", Kind::Foreign),
    (&["all", "every"], "forAll", Kind::Foreign),
    (&["any", "some"], "forSome", Kind::Foreign),
    (&["min"], "least", Kind::Foreign),
    (&["max"], "greatest", Kind::Foreign),
    (&["abs"], "absolute", Kind::Foreign),
    (&["mod"], "remainderBy", Kind::Foreign),
    (&["subtract"], "sub", Kind::Foreign),
    (&["multiply"], "mul", Kind::Foreign),
    (&["divide"], "div", Kind::Foreign),
    (&["unique", "uniq"], "distinct", Kind::Foreign),
    (&["sorted"], "sort", Kind::Foreign),
    (&["str"], "display", Kind::Foreign),
    (&["print", "println"], "write", Kind::Foreign),
    (&["None", "nil", "undefined"], "null", Kind::Foreign),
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
