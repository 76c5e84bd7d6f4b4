//! Formatting as small edits, so that an editor keeps its cursor and marks.

use std::ops::Range;

use crate::parser::{Grammar, span};
use crate::tree::view::{Item, List};
use crate::{Edit, Syntax, SyntaxKind as K, TextRange};

/// The whole statements or elements that a range touches, in the innermost list that has its
/// items on lines of their own.
pub(super) fn items_touching(root: Syntax<'_>, range: TextRange) -> Option<TextRange> {
    let extent = |item: &Item<'_>| item.separator.map_or(item.span, |end| item.span.cover(end));
    let touches = |item: &Item<'_>| {
        extent(item).intersect(range).is_some_and(|shared| range.is_empty() || !shared.is_empty())
    };
    let mut found = None;
    let mut around = Some(root);
    while let Some(syntax) = around {
        if syntax.kind() == K::Root || (syntax.kind().is_list() && is_opened(syntax)) {
            let touched = List(syntax).items().filter(touches).map(|item| extent(&item));
            found = touched.reduce(TextRange::cover).or(found);
        }
        let encloses =
            |outer: TextRange| outer.start() < range.start() && range.end() < outer.end();
        around = syntax.children().find(|child| match child.kind().is_list() {
            true => encloses(child.range()),
            false => child.range().contains_range(range),
        });
    }
    found
}

fn is_opened(list: Syntax<'_>) -> bool {
    let mut leading = list.tokens().skip(1).take_while(|token| token.kind().is_trivia());
    leading.any(|trivia| trivia.text().contains(['\n', '\r']))
}

/// The edits within `range` that turn `old` into its formatted form `new`.
///
/// Apart from separators, the two have the same tokens, so only the gaps need comparing.
pub(super) fn between(
    grammar: &'static dyn Grammar,
    old: &str,
    new: &str,
    range: TextRange,
) -> Vec<Edit> {
    let (start, end) = (usize::from(range.start()), usize::from(range.end()));
    let mut edits = Vec::new();
    let is_code = |kind: K| !kind.is_trivia() && !is_separator(kind);
    let code_gaps = |text| gaps(grammar, text, 0..str::len(text), is_code);
    for (mut from, mut to) in code_gaps(old).zip(code_gaps(new)) {
        if from.end < start || from.start > end {
            continue;
        }
        if from.start < start {
            // Of the gap before the range, only the indentation belongs to it.
            let Some((old_line, new_line)) = line_start(old, &from).zip(line_start(new, &to))
            else {
                continue;
            };
            (from.start, to.start) = (old_line, new_line);
        } else if from.end > end
            && let Some(ends) =
                first_line_end(grammar, old, &from).zip(first_line_end(grammar, new, &to))
        {
            // Of the gap after it, only the rest of its last line does.
            (from.end, to.end) = ends;
        }
        let is_comment = |kind| kind == K::Comment;
        // An example that was laid out is not the comment that it was.
        if !comments(grammar, old, &from).eq(comments(grammar, new, &to)) {
            edits.extend(replacement(old, from, &new[to]));
            continue;
        }
        let pieces = gaps(grammar, old, from, is_comment).zip(gaps(grammar, new, to, is_comment));
        edits.extend(pieces.filter_map(|(from, to)| replacement(old, from, &new[to])));
    }
    edits
}

fn comments<'a>(
    grammar: &'static dyn Grammar,
    text: &'a str,
    gap: &Range<usize>,
) -> impl Iterator<Item = &'a str> {
    let mut previous_end = None;
    gaps(grammar, text, gap.clone(), |kind| kind == K::Comment)
        .filter_map(move |piece| Some(&text[previous_end.replace(piece.end)?..piece.start]))
}

fn is_separator(kind: K) -> bool {
    matches!(kind, K::Comma | K::Semicolon)
}

/// Where a gap's first line ends, if no separator comes later.
fn first_line_end(grammar: &'static dyn Grammar, text: &str, gap: &Range<usize>) -> Option<usize> {
    let end = gap.start + text[gap.clone()].find(['\n', '\r'])?;
    gaps(grammar, text, end..gap.end, is_separator).nth(1).is_none().then_some(end)
}

fn line_start(text: &str, gap: &Range<usize>) -> Option<usize> {
    let start = gap.start + text[gap.clone()].rfind(['\n', '\r']).map(|at| at + 1)?;
    text[start..gap.end].trim_start().is_empty().then_some(start)
}

/// The parts of `range` before, between and after the tokens that `is_anchor` accepts.
fn gaps(
    grammar: &'static dyn Grammar,
    text: &str,
    range: Range<usize>,
    is_anchor: impl Fn(K) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    let text = &text[..range.end];
    let mut next_start = Some(range.start);
    std::iter::from_fn(move || {
        let start = next_start.take()?;
        let mut end = start;
        while end < text.len() {
            let (kind, after) = grammar.token(text, end);
            if is_anchor(kind) {
                // The spaces that end a comment are part of the gap after it.
                next_start = Some(end + text[end..after].trim_end_matches([' ', '\t']).len());
                break;
            }
            end = after;
        }
        Some(start..end)
    })
}

/// Replaces `old[gap]` with `new`, less what they start and end with alike.
fn replacement(old: &str, gap: Range<usize>, new: &str) -> Option<Edit> {
    let current = &old[gap.clone()];
    if current == new {
        return None;
    }
    let splits_line_end =
        |text: &str, at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
    let same = |(a, b): (char, char)| (a == b).then_some(a.len_utf8());
    let mut prefix: usize = current.chars().zip(new.chars()).map_while(same).sum();
    prefix -= usize::from(splits_line_end(current, prefix) || splits_line_end(new, prefix));
    let (current, new) = (&current[prefix..], &new[prefix..]);
    let mut suffix: usize = current.chars().rev().zip(new.chars().rev()).map_while(same).sum();
    suffix -=
        usize::from([current, new].iter().any(|text| splits_line_end(text, text.len() - suffix)));
    Some(Edit::new(span(gap.start + prefix..gap.end - suffix), &new[..new.len() - suffix]))
}
