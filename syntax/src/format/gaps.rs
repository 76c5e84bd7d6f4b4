//! What stands between two tokens: comments, which stay where they are, and the author's line
//! breaks.

use super::document::Document;
use crate::{Syntax, SyntaxKind as K};

/// The trivia that has been read and not yet written.
#[derive(Default)]
pub(super) struct Gap<'a> {
    /// Each comment, with the number of line breaks before it.
    comments: Vec<(usize, &'a str)>,
    /// The line breaks since the last token or comment.
    line_breaks: usize,
    /// Blank lines are dropped at the start of a list.
    pub(super) starts_list: bool,
}

impl<'a> Gap<'a> {
    pub(super) fn read(&mut self, trivia: Syntax<'a>, document: &mut Document) {
        let text = trivia.text();
        match trivia.kind() {
            K::Whitespace => {
                document.line_end = document.line_end.or_else(|| first_line_end(text));
                self.line_breaks = self.line_breaks.max(count_line_breaks(text));
            }
            K::ByteOrderMark => document.unmeasured(text),
            _ => {
                let line_breaks = std::mem::take(&mut self.line_breaks);
                self.comments.push((line_breaks, text.trim_end_matches([' ', '\t'])));
            }
        }
    }

    /// Passes a separator, which is written before any comments that precede it.
    pub(super) fn pass_separator(&mut self) {
        self.line_breaks = usize::from(self.has_comments());
    }

    pub(super) fn has_comments(&self) -> bool {
        !self.comments.is_empty()
    }

    pub(super) fn has_line_break(&self) -> bool {
        self.line_breaks > 0 || self.has_comments()
    }

    pub(super) fn has_blank_line(&self) -> bool {
        self.line_breaks > 1 && !self.starts_list
    }

    /// Writes the comments, leaving the last one's line open.
    pub(super) fn write_comments(&mut self, document: &mut Document) {
        for (line_breaks, text) in self.comments.drain(..) {
            if line_breaks == 0 && !is_blank(document) {
                document.unmeasured(" ");
            } else {
                new_line(document, line_breaks > 1 && !self.starts_list);
            }
            document.force(false);
            document.unmeasured(text);
            self.starts_list = false;
        }
    }

    /// Writes the comments, and starts a line for the next token.
    pub(super) fn write_with_break(&mut self, document: &mut Document) {
        self.write_comments(document);
        new_line(document, self.has_blank_line());
        self.clear();
    }

    pub(super) fn clear(&mut self) {
        (self.line_breaks, self.starts_list) = (0, false);
    }
}

/// Whether nothing but a byte-order mark has been written.
pub(super) fn is_blank(document: &Document) -> bool {
    matches!(document.text.as_str(), "" | "\u{feff}")
}

fn new_line(document: &mut Document, after_blank_line: bool) {
    if !is_blank(document) {
        (0..=usize::from(after_blank_line)).for_each(|_| document.hard_line());
    }
}

fn first_line_end(whitespace: &str) -> Option<&'static str> {
    let rest = whitespace.trim_start_matches([' ', '\t']);
    ["\r\n", "\r", "\n"].into_iter().find(|line_end| rest.starts_with(line_end))
}

fn count_line_breaks(whitespace: &str) -> usize {
    let bytes = whitespace.as_bytes();
    let ends_line = |&at: &usize| {
        bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
    };
    (0..bytes.len()).filter(ends_line).count()
}
