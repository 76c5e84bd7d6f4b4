//! `duplicateName` and `overlappingRestPatterns`. The resolver finds them inside a statement, and
//! the graph tells which top-level names are taken.

use kenpali_syntax::Names;
use rustc_hash::FxHashSet;

use super::Checker;

pub(super) fn check(checker: &mut Checker<'_>) {
    let section = checker.section;
    let resolved = section.select(&checker.file.names().errors, |error| error.span);
    let mut top_level_spans = FxHashSet::default();
    section.for_each_export(|name, export| {
        top_level_spans.extend((!resolved.is_empty()).then_some(name.span));
        let first = checker.scope.resolved_top_level(&name.text, Some(export.binding));
        let Some(first) = first.filter(|first| !first.is(section, export.binding)) else { return };
        let home = first.home;
        let span = home.ast()[first.export.binding].span;
        let error = checker.label(Names::duplicate(name), home, span, Names::FIRST_DEFINITION);
        checker.found.push(error);
    });
    let inner = resolved.iter().filter(|error| !top_level_spans.contains(&error.span));
    checker.found.extend(inner.cloned());
}
