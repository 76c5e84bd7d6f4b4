//! The parser of Kenpali Code and of strict JSON: its entry points, and its means of reading
//! tokens and building the tree.
//!
//! Reparsing relies on one property: after a separator, the parser's state is just the kind of
//! list and its nesting, and nothing before a separator depends on what follows it.

mod ejson;
mod errors;
mod expressions;
mod habits;
mod json;
mod lexical;
mod lists;
mod patterns;
mod statements;
mod strays;
mod tokens;

use std::hash::BuildHasher;
use std::ops::Range;

use rowan::{GreenNode, GreenToken};
use rustc_hash::FxBuildHasher;

use self::tokens::Token;
use crate::tree::{Green, Tree};
use crate::{Diagnostic, SyntaxKind as K, TextRange, TextSize, lexer};

/// How deep brackets and functions may nest in Kenpali Code.
pub(crate) const MAX_NESTING: u32 = 4_000;
/// How many pipeline steps may lead to one value.
pub(crate) const MAX_STEPS: usize = 20_000;
/// Enough for the JSON of any program within the two limits above.
const MAX_JSON_NESTING: u32 = 100_000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Grammar {
    Program,
    Module,
    /// What stands between a call's parentheses.
    Arguments,
    Json,
    Ejson,
}

impl Grammar {
    /// The kind and end of the token at `start`.
    #[inline]
    pub(crate) fn token(self, text: &str, start: usize) -> (K, usize) {
        match self {
            Self::Ejson => crate::ejson::lexer::token(text, start),
            _ => lexer::token(text, start),
        }
    }

    /// Whether its lists and strings are as strict as JSON's.
    fn is_strict(self) -> bool {
        matches!(self, Self::Json | Self::Ejson)
    }
}

#[derive(Clone)]
pub(crate) struct Parsed {
    pub(crate) tree: Tree,
    pub(crate) errors: Vec<Diagnostic>,
    /// How far the parser had come at each error. This tells which item the error belongs to.
    pub(crate) anchors: Vec<TextSize>,
    pub(crate) comments: Vec<(TextSize, GreenToken)>,
    /// Whether all brackets and raw strings are closed, and within the limit of nesting. If not,
    /// an edit can change far-off parts.
    pub(crate) is_balanced: bool,
}

/// Some consecutive items of a list.
pub(crate) struct Run {
    pub(crate) list: K,
    pub(crate) nesting: u32,
    /// Starts after a separator or at the list's start, and ends with a separator or with the list.
    pub(crate) range: TextRange,
    pub(crate) reaches_end: bool,
}

pub(crate) fn parse(text: &str, range: Range<usize>, grammar: Grammar) -> Parsed {
    let mut parser = Parser::new(text, range, grammar);
    let is_linked = tokens::link_balanced(&mut parser.tokens, 0..parser.limit);
    if !is_linked {
        tokens::link_unbalanced(&mut parser.tokens, text);
    }
    match grammar {
        Grammar::Json => parser.json_document(),
        _ => parser.items(true),
    }
    parser.trivia();
    if !is_linked {
        parser.blame_stray_brackets();
    }
    parser.into_parsed(is_linked)
}

/// Parses a run as [`parse`] would in the whole text, unless it no longer stands on its own.
pub(crate) fn parse_run(text: &str, run: &Run, grammar: Grammar) -> Option<Parsed> {
    let range: Range<usize> = run.range.into();
    // The separator or bracket before the run is lexed too, since messages may point at it.
    let lead = usize::from(range.start > 0);
    let mut parser = Parser::new(text, range.start - lead..range.end, grammar);
    (parser.next, parser.offset) = (lead, run.range.start());
    (parser.list, parser.nesting) = (run.list, run.nesting);

    let has_closer = run.reaches_end && run.list != K::Root;
    if has_closer || !run.reaches_end {
        let last = parser.tokens[lead..parser.limit].last()?;
        let is_boundary =
            if has_closer { last.kind.is_closer() } else { last.kind == run.list.separator() };
        if !is_boundary || last.range.end() != run.range.end() {
            return None;
        }
    }
    parser.limit -= usize::from(has_closer);
    if !tokens::link_balanced(&mut parser.tokens, lead..parser.limit) {
        return None;
    }
    if lead == 1 && parser.tokens[0].kind.is_opener() && run.list != K::Arguments {
        parser.tokens[0].limit = parser.limit as u32;
        if parser.list_opened_at(0) != run.list {
            return None;
        }
    }
    parser.items(run.reaches_end);
    if has_closer {
        parser.bump();
    }
    parser.trivia();
    Some(parser.into_parsed(true)).filter(|parsed| parsed.is_balanced)
}

pub(crate) fn span(range: Range<usize>) -> TextRange {
    TextRange::new((range.start as u32).into(), (range.end as u32).into())
}

struct Parser<'a> {
    text: &'a str,
    grammar: Grammar,
    tokens: Vec<Token>,
    next: usize,
    /// The end of the list that is being parsed. From this token on, the parser sees `End`.
    limit: usize,
    list: K,
    nesting: u32,
    deepest: u32,

    /// How much of the text is in `built`.
    offset: TextSize,
    /// Finished nodes and tokens that have no parent yet.
    built: Vec<Green>,
    /// Recent tokens by hash, so that equal ones share their memory.
    cache: Vec<Option<GreenToken>>,
    comments: Vec<(TextSize, GreenToken)>,
    errors: errors::Errors,
}

/// Where in `built` a node will start.
#[derive(Clone, Copy)]
struct Mark(usize);

impl<'a> Parser<'a> {
    fn new(text: &'a str, range: Range<usize>, grammar: Grammar) -> Self {
        let tokens = tokens::lex(text, range.clone(), grammar);
        Self {
            text,
            grammar,
            next: 0,
            limit: tokens.len() - 1,
            list: if grammar == Grammar::Arguments { K::Arguments } else { K::Root },
            nesting: 0,
            deepest: 0,
            offset: span(range).start(),
            built: Vec::new(),
            cache: vec![None; tokens.len().min(4096).next_power_of_two()],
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
        }
    }

    fn kind_at(&self, index: usize) -> K {
        if index < self.limit { self.tokens[index].kind } else { K::End }
    }

    fn peek(&self) -> K {
        self.kind_at(self.next)
    }

    fn nth(&self, ahead: usize) -> K {
        self.kind_at(self.next + ahead)
    }

    fn at(&self, kind: K) -> bool {
        self.peek() == kind
    }

    /// The index after a token or, for an opening bracket, after all that it encloses.
    fn after(&self, index: usize) -> usize {
        let token = self.tokens[index];
        if token.kind.is_opener() {
            token.limit as usize + usize::from(token.is_closed)
        } else {
            index + 1
        }
    }

    fn range(&self) -> TextRange {
        self.tokens[self.next].range
    }

    fn text_at(&self, index: usize) -> &'a str {
        &self.text[self.tokens[index].range]
    }

    fn current_text(&self) -> &'a str {
        self.text_at(self.next)
    }

    /// The text from the token at `first` to the last one read.
    fn range_since(&self, first: usize) -> TextRange {
        self.tokens[first].range.cover(self.tokens[self.next.saturating_sub(1).max(first)].range)
    }

    fn previous_range(&self) -> TextRange {
        self.tokens[self.next.saturating_sub(1)].range
    }

    fn starts_line(&self, index: usize) -> bool {
        index.checked_sub(1).is_some_and(|previous| {
            let gap = self.tokens[previous].range.end()..self.tokens[index].range.start();
            self.text[TextRange::new(gap.start, gap.end)].contains(['\n', '\r'])
        })
    }

    fn on_new_line(&self) -> bool {
        self.starts_line(self.next)
    }

    /// Adds the whitespace and comments before the next token.
    fn trivia(&mut self) {
        let end = self.range().start();
        while self.offset < end {
            let start = self.offset;
            let (kind, stop) = self.grammar.token(&self.text[..end.into()], start.into());
            let range = span(start.into()..stop);
            if kind != K::Whitespace {
                self.check_trivia(kind, range);
            }
            let token = self.green_token(kind, range);
            if kind == K::Comment {
                self.comments.push((start, token.clone()));
            }
            self.built.push(token.into());
        }
    }

    fn bump(&mut self) {
        self.trivia();
        let Token { kind, range, .. } = self.tokens[self.next];
        if matches!(kind, K::BadNumber | K::BadString | K::UnclosedString | K::BadName) {
            self.report_token(kind, range);
        }
        let token = self.green_token(kind, range);
        self.built.push(token.into());
        self.next += 1;
    }

    fn eat(&mut self, kind: K) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.bump();
        }
        is_there
    }

    fn green_token(&mut self, kind: K, range: TextRange) -> GreenToken {
        self.offset = range.end();
        let text = &self.text[range];
        let slot = FxBuildHasher.hash_one(text.as_bytes()) as usize & (self.cache.len() - 1);
        match &mut self.cache[slot] {
            Some(token) if token.kind() == kind.into() && token.text() == text => token.clone(),
            slot => slot.insert(GreenToken::new(kind.into(), text)).clone(),
        }
    }

    /// Starts a node at the next token.
    fn mark(&mut self) -> Mark {
        self.trivia();
        self.mark_with_trivia()
    }

    fn mark_with_trivia(&self) -> Mark {
        Mark(self.built.len())
    }

    fn finish(&mut self, mark: Mark, kind: K) {
        let node = GreenNode::new(kind.into(), self.built.drain(mark.0..));
        self.built.push(node.into());
    }

    fn empty_node(&mut self, kind: K) {
        self.finish(self.mark_with_trivia(), kind);
    }

    fn token_as(&mut self, kind: K) {
        let mark = self.mark();
        self.bump();
        self.finish(mark, kind);
    }

    /// Puts a token, or a whole bracket, in the tree without parsing it.
    fn skip(&mut self) {
        let end = self.after(self.next);
        while self.next < end {
            self.bump();
        }
    }

    /// Parses one level deeper, if the limit allows.
    fn nested(&mut self, parse: impl FnOnce(&mut Self)) -> bool {
        let most = if self.grammar == Grammar::Json { MAX_JSON_NESTING } else { MAX_NESTING };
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
