//! Folding: brackets, statements, pipelines, raw strings and runs of comments.

use kenpali_syntax::{SyntaxKind as K, TextSize};

use crate::semantics::navigate;
use crate::workspace::File;

/// The lines after `first`, up to and including `last`, can be hidden.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fold {
    pub first: u32,
    pub last: u32,
    pub is_comment: bool,
}

/// In order, with at most one for each first line.
pub(crate) fn folds(file: &File) -> Vec<Fold> {
    let mut folds = Vec::new();
    for syntax in file.parse().syntax().descendants().skip(1) {
        let kind = syntax.kind();
        if kind.is_list() || matches!(kind, K::Definition | K::Pipeline | K::RawString) {
            let span = navigate::without_trivia(file, syntax);
            let (first, last) = (file.line_of(span.start()), file.line_of(span.end()));
            // A line that closes it stays in sight, and may open the next.
            let is_closing = || {
                let start =
                    file.line_span(last).start() + TextSize::of(file.indentation(span.end()));
                file.text()[start.into()..].starts_with([')', ']', '}'])
            };
            if first < last {
                folds.push(Fold { first, last: last - u32::from(is_closing()), is_comment: false });
            }
        }
    }
    let alone = file.comments().iter().filter(|comment| file.starts_line(comment.start()));
    let lines = alone.flat_map(|it| file.line_of(it.start())..=file.line_of(it.end()));
    let lines: Vec<_> = lines.collect();
    let runs = lines.chunk_by(|above, below| above + 1 == *below);
    folds.extend(runs.map(|run| Fold {
        first: run[0],
        last: run[run.len() - 1],
        is_comment: true,
    }));
    folds.retain(|fold| fold.first < fold.last);
    folds.sort_by_key(|fold| fold.first);
    folds.dedup_by_key(|fold| fold.first);
    folds
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, expected: &[(u32, u32)]) {
        let folds = super::folds(&Fixture::new(source).file);
        assert_eq!(folds.iter().map(|it| (it.first, it.last)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_closing_line_stays_in_sight() {
        check("\nf = (x) => (\n  y = [\n    1,\n  ];\n  y\n);\nf", &[(1, 5), (2, 3)]);
        check("[\n]", &[]);
        check("//- a.kp.json\n{\n  \"a\": [\n    1\n  ]\n}", &[(0, 3), (1, 2)]);
    }

    #[test]
    fn pipelines_strings_and_comments() {
        check("// a\n// b\n1 // c\n| up\n| add(`\n`)\n\n// d", &[(0, 1), (2, 5), (4, 5)]);
    }

    #[test]
    fn an_unclosed_list_ends_with_its_last_item() {
        check("a = [\n  1,\n\n\nb = 2;\nb", &[(0, 1)]);
    }
}
