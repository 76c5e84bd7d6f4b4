//! The code in `// example:` and `// arguments:` comments.

use std::ops::Range;

use super::Lowerer;
use crate::ast::{Example, Expected, Ident, SampleCall};
use crate::languages::kenpali::Code;
use crate::parser::lexer;
use crate::parser::{self, Grammar, Parsed, span};
use crate::tree::view::List;
use crate::{Diagnostic, SyntaxKind as K, TextRange, TextSize, is_name};

#[derive(Clone, Copy)]
struct Comment<'a> {
    text: &'a str,
    start: TextSize,
}

impl Comment<'_> {
    fn span(self, range: Range<usize>) -> TextRange {
        span(range) + self.start
    }

    /// The first `>>` or `!!` outside a string.
    fn marker(self, mut start: usize) -> Option<Range<usize>> {
        while start < self.text.len() {
            let (kind, end) = lexer::token(self.text, start);
            if kind == K::Unknown && matches!(&self.text[start..end], ">>" | "!!") {
                return Some(start..end);
            }
            start = end;
        }
        None
    }
}

impl Lowerer {
    /// A comment with a mistake adds an error, and nothing to the AST.
    pub(super) fn comment(&mut self, text: &str, start: TextSize) {
        let comment = Comment { text, start };
        let words = text[2..].trim_start();
        if let Some(code) = words.strip_prefix("example:") {
            self.example(comment, text.len() - code.len());
        } else if let Some(code) = words.strip_prefix("arguments:") {
            self.sample_call(comment, text.len() - code.len());
        }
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
        let arguments = self.arguments(None, list);
        self.ast.sample_calls.push(SampleCall { arguments, span: comment.span(0..end) });
        Some(())
    }

    fn example(&mut self, comment: Comment<'_>, code: usize) -> Option<()> {
        let end = comment.text.len();
        let marker = comment.marker(code).unwrap_or(end..end);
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
        let rest = comment.text[marker.end..].trim_start();
        let (start, name) = (comment.text.len() - rest.len(), rest.trim_end());
        if is_name(name) {
            return Some(Ident {
                text: name.into(),
                span: comment.span(start..start + name.len()),
            });
        }
        let span = comment.span(marker.start..comment.text.len());
        let error =
            Diagnostic::error("expectedName", span, "expected just an error type after `!!`");
        self.errors.push(error.with_help("write `// example: [] @ 1 !! indexOutOfBounds`"));
        None
    }
}
