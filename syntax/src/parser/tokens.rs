//! The tokens that the parser sees, with each opening bracket linked to its end.
//!
//! Matching brackets first is what keeps parsing linear: the token after a closing bracket is one
//! step away. It also bounds recovery, which never leaves the bracket that it is in.

use std::ops::Range;

use crate::{SyntaxKind as K, TextRange};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token {
    pub(crate) kind: K,
    pub(crate) range: TextRange,
    /// For an opening bracket, the index of the first token that is not inside it.
    pub(crate) limit: u32,
    /// Whether the token at `limit` closes it.
    pub(crate) is_closed: bool,
}

/// The tokens in `range` that are not trivia, and then an `End`.
pub(crate) fn lex(
    text: &str,
    range: Range<usize>,
    token: impl Fn(&str, usize) -> (K, usize),
) -> Vec<Token> {
    let text = &text[..range.end];
    let mut tokens = Vec::with_capacity(range.len() / 3);
    let mut push = |kind, start, end| {
        tokens.push(Token { kind, range: super::span(start..end), limit: 0, is_closed: false });
    };
    let mut start = range.start;
    while start < text.len() {
        let (kind, end) = token(text, start);
        if !kind.is_trivia() {
            push(kind, start, end);
        }
        // A space is trivia in every language, and the commonest token.
        start = end + usize::from(text.as_bytes().get(end) == Some(&b' '));
    }
    push(K::End, start, start);
    tokens
}

/// 0 for round brackets, 1 for square and 2 for curly.
pub(crate) fn bracket_style(bracket: K) -> usize {
    (bracket as usize - K::OpenParen as usize) % 3
}

/// Links the brackets in `range`, if they all pair up.
pub(crate) fn link_balanced(tokens: &mut [Token], range: Range<usize>) -> bool {
    let mut open = Vec::new();
    for index in range {
        let kind = tokens[index].kind;
        if kind.is_opener() {
            open.push(index);
        } else if kind.is_closer() {
            match open.pop() {
                Some(opener) if bracket_style(tokens[opener].kind) == bracket_style(kind) => {
                    tokens[opener].limit = index as u32;
                    tokens[opener].is_closed = true;
                }
                _ => return false,
            }
        }
    }
    open.is_empty()
}

/// Links brackets that do not pair up. Counting tells how many are at fault, and the layout of the
/// text tells which. A bracket that closes nothing becomes `Unknown`.
pub(crate) fn link_unbalanced(tokens: &mut [Token], text: &str) {
    let mut surplus = [0; 3];
    for token in tokens.iter().filter(|token| token.kind.is_opener() || token.kind.is_closer()) {
        surplus[bracket_style(token.kind)] += if token.kind.is_opener() { 1 } else { -1 };
    }
    let end = tokens.len() - 1;
    let mut linker = Linker { tokens, open: Vec::new(), open_counts: [0; 3], surplus };
    let mut line = Line { first: 0, indent: 0 };
    for index in 0..end {
        if let Some(indent) = indent_before(linker.tokens, index, text) {
            line = Line { first: index, indent };
        }
        linker.visit(index, line, text);
    }
    while !linker.open.is_empty() {
        linker.pop(end, false);
    }
}

/// The indentation of a token that is the first of its line.
pub(crate) fn indent_before(tokens: &[Token], index: usize, text: &str) -> Option<usize> {
    let previous = tokens[index.checked_sub(1)?];
    let gap = &text[TextRange::new(previous.range.end(), tokens[index].range.start())];
    Some(gap.len() - gap.rfind(['\n', '\r'])? - 1)
}

#[derive(Clone, Copy)]
struct Line {
    first: usize,
    indent: usize,
}

#[derive(Clone, Copy)]
struct Open {
    index: usize,
    style: usize,
    line: Line,
    may_hold_statements: bool,
}

struct Linker<'a> {
    tokens: &'a mut [Token],
    open: Vec<Open>,
    open_counts: [usize; 3],
    /// By style: how many more opening brackets than closing ones are still to be explained.
    surplus: [isize; 3],
}

impl Linker<'_> {
    fn visit(&mut self, index: usize, line: Line, text: &str) {
        let kind = self.tokens[index].kind;
        while let Some(top) = self.open.last().filter(|top| self.surplus[top.style] > 0) {
            let is_outdented = line.first == index
                && line.indent < top.line.indent + usize::from(!kind.is_closer());
            if !is_outdented && (kind != K::Semicolon || top.may_hold_statements) {
                break;
            }
            self.pop(index, false);
        }
        if kind.is_opener() {
            let is_call = self.tokens[..index]
                .last()
                .is_some_and(|previous| previous.kind.is_name() || previous.kind.is_closer());
            let may_hold_statements = kind == K::OpenParen && !is_call;
            self.open.push(Open { index, style: bracket_style(kind), line, may_hold_statements });
            self.open_counts[bracket_style(kind)] += 1;
        } else if kind.is_closer() {
            self.close(index, line, text);
        }
    }

    fn close(&mut self, index: usize, line: Line, text: &str) {
        let style = bracket_style(self.tokens[index].kind);
        let is_spare = self.surplus[style] < 0;
        match self.open.last().copied() {
            Some(top) if top.style == style => {
                // A bracket that ends its line is closed at that line's indentation.
                let is_early = is_spare
                    && line.indent > top.line.indent
                    && indent_before(self.tokens, top.index + 1, text).is_some();
                if !is_early {
                    return self.pop(index, true);
                }
            }
            Some(top) if is_spare && self.surplus[top.style] > 0 => {
                self.surplus[top.style] -= 1;
                self.surplus[style] += 1;
                return self.pop(index, true);
            }
            _ if !is_spare && self.open_counts[style] > 0 => {
                while self.open.last().is_some_and(|top| top.style != style) {
                    self.pop(index, false);
                }
                return self.pop(index, true);
            }
            _ => {}
        }
        self.surplus[style] += 1;
        self.tokens[index].kind = K::Unknown;
    }

    fn pop(&mut self, limit: usize, is_closed: bool) {
        let Some(open) = self.open.pop() else { return };
        self.tokens[open.index].limit = limit as u32;
        self.tokens[open.index].is_closed = is_closed;
        self.open_counts[open.style] -= 1;
        self.surplus[open.style] -= isize::from(!is_closed);
    }
}
