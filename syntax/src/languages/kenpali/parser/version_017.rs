//! Where the Code of Kenpali 0.17 differs from today's.

use crate::ast::literal::{Escapes, unescape};
use crate::parser::errors::replace_with;
use crate::parser::{Mark, Parser, lexer};
use crate::{Diagnostic, SyntaxKind as K};

/// For a mistake in today's Code that was none in 0.17.
pub(super) const FLAG_HELP: &str = "for a script of Kenpali 0.17, pass `--lang kenpali-0.17`";

pub(super) fn token(text: &str, start: usize) -> (K, usize) {
    if text[start..].starts_with('!') && !text[start..].starts_with("!=") {
        return (K::Bang, start + 1);
    }
    match lexer::token(text, start) {
        (K::Underscore, end) => (K::BadName, end),
        (K::String, end) if unescape(&text[start + 1..end - 1], Escapes::Json).is_err() => {
            (K::BadString, end)
        }
        token => token,
    }
}

impl Parser<'_> {
    pub(super) fn pipeline_017(&mut self) {
        let mark = self.mark();
        let is_point_free_call =
            self.at(K::OpenParen) && self.list_opened_at(self.next) == K::Parameters;
        if !self.at_step() && !is_point_free_call {
            self.tight_017(usize::MAX);
            if !self.at_step() {
                return;
            }
        }
        loop {
            let (step, operator) = (self.mark_step(), self.peek());
            match operator {
                K::OpenParen if self.at_call() => self.list(K::Arguments),
                K::Bang => self.bump(),
                K::PipeDot => {
                    self.bump();
                    self.property_name();
                    self.finish(step, K::PipeDotStep);
                }
                K::Pipe => {
                    self.bump();
                    self.operand(|this| this.tight_017(1));
                    self.finish(step, K::PipeStep);
                }
                K::At => {
                    self.bump();
                    self.operand(|this| this.tight_017(0));
                    self.finish(step, K::AtStep);
                }
                _ => break,
            }
        }
        self.refuse_tight_property();
        self.finish(mark, K::Pipeline);
    }

    /// Leaves the trivia after the last step out of the pipeline.
    fn mark_step(&mut self) -> Mark {
        if self.at_step() { self.mark() } else { self.mark_with_trivia() }
    }

    /// An atom, its properties, and then no more calls than `most_calls`.
    fn tight_017(&mut self, most_calls: usize) {
        let mark = self.mark();
        self.atom();
        let first = self.next;
        while self.at(K::Dot) {
            self.property();
        }
        for _ in 0..most_calls {
            if !self.at_call() {
                break;
            }
            self.list(K::Arguments);
        }
        self.refuse_tight_property();
        if self.next > first {
            self.finish(mark, K::Chain);
        }
    }

    fn refuse_tight_property(&mut self) {
        while self.at(K::Dot) {
            let message = "in Kenpali 0.17, `.` cannot follow a call or another step";
            let error = Diagnostic::error("unexpectedToken", self.range(), message);
            self.error(error.with_fix(replace_with(self.range(), " |.")));
            self.property();
            self.empty_node(K::Missing);
        }
    }

    /// Called at the `:` of an argument, whose name starts at the token `first`.
    pub(super) fn refuse_computed_name(&mut self, first: usize) {
        let message = "in Kenpali 0.17, an argument's name is a plain name";
        self.flaw(Diagnostic::error("expectedName", self.range_since(first), message));
    }
}
