//! A typed view of a JSON value in the lossless tree.

use std::borrow::Cow;

use crate::ast::literal;
use crate::ast::{Dialect, Exact, Ident, Literal};
use crate::parser::Parsed;
use crate::tree::view::List;
use crate::{Diagnostic, Syntax, SyntaxKind as K, TextRange, TextSize};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Json<'a>(Syntax<'a>);

impl<'a> Json<'a> {
    /// The document's value, unless something unreadable follows it.
    pub(crate) fn root(parse: &'a Parsed) -> Option<Self> {
        let item = List(parse.syntax()).items().next().filter(|item| !item.is_broken)?;
        item.value.map(Self)
    }

    pub(crate) fn span(self) -> TextRange {
        self.0.range()
    }

    /// The value, if it is not an array or object.
    pub(crate) fn literal(self) -> Option<Literal> {
        literal::value(self.0)
    }

    /// A number, in a language whose numbers are not Kenpali's.
    pub(crate) fn exact(self, language: Option<Dialect>) -> Option<Result<Exact, Box<Diagnostic>>> {
        let text = (self.0.kind() == K::Number).then(|| self.0.text())?;
        exact(text, self.span(), language)
    }

    pub(crate) fn string(self) -> Option<Cow<'a, str>> {
        literal::string(self.0)
    }

    /// A string as a name, whose span leaves out the quotes.
    pub(crate) fn ident(self) -> Option<Ident> {
        let (text, quote) = (self.string()?.into(), TextSize::new(1));
        let span = TextRange::new(self.span().start() + quote, self.span().end() - quote);
        Some(Ident { text, span })
    }

    /// The elements of an array that has no syntax error of its own.
    pub(crate) fn elements(self) -> Option<Vec<Self>> {
        let items = self.list(K::Array)?.items();
        items.map(|item| item.value.filter(|_| !item.is_broken).map(Self)).collect()
    }

    /// The properties of an object that has no syntax error of its own.
    pub(crate) fn object(self) -> Option<Object<'a>> {
        let entries = self.list(K::Object)?.items().map(|item| {
            let (key, value) = item.key.zip(item.value).filter(|_| !item.is_broken)?;
            Some((Self(key).string()?, Self(key), Self(value)))
        });
        Some(Object { entries: entries.collect::<Option<_>>()?, span: self.span() })
    }

    fn list(self, kind: K) -> Option<List<'a>> {
        Some(List(self.0)).filter(|list| self.0.kind() == kind && !list.is_broken())
    }

    /// Its type, for a message.
    pub(crate) fn describe(self) -> &'static str {
        match self.0.kind() {
            K::Null => "`null`",
            K::True | K::False => "a Boolean",
            K::Number => "a number",
            K::String => "a string",
            K::Array => "an array",
            _ => "an object",
        }
    }
}

pub(super) fn exact(
    text: &str,
    span: TextRange,
    language: Option<Dialect>,
) -> Option<Result<Exact, Box<Diagnostic>>> {
    let number = match language? {
        Dialect::Crlf => literal::decimal(text),
        Dialect::Ejson => literal::integer_or_real(text, false),
        Dialect::Kenpali017 | Dialect::Kenpali2023 => return None,
    };
    Some(number.ok_or_else(|| Box::new(literal::too_large(span))))
}

#[derive(Debug, Clone)]
pub(crate) struct Object<'a> {
    /// The text of each key, the key, and its value.
    pub(crate) entries: Vec<(Cow<'a, str>, Json<'a>, Json<'a>)>,
    pub(crate) span: TextRange,
}

impl<'a> Object<'a> {
    /// Of duplicate keys the last one counts, as in JavaScript.
    pub(crate) fn get(&self, key: &str) -> Option<Json<'a>> {
        self.entries.iter().rfind(|(name, ..)| name == key).map(|(.., value)| *value)
    }

    pub(crate) fn key(&self, key: &str) -> Option<Json<'a>> {
        self.entries.iter().rfind(|(name, ..)| name == key).map(|(_, key, _)| *key)
    }
}
