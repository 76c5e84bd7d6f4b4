//! What the parsers of all languages share: reading tokens, lists, recovery and building the tree.
//!
//! Reparsing relies on one property: after a separator, the parser's state is just the kind of
//! list and its nesting, and nothing before a separator depends on what follows it.

mod comment;
pub(crate) mod errors;
mod grammar;
pub(crate) mod lexer;
pub(crate) mod lexical;
mod lists;
pub(crate) mod sharing;
mod strays;
mod tokens;

use std::ops::Range;

use rowan::{GreenNode, GreenToken};

pub(crate) use self::comment::Comment;
pub(crate) use self::grammar::Grammar;
use self::sharing::Recent;
use self::tokens::Token;
use crate::tree::{Green, Tree};
use crate::{Diagnostic, HAS_FIXED_STACK, Syntax, SyntaxKind as K, TextRange, TextSize};

/// How deep brackets and functions may nest in Kenpali Code.
pub(crate) const MAX_NESTING: u32 = if HAS_FIXED_STACK { 128 } else { 4_000 };
/// How many pipeline steps may lead to one value.
pub(crate) const MAX_STEPS: usize = if HAS_FIXED_STACK { 256 } else { 20_000 };
pub const MAX_FILE_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub(crate) struct Parsed {
    pub(crate) tree: Tree,
    pub(crate) errors: Vec<Diagnostic>,
    /// How far the parser had come at each error. This tells which item the error belongs to.
    pub(crate) anchors: Vec<TextSize>,
    pub(crate) comments: Vec<Comment>,
    /// Whether all brackets and raw strings are closed, and within the limit of nesting. If not,
    /// an edit can change far-off parts.
    pub(crate) is_balanced: bool,
    /// Whether it is an excerpt of a file, and some statements stand before it.
    pub(crate) follows_statements: bool,
}

impl Parsed {
    pub(crate) fn syntax(&self) -> Syntax<'_> {
        self.tree.root_at(0.into())
    }
}

/// Some consecutive items of a list.
pub(crate) struct Stretch {
    pub(crate) list: K,
    pub(crate) nesting: u32,
    /// Starts after a separator or at the list's start, and ends with a separator or with the list.
    pub(crate) range: TextRange,
    pub(crate) reaches_end: bool,
}

pub(crate) fn parse_file(text: &str, grammar: &'static dyn Grammar) -> Parsed {
    if text.len() > MAX_FILE_BYTES { too_large(text) } else { parse(text, 0..text.len(), grammar) }
}

fn too_large(text: &str) -> Parsed {
    let token = GreenToken::new(K::Unknown.into(), text);
    let skipped = GreenNode::new(K::Error.into(), [token.into()]);
    let message = format!("this file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    Parsed {
        tree: Tree::new(GreenNode::new(K::Root.into(), [skipped.into()]), 0),
        errors: vec![Diagnostic::error("fileTooLarge", TextRange::default(), message)],
        anchors: vec![0.into()],
        comments: Vec::new(),
        is_balanced: false,
        follows_statements: false,
    }
}

pub(crate) fn parse(text: &str, range: Range<usize>, grammar: &'static dyn Grammar) -> Parsed {
    let mut parser = Parser::new(text, range, grammar);
    let is_linked = tokens::link_balanced(&mut parser.tokens, 0..parser.limit);
    if !is_linked {
        tokens::link_unbalanced(&mut parser.tokens, text);
    }
    grammar.document(&mut parser);
    parser.trivia();
    if !is_linked {
        parser.blame_stray_brackets();
    }
    parser.into_parsed(is_linked)
}

/// Parses a stretch as [`parse`] would in the whole text, unless it no longer stands on its own.
pub(crate) fn parse_stretch(
    text: &str,
    stretch: &Stretch,
    grammar: &'static dyn Grammar,
) -> Option<Parsed> {
    let range: Range<usize> = stretch.range.into();
    // The separator or bracket before the stretch is lexed too, since messages may point at it.
    let lead = usize::from(range.start > 0);
    let mut parser = Parser::new(text, range.start - lead..range.end, grammar);
    (parser.next, parser.offset) = (lead, stretch.range.start());
    (parser.list, parser.nesting) = (stretch.list, stretch.nesting);

    let has_closer = stretch.reaches_end && stretch.list != K::Root;
    if has_closer || !stretch.reaches_end {
        let last = parser.tokens[lead..parser.limit].last()?;
        let is_boundary =
            if has_closer { last.kind.is_closer() } else { last.kind == stretch.list.separator() };
        if !is_boundary || last.range.end() != stretch.range.end() {
            return None;
        }
    }
    parser.limit -= usize::from(has_closer);
    if !tokens::link_balanced(&mut parser.tokens, lead..parser.limit) {
        return None;
    }
    if lead == 1 && parser.tokens[0].kind.is_opener() && stretch.list != K::Arguments {
        parser.tokens[0].limit = parser.limit as u32;
        if grammar.list_opened_at(&parser, 0) != stretch.list {
            return None;
        }
    }
    parser.items(stretch.reaches_end);
    if has_closer {
        parser.bump();
    }
    parser.trivia();
    Some(parser.into_parsed(true)).filter(|parsed| parsed.is_balanced)
}

pub(crate) fn span(range: Range<usize>) -> TextRange {
    TextRange::new((range.start as u32).into(), (range.end as u32).into())
}

pub(crate) struct Parser<'a> {
    pub(crate) text: &'a str,
    pub(crate) grammar: &'static dyn Grammar,
    pub(crate) tokens: Vec<Token>,
    pub(crate) next: usize,
    /// The end of the list that is being parsed. From this token on, the parser sees `End`.
    limit: usize,
    pub(crate) list: K,
    nesting: u32,
    deepest: u32,

    /// How much of the text is in `built`.
    offset: TextSize,
    /// Finished nodes and tokens that have no parent yet.
    built: Vec<Green>,
    recent: Recent,
    comments: Vec<Comment>,
    pub(crate) errors: errors::Errors,
}

/// Where in `built` a node will start.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

impl<'a> Parser<'a> {
    fn new(text: &'a str, range: Range<usize>, grammar: &'static dyn Grammar) -> Self {
        let tokens = grammar.lex(text, range.clone());
        Self {
            text,
            grammar,
            next: 0,
            limit: tokens.len() - 1,
            list: grammar.root(),
            nesting: 0,
            deepest: 0,
            offset: span(range).start(),
            built: Vec::new(),
            recent: Recent::for_tokens(tokens.len()),
            tokens,
            comments: Vec::new(),
            errors: errors::Errors::default(),
        }
    }

    fn into_parsed(self, is_linked: bool) -> Parsed {
        let is_open_raw_string = |token: &Token| {
            token.kind == K::UnclosedString && self.text[token.range].starts_with('`')
        };
        let is_balanced =
            is_linked && !self.errors.is_too_deep && !self.tokens.iter().any(is_open_raw_string);
        Parsed {
            tree: Tree::new(GreenNode::new(K::Root.into(), self.built), self.deepest),
            errors: self.errors.list,
            anchors: self.errors.anchors,
            comments: self.comments,
            is_balanced,
            follows_statements: false,
        }
    }

    pub(crate) fn kind_at(&self, index: usize) -> K {
        if index < self.limit { self.tokens[index].kind } else { K::End }
    }

    pub(crate) fn peek(&self) -> K {
        self.kind_at(self.next)
    }

    pub(crate) fn nth(&self, ahead: usize) -> K {
        self.kind_at(self.next + ahead)
    }

    pub(crate) fn at(&self, kind: K) -> bool {
        self.peek() == kind
    }

    pub(crate) fn at_atom(&self) -> bool {
        let kind = self.peek();
        kind.is_literal() || kind.is_name() || kind.is_opener() || kind == K::Underscore
    }

    pub(crate) fn at_step(&self) -> bool {
        matches!(self.peek(), K::Pipe | K::PipeDot | K::At | K::Bang)
    }

    pub(crate) fn at_expression(&self) -> bool {
        self.at_atom() || self.at_step() || matches!(self.peek(), K::Dollar | K::Keyword)
    }

    /// Whether a new line starts a definition here, which no half-typed expression may swallow.
    pub(crate) fn at_next_definition(&self) -> bool {
        self.grammar.at_definition(self) && self.on_new_line()
    }

    /// The index after a token or, for an opening bracket, after all that it encloses.
    pub(crate) fn after(&self, index: usize) -> usize {
        let token = self.tokens[index];
        if token.kind.is_opener() {
            token.limit as usize + usize::from(token.is_closed)
        } else {
            index + 1
        }
    }

    pub(crate) fn range(&self) -> TextRange {
        self.tokens[self.next].range
    }

    pub(crate) fn text_at(&self, index: usize) -> &'a str {
        &self.text[self.tokens[index].range]
    }

    pub(crate) fn current_text(&self) -> &'a str {
        self.text_at(self.next)
    }

    /// The text from the token at `first` to the last one read.
    pub(crate) fn range_since(&self, first: usize) -> TextRange {
        self.tokens[first].range.cover(self.tokens[self.next.saturating_sub(1).max(first)].range)
    }

    pub(crate) fn previous_range(&self) -> TextRange {
        self.tokens[self.next.saturating_sub(1)].range
    }

    pub(crate) fn starts_line(&self, index: usize) -> bool {
        index.checked_sub(1).is_some_and(|previous| {
            let gap = self.tokens[previous].range.end()..self.tokens[index].range.start();
            self.text[TextRange::new(gap.start, gap.end)].contains(['\n', '\r'])
        })
    }

    pub(crate) fn on_new_line(&self) -> bool {
        self.starts_line(self.next)
    }

    /// Adds the whitespace and comments before the next token.
    #[inline]
    pub(crate) fn trivia(&mut self) {
        let end = self.range().start();
        if self.offset < end {
            self.trivia_until(end);
        }
    }

    #[inline(never)]
    fn trivia_until(&mut self, end: TextSize) {
        if self.text.as_bytes()[self.offset.into()..end.into()] == *b" " {
            self.offset = end;
            return self.built.push(self.recent.token(K::Whitespace, " ").into());
        }
        self.any_trivia_until(end);
    }

    #[inline(never)]
    fn any_trivia_until(&mut self, end: TextSize) {
        while self.offset < end {
            let start = self.offset;
            let (kind, stop) = self.grammar.token(&self.text[..end.into()], start.into());
            let range = span(start.into()..stop);
            if kind != K::Whitespace {
                self.check_trivia(kind, range);
            }
            let token = self.green_token(kind, range);
            if kind == K::Comment {
                let before = &self.text[..start.into()];
                self.comments.push(Comment::new(before, token.clone(), self.comments.last()));
            }
            self.built.push(token.into());
        }
    }

    pub(crate) fn bump(&mut self) {
        self.trivia();
        let Token { kind, range, .. } = self.tokens[self.next];
        if matches!(kind, K::BadNumber | K::BadString | K::UnclosedString | K::BadName) {
            self.report_token(kind, range);
        }
        let token = self.green_token(kind, range);
        self.built.push(token.into());
        self.next += 1;
    }

    pub(crate) fn eat(&mut self, kind: K) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.bump();
        }
        is_there
    }

    #[inline]
    fn green_token(&mut self, kind: K, range: TextRange) -> GreenToken {
        self.offset = range.end();
        self.recent.token(kind, &self.text[range])
    }

    /// Starts a node at the next token.
    pub(crate) fn mark(&mut self) -> Mark {
        self.trivia();
        self.mark_with_trivia()
    }

    pub(crate) fn mark_with_trivia(&self) -> Mark {
        Mark(self.built.len())
    }

    pub(crate) fn finish(&mut self, mark: Mark, kind: K) {
        let node = self.recent.node(kind, &mut self.built, mark.0);
        self.built.push(node.into());
    }

    pub(crate) fn empty_node(&mut self, kind: K) {
        self.finish(self.mark_with_trivia(), kind);
    }

    pub(crate) fn token_as(&mut self, kind: K) {
        let mark = self.mark();
        self.bump();
        self.finish(mark, kind);
    }

    /// Puts a token, or a whole bracket, in the tree without parsing it.
    pub(crate) fn skip(&mut self) {
        let end = self.after(self.next);
        while self.next < end {
            self.bump();
        }
    }

    /// Parses one level deeper, if the limit allows.
    pub(crate) fn nested(&mut self, parse: impl FnOnce(&mut Self)) -> bool {
        let most = self.grammar.max_nesting();
        if self.nesting >= most {
            self.report_nesting(most);
            return false;
        }
        self.nesting += 1;
        self.deepest = self.deepest.max(self.nesting);
        crate::with_stack(|| parse(self));
        self.nesting -= 1;
        true
    }
}
