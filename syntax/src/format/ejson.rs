//! The layout of EJSON's operators and keywords. Its lists are laid out as JSON's are.

use super::document::Command;
use super::layout::Layout;
use crate::tree::view::List;
use crate::{Syntax, SyntaxKind as K};

impl<'a> Layout<'a> {
    /// The parts go on one line or, if that is too long or the author broke it, on a line each.
    pub(super) fn ejson(&mut self, syntax: Syntax<'a>) {
        // Without a place to break, as in `-x`, a group would only indent what is in it.
        let mut gaps = syntax.parts().zip(syntax.parts().skip(1));
        let can_break = gaps.any(|(left, right)| space_between(left, right, syntax).is_none());
        let group = can_break.then(|| self.document.open(true));
        let (mut previous, mut last) = (None, self.document.point());
        let mut first_line = None;
        for part in syntax.children() {
            if part.kind().is_trivia() {
                self.gap.read(part, &mut self.document);
                continue;
            }
            match previous.map(|previous| space_between(previous, part, syntax)) {
                None => {}
                Some(Some(space)) => self.join(space),
                Some(None) if self.gap.has_comments() => {
                    self.gap.write_with_break(&mut self.document);
                }
                Some(None) => {
                    if self.gap.has_line_break() {
                        self.document.force(false);
                    }
                    first_line.get_or_insert(self.document.point());
                    self.document.push(Command::Line);
                    self.gap.clear();
                }
            }
            (previous, last) = (Some(part), self.document.point());
            self.node(part);
        }
        let Some(group) = group else { return };
        if previous.is_some_and(ends_with_list) && hugs(syntax) {
            self.document.close_hugging(group);
        } else if self.document.opens_list_since(last) {
            self.document.close_loosely(group, last);
        } else {
            self.document.close(group);
        }
        if let Some(line) = first_line {
            self.document.anticipate_break(group, line);
        }
    }
}

/// `None` where the line may break.
fn space_between(left: Syntax<'_>, right: Syntax<'_>, whole: Syntax<'_>) -> Option<&'static str> {
    let stays = match (left.kind(), left.text()) {
        (K::Operator, "-") if whole.kind() == K::Unary => return Some(""),
        (K::Operator, _) | (K::Keyword, "func" | "if" | "range" | "format") => true,
        (K::Keyword, _) => right.is_token(),
        (K::Parameters, _) => right.kind().is_list(),
        _ => false,
    };
    stays.then_some(" ")
}

fn ends_with_list(part: Syntax<'_>) -> bool {
    part.kind().is_list() && List(part).items().next().is_some()
}

/// Whether all before the last part is short, so that the last may break in its stead.
fn hugs(whole: Syntax<'_>) -> bool {
    let mut before = whole.parts().rev().skip(1);
    whole.kind() != K::Binary && before.all(|part| part.is_token() || part.kind() == K::Parameters)
}
