//! Quick fixes: those that a diagnostic brings, and a comment that silences it.

use std::sync::Arc;

use kenpali_eval::tooling::Trace;
use kenpali_syntax::{Diagnostic, Edit, TextRange};

use super::{Action, ActionKind};
use crate::diagnostics::{apply_safe_fixes, check, check_with_run, ignore_edit};
use crate::runs::RunFindings;
use crate::semantics::Scope;
use crate::workspace::{File, Snapshot};

/// A large selection gets the fixes of its first diagnostics.
const MAX_DIAGNOSTICS: usize = 20;

pub(super) fn at(scope: &Scope<'_>, range: TextRange, trace: Option<&Trace>) -> Vec<Action> {
    let file = scope.file;
    let run = trace.map_or_else(RunFindings::default, |trace| RunFindings::of(file, trace));
    let all = check_with_run(scope.snapshot, file, run).merged();
    let touching = |range: TextRange| -> Vec<_> {
        all.iter().filter(|it| it.span.intersect(range).is_some()).take(MAX_DIAGNOSTICS).collect()
    };
    let mut found = touching(range);
    // An editor marks the line, and the cursor is seldom on the very word.
    if found.is_empty() && range.is_empty() {
        found = touching(file.line_around(range.start()));
    }
    let kind = |diagnostic: &Diagnostic, is_preferred| ActionKind::Fix {
        diagnostic: Box::new(diagnostic.clone()),
        is_preferred,
    };
    let mut actions = Vec::new();
    for diagnostic in &found {
        actions.extend(diagnostic.fixes.iter().enumerate().map(|(index, fix)| {
            Action::new(&*fix.title, kind(diagnostic, index == 0), fix.edits.to_vec())
        }));
    }
    for diagnostic in found {
        let Some(edit) = ignore_edit(file, diagnostic) else { continue };
        if !actions.iter().any(|other| other.edits.first() == Some(&edit)) {
            let title = format!("Ignore `{}` on this line", diagnostic.code);
            actions.push(Action::new(title, kind(diagnostic, false), vec![edit]));
        }
    }
    actions
}

/// What `kenpali check --fix` would do without running the file.
pub(crate) fn fix_all(snapshot: &Snapshot, file: &Arc<File>) -> Option<Edit> {
    let fixed = apply_safe_fixes(file.clone(), |file| check(snapshot, file));
    (fixed.applied > 0).then(|| Edit::new(file.span(), fixed.file.text()).trimmed(file.text()))
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::fixture::Fixture;

    fn check_fixes(source: &str, expected: Expect) {
        let fixture = Fixture::new(source);
        let at = TextRange::empty(fixture.cursor);
        let found = fixture.analysis.actions(&fixture.file, at, |_| Some(fixture.trace())).unwrap();
        let shown = found.into_iter().filter(|it| matches!(it.kind, ActionKind::Fix { .. })).map(
            |action| {
                format!("{}: {:?}\n", action.title, fixture.file.with_edits(action.edits).text())
            },
        );
        expected.assert_eq(&shown.collect::<String>());
    }

    #[test]
    fn a_lints_fixes_come_before_ignoring_it() {
        check_fixes(
            "(\r\n  $0a = 1;\r\n  2\r\n)",
            expect![[r#"
            Remove the definition: "(\r\n  2\r\n)"
            Change to `_`: "(\r\n  _ = 1;\r\n  2\r\n)"
            Ignore `unusedName` on this line: "(\r\n  // kenpali-ignore: unusedName\r\n  a = 1;\r\n  2\r\n)"
        "#]],
        );
    }

    #[test]
    fn the_cursor_may_be_anywhere_on_the_line() {
        check_fixes(
            "size = 1;\n$0[size, sizee, sizee]",
            expect![[r#"
            Change to `size`: "size = 1;\n[size, size, sizee]"
            Change to `size`: "size = 1;\n[size, sizee, size]"
            Ignore `nameNotDefined` on this line: "size = 1;\n// kenpali-ignore: nameNotDefined\n[size, sizee, sizee]"
        "#]],
        );
        check_fixes("$0size = 1;\n[size, sizee]", expect![""]);
    }

    #[test]
    fn a_runs_error_joins_an_ignore_comment_that_is_there() {
        check_fixes(
            "// kenpali-ignore: duplicateKey (why)\n[{a: 1, a: 2}] @ $02",
            expect![[r#"
            Ignore `indexOutOfBounds` on this line: "// kenpali-ignore: duplicateKey, indexOutOfBounds (why)\n[{a: 1, a: 2}] @ 2"
        "#]],
        );
    }

    #[test]
    fn no_comment_goes_into_a_string_or_json_or_on_a_syntax_error() {
        check_fixes("[`a\n`, $0zzz]", expect![""]);
        check_fixes(
            "[1 $02]",
            expect![[r#"
            Add `,`: "[1, 2]"
        "#]],
        );
        check_fixes("//- a.kp.json\n{\"type\": \"name\", \"name\": \"$0zzz\"}", expect![""]);
    }

    #[test]
    fn fixing_all_applies_only_safe_fixes() {
        let Fixture { analysis, file, .. } = &Fixture::new("a = 1;\nb = write(\"b\");\n2");
        assert_eq!(
            file.edited(&analysis.fix_all(file).unwrap().unwrap()).text(),
            "b = write(\"b\");\n2"
        );
    }
}
