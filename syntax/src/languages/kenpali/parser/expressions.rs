//! Expressions: functions, pipelines, and the elements of arrays, objects and calls.

use super::version_017::FLAG_HELP;
use crate::parser::Parser;
use crate::parser::errors::{guess, parenthesize, remove, replace_with};
use crate::{Diagnostic, Edit, SyntaxKind as K};

impl Parser<'_> {
    fn is_arrow(&self, index: usize) -> bool {
        match self.kind_at(index) {
            K::FatArrow => true,
            K::Unknown => self.text_at(index) == "->",
            _ => false,
        }
    }

    fn at_function(&self) -> bool {
        match self.peek() {
            K::Dollar => true,
            K::OpenParen => self.is_arrow(self.after(self.next)),
            K::Name | K::BadName | K::Underscore => self.nth(1) == K::FatArrow,
            _ => false,
        }
    }

    /// Parses what an operator needs, unless the author has yet to type it.
    pub(super) fn operand(&mut self, parse: fn(&mut Self)) {
        if self.at_next_definition() {
            return self.missing("unexpectedToken", "an expression");
        }
        parse(self);
    }

    pub(super) fn expression(&mut self) {
        let (mark, first) = (self.mark(), self.next);
        self.function_or_pipeline();
        if self.at_foreign_operator() {
            self.foreign_operators(first);
            self.finish(mark, K::Foreign);
        }
    }

    pub(super) fn function_or_pipeline(&mut self) {
        if self.at_function() {
            self.function();
        } else if self.grammar.has_loose_calls() {
            self.pipeline_017();
        } else {
            self.pipeline();
        }
    }

    fn function(&mut self) {
        let mark = self.mark();
        if self.eat(K::Dollar) {
            self.body();
            return self.finish(mark, K::Constant);
        }
        if self.at(K::OpenParen) {
            self.list(K::Parameters);
        } else {
            self.bare_parameter();
        }
        if !self.eat(K::FatArrow) {
            self.error(self.expected("expectedArrow", "`=>`"));
            self.token_as(K::Error);
        }
        self.body();
        self.finish(mark, K::Arrow);
    }

    fn body(&mut self) {
        if !self.nested(|this| this.operand(Self::expression)) {
            self.empty_node(K::Missing);
            if !self.at(K::End) && !self.at(self.list.separator()) {
                self.skip_item();
            }
        }
    }

    /// The `x` of `x => x`.
    fn bare_parameter(&mut self) {
        let (mark, name) = (self.mark(), self.current_text());
        let message = "expected parentheses around this parameter";
        let error = Diagnostic::error("expectedParameterList", self.range(), message)
            .with_help(format!("write `({name}) => ...`"))
            .with_fix(parenthesize(self.range()));
        self.token_as(K::PatternElement);
        self.flaw(error);
        self.finish(mark, K::Parameters);
    }

    fn pipeline(&mut self) {
        let mark = self.mark();
        if !self.at_step() {
            self.chain();
            if !self.at_step() {
                return;
            }
        }
        while self.at_step() {
            let (step, operator) = (self.mark(), self.peek());
            self.bump();
            if operator == K::PipeDot {
                self.property_name();
                self.tight_steps();
                self.finish(step, K::PipeDotStep);
            } else {
                self.operand(Self::chain);
                self.finish(step, if operator == K::Pipe { K::PipeStep } else { K::AtStep });
            }
        }
        self.finish(mark, K::Pipeline);
    }

    fn chain(&mut self) {
        let mark = self.mark();
        self.atom();
        if self.tight_steps() {
            self.finish(mark, K::Chain);
        }
    }

    /// Tells whether there were any.
    fn tight_steps(&mut self) -> bool {
        let first = self.next;
        loop {
            match self.peek() {
                K::OpenParen if self.at_call() => self.list(K::Arguments),
                K::Dot => self.property(),
                K::OpenBracket if self.previous_range().end() == self.range().start() => {
                    self.foreign_index();
                }
                _ => break,
            }
        }
        self.next > first
    }

    /// A function on the next line follows a missing separator, and is no call.
    pub(super) fn at_call(&self) -> bool {
        self.at(K::OpenParen) && !(self.at_function() && self.on_new_line())
    }

    pub(super) fn property(&mut self) {
        let mark = self.mark();
        self.bump();
        self.property_name();
        self.finish(mark, K::Property);
    }

    pub(super) fn property_name(&mut self) {
        if self.peek().is_name() && !self.at_next_definition() {
            return self.bump();
        }
        if self.peek().is_literal() && !self.on_new_line() {
            let text = self.current_text();
            let is_keyword = matches!(self.peek(), K::Null | K::True | K::False);
            let index = if is_keyword { format!("\"{text}\"") } else { "key".to_owned() };
            let error = self.expected("expectedName", "a property name");
            self.error(error.with_help(format!("for any other key, write `value @ {index}`")));
            return self.token_as(K::Missing);
        }
        self.missing("expectedName", "a property name");
    }

    pub(super) fn atom(&mut self) {
        if self.at_function() {
            return self.function_as_step();
        }
        match self.peek() {
            kind if kind.is_literal() => self.bump(),
            K::Name | K::BadName => self.name(),
            K::OpenParen | K::OpenBracket | K::OpenBrace => self.bracketed(),
            K::Underscore => {
                let message = "`_` only ignores a value in a pattern, and has no value itself";
                self.error(Diagnostic::error("ignoreAsExpression", self.range(), message));
                self.bump();
            }
            K::Unknown => self.foreign_prefix(),
            _ => self.missing("unexpectedToken", "an expression"),
        }
    }

    fn function_as_step(&mut self) {
        let (mark, first) = (self.mark(), self.next);
        let message = "expected parentheses around a function in a pipeline";
        let error = Diagnostic::error("unexpectedToken", self.range(), message);
        let index = self.error(error.with_help("write `value | ((x) => ...)`"));
        self.function();
        let span = self.range_since(first);
        self.amend(index, |error| error.fixes.push(parenthesize(span)));
        self.finish(mark, K::Foreign);
    }

    fn name(&mut self) {
        let is_division = || {
            let divisor = self.nth(2);
            (divisor.is_literal() || divisor.is_opener()) && !self.starts_line(self.next + 2)
        };
        if self.nth(1) != K::Slash || is_division() {
            return self.bump();
        }
        let mark = self.mark();
        self.bump();
        self.bump();
        if self.peek().is_name() && !self.at_next_definition() {
            self.bump();
        } else {
            self.missing("expectedName", "a name from the module");
        }
        self.finish(mark, K::Member);
    }

    fn bracketed(&mut self) {
        match self.list_opened_at(self.next) {
            K::Parameters => self.parameters_without_arrow(),
            K::Group if self.at(K::OpenBrace) => self.block_in_braces(),
            kind => self.list(kind),
        }
    }

    fn parameters_without_arrow(&mut self) {
        let (mark, first) = (self.mark(), self.next);
        self.guessing(true, |this| this.list(K::Parameters));
        let message = "expected `=>` and a body after these parameters";
        let error = Diagnostic::error("expectedArrow", self.range_since(first), message);
        let mut help = "a function is `(a, b) => body`, and an array is `[a, b]`".to_owned();
        let has_body = self.at_atom() && !self.on_new_line();
        let was_point_free_call =
            first == 0 || !matches!(self.tokens[first - 1].kind, K::Pipe | K::At);
        if was_point_free_call && (!has_body || self.at(K::OpenParen)) {
            help = format!("{help}; {FLAG_HELP}");
        }
        self.flaw(error.with_help(help));
        if has_body {
            self.body();
        }
        self.finish(mark, K::Arrow);
    }

    fn block_in_braces(&mut self) {
        let (mark, opener) = (self.mark(), self.tokens[self.next]);
        let message = "expected parentheses around a block, as braces make an object";
        let mut error = Diagnostic::error("unexpectedToken", opener.range, message)
            .with_help("write `(name = value; result)`");
        if opener.is_closed {
            let closer = self.tokens[opener.limit as usize].range;
            let edits = [Edit::new(opener.range, "("), Edit::new(closer, ")")];
            error = error.with_fix(guess("Use parentheses", edits));
        }
        self.error(error);
        self.list(K::Group);
        self.finish(mark, K::Foreign);
    }

    /// An item of an array, object or argument list.
    pub(super) fn element(&mut self) -> K {
        if self.star() {
            self.operand(Self::expression);
            return K::Spread;
        }
        let first = self.next;
        if self.at(K::Comma) {
            let error = self.expected("unexpectedToken", "an expression");
            self.error(error.with_fix(remove(self.range(), ",")));
        }
        self.expression();
        let is_name = self.tokens[first].kind.is_name()
            && (self.next == first + 1
                || (self.next == first + 3 && self.kind_at(first + 1) == K::Slash));
        if !is_name
            && self.list == K::Arguments
            && self.at(K::Colon)
            && self.grammar.has_loose_calls()
        {
            self.refuse_computed_name(first);
        }
        if self.list != K::Array && self.eat(K::Colon) {
            if !is_name || !matches!(self.peek(), K::Comma | K::End) {
                self.expression();
            }
            return K::Entry;
        }
        if self.list == K::Object {
            self.missing_colon(is_name);
        }
        K::Element
    }

    /// Reads the star or stars of a spread or rest, if there are any.
    pub(super) fn star(&mut self) -> bool {
        let wanted = match (self.peek(), self.list) {
            (K::Star, K::Object | K::ObjectPattern) => "**",
            (K::DoubleStar, K::Array | K::ArrayPattern) => "*",
            (K::Star | K::DoubleStar, _) => {
                self.bump();
                return true;
            }
            (K::Unknown, K::Object | K::ObjectPattern) if self.current_text() == "..." => "**",
            (K::Unknown, _) if self.current_text() == "..." => "*",
            _ => return false,
        };
        let message = format!("expected `{wanted}`, but found `{}`", self.current_text());
        let error = Diagnostic::error("unexpectedToken", self.range(), message)
            .with_help("`*` spreads the elements of an array, and `**` the properties of an object")
            .with_fix(replace_with(self.range(), wanted));
        self.error(error);
        self.token_as(K::Error);
        true
    }
}
