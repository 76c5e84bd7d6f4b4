//! Edits to Kenpali Code that must mind what the AST leaves out: parentheses, commas and lines.

pub(crate) mod example;
pub(crate) mod placing;

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{Edit, TextRange, TextSize, is_name};

use crate::workspace::File;

/// A key as it is written before its colon.
pub(crate) fn key_text(key: &str) -> String {
    if is_name(key) { key.into() } else { serde_json::Value::from(key).to_string() }
}

/// An expression's span with the parentheses around it that lie strictly inside `list`.
pub(crate) fn with_parentheses(file: &File, mut span: TextRange, list: TextRange) -> TextRange {
    while let Some(open) = token_before(file, span.start(), '(')
        && let Some(close) = token_after(file, span.end(), ')')
        && list.start() < open.start()
        && close.end() < list.end()
    {
        span = open.cover(close);
    }
    span
}

/// The whole of `key: value` or `key:` in an object or argument list.
pub(crate) fn entry_span(file: &File, key: ExprId, value: ExprId, list: TextRange) -> TextRange {
    let [key, value] = [key, value].map(|id| with_parentheses(file, file.ast()[id].span, list));
    through_colon(file, key).cover(value)
}

/// A key with the colon after it.
pub(crate) fn through_colon(file: &File, key: TextRange) -> TextRange {
    token_after(file, key.end(), ':').map_or(key, |colon| key.cover(colon))
}

/// Gives an entry another key. The shorthand `x:` keeps its value.
pub(crate) fn key_replacement(file: &File, key: ExprId, value: ExprId, new: &str) -> Edit {
    let (span, new) = (file.ast()[key].span, key_text(new));
    match span == file.ast()[value].span {
        true => Edit::new(through_colon(file, span), format!("{new}: {}", &file.text()[span])),
        false => Edit::new(span, new),
    }
}

/// Removes an element, entry or argument with one of the commas beside it.
pub(crate) fn item_removal(file: &File, item: TextRange) -> Edit {
    match (token_before(file, item.start(), ','), token_after(file, item.end(), ',')) {
        (_, Some(comma)) => removal(file, item.cover(comma)),
        (Some(comma), None) if !file.starts_line(item.start()) => Edit::new(item.cover(comma), ""),
        _ => removal(file, item),
    }
}

/// Removes text with the spaces that set it apart, and its lines if nothing else is on them.
pub(crate) fn removal(file: &File, span: TextRange) -> Edit {
    let (before, after) = (&file.text()[..span.start().into()], &file.text()[span.end().into()..]);
    let start = TextSize::of(before.trim_end_matches([' ', '\t']));
    let rest = after.trim_start_matches([' ', '\t']);
    let end = TextSize::of(file.text()) - TextSize::of(rest);
    let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| rest.starts_with(end));
    let span = match line_end.or(rest.is_empty().then_some("")) {
        // The spaces after `//` are what makes a line part of an example.
        Some(_) if before.trim_end().ends_with("//") => span,
        Some(line_end) if file.starts_line(span.start()) => {
            TextRange::new(start, end + TextSize::of(line_end))
        }
        Some(_) => TextRange::new(start, end),
        None => TextRange::new(span.start(), end),
    };
    Edit::new(span, "")
}

/// Whether a comment is in a span, on one of its lines, or alone on the line above it.
pub(crate) fn is_commented(file: &File, span: TextRange) -> bool {
    let lines = file.line_around(span.start()).cover(file.line_around(span.end()));
    let next = file.comments().partition_point(|comment| comment.start() < lines.start());
    let is_above = |comment: &TextRange| {
        let line = file.line_of(comment.end());
        line + 1 == file.line_of(span.start()) && file.starts_line(comment.start())
    };
    file.comments().get(next).is_some_and(|comment| comment.start() <= lines.end())
        || file.comments()[..next].last().is_some_and(is_above)
}

/// The last token before an offset, if it is this one.
pub(crate) fn token_before(file: &File, mut offset: TextSize, token: char) -> Option<TextRange> {
    let own = file.comment_around(offset);
    loop {
        let before = file.text()[..offset.into()].trim_end();
        let slashes =
            before.strip_suffix("//").map(TextSize::of).filter(|&it| is_margin(file, own, it));
        let comment = file.comment_around(TextSize::of(before)).filter(|&it| Some(it) != own);
        match comment.map(TextRange::start).or(slashes) {
            Some(start) => offset = start,
            None => {
                let start = TextSize::of(before.strip_suffix(token)?);
                return Some(TextRange::at(start, 1.into()));
            }
        }
    }
}

/// The first token after an offset, if it is this one.
pub(crate) fn token_after(file: &File, mut offset: TextSize, token: char) -> Option<TextRange> {
    let own = file.comment_around(offset);
    loop {
        let after = file.text()[offset.into()..].trim_start();
        let first = TextRange::at(TextSize::of(file.text()) - TextSize::of(after), 1.into());
        match file.comment_around(first.end()).filter(|&it| Some(it) != own) {
            Some(comment) => offset = comment.end(),
            None if is_margin(file, own, first.start()) => {
                offset = first.start() + TextSize::of("//")
            }
            None => return after.starts_with(token).then_some(first),
        }
    }
}

/// Whether the `//` of a later line of an example is at an offset.
fn is_margin(file: &File, example: Option<TextRange>, offset: TextSize) -> bool {
    example.is_some_and(|it| it.start() < offset && offset < it.end()) && file.starts_line(offset)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    /// The text without the item `xx`.
    fn without_item(source: &str) -> String {
        let file = Fixture::new(source).file;
        let item = TextRange::at(TextSize::new(source.find("xx").unwrap() as u32), 2.into());
        let item = with_parentheses(&file, item, TextRange::up_to(TextSize::of(source)));
        file.edited(&item_removal(&file, item)).text().to_owned()
    }

    #[test]
    fn removing_an_item_leaves_a_tidy_list_and_the_comments_around_it() {
        assert_eq!(without_item("[xx]"), "[]");
        assert_eq!(without_item("[((xx)), b]"), "[b]");
        assert_eq!(without_item("[a, xx]"), "[a]");
        assert_eq!(without_item("[\r\n  a,\r\n  xx,\r\n]"), "[\r\n  a,\r\n]");
        assert_eq!(without_item("[a, // (\n  xx\n]"), "[a, // (\n]");
        assert_eq!(without_item("[a, xx, // b\n]"), "[a, // b\n]");
    }
}
