//! JSON as data: its parts one after another, without a tree.
//!
//! It reads punctuation, plain strings and short integers itself. Any other token comes from the
//! lexer of JSON documents, and their parser words a mistake.

use std::borrow::Cow;

use super::StrictJson;
use super::value::exact;
use crate::ast::literal::{Escapes, too_large, unescape};
use crate::ast::{Dialect, Exact};
use crate::parser::{self, MAX_NESTING, lexer, span};
use crate::{Diagnostic, SyntaxKind as K, TextRange};

#[derive(Debug, PartialEq)]
pub enum DataPart<'a> {
    Null,
    Boolean(bool),
    Number(f64),
    /// An integer with more digits than a number keeps.
    Rounded(f64, TextRange),
    Exact(Exact),
    String(Cow<'a, str>),
    Key(Cow<'a, str>),
    StartArray,
    StartObject,
    /// Of the innermost array or object.
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Value,
    FirstItem,
    Separator,
}

pub struct DataReader<'a> {
    text: &'a str,
    numbers: Option<Dialect>,
    max_nesting: usize,
    offset: usize,
    /// The closing bracket of each open list.
    closers: Vec<u8>,
    expecting: Expecting,
}

/// Every integer of this many digits is a float.
const EXACT_DIGITS: usize = 15;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

impl<'a> DataReader<'a> {
    /// Reads numbers as a language does. Lists may nest as deep as in code.
    pub fn new(text: &'a str, numbers: Option<Dialect>) -> Self {
        let (max_nesting, expecting) = (MAX_NESTING as usize, Expecting::Value);
        let offset = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
        Self { text, numbers, max_nesting, offset, closers: Vec::new(), expecting }
    }

    /// For a text that may hold a program, which nests deeper as JSON than as code.
    pub fn for_programs(self) -> Self {
        Self { max_nesting: super::parser::MAX_NESTING as usize, ..self }
    }

    /// The next part, or `None` after a whole document.
    #[inline(always)]
    pub fn next_part(&mut self) -> Result<Option<DataPart<'a>>> {
        if self.expecting != Expecting::Value {
            let Some(&closer) = self.closers.last() else {
                return if self.peek().is_none() { Ok(None) } else { Err(self.unexpected()) };
            };
            if self.eat(closer) {
                self.closers.pop();
                self.expecting = Expecting::Separator;
                return Ok(Some(DataPart::End));
            }
            if self.expecting == Expecting::Separator && !self.eat(b',') {
                return Err(self.unexpected());
            }
            if closer == b'}' {
                let key = self.string()?;
                self.expecting = Expecting::Value;
                return if self.eat(b':') {
                    Ok(Some(DataPart::Key(key)))
                } else {
                    Err(self.unexpected())
                };
            }
        }
        self.expecting = Expecting::Separator;
        Ok(Some(match self.peek() {
            Some(b'"') => DataPart::String(self.string()?),
            Some(b'[') => self.open(b']').map(|()| DataPart::StartArray)?,
            Some(b'{') => self.open(b'}').map(|()| DataPart::StartObject)?,
            _ => match self.short_integer() {
                Some(number) => DataPart::Number(number),
                None => self.other_value()?,
            },
        }))
    }

    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    /// Moves to the next token, and gives its first byte.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.offset)? {
                b' ' | b'\t' | b'\n' | b'\r' => self.offset += 1,
                byte => return Some(byte),
            }
        }
    }

    #[inline(always)]
    fn eat(&mut self, punctuation: u8) -> bool {
        let is_next = self.peek() == Some(punctuation);
        self.offset += usize::from(is_next);
        is_next
    }

    fn token(&mut self) -> (K, TextRange) {
        let (kind, end) = match self.peek() {
            Some(_) => lexer::token(self.text, self.offset),
            None => (K::End, self.offset),
        };
        (kind, span(std::mem::replace(&mut self.offset, end)..end))
    }

    #[inline]
    fn open(&mut self, closer: u8) -> Result<()> {
        if self.closers.len() == self.max_nesting {
            let message = format!("this is nested more than {} levels deep", self.max_nesting);
            return Err(Box::new(Diagnostic::error("nestingTooDeep", self.token().1, message)));
        }
        self.closers.push(closer);
        (self.offset, self.expecting) = (self.offset + 1, Expecting::FirstItem);
        Ok(())
    }

    #[inline(always)]
    fn string(&mut self) -> Result<Cow<'a, str>> {
        if self.peek() == Some(b'"') {
            let (start, inside) = (self.offset + 1, &self.rest()[1..]);
            let length = lexer::plain_length(inside);
            if inside.get(length) == Some(&b'"') {
                self.offset = start + length + 1;
                return Ok(Cow::Borrowed(&self.text[start..start + length]));
            }
        }
        self.other_string()
    }

    fn other_string(&mut self) -> Result<Cow<'a, str>> {
        let (kind, range) = self.token();
        let text = &self.text[range];
        let inside = (kind == K::String).then(|| &text[1..text.len() - 1]);
        inside.and_then(|it| unescape(it, Escapes::Json).ok()).ok_or_else(|| self.mistake(range))
    }

    #[inline(always)]
    fn short_integer(&mut self) -> Option<f64> {
        let (rest, mut length, mut number) = (self.rest(), 0, 0);
        while let Some(digit @ b'0'..=b'9') = rest.get(length).filter(|_| length < EXACT_DIGITS) {
            (length, number) = (length + 1, number * 10 + i64::from(digit - b'0'));
        }
        let is_whole = matches!(rest.get(length), Some(b',' | b']' | b'}' | b' ' | b'\n' | b'\r'));
        let is_valid = length == 1 || (length > 1 && rest[0] != b'0');
        (is_whole && is_valid && self.numbers.is_none()).then(|| {
            self.offset += length;
            number as f64
        })
    }

    fn other_value(&mut self) -> Result<DataPart<'a>> {
        match self.token() {
            (K::Null, _) => Ok(DataPart::Null),
            (kind @ (K::True | K::False), _) => Ok(DataPart::Boolean(kind == K::True)),
            (K::Number, range) => self.number(range),
            (_, range) => Err(self.mistake(range)),
        }
    }

    fn number(&self, range: TextRange) -> Result<DataPart<'a>> {
        let text = &self.text[range];
        if let Some(number) = exact(text, range, self.numbers) {
            return number.map(DataPart::Exact);
        }
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        let number = number.ok_or_else(|| too_large(range))?;
        let is_long_integer = text.len() > EXACT_DIGITS && !text.contains(['.', 'e', 'E']);
        Ok(match is_long_integer && number.to_string() != text {
            true => DataPart::Rounded(number, range),
            false => DataPart::Number(number),
        })
    }

    #[cold]
    fn unexpected(&mut self) -> Box<Diagnostic> {
        let (_, range) = self.token();
        self.mistake(range)
    }

    #[cold]
    fn mistake(&self, range: TextRange) -> Box<Diagnostic> {
        let errors = parser::parse_file(self.text, &StrictJson).errors;
        let unworded = || Diagnostic::error("unexpectedToken", range, "this is not JSON");
        Box::new(errors.into_iter().next().unwrap_or_else(unworded))
    }
}
