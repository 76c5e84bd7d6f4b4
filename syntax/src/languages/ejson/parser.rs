//! EJSON: definitions, operators, and keywords with their operands.

use super::{Keyword, binary_precedence, lexer, prefix_precedence};
use crate::languages::json::StrictJson;
use crate::parser::errors::{add_after, guess, quote, remove, replace_with};
use crate::parser::lexical::invalid_character;
use crate::parser::{Grammar, Parser};
use crate::{Diagnostic, Edit, SyntaxKind as K, TextRange};

pub(crate) struct Ejson;

impl Grammar for Ejson {
    #[inline]
    fn token(&self, text: &str, start: usize) -> (K, usize) {
        lexer::token(text, start)
    }

    fn item(&self, parser: &mut Parser<'_>) -> K {
        match parser.list {
            K::Root | K::Group => parser.ejson_statement(),
            _ => parser.separated(Parser::ejson_item),
        }
    }

    fn end_list(&self, parser: &mut Parser<'_>, last: Option<K>) {
        let follows_separator = parser.follows_separator();
        match parser.list {
            K::Root | K::Group if last.is_none() || follows_separator => {
                parser.missing_document(last);
            }
            _ if follows_separator => parser.trailing_json_comma("EJSON"),
            _ => {}
        }
    }

    fn list_opened_at(&self, parser: &Parser<'_>, index: usize) -> K {
        StrictJson.list_opened_at(parser, index)
    }

    fn at_definition(&self, parser: &Parser<'_>) -> bool {
        parser.at_define()
    }

    fn unknown(&self, text: &str, range: TextRange) -> Diagnostic {
        unknown(text, range)
    }

    fn comment_error(&self, parser: &Parser<'_>, kind: K, range: TextRange) -> Option<Diagnostic> {
        (kind == K::BadComment).then(|| bad_comment(&parser.text[range], range))
    }

    fn name_error(&self, text: &str, range: TextRange) -> Option<Diagnostic> {
        let character = text.chars().find(|c| !c.is_ascii()).unwrap_or_default();
        let message = format!("an identifier cannot contain `{character}`");
        Some(invalid_character(character, range, message))
    }
}

impl Parser<'_> {
    fn at_define(&self) -> bool {
        self.at(K::Keyword) && self.current_text() == "define"
    }

    fn ejson_statement(&mut self) -> K {
        let first = self.next;
        if self.at_define() {
            self.define();
            if !self.end_item(first) {
                let error = self.expected("missingStatementSeparator", "`;`");
                self.flaw(error.with_fix(add_after(self.previous_range(), ";")));
            }
            return K::Definition;
        }
        self.ejson_expression("an expression");
        if self.at(K::End) {
            return K::Tail;
        }
        let end = if self.list == K::Root { "the end of the document" } else { "`)`" };
        let mut error = self.expected("unexpectedToken", &format!("an operator or {end}"));
        if self.at(K::Semicolon) {
            error = error.with_help("only a `define` ends with `;`");
            error = error.with_fix(remove(self.range(), ";"));
        } else if self.at(K::Equals) {
            error = error.with_help("write `define name = value;` to define, or `==` to compare");
        } else if self.at_define() {
            error = error.with_help("definitions come before the document's expression");
        }
        self.flaw(error);
        if !self.at(K::Semicolon) && !self.at_define() {
            self.skip_item();
        }
        self.errors.is_recovering &= !self.eat(K::Semicolon);
        K::Statement
    }

    fn define(&mut self) {
        if self.list != K::Root {
            let message = "a `define` can stand only at the start of the document";
            self.flaw(Diagnostic::error("unexpectedToken", self.range(), message));
        }
        self.bump();
        self.identifier();
        if self.eat(K::Equals) {
            return self.ejson_expression("an expression");
        }
        self.flaw(self.expected("unexpectedToken", "`=`"));
        if !self.at(K::End) && !self.at(K::Semicolon) && !self.at_define() {
            self.skip_item();
        }
    }

    fn identifier(&mut self) {
        if self.peek().is_name() {
            return self.bump();
        }
        let error = self.expected("expectedName", "an identifier");
        let is_reserved = self.peek() != K::End && Keyword::named(self.current_text()).is_some();
        if is_reserved && !self.on_new_line() {
            self.error(error.with_help(format!("`{}` is a keyword", self.current_text())));
            return self.token_as(K::Missing);
        }
        self.error(error);
        self.empty_node(K::Missing);
    }

    fn ejson_item(&mut self) -> K {
        match self.list {
            K::Parameters => {
                self.identifier();
                K::PatternElement
            }
            K::Object => {
                self.ejson_expression("a key");
                if self.eat(K::Colon) {
                    self.ejson_expression("an expression");
                } else {
                    self.missing_colon(false);
                }
                K::Entry
            }
            _ => {
                self.ejson_expression("an expression");
                K::Element
            }
        }
    }

    fn ejson_expression(&mut self, what: &str) {
        self.operators_from(0, what);
    }

    fn precedence_here(&self) -> Option<u8> {
        self.at(K::Operator).then(|| binary_precedence(self.current_text()))?
    }

    /// Operators of one precedence are siblings, so that a long sum is not a deep tree.
    fn operators_from(&mut self, lowest: u8, what: &str) {
        let mark = self.mark();
        self.ejson_operand(what);
        while let Some(precedence) = self.precedence_here().filter(|&found| found >= lowest) {
            while self.precedence_here() == Some(precedence) {
                self.bump();
                self.operators_from(precedence + 1, "an expression");
            }
            self.finish(mark, K::Binary);
        }
    }

    fn ejson_operand(&mut self, what: &str) {
        match self.peek() {
            K::OpenParen => self.list(K::Group),
            K::OpenBracket => self.list(K::Array),
            K::OpenBrace => self.list(K::Object),
            K::Keyword if !self.at_define() => self.prefixed(K::Form, Self::form),
            K::Operator if let Some(precedence) = prefix_precedence(self.current_text()) => {
                self.prefixed(K::Unary, |this| {
                    this.bump();
                    this.operators_from(precedence, "an expression");
                });
            }
            kind if kind.is_name() => self.bump(),
            kind if kind.is_literal() => self.json_value(),
            _ => self.missing("unexpectedToken", what),
        }
    }

    fn prefixed(&mut self, kind: K, parse: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        if self.nested(parse) {
            return self.finish(mark, kind);
        }
        self.skip_item();
        self.finish(mark, K::Foreign);
    }

    fn form(&mut self) {
        let word = self.current_text();
        self.bump();
        let operands: &[&str] = match word {
            "func" => {
                if self.at(K::OpenBracket) {
                    self.list(K::Parameters);
                } else {
                    self.missing(
                        "expectedParameterList",
                        "the parameters of `func` in `[` and `]`",
                    );
                }
                &["the body of `func`"]
            }
            "call" => &["a function to `call`", "a list of arguments for `call`"],
            "range" => &["a list for `range`"],
            "access" => &["a list or dictionary to `access`", "an index or key for `access`"],
            "map" => &["a function for `map`", "a list for `map`"],
            "if" => {
                &["the condition of `if`", "the first choice of `if`", "the second choice of `if`"]
            }
            _ if self.values_follow_template() => &["a list for `format`", "a list of values"],
            _ => &["a list for `format`"],
        };
        operands.iter().for_each(|what| self.ejson_expression(what));
    }

    /// Whether this is `["%d"] values`, where the template could not be filled from its own list.
    fn values_follow_template(&self) -> bool {
        let is_alone =
            [0, 1, 2].map(|ahead| self.nth(ahead)) == [K::OpenBracket, K::String, K::CloseBracket];
        let next = self.nth(3);
        let is_followed = next.is_opener()
            || next.is_name()
            || (next == K::Keyword && self.text_at(self.next + 3) != "define");
        is_alone && is_followed && self.text_at(self.next + 1).replace("%%", "").contains('%')
    }

    fn missing_document(&mut self, last: Option<K>) {
        let error = self.expected("missingResult", "an expression");
        match (self.list, last) {
            // Its `;` has been reported.
            (_, Some(K::Statement)) => {}
            (K::Root, _) => {
                self.error(
                    error.with_help("a document is its definitions, and then one expression"),
                );
            }
            _ => _ = self.error(error),
        }
    }
}

/// The error for a token that is not EJSON's.
fn unknown(text: &str, range: TextRange) -> Diagnostic {
    let message = match text {
        ")" | "]" | "}" => format!("this `{text}` closes nothing"),
        _ => format!("{} is not part of EJSON", quote(text)),
    };
    let error = Diagnostic::error("unexpectedToken", range, message);
    let meant = match text {
        "&&" => "and",
        "||" => "or",
        "!" => "not ",
        "**" => "^",
        "." => {
            return error.with_help("write `access dictionary \"key\"`");
        }
        "?" => return error.with_help("write `if condition yes no`"),
        _ => return error,
    };
    error.with_help(format!("write `{}`", meant.trim())).with_fix(replace_with(range, meant))
}

fn bad_comment(text: &str, range: TextRange) -> Diagnostic {
    let mark = TextRange::at(range.start(), 2.into());
    let message = "a comment starts with `#`, and ends with its line";
    let error = Diagnostic::error("unexpectedToken", mark, message);
    match text.starts_with("//") {
        true => error.with_fix(guess("Use `#`", [Edit::new(mark, "#")])),
        false => error,
    }
}
