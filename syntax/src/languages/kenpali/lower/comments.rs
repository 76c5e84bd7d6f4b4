//! The `// example:`, `// arguments:` and `// input:` comments.

use std::ops::Range;

use super::Lowerer;
use crate::ast::{Example, Expected, Ident, SampleCall, SampleData};
use crate::languages::kenpali::Code;
use crate::languages::kenpali::examples::{Passage, marker};
use crate::parser::{self, Grammar, Parsed, span};
use crate::tree::view::List;
use crate::{Diagnostic, Directive, TextRange, TextSize, is_name};

#[derive(Clone, Copy)]
struct Comment<'a> {
    text: &'a str,
    start: TextSize,
}

impl Comment<'_> {
    fn span(self, range: Range<usize>) -> TextRange {
        span(range) + self.start
    }

    /// The rest of it, without the white space around that.
    fn words(self, start: usize) -> TextRange {
        let rest = self.text[start..].trim_start();
        let start = self.text.len() - rest.len();
        self.span(start..start + rest.trim_end().len())
    }
}

impl Lowerer {
    /// A comment with a mistake adds an error, and nothing to the AST.
    pub(super) fn passage(&mut self, passage: Passage<'_>) {
        let text = &*passage.text();
        let comment = Comment { text, start: passage.span().start() };
        let Some((directive, rest)) = Directive::of(text) else { return };
        let code = text.len() - rest.len();
        match directive {
            Directive::Example => _ = self.example(comment, code),
            Directive::Arguments => _ = self.sample_call(comment, code),
            Directive::Input => self.input(comment, code),
            Directive::Ignore | Directive::Format => {}
        }
    }

    fn input(&mut self, comment: Comment<'_>, start: usize) {
        let path = Ident { text: comment.text[start..].trim().into(), span: comment.words(start) };
        let span = comment.span(0..comment.text.len());
        self.ast.sample_calls.push(SampleCall { with: SampleData::Input(path), span });
    }

    fn parse_part(
        &mut self,
        comment: Comment<'_>,
        part: Range<usize>,
        grammar: &'static dyn Grammar,
    ) -> Option<Parsed> {
        let mut parsed = parser::parse(comment.text, part, grammar);
        let Some(mut error) = parsed.errors.drain(..).next() else { return Some(parsed) };
        if error.code == "missingResult" {
            error = error.with_help("write `// example: double(21) >> 42`");
        }
        self.errors.push(error.map_spans(|span| span + comment.start));
        None
    }

    fn sample_call(&mut self, comment: Comment<'_>, code: usize) -> Option<()> {
        let end = comment.text.len();
        let parsed = self.parse_part(comment, code..end, &Code::Arguments)?;
        let list = List(parsed.tree.root_at(comment.span(code..end).start()));
        let with = SampleData::Arguments(self.arguments(None, list));
        self.ast.sample_calls.push(SampleCall { with, span: comment.span(0..end) });
        Some(())
    }

    fn example(&mut self, comment: Comment<'_>, code: usize) -> Option<()> {
        let end = comment.text.len();
        let marker = marker(comment.text, code).unwrap_or(end..end);
        let parsed = self.parse_part(comment, code..marker.start, &Code::Program)?;
        let expected = match &comment.text[marker.clone()] {
            ">>" => {
                let value = self.parse_part(comment, marker.end..end, &Code::Program)?;
                let root = value.tree.root_at(comment.span(marker).end());
                Some(Expected::Value(self.block(List(root))))
            }
            "!!" => Some(Expected::Error(self.error_type(comment, marker)?)),
            _ => None,
        };
        let expr = self.block(List(parsed.tree.root_at(comment.span(code..end).start())));
        self.ast.examples.push(Example { expr, expected, span: comment.span(0..end) });
        Some(())
    }

    fn error_type(&mut self, comment: Comment<'_>, marker: Range<usize>) -> Option<Ident> {
        let name = comment.text[marker.end..].trim();
        if is_name(name) {
            return Some(Ident { text: name.into(), span: comment.words(marker.end) });
        }
        let span = comment.span(marker.start..comment.text.len());
        let error =
            Diagnostic::error("expectedName", span, "expected just an error type after `!!`");
        self.errors.push(error.with_help("write `// example: [] @ 1 !! indexOutOfBounds`"));
        None
    }
}
