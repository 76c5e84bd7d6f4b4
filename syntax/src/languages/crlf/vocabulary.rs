//! The kinds of document and of expression, for an editor to offer and explain.

use crate::languages::json::vocabulary::{NodeForm, Vocabulary, form};

pub(crate) static OF_VO: &[NodeForm] = &[
    form("value", &["value"], "Any JSON, which is not evaluated."),
    form("variable", &["name"], "The value that a name is bound to."),
    form("method", &["target", "selector"], "The method of the target that the selector names."),
    form(
        "combination",
        &["operative", "parameter"],
        "Gives a function or method an array of expressions, or an object of plain data.",
    ),
    form(
        "function",
        &["names", "arguments", "body"],
        "The last expression of `body`, with each name bound to its argument.",
    ),
];

impl Vocabulary {
    /// That of the envelope around a VO expression.
    pub const CRLF: Self = Self {
        tag: Some("lang"),
        forms: &[
            form("VO", &["ast"], "A document whose `ast` is an expression."),
            form("JSON", &["ast"], "A document whose `ast` is a string of JSON text."),
        ],
    };
}
