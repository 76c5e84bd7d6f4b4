//! Brackets that close nothing. If the opening one was lost, all that it was to hold is misread.

use super::Parser;
use super::errors::stray_bracket;
use super::tokens::indent_before;
use crate::{SyntaxKind as K, TextRange};

impl Parser<'_> {
    /// Replaces the errors in what each such bracket seems to end by one about the bracket.
    #[cold]
    pub(crate) fn blame_stray_brackets(&mut self) {
        let mut errors = std::mem::take(&mut self.errors.list);
        errors.sort_by_key(|error| error.span.start());
        let mut errors = errors.into_iter().peekable();
        let (mut kept, mut floor) = (Vec::new(), 0);
        for index in 0..self.tokens.len() {
            let (token, text) = (self.tokens[index], self.text_at(index));
            if token.kind != K::Unknown || !matches!(text, ")" | "]" | "}") {
                continue;
            }
            let held = self.held_by(index, floor);
            floor = index + 1;
            kept.extend(std::iter::from_fn(|| errors.next_if(|it| it.span.start() < held.start())));
            let Some(first) = errors.next_if(|it| it.span.start() < held.end()) else { continue };
            while errors.next_if(|it| it.span.start() < held.end()).is_some() {}
            let mut error = stray_bracket(text, token.range);
            if first.span != token.range {
                error.fixes.clear();
                error =
                    error.with_label(first.span, "its opening bracket may be missing near here");
            }
            kept.push(error);
        }
        kept.extend(errors);
        // Only reparsing reads the anchors, and it leaves unbalanced text alone.
        (self.errors.list, self.errors.anchors) = (kept, Vec::new());
    }

    /// From the start of the closing bracket's line or, if it starts that line, of the nearest
    /// one above that is indented no further. No token before `floor` is part of it.
    fn held_by(&self, closer: usize, floor: usize) -> TextRange {
        let indent = |index| indent_before(&self.tokens, index, self.text);
        let most = indent(closer).unwrap_or(usize::MAX);
        let first = (floor..closer).rfind(|&index| indent(index).is_some_and(|it| it <= most));
        self.tokens[first.unwrap_or(floor)].range.cover(self.tokens[closer].range)
    }
}
