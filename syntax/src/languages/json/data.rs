//! JSON as data: its parts one after another, without a tree.
//!
//! It shares its tokens with the parser of JSON documents, and asks that parser to word a mistake.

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
    closers: Vec<K>,
    expecting: Expecting,
}

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

impl<'a> DataReader<'a> {
    /// Reads numbers as a language does. Lists may nest as deep as in code.
    pub fn new(text: &'a str, numbers: Option<Dialect>) -> Self {
        let (max_nesting, expecting) = (MAX_NESTING as usize, Expecting::Value);
        Self { text, numbers, max_nesting, offset: 0, closers: Vec::new(), expecting }
    }

    /// For a text that may hold a program, which nests deeper as JSON than as code.
    pub fn for_programs(self) -> Self {
        Self { max_nesting: super::parser::MAX_NESTING as usize, ..self }
    }

    /// The next part, or `None` after a whole document.
    pub fn next_part(&mut self) -> Result<Option<DataPart<'a>>> {
        let mut token = self.token();
        if self.expecting == Expecting::Value {
            return self.value(token).map(Some);
        }
        let Some(&closer) = self.closers.last() else {
            return if token.0 == K::End { Ok(None) } else { Err(self.mistake(token.1)) };
        };
        if token.0 == closer {
            self.closers.pop();
            self.expecting = Expecting::Separator;
            return Ok(Some(DataPart::End));
        }
        if self.expecting == Expecting::Separator {
            if token.0 != K::Comma {
                return Err(self.mistake(token.1));
            }
            token = self.token();
        }
        if closer == K::CloseBracket {
            return self.value(token).map(Some);
        }
        let key = self.string(token)?;
        self.expecting = Expecting::Value;
        match self.token() {
            (K::Colon, _) => Ok(Some(DataPart::Key(key))),
            (_, range) => Err(self.mistake(range)),
        }
    }

    #[inline]
    fn token(&mut self) -> (K, TextRange) {
        while self.offset < self.text.len() {
            let (kind, end) = lexer::token(self.text, self.offset);
            let start = std::mem::replace(&mut self.offset, end);
            if !matches!(kind, K::Whitespace | K::ByteOrderMark) {
                return (kind, span(start..end));
            }
        }
        (K::End, span(self.offset..self.offset))
    }

    fn value(&mut self, (kind, range): (K, TextRange)) -> Result<DataPart<'a>> {
        self.expecting = Expecting::Separator;
        Ok(match kind {
            K::Null => DataPart::Null,
            K::True | K::False => DataPart::Boolean(kind == K::True),
            K::Number => self.number(range)?,
            K::OpenBracket => self.open(K::CloseBracket, range).map(|()| DataPart::StartArray)?,
            K::OpenBrace => self.open(K::CloseBrace, range).map(|()| DataPart::StartObject)?,
            _ => DataPart::String(self.string((kind, range))?),
        })
    }

    fn open(&mut self, closer: K, range: TextRange) -> Result<()> {
        if self.closers.len() == self.max_nesting {
            let message = format!("this is nested more than {} levels deep", self.max_nesting);
            return Err(Box::new(Diagnostic::error("nestingTooDeep", range, message)));
        }
        self.closers.push(closer);
        self.expecting = Expecting::FirstItem;
        Ok(())
    }

    fn string(&self, (kind, range): (K, TextRange)) -> Result<Cow<'a, str>> {
        let text = &self.text[range];
        let inside = (kind == K::String).then(|| &text[1..text.len() - 1]);
        inside.and_then(|it| unescape(it, Escapes::Json).ok()).ok_or_else(|| self.mistake(range))
    }

    fn number(&self, range: TextRange) -> Result<DataPart<'a>> {
        /// Every integer of this many digits is a float.
        const EXACT_DIGITS: usize = 15;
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
    fn mistake(&self, range: TextRange) -> Box<Diagnostic> {
        let errors = parser::parse_file(self.text, &StrictJson).errors;
        let unworded = || Diagnostic::error("unexpectedToken", range, "this is not JSON");
        Box::new(errors.into_iter().next().unwrap_or_else(unworded))
    }
}
