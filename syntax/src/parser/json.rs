//! Strict JSON.

use super::errors::{guess, insert, remove};
use super::lexical::string_flaw;
use super::{Grammar, Parser};
use crate::literal::Escapes;
use crate::{Diagnostic, SyntaxKind as K};

impl Parser<'_> {
    pub(super) fn json_document(&mut self) {
        let mark = self.mark_with_trivia();
        self.json_value();
        if !self.at(K::End) {
            self.error(self.expected("unparsedInput", "the end of the document"));
            let rest = self.mark();
            while !self.at(K::End) {
                self.skip();
            }
            self.finish(rest, K::Error);
        }
        self.finish(mark, K::Tail);
    }

    pub(super) fn json_item(&mut self) -> K {
        if self.list == K::Array {
            self.json_value();
            return K::Element;
        }
        if matches!(self.peek(), K::String | K::BadString | K::UnclosedString) {
            self.json_value();
        } else {
            let mut error = self.expected("unexpectedToken", "a key in double quotes");
            if self.peek().is_name() {
                let edits = [insert(self.range().start(), "\""), insert(self.range().end(), "\"")];
                error = error.with_fix(guess("Add quotes", edits));
            }
            self.not_json(error);
        }
        if self.eat(K::Colon) {
            self.json_value();
        } else {
            self.missing_colon(false);
        }
        K::Entry
    }

    pub(super) fn json_value(&mut self) {
        match self.peek() {
            K::OpenBracket => self.list(K::Array),
            K::OpenBrace => self.list(K::Object),
            K::String => match string_flaw(self.current_text(), self.range(), Escapes::Json) {
                Some(error) => self.not_json(error),
                None => self.bump(),
            },
            kind if kind.is_literal() && kind != K::RawString => self.bump(),
            _ => self.not_json(self.expected("unexpectedToken", "a JSON value")),
        }
    }

    fn not_json(&mut self, error: Diagnostic) {
        self.error(error);
        let mark = self.mark();
        if self.at_atom() {
            self.skip();
        }
        self.finish(mark, K::Missing);
    }

    pub(super) fn trailing_json_comma(&mut self) {
        let comma = self.previous_range();
        let language = if self.grammar == Grammar::Json { "JSON" } else { "EJSON" };
        let message = format!("{language} allows no comma after the last item");
        let error = Diagnostic::error("unexpectedToken", comma, message);
        self.flaw(error.with_fix(remove(comma, ",")));
    }
}
