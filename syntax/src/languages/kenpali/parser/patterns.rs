//! Patterns and parameters.

use crate::parser::Parser;
use crate::{Diagnostic, SyntaxKind as K};

impl Parser<'_> {
    pub(super) fn at_pattern(&self) -> bool {
        matches!(self.peek(), K::Name | K::BadName | K::Underscore | K::OpenBracket | K::OpenBrace)
    }

    pub(super) fn pattern(&mut self) {
        match self.peek() {
            K::Name | K::BadName | K::Underscore => self.bump(),
            K::OpenBracket => self.list(K::ArrayPattern),
            K::OpenBrace => self.list(K::ObjectPattern),
            _ => self.missing("expectedName", "a name or pattern"),
        }
    }

    /// An item of an array pattern, object pattern or parameter list.
    pub(super) fn pattern_item(&mut self) -> K {
        if self.star() {
            self.pattern();
            return K::Rest;
        }
        let kind = if self.list != K::ArrayPattern && self.at_key() {
            self.pattern_entry();
            K::PatternEntry
        } else {
            let is_name = self.peek().is_name();
            self.pattern();
            if self.list == K::ObjectPattern {
                self.missing_colon(is_name);
            }
            K::PatternElement
        };
        if self.eat(K::Equals) {
            self.expression();
        }
        kind
    }

    /// A key can be any expression, but nothing that continues one can follow a pattern.
    fn at_key(&self) -> bool {
        if !self.at_pattern() {
            return self.at_expression();
        }
        let follows = self.kind_at(self.after(self.next));
        matches!(
            follows,
            K::Colon | K::Dot | K::OpenParen | K::Pipe | K::PipeDot | K::At | K::Slash
        )
    }

    fn pattern_entry(&mut self) {
        let first = self.next;
        self.expression();
        let is_name = self.tokens[first].kind.is_name() && self.next == first + 1;
        if !self.eat(K::Colon) {
            let message = "expected a name or pattern, but found an expression";
            return self.flaw(Diagnostic::error("expectedName", self.range_since(first), message));
        }
        if is_name && matches!(self.peek(), K::Comma | K::Equals | K::End) {
            return;
        }
        if is_name && self.at_expression() && !self.at_pattern() {
            let help = format!("a default value is written `{}: = value`", self.text_at(first));
            let error = self.expected("expectedName", "a name or pattern").with_help(help);
            self.error(
                error.with_fix(crate::parser::errors::add_after(self.previous_range(), " =")),
            );
            return self.skip_item();
        }
        self.pattern();
    }
}
