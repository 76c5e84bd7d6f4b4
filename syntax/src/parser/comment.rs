//! A comment, as the parser lists it beside the tree.

use rowan::GreenToken;

use crate::{Directive, TextRange, TextSize};

#[derive(Clone)]
pub(crate) struct Comment {
    pub(crate) start: TextSize,
    token: GreenToken,
    pub(crate) directive: Option<Directive>,
    pub(crate) starts_line: bool,
    /// Whether only one line end and indentation lie between this and the comment before it.
    pub(crate) is_under_comment: bool,
}

impl Comment {
    /// `before` is all the text before it.
    pub(super) fn new(before: &str, token: GreenToken, previous: Option<&Self>) -> Self {
        let line_start = before.trim_end_matches([' ', '\t']);
        let above = ["\r\n", "\n", "\r"].iter().find_map(|end| line_start.strip_suffix(end));
        Self {
            start: TextSize::of(before),
            directive: Directive::of(token.text()).map(|(directive, _)| directive),
            token,
            starts_line: above.is_some() || matches!(line_start, "" | "\u{feff}"),
            is_under_comment: above
                .zip(previous)
                .is_some_and(|(above, previous)| previous.span().end() == TextSize::of(above)),
        }
    }

    pub(crate) fn text(&self) -> &str {
        self.token.text()
    }

    pub(crate) fn span(&self) -> TextRange {
        TextRange::at(self.start, self.token.text_len())
    }

    pub(crate) fn moved_to(&self, start: TextSize) -> Self {
        Self { start, ..self.clone() }
    }
}
