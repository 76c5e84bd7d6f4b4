//! Edits to Kenpali Code that must mind what the AST leaves out: parentheses, commas and lines.

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{Edit, TextRange, TextSize, is_name};

use crate::File;
use crate::diagnostics::merge_edits;

/// Longer code is not quoted in a message.
const LONGEST_EXCERPT: u32 = 40;

/// A key as it is written before its colon.
pub(crate) fn key_text(key: &str) -> String {
    if is_name(key) { key.into() } else { serde_json::Value::from(key).to_string() }
}

impl File {
    /// The version after some edits, which are in order and do not overlap.
    pub fn with_edits(&self, edits: Vec<Edit>) -> Self {
        let merged = merge_edits(self.text(), &edits);
        self.edited(&merged.unwrap_or_else(|| Edit::new(TextRange::default(), "")))
    }

    /// What ends the file's lines, going by the first.
    pub(crate) fn line_end(&self) -> &str {
        let gap = TextRange::new(self.line_span(0).end(), self.line_span(1).start());
        if gap.is_empty() { "\n" } else { &self.text()[gap] }
    }

    /// The white space that starts the line that an offset is on.
    pub(crate) fn indentation(&self, offset: TextSize) -> &str {
        let line = &self.text()[self.line_around(offset)];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// An expression's span with the parentheses around it that lie strictly inside `list`.
    pub fn with_parentheses(&self, mut span: TextRange, list: TextRange) -> TextRange {
        while let Some(open) = self.token_before(span.start(), '(')
            && let Some(close) = self.token_after(span.end(), ')')
            && list.start() < open.start()
            && close.end() < list.end()
        {
            span = open.cover(close);
        }
        span
    }

    /// The whole of `key: value` or `key:` in an object or argument list.
    pub fn entry_span(&self, key: ExprId, value: ExprId, list: TextRange) -> TextRange {
        let [key, value] = [key, value].map(|id| self.with_parentheses(self.ast()[id].span, list));
        self.through_colon(key).cover(value)
    }

    /// A key with the colon after it.
    pub fn through_colon(&self, key: TextRange) -> TextRange {
        self.token_after(key.end(), ':').map_or(key, |colon| key.cover(colon))
    }

    /// Gives an entry another key. The shorthand `x:` keeps its value.
    pub fn key_replacement(&self, key: ExprId, value: ExprId, new: &str) -> Edit {
        let (span, new) = (self.ast()[key].span, key_text(new));
        match span == self.ast()[value].span {
            true => Edit::new(self.through_colon(span), format!("{new}: {}", &self.text()[span])),
            false => Edit::new(span, new),
        }
    }

    /// Removes an element, entry or argument with one of the commas beside it.
    pub fn item_removal(&self, item: TextRange) -> Edit {
        match (self.token_before(item.start(), ','), self.token_after(item.end(), ',')) {
            (_, Some(comma)) => self.removal(item.cover(comma)),
            (Some(comma), None) if !self.starts_line(item.start()) => {
                Edit::new(item.cover(comma), "")
            }
            _ => self.removal(item),
        }
    }

    /// Removes text with the spaces that set it apart, and its lines if nothing else is on them.
    pub fn removal(&self, span: TextRange) -> Edit {
        let (before, after) =
            (&self.text()[..span.start().into()], &self.text()[span.end().into()..]);
        let start = TextSize::of(before.trim_end_matches([' ', '\t']));
        let rest = after.trim_start_matches([' ', '\t']);
        let end = TextSize::of(self.text()) - TextSize::of(rest);
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| rest.starts_with(end));
        let span = match line_end.or(rest.is_empty().then_some("")) {
            Some(line_end) if self.starts_line(span.start()) => {
                TextRange::new(start, end + TextSize::of(line_end))
            }
            Some(_) => TextRange::new(start, end),
            None => TextRange::new(span.start(), end),
        };
        Edit::new(span, "")
    }

    /// Whether a comment is in a span, on its last line or on the line above it.
    pub fn is_commented(&self, span: TextRange) -> bool {
        let above = self.line_span(self.line_of(span.start()).saturating_sub(1));
        let next = self.comments().partition_point(|comment| comment.start() < above.start());
        let last_line = self.line_of(span.end());
        self.comments().get(next).is_some_and(|comment| self.line_of(comment.start()) <= last_line)
    }

    /// Code to quote in a message, or `…` if it is long.
    pub fn excerpt(&self, span: TextRange) -> &str {
        let text = &self.text()[span];
        let is_short = span.len() <= LONGEST_EXCERPT.into() && !text.contains(['\n', '\r', '`']);
        if is_short { text } else { "…" }
    }

    /// The last token before an offset, if it is this one.
    pub(crate) fn token_before(&self, mut offset: TextSize, token: char) -> Option<TextRange> {
        let own = self.comment_around(offset);
        loop {
            let before = self.text()[..offset.into()].trim_end();
            match self.comment_around(TextSize::of(before)).filter(|&it| Some(it) != own) {
                Some(comment) => offset = comment.start(),
                None => {
                    let start = TextSize::of(before.strip_suffix(token)?);
                    return Some(TextRange::at(start, 1.into()));
                }
            }
        }
    }

    /// The first token after an offset, if it is this one.
    pub(crate) fn token_after(&self, mut offset: TextSize, token: char) -> Option<TextRange> {
        let own = self.comment_around(offset);
        loop {
            let after = self.text()[offset.into()..].trim_start();
            let first = TextRange::at(TextSize::of(self.text()) - TextSize::of(after), 1.into());
            match self.comment_around(first.end()).filter(|&it| Some(it) != own) {
                Some(comment) => offset = comment.end(),
                None => return after.starts_with(token).then_some(first),
            }
        }
    }

    /// The comment that an offset is inside or at the end of.
    pub(crate) fn comment_around(&self, offset: TextSize) -> Option<TextRange> {
        let next = self.comments().partition_point(|comment| comment.end() < offset);
        self.comments().get(next).copied().filter(|comment| comment.start() < offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    /// The text without the item `xx`.
    fn without_item(source: &str) -> String {
        let file = Fixture::new(source).file;
        let item = TextRange::at(TextSize::new(source.find("xx").unwrap() as u32), 2.into());
        let item = file.with_parentheses(item, TextRange::up_to(TextSize::of(source)));
        file.edited(&file.item_removal(item)).text().to_owned()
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
