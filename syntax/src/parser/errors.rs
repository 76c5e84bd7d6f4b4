//! Which errors to report, so that one mistake gives one message.

use lean_string::LeanStr;

use super::Parser;
use crate::{Diagnostic, Edit, Fix, SyntaxKind as K, TextRange, TextSize};

#[derive(Default)]
pub(crate) struct Errors {
    pub(crate) list: Vec<Diagnostic>,
    pub(crate) anchors: Vec<TextSize>,
    /// This item has a mistake already, and whatever else is wrong with it may follow from that.
    pub(crate) is_recovering: bool,
    /// The parser is only guessing at what this list is.
    is_guessing: bool,
    /// This list is never closed, which explains why its last item is incomplete.
    pub(crate) is_unclosed: bool,
    /// The end of the line of a bracket that is never closed. What is on it may be misread.
    pub(crate) quiet_until: TextSize,
    /// The token before which something unclosed was reported. That covers the brackets around it.
    pub(crate) cut_off: Option<usize>,
    pub(crate) is_too_deep: bool,
}

impl Parser<'_> {
    pub(crate) fn report(&mut self, error: Diagnostic) {
        self.errors.list.push(error);
        self.errors.anchors.push(self.offset);
    }

    /// Reports that a bracket or string is never closed, in place of having called it unexpected.
    pub(crate) fn report_opening(&mut self, error: Diagnostic) {
        match self.errors.list.last_mut().filter(|last| last.span.start() == error.span.start()) {
            Some(last) => *last = Diagnostic { fixes: Default::default(), ..error },
            None => self.report(error),
        }
    }

    /// Reports a mistake unless another explains it, and gives its index if so.
    pub(crate) fn error(&mut self, error: Diagnostic) -> Option<usize> {
        let errors = &self.errors;
        let is_explained = errors.is_recovering
            || errors.is_guessing
            || error.span.start() < errors.quiet_until
            || self.is_being_typed();
        self.errors.is_recovering = true;
        if is_explained {
            return None;
        }
        self.report(error);
        Some(self.errors.list.len() - 1)
    }

    /// Whether an unclosed list ends with the next token, which may itself be incomplete.
    pub(crate) fn is_being_typed(&self) -> bool {
        self.errors.is_unclosed && self.nth(1) == K::End
    }

    pub(crate) fn guessing(&mut self, is_guess: bool, parse: impl FnOnce(&mut Self)) {
        let was_guessing = self.errors.is_guessing;
        self.errors.is_guessing |= is_guess;
        parse(self);
        self.errors.is_guessing = was_guessing;
    }

    /// Adds what was learnt after an error was reported.
    pub(crate) fn amend(&mut self, index: Option<usize>, amend: impl FnOnce(&mut Diagnostic)) {
        if let Some(index) = index {
            amend(&mut self.errors.list[index]);
        }
    }

    /// Says that `what` should come next. It points at the token that came instead, unless that
    /// is on another line, where it is likely to be innocent.
    pub(crate) fn expected(&self, code: &str, what: &str) -> Diagnostic {
        let token = self.tokens[self.next];
        if self.at(K::Unknown) {
            return self.grammar.unknown(self.current_text(), token.range);
        }
        let previous = self.tokens[..self.next].last().filter(|previous| {
            let starts_item = previous.kind == self.list.separator() || previous.kind.is_opener();
            token.kind == K::End || (self.on_new_line() && !starts_item)
        });
        let (span, place) = match previous {
            Some(previous) => {
                (previous.range, format!(" after {}", quote(&self.text[previous.range])))
            }
            None if token.kind == K::End => (token.range, ", but there is nothing here".to_owned()),
            None => (token.range, format!(", but found {}", quote(self.current_text()))),
        };
        Diagnostic::error(code, span, format!("expected {what}{place}"))
    }

    /// Reports that an expression, name or pattern is absent, and leaves a node in its place.
    pub(crate) fn missing(&mut self, code: &str, what: &str) {
        self.error(self.expected(code, what));
        self.empty_node(K::Missing);
    }

    /// Reports an error that no tokens need be skipped for, and marks its place in the tree.
    pub(crate) fn flaw(&mut self, error: Diagnostic) {
        self.error(error);
        self.empty_node(K::Error);
    }

    pub(crate) fn missing_colon(&mut self, follows_name: bool) {
        let mut error = self.expected("missingKeyValueSeparator", "`:`");
        if follows_name && matches!(self.peek(), K::Comma | K::End) {
            error = error.with_help("`{name:}` is short for `{name: name}`");
        }
        if follows_name || self.at_expression() {
            error = error.with_fix(add_after(self.previous_range(), ":"));
        }
        self.error(error);
        if self.at_expression() && !self.on_new_line() {
            self.skip_item();
        } else {
            self.empty_node(K::Error);
        }
    }

    pub(crate) fn report_nesting(&mut self, most: u32) {
        if !std::mem::replace(&mut self.errors.is_too_deep, true) {
            let message = format!("this is nested more than {most} levels deep");
            let error = Diagnostic::error("nestingTooDeep", self.range(), message);
            self.report(error.with_help("give the inner parts names of their own"));
        }
        self.errors.is_recovering = true;
        if self.errors.is_unclosed {
            self.errors.cut_off = Some(self.limit);
        }
    }
}

/// A token as a message shows it.
pub(crate) fn quote(text: &str) -> String {
    if text.contains('`') || text.contains(char::is_control) || text.chars().nth(30).is_some() {
        return if text.starts_with(['"', '`']) { "a string" } else { "this" }.to_owned();
    }
    format!("`{text}`")
}

/// A fix that guesses what the author meant.
pub(crate) fn guess(title: impl Into<LeanStr>, edits: impl IntoIterator<Item = Edit>) -> Fix {
    Fix::new(title, edits, false)
}

pub(crate) fn insert(offset: TextSize, text: impl Into<LeanStr>) -> Edit {
    Edit::new(TextRange::empty(offset), text)
}

pub(crate) fn replace_with(span: TextRange, text: &str) -> Fix {
    guess(format!("Replace with `{text}`"), [Edit::new(span, text)])
}

pub(crate) fn remove(span: TextRange, text: &str) -> Fix {
    guess(format!("Remove `{text}`"), [Edit::new(span, "")])
}

pub(crate) fn add_after(span: TextRange, text: &str) -> Fix {
    guess(format!("Add `{text}`"), [insert(span.end(), text)])
}

pub(crate) fn parenthesize(span: TextRange) -> Fix {
    guess("Add parentheses", [insert(span.start(), "("), insert(span.end(), ")")])
}

pub(crate) fn stray_bracket(text: &str, span: TextRange) -> Diagnostic {
    let message = format!("this `{text}` has nothing to close");
    Diagnostic::error("unexpectedToken", span, message).with_fix(remove(span, text))
}
