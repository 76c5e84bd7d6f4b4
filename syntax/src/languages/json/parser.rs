//! Strict JSON.

use crate::ast::literal::Escapes;
use crate::languages::kenpali::Code;
use crate::parser::errors::{guess, insert, remove};
use crate::parser::lexical::string_flaw;
use crate::parser::{Grammar, Parser};
use crate::{Diagnostic, HAS_FIXED_STACK, SyntaxKind as K, TextRange};

/// Enough for the JSON of any program within the limits of Kenpali Code.
pub(super) const MAX_NESTING: u32 = if HAS_FIXED_STACK { 768 } else { 100_000 };

pub(crate) struct StrictJson;

impl Grammar for StrictJson {
    fn document(&self, parser: &mut Parser<'_>) {
        parser.json_document();
    }

    fn item(&self, parser: &mut Parser<'_>) -> K {
        parser.separated(Parser::json_item)
    }

    fn end_list(&self, parser: &mut Parser<'_>, _: Option<K>) {
        if parser.follows_separator() {
            parser.trailing_json_comma("JSON");
        }
    }

    fn list_opened_at(&self, parser: &Parser<'_>, index: usize) -> K {
        match parser.tokens[index].kind {
            K::OpenBracket => K::Array,
            K::OpenBrace => K::Object,
            _ => K::Group,
        }
    }

    fn at_definition(&self, parser: &Parser<'_>) -> bool {
        Code::Program.at_definition(parser)
    }

    fn unknown(&self, text: &str, range: TextRange) -> Diagnostic {
        Code::Program.unknown(text, range)
    }

    fn comment_error(&self, _: &Parser<'_>, _: K, range: TextRange) -> Option<Diagnostic> {
        Some(Diagnostic::error("unexpectedToken", range, "JSON has no comments"))
    }

    /// A name is out of place however it is spelt.
    fn name_error(&self, _: &str, _: TextRange) -> Option<Diagnostic> {
        None
    }

    fn has_root_items(&self) -> bool {
        false
    }

    fn max_nesting(&self) -> u32 {
        MAX_NESTING
    }
}

impl Parser<'_> {
    fn json_document(&mut self) {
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

    fn json_item(&mut self) -> K {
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

    pub(in crate::languages) fn json_value(&mut self) {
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

    pub(in crate::languages) fn trailing_json_comma(&mut self, language: &str) {
        let comma = self.previous_range();
        let message = format!("{language} allows no comma after the last item");
        let error = Diagnostic::error("unexpectedToken", comma, message);
        self.flaw(error.with_fix(remove(comma, ",")));
    }
}
