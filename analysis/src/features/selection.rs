//! Selection ranges: ever larger pieces of code around the cursor.

use kenpali_syntax::ast::Node;
use kenpali_syntax::{Syntax, SyntaxKind as K, TextRange, TextSize};

use crate::semantics::navigate;
use crate::workspace::File;

/// Clients cannot read JSON that is nested without bound.
const MAX_RANGES: usize = 100;

/// The smallest first. Each holds the one before, and the last is the whole file.
pub(crate) fn selection_ranges(file: &File, offset: TextSize) -> Vec<TextRange> {
    // At the end of a word, the word is meant.
    let ends_word = file.text()[..offset.into()].ends_with(|it: char| it.is_ascii_alphanumeric());
    let path: Vec<_> = file.syntax_at(offset - TextSize::from(u32::from(ends_word))).collect();
    let mut spans = Vec::new();
    for (index, &syntax) in path.iter().enumerate().filter(|(_, it)| it.kind() != K::Whitespace) {
        spans.push(navigate::without_trivia(file, syntax));
        spans.extend(inside(file, syntax));
        // A pipeline up to this step is an expression too.
        if let (K::Pipeline | K::Chain, Some(step)) = (syntax.kind(), path.get(index + 1)) {
            spans.push(TextRange::new(syntax.range().start(), step.range().end()));
        }
    }
    if path.last().is_some_and(|token| token.kind() == K::Comment) {
        spans.extend(
            navigate::node_at(file, offset).into_iter().flat_map(|it| file.ancestors(it)).map(
                |node| match node {
                    Node::Expr(id) => file.ast()[id].span,
                    Node::Pattern(id) => file.ast()[id].span,
                },
            ),
        );
    }
    spans.retain(|span| span.contains_inclusive(offset) && !span.is_empty());
    spans.sort_by_key(|span| span.len());
    spans.dedup_by(|outer, inner| outer == inner || !outer.contains_range(*inner));
    spans.truncate(MAX_RANGES);
    spans.push(file.span());
    spans.dedup();
    spans
}

/// A string without its quotes, a list without its brackets, or an item without its separator.
fn inside(file: &File, syntax: Syntax<'_>) -> Option<TextRange> {
    let (span, one) = (navigate::without_trivia(file, syntax), TextSize::new(1));
    match syntax.kind() {
        K::String | K::RawString => Some(TextRange::new(span.start() + one, span.end() - one)),
        kind if kind.is_item() => Some(file.trimmed(span)),
        kind if kind.is_list() => {
            let mut items = syntax.parts().filter(|part| part.kind().is_item());
            let first = navigate::without_trivia(file, items.next()?);
            Some(
                items
                    .next_back()
                    .map_or(first, |last| first.cover(navigate::without_trivia(file, last))),
            )
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, expected: &[&str]) {
        let Fixture { file, cursor, .. } = Fixture::new(source);
        let spans = super::selection_ranges(&file, cursor);
        assert_eq!(spans.iter().map(|&span| &file.text()[span]).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn from_a_word_through_its_step_to_the_file() {
        check(
            "a = 1 | add(2, b$0) | up; a",
            &[
                "b",
                "2, b",
                "(2, b)",
                "add(2, b)",
                "| add(2, b)",
                "1 | add(2, b)",
                "1 | add(2, b) | up",
                "a = 1 | add(2, b) | up",
                "a = 1 | add(2, b) | up;",
                "a = 1 | add(2, b) | up; a",
            ],
        );
    }

    #[test]
    fn strings_examples_and_empty_files() {
        check("[ \"é$0 b\" ]", &["é b", "\"é b\"", "[ \"é b\" ]"]);
        check(
            "// example: up($01)\n2",
            &["1", "up(1)", "// example: up(1)", "// example: up(1)\n2"],
        );
        check("$0", &[""]);
    }
}
