//! Applying the fixes that cannot change a working program's result.

use std::sync::Arc;

use kenpali_syntax::{Diagnostic, Edit, TextRange};

use crate::workspace::File;

/// One fix can uncover another, but two that undo each other must not loop.
const MAX_ROUNDS: usize = 100;

pub struct Fixed {
    pub file: Arc<File>,
    pub applied: usize,
    /// The diagnostics of the fixed file.
    pub remaining: Vec<Diagnostic>,
}

/// Applies safe fixes until none is left. A round that would add a syntax error is not applied.
pub(crate) fn apply_safe_fixes(
    file: Arc<File>,
    check: impl Fn(&Arc<File>) -> Vec<Diagnostic>,
) -> Fixed {
    let mut fixed = Fixed { remaining: check(&file), file, applied: 0 };
    for _ in 0..MAX_ROUNDS {
        let (edits, count) = compatible_edits(&fixed.remaining);
        let Some(edit) = Edit::merged(fixed.file.text(), edits) else { break };
        let file = Arc::new(fixed.file.edited(&edit));
        if file.syntax_errors().count() > fixed.file.syntax_errors().count() {
            break;
        }
        fixed = Fixed { remaining: check(&file), file, applied: fixed.applied + count };
    }
    fixed
}

/// The edits of safe fixes that do not overlap, in order, and the number of those fixes.
fn compatible_edits(diagnostics: &[Diagnostic]) -> (Vec<&Edit>, usize) {
    let mut fixes: Vec<_> = diagnostics
        .iter()
        .filter_map(|diagnostic| diagnostic.fixes.iter().find(|fix| fix.safe))
        .filter_map(|fix| {
            Some((fix.edits.iter().map(|edit| edit.span).reduce(TextRange::cover)?, fix))
        })
        .collect();
    fixes.sort_by_key(|(span, _)| (span.start(), span.end()));
    fixes.dedup_by(|(span, _), (kept, _)| span.start() < kept.end() || span == kept);
    let mut edits: Vec<_> = fixes.iter().flat_map(|(_, fix)| &fix.edits).collect();
    edits.sort_by_key(|edit| (edit.span.start(), edit.span.end()));
    (edits, fixes.len())
}

#[cfg(test)]
mod tests {
    use kenpali_syntax::{Fix, TextSize};

    use super::*;
    use crate::fixture::Fixture;

    /// Fixes with a lint that finds `from` at every offset, overlaps included.
    fn fix(source: &str, from: &str, to: &str, safe: bool) -> (String, usize, usize) {
        let fixed = apply_safe_fixes(Fixture::new(source).file, |file| {
            let starts = (0..file.text().len()).filter(|&at| file.text()[at..].starts_with(from));
            let found = starts.map(|at| {
                let span = TextRange::at(TextSize::new(at as u32), TextSize::of(from));
                let fix = Fix::new("", [Edit::new(span, to)], safe);
                Diagnostic::error("found", span, "found").with_fix(fix)
            });
            found.collect()
        });
        (fixed.file.text().to_owned(), fixed.applied, fixed.remaining.len())
    }

    #[test]
    fn overlapping_fixes_take_turns_until_none_is_left() {
        assert_eq!(fix("[1111, 11]", "11", "1", true), ("[1, 1]".into(), 4, 0));
    }

    #[test]
    fn unsafe_and_breaking_fixes_are_left() {
        assert_eq!(fix("[1]", "1", "2", false), ("[1]".into(), 0, 1));
        assert_eq!(fix("[1]", "1", "(", true), ("[1]".into(), 0, 1));
    }

    #[test]
    fn a_fix_that_never_settles_stops() {
        assert_eq!(fix("[1]", "1", "1", true), ("[1]".into(), MAX_ROUNDS, 1));
    }
}
