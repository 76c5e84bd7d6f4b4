//! Brackets, and the items and separators between them.

use std::mem::replace;

use super::Parser;
use super::errors::{add_after, replace_with};
use super::tokens::{Token, bracket_style};
use crate::parser::lexer;
use crate::{Diagnostic, SyntaxKind as K, TextRange, TextSize};

const CLOSERS: [&str; 3] = [")", "]", "}"];

impl Parser<'_> {
    /// Parses from an opening bracket to its end.
    pub(crate) fn list(&mut self, kind: K) {
        let mark = self.mark();
        if self.nested(|this| this.bracketed_items(kind)) {
            return self.finish(mark, kind);
        }
        self.skip();
        self.finish(mark, K::Error);
        self.finish(mark, K::Foreign);
    }

    fn bracketed_items(&mut self, kind: K) {
        let opener = self.tokens[self.next];
        let start = opener.range.start();
        if !opener.is_closed && start >= self.errors.quiet_until {
            let rest_of_line = lexer::line_length(&self.text.as_bytes()[start.into()..]);
            self.errors.quiet_until = start + TextSize::new(rest_of_line as u32);
        }
        self.bump();
        let outer_limit = replace(&mut self.limit, opener.limit as usize);
        let outer_list = replace(&mut self.list, kind);
        let was_recovering = replace(&mut self.errors.is_recovering, false);
        let was_unclosed = replace(&mut self.errors.is_unclosed, !opener.is_closed);
        self.items(true);

        let closer = self.tokens[self.next];
        let wanted = CLOSERS[bracket_style(opener.kind)];
        if !opener.is_closed {
            self.report_unclosed(opener, wanted);
            // The list reaches as far as the cursor of someone who is still typing it.
            self.trivia();
            self.empty_node(K::Error);
        } else if bracket_style(closer.kind) == bracket_style(opener.kind) {
            self.bump();
        } else {
            let message = format!("expected `{wanted}`, but found `{}`", self.current_text());
            let error = Diagnostic::error(unclosed_code(kind), closer.range, message)
                .with_label(opener.range, "opened here")
                .with_fix(replace_with(closer.range, wanted));
            self.report(error);
            self.token_as(K::Error);
        }
        (self.limit, self.list) = (outer_limit, outer_list);
        self.errors.is_recovering = was_recovering || !opener.is_closed;
        self.errors.is_unclosed = was_unclosed;
    }

    /// Brackets that end together share the error of the innermost, whose fix closes them all.
    fn report_unclosed(&mut self, opener: Token, closer: &str) {
        let last = self.tokens[self.next - 1];
        if self.errors.cut_off.replace(self.next) != Some(self.next) {
            let message =
                format!("expected `{closer}` to close this `{}`", &self.text[opener.range]);
            let error = Diagnostic::error(unclosed_code(self.list), opener.range, message);
            let fix = (last.kind != K::Semicolon).then(|| add_after(last.range, closer));
            return self.report_opening(Diagnostic { fixes: fix.into_iter().collect(), ..error });
        }
        if let Some(fix) = self.errors.list.last_mut().and_then(|error| error.fixes.first_mut())
            && let [edit] = &fix.edits[..]
            && edit.span == TextRange::empty(last.range.end())
        {
            *fix = add_after(last.range, &format!("{}{closer}", edit.text));
        }
    }

    /// Parses items up to the limit, which may be short of the list's end.
    pub(crate) fn items(&mut self, reaches_end: bool) {
        let mut last = None;
        while !self.at(K::End) {
            if self.errors.is_recovering && self.on_new_line() && !self.continues_string() {
                self.errors.is_recovering = false;
            }
            let mark = self.mark_with_trivia();
            let kind = self.grammar.item(self);
            self.finish(mark, kind);
            last = Some(kind);
        }
        if reaches_end {
            self.grammar.end_list(self, last);
        }
    }

    pub(crate) fn follows_separator(&self) -> bool {
        self.next > 0 && self.tokens[self.next - 1].kind == self.list.separator()
    }

    /// Parses an item, and the separator after it.
    #[inline]
    pub(crate) fn separated(&mut self, item: impl FnOnce(&mut Self) -> K) -> K {
        let first = self.next;
        let kind = item(self);
        self.end_item(first);
        kind
    }

    /// Reads the separator after the item that starts at `first`, or recovers from its absence.
    /// Tells whether anything ended the item before the end of the list.
    pub(crate) fn end_item(&mut self, first: usize) -> bool {
        let separator = self.list.separator();
        if !self.at(separator) && !self.at(K::End) && self.recover_item(first) {
            return true;
        }
        let is_separated = self.eat(separator);
        self.errors.is_recovering &= !is_separated;
        is_separated || !self.at(K::End)
    }

    /// Tells whether the next item starts here.
    #[cold]
    fn recover_item(&mut self, first: usize) -> bool {
        let is_block = self.list.separator() == K::Semicolon;
        let (separator, other) = if is_block { (";", K::Comma) } else { (",", K::Semicolon) };
        let code = match self.list {
            K::Root if self.grammar.is_module() => "missingDefinitionSeparator",
            K::Root | K::Group => "missingStatementSeparator",
            list => unclosed_code(list),
        };
        let mut error = self.expected(code, &format!("`{separator}`"));
        if self.at(other) && !self.errors.is_recovering {
            self.error(error.with_fix(replace_with(self.range(), separator)));
            self.token_as(K::Error);
            return true;
        }
        // As in `if (condition) {`.
        let follows_header = self.at(K::OpenBrace)
            && self.kind_at(first + 1) == K::OpenParen
            && self.after(first + 1) == self.next;
        let keyword = if self.next == first + 1 || follows_header { first } else { self.next };
        let keyword = self
            .grammar
            .keyword_error(self.text_at(keyword), self.tokens[keyword].range)
            .filter(|_| !self.on_new_line() && !self.at(K::Unknown));
        let starts_item = if is_block {
            self.grammar.at_definition(self) || (self.on_new_line() && self.at_expression())
        } else {
            self.at_expression() || matches!(self.peek(), K::Star | K::DoubleStar)
        };
        if starts_item && self.next > first && keyword.is_none() {
            if is_block && self.on_new_line() {
                error = error.with_help("a statement ends with `;`, and not with its line");
            }
            self.flaw(error.with_fix(add_after(self.previous_range(), separator)));
            return true;
        }
        self.error(keyword.unwrap_or(error));
        self.skip_item();
        false
    }

    /// Skips at least one token, up to a separator or a line that starts a definition.
    pub(crate) fn skip_item(&mut self) {
        let mark = self.mark();
        let separator = self.list.separator();
        self.skip();
        while !self.at(K::End) && !self.at(separator) && !self.at_next_definition() {
            self.skip();
        }
        self.finish(mark, K::Error);
    }
}

fn unclosed_code(list: K) -> &'static str {
    match list {
        K::Array => "unclosedArray",
        K::ArrayPattern => "unclosedArrayPattern",
        K::Object | K::ObjectPattern => "unclosedObject",
        K::Arguments => "unclosedArguments",
        K::Parameters => "unclosedParameters",
        _ => "unclosedGroup",
    }
}
