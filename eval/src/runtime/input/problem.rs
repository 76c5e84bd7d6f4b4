//! What is wrong with an input, with enough of its text to show the place.

use std::fmt;
use std::ops::Range;

use kenpali_syntax::{Diagnostic, Severity};
use lean_string::LeanStr;

/// The most that is kept of the line before a place, of the place, and of the line after it.
const CONTEXT_BYTES: usize = 200;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputProblem {
    /// The input's name.
    pub name: String,
    pub severity: Severity,
    /// That of the same mistake in a JSON program.
    pub code: Option<LeanStr>,
    pub message: String,
    pub help: Option<String>,
    /// There is none if the input cannot be read, and then the message names it.
    pub place: Option<InputPlace>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputPlace {
    /// From 1.
    pub line: u64,
    /// From 1, in code points.
    pub column: usize,
    /// The line, or the part of a long one that lies around the place.
    pub excerpt: String,
    pub span: Range<usize>,
}

impl InputProblem {
    /// `text` starts at the line `first_line` of the input.
    pub(super) fn at(name: &str, text: &str, first_line: u64, diagnostic: Diagnostic) -> Self {
        let Diagnostic { code, severity, message, span, help, .. } = diagnostic;
        let Range::<usize> { start, end } = span.into();
        let before = &text[..start];
        let line_ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let line_end = text[start..].find(['\n', '\r']).map_or(text.len(), |length| start + length);
        let cut_after = |offset| text.floor_char_boundary(line_end.min(offset + CONTEXT_BYTES));
        let from = text.floor_char_boundary(line_start.max(start.saturating_sub(CONTEXT_BYTES)));
        let end = end.min(cut_after(start));
        let place = InputPlace {
            line: first_line + line_ends as u64,
            column: before[line_start..].chars().count() + 1,
            excerpt: text[from..cut_after(end)].to_owned(),
            span: start - from..end - from,
        };
        let code = Some(code).filter(|code| !code.is_empty());
        let help = help.map(Into::into);
        Self { name: name.to_owned(), severity, code, message, help, place: Some(place) }
    }
}

impl fmt::Display for InputProblem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(InputPlace { line, column, .. }) = &self.place {
            write!(formatter, "in {}, line {line}, column {column}: ", self.name)?;
        }
        formatter.write_str(&self.message)
    }
}
