//! The layout of expressions and statements.

use super::document::{Command, Document};
use super::gaps::{Gap, is_blank};
use crate::{Children, Syntax, SyntaxKind as K, TextRange, with_stack};

/// A chain with more method calls than this gets one a line, if it does not fit.
const FEW_CALLS: usize = 2;

pub(super) struct Layout<'a> {
    pub(super) document: Document,
    pub(super) gap: Gap<'a>,
    pub(super) has_trailing_commas: bool,
    /// The runs of items that stay as they are written, in order.
    pub(super) pins: &'a [TextRange],
}

pub(super) fn document(
    root: Syntax<'_>,
    has_trailing_commas: bool,
    pins: &[TextRange],
) -> Document {
    let (document, gap) = (Document::for_text(root.range().len().into()), Gap::default());
    let mut layout = Layout { document, gap, has_trailing_commas, pins };
    layout.items(root, false);
    if !is_blank(&layout.document) {
        layout.document.hard_line();
    }
    layout.document
}

impl<'a> Layout<'a> {
    pub(super) fn node(&mut self, syntax: Syntax<'a>) {
        match syntax.kind() {
            K::RawString => self.document.verbatim(syntax.text()),
            _ if syntax.is_token() => self.document.text(syntax.text()),
            K::Pipeline => with_stack(|| self.pipeline(syntax)),
            K::Binary | K::Unary | K::Form => with_stack(|| self.ejson(syntax)),
            kind if kind.is_list() => with_stack(|| self.list(syntax, false)),
            _ if is_method_chain(syntax) => with_stack(|| self.method_chain(syntax)),
            _ => with_stack(|| self.parts(syntax.children())),
        }
    }

    /// Writes the gap as `space`, unless it has comments.
    pub(super) fn join(&mut self, space: &str) {
        if self.gap.has_comments() {
            return self.gap.write_with_break(&mut self.document);
        }
        self.document.text(space);
        self.gap.clear();
    }

    /// Writes parts that belong on one line, except for a list's comma.
    pub(super) fn parts(&mut self, parts: Children<'a>) {
        let mut previous = None;
        let mut continuation = None;
        for part in parts {
            match (previous, part.kind()) {
                (_, kind) if kind.is_trivia() => {
                    self.gap.read(part, &mut self.document);
                    continue;
                }
                (_, K::Comma) => self.gap.pass_separator(),
                (_, K::Semicolon) => {
                    self.gap.pass_separator();
                    self.document.text(";");
                }
                (None, _) => self.node(part),
                (_, K::Equals | K::FatArrow) | (Some(K::Keyword), _) => {
                    self.join(" ");
                    self.node(part);
                }
                (
                    Some(
                        operator @ (K::Colon
                        | K::Equals
                        | K::FatArrow
                        | K::Dollar
                        | K::Pipe
                        | K::At),
                    ),
                    _,
                ) => {
                    self.operand(operator, part);
                }
                (_, K::Property) if self.gap.has_line_break() => {
                    continuation.get_or_insert_with(|| self.document.open(true));
                    self.gap.write_with_break(&mut self.document);
                    self.node(part);
                }
                _ => {
                    self.join("");
                    self.node(part);
                }
            }
            previous = Some(part.kind());
        }
        if let Some(group) = continuation {
            self.document.close(group);
        }
    }

    fn method_chain(&mut self, chain: Syntax<'a>) {
        let mut calls = method_calls(chain).peekable();
        let mut group = None;
        for part in chain.children() {
            if part.kind().is_trivia() {
                self.gap.read(part, &mut self.document);
                continue;
            }
            self.gap.clear();
            if calls.next_if_eq(&part.range()).is_some() {
                group.get_or_insert_with(|| self.document.open(true));
                self.document.push(Command::SoftLine);
            }
            self.node(part);
        }
        if let Some(group) = group {
            self.document.close_unless_forced(group);
        }
    }

    /// What follows an operator starts on its line. Only a comment, or a pipeline that looks
    /// better lined up, moves it to the next.
    fn operand(&mut self, operator: K, operand: Syntax<'a>) {
        let is_pipeline = operand.kind() == K::Pipeline;
        if self.gap.has_comments() || (is_pipeline && self.gap.has_line_break()) {
            let group = self.document.open(true);
            self.gap.starts_list = true;
            self.gap.write_with_break(&mut self.document);
            self.node(operand);
            self.document.close(group);
        } else if is_pipeline && operator == K::FatArrow {
            let group = self.document.open(true);
            self.document.push(Command::Line);
            self.node(operand);
            self.document.close_loosely(group, group);
        } else if is_pipeline && operator == K::Dollar && operand.parts().nth(1).is_some() {
            // Steps that the author has broken stay lined up where they are.
            let group = self.document.open(true);
            self.document.push(Command::Line);
            self.node(operand);
            self.document.close_unless_forced(group);
        } else {
            self.join(" ");
            self.node(operand);
        }
    }

    /// The author's line breaks, between steps or within one, divide a pipeline into stretches.
    /// A stretch that is too long gets one step a line.
    fn pipeline(&mut self, pipeline: Syntax<'a>) {
        let mut stretch = self.document.open(false);
        let mut previous = None;
        for step in pipeline.children() {
            if step.kind().is_trivia() {
                self.gap.read(step, &mut self.document);
                continue;
            }
            if let Some(previous) = previous {
                let is_broken_here = self.gap.has_line_break();
                if is_broken_here || self.document.breaks_since(previous) {
                    self.document.close_loosely(stretch, previous);
                    if is_broken_here {
                        self.gap.write_with_break(&mut self.document);
                    }
                    stretch = self.document.open(false);
                }
                if !is_broken_here && !matches!(step.kind(), K::Bang | K::Arguments) {
                    self.document.push(Command::Line);
                }
            }
            match (previous.replace(self.document.point()), step.kind()) {
                (None, K::Arguments) => self.list(step, true),
                _ => self.node(step),
            }
        }
        self.document.close_loosely(stretch, previous.unwrap_or(stretch));
    }
}

/// Each `.name` that arguments follow.
fn method_calls(chain: Syntax<'_>) -> impl Iterator<Item = TextRange> {
    let pairs = chain.parts().zip(chain.parts().skip(1));
    let calls =
        pairs.filter(|(name, next)| (name.kind(), next.kind()) == (K::Property, K::Arguments));
    calls.map(|(name, _)| name.range())
}

pub(super) fn has_many_calls(syntax: Syntax<'_>) -> bool {
    syntax.kind() == K::Chain && method_calls(syntax).nth(FEW_CALLS).is_some()
}

/// Whether a chain has many method calls, and its author has not broken it between any steps.
fn is_method_chain(syntax: Syntax<'_>) -> bool {
    let is_break = |(gap, next): (Syntax<'_>, Syntax<'_>)| {
        gap.kind() == K::Comment
            || (next.kind() == K::Property && gap.text().contains(['\n', '\r']))
    };
    has_many_calls(syntax) && !syntax.children().zip(syntax.children().skip(1)).any(is_break)
}
