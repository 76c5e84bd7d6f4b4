//! A typed view of a JSON value in the lossless tree.

use std::borrow::Cow;

use crate::ast::{Ident, Literal};
use crate::view::List;
use crate::{Parse, Syntax, SyntaxKind as K, TextRange, TextSize, literal};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Json<'a>(Syntax<'a>);

impl<'a> Json<'a> {
    /// The document's value, unless something unreadable follows it.
    pub(crate) fn root(parse: &'a Parse) -> Option<Self> {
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
            Some((Self(key).string()?, Self(value)))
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

#[derive(Debug, Clone)]
pub(crate) struct Object<'a> {
    pub(crate) entries: Vec<(Cow<'a, str>, Json<'a>)>,
    pub(crate) span: TextRange,
}

impl<'a> Object<'a> {
    /// Of duplicate keys the last one counts, as in JavaScript.
    pub(crate) fn get(&self, key: &str) -> Option<Json<'a>> {
        self.entries.iter().rev().find(|(name, _)| name == key).map(|(_, value)| *value)
    }
}
