//! A JSON object that stands for a node, and the errors that say what it needs.

use std::borrow::Cow;

use super::value::{Json, Object};
use crate::ast::Ident;
use crate::{Diagnostic, TextRange};

pub(crate) type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub(crate) fn malformed(span: TextRange, message: String) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("notAnExpression", span, message))
}

pub(crate) fn expected(what: &str, found: Json<'_>) -> Box<Diagnostic> {
    malformed(found.span(), format!("expected {what}, but found {}", found.describe()))
}

pub(crate) fn as_pattern_error(mut error: Box<Diagnostic>) -> Box<Diagnostic> {
    error.code = "invalidPattern".into();
    error
}

pub(crate) struct Node<'a> {
    pub(crate) object: Object<'a>,
    pub(crate) kind: Cow<'a, str>,
    pub(crate) kind_span: TextRange,
    /// What a message says before its kind.
    noun: &'static str,
}

impl<'a> Node<'a> {
    /// An object whose kind is the value of the property `tag`.
    pub(crate) fn tagged(
        json: Json<'a>,
        what: &str,
        tag: &str,
        noun: &'static str,
    ) -> Result<Self> {
        let Some(object) = json.object() else {
            return Err(expected(&format!("{what}, an object with a `{tag}`"), json));
        };
        let kind = object.get(tag);
        let kind_span = kind.map_or(opening(object.span), Json::span);
        match kind.and_then(Json::string) {
            Some(kind) => Ok(Self { object, kind, kind_span, noun }),
            None => Err(malformed(kind_span, format!("{what} needs a `{tag}` that is a string"))),
        }
    }

    /// An object whose kind is the first of `keys` that it has.
    pub(crate) fn keyed(json: Json<'a>, keys: &[&'static str]) -> Option<Self> {
        let object = json.object()?;
        let (kind, key) = keys.iter().find_map(|&kind| Some((kind, object.key(kind)?)))?;
        Some(Self { object, kind: kind.into(), kind_span: key.span(), noun: "a node with" })
    }

    /// Reads a property that must be there, and be `what`.
    pub(crate) fn need<T>(
        &self,
        key: &str,
        what: &str,
        read: impl Fn(Json<'a>) -> Option<T>,
    ) -> Result<T> {
        let found = self.object.get(key);
        found.and_then(read).ok_or_else(|| {
            let needs = match self.kind == key && found.is_some() {
                true => format!("`{key}` needs"),
                false => format!("{} `{}` needs `{key}`", self.noun, self.kind),
            };
            match found {
                Some(json) => malformed(
                    json.span(),
                    format!("{needs} to be {what}, but this is {}", json.describe()),
                ),
                None => malformed(self.kind_span, format!("{needs}, which is {what}")),
            }
        })
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.object.get(key).is_some()
    }

    pub(crate) fn child(&self, key: &str, what: &str) -> Result<Json<'a>> {
        self.need(key, what, Some)
    }

    pub(crate) fn list(&self, key: &str) -> Result<Vec<Json<'a>>> {
        self.need(key, "an array", Json::elements)
    }

    pub(crate) fn optional_list(&self, key: &str) -> Result<Vec<Json<'a>>> {
        if self.has(key) { self.list(key) } else { Ok(Vec::new()) }
    }

    pub(crate) fn ident(&self, key: &str) -> Result<Ident> {
        self.need(key, "a string", Json::ident)
    }

    /// The same object, to report what one of its properties lacks.
    pub(crate) fn within(&self, key: &'static str) -> Result<Self> {
        let object = self.need(key, "an object", Json::object)?;
        Ok(Self { object, kind: key.into(), kind_span: self.kind_span, noun: self.noun })
    }

    pub(crate) fn wrong_kind(&self, what: &str, tag: &str, kinds: &str) -> Box<Diagnostic> {
        let (noun, kind) = (self.noun, self.kind.escape_debug());
        let message = format!("expected {what}, but {noun} `{kind}` is not one");
        Box::new(
            malformed(self.kind_span, message).with_help(format!("its `{tag}` can be {kinds}")),
        )
    }
}

/// The first character, which marks an object without underlining all of it.
pub(crate) fn opening(span: TextRange) -> TextRange {
    TextRange::at(span.start(), 1.into())
}

pub(crate) fn pair<'a>(json: Json<'a>, parts: &str) -> Result<[Json<'a>; 2]> {
    let pair = json.elements().and_then(|elements| elements.try_into().ok());
    pair.ok_or_else(|| malformed(json.span(), format!("expected a pair, `[{parts}]`")))
}
