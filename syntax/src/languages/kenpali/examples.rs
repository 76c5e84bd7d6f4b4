//! Which comment lines make up one `// example:`.
//!
//! An indented comment below an example may well be prose, so it belongs to the example only if
//! the code before it is unfinished, or if it starts with a step or with the expected result.

use std::borrow::Cow;
use std::ops::Range;

use super::Code;
use crate::parser::{self, Comment, lexer};
use crate::{Directive, SyntaxKind as K, TextRange};

pub(crate) const CONTINUATION: &str = "//   ";

/// One comment, or the lines of one example.
#[derive(Clone, Copy)]
pub(crate) struct Passage<'a>(&'a [Comment]);

pub(crate) fn passages(mut comments: &[Comment]) -> impl Iterator<Item = Passage<'_>> {
    std::iter::from_fn(move || {
        let count = line_count(comments)?;
        comments.split_off(..count).map(Passage)
    })
}

impl<'a> Passage<'a> {
    pub(crate) fn span(self) -> TextRange {
        self.0[0].span().cover(self.0[self.0.len() - 1].span())
    }

    pub(crate) fn starts_line(self) -> bool {
        self.0[0].starts_line
    }

    /// Its text at the same offsets, with white space for the `//` of each later line.
    pub(crate) fn text(self) -> Cow<'a, str> {
        let mut text = Cow::Borrowed(self.0[0].text());
        for line in &self.0[1..] {
            let gap = usize::from(line.start - self.0[0].start) - text.len();
            text.to_mut().extend(["\n", &" ".repeat(gap + 1), &line.text()[2..]]);
        }
        text
    }
}

/// The first `>>` or `!!` outside a string, from an offset on.
pub(crate) fn marker(text: &str, start: usize) -> Option<Range<usize>> {
    tokens(text, start).find(|(kind, range)| is_marker(*kind, &text[range.clone()])).map(|it| it.1)
}

fn is_marker(kind: K, text: &str) -> bool {
    kind == K::Unknown && matches!(text, ">>" | "!!")
}

fn tokens(text: &str, mut start: usize) -> impl Iterator<Item = (K, Range<usize>)> {
    std::iter::from_fn(move || {
        let (kind, end) = (start < text.len()).then(|| lexer::token(text, start))?;
        Some((kind, std::mem::replace(&mut start, end)..end))
    })
}

fn line_count(comments: &[Comment]) -> Option<usize> {
    let (first, below) = comments.split_first()?;
    if first.directive != Some(Directive::Example) || !first.starts_line {
        return Some(1);
    }
    let mut indented = below
        .iter()
        .map_while(|line| line.text().strip_prefix(CONTINUATION).filter(|_| line.is_under_comment));
    let Some((second, (_, code))) = indented.next().zip(Directive::of(first.text())) else {
        return Some(1);
    };
    let mut progress = Progress { needs_operand: true, ..Progress::default() };
    progress.read(code);
    let is_whole_alone = !progress.is_unfinished();
    if is_whole_alone && progress.has_marker {
        return Some(1);
    }
    let lines = std::iter::once(second).chain(indented);
    let count = 1 + lines.take_while(|line| progress.takes(line)).count();
    let is_prose = count > 1 && is_whole_alone && fails_on_second_line(&comments[..count], code);
    Some(if is_prose { 1 } else { count })
}

fn fails_on_second_line(lines: &[Comment], first_code: &str) -> bool {
    let text = Passage(lines).text();
    let start = lines[0].text().len() - first_code.len();
    let marker = marker(&text, start).unwrap_or(text.len()..text.len());
    let second = lines[1].span() - lines[0].start;
    [start..marker.start, marker.end..text.len()].into_iter().any(|part| {
        let errors = (!part.is_empty()).then(|| parser::parse(&text, part, &Code::Program).errors);
        errors.iter().flatten().take(1).any(|error| second.contains_inclusive(error.span.start()))
    })
}

#[derive(Default)]
struct Progress {
    open_brackets: usize,
    needs_operand: bool,
    has_marker: bool,
    /// A string ends on its line, or its value would depend on the comment's indentation.
    has_open_string: bool,
}

impl Progress {
    fn is_unfinished(&self) -> bool {
        self.open_brackets > 0 || self.needs_operand
    }

    fn takes(&mut self, line: &str) -> bool {
        let words = line.trim_start();
        let after_dot = words.strip_prefix('.');
        let goes_on = words.starts_with('|')
            || words.starts_with("@ ")
            || after_dot.is_some_and(|it| it.starts_with(|it: char| it.is_ascii_alphabetic()))
            || (!self.has_marker && (words.starts_with(">>") || words.starts_with("!!")));
        let takes = !self.has_open_string && (self.is_unfinished() || goes_on);
        self.read(line);
        takes
    }

    fn read(&mut self, line: &str) {
        for (kind, range) in tokens(line, 0).filter(|(kind, _)| !kind.is_trivia()) {
            self.has_marker |= is_marker(kind, &line[range]);
            self.has_open_string |= kind == K::UnclosedString;
            self.open_brackets += usize::from(kind.is_opener());
            self.open_brackets = self.open_brackets.saturating_sub(kind.is_closer().into());
            self.needs_operand = !(kind.is_literal() || kind.is_name() || kind.is_closer());
        }
    }
}
