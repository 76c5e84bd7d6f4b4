//! The answer to a request, or the reason that there is none.

use kenpali_analysis::Language;
use serde_json::{Value, json};

pub(crate) type Reply = Result<Value, Refusal>;

pub(crate) enum Refusal {
    /// The program's fault. It becomes a `KenpaliError`.
    Error(Value),
    /// The caller's fault. It becomes a `TypeError`.
    Misuse(String),
}

pub(crate) fn encode(reply: Reply) -> String {
    match reply {
        Ok(value) => format!(r#"{{"value":{value}}}"#),
        Err(Refusal::Error(error)) => json!({ "error": error }).to_string(),
        Err(Refusal::Misuse(message)) => json!({ "misuse": message }).to_string(),
    }
}

impl From<kenpali_eval::Error> for Refusal {
    fn from(error: kenpali_eval::Error) -> Self {
        let locations = error.locations().iter();
        let locations = locations
            .map(|it| json!({ "module": it.module, "line": it.line, "column": it.column }));
        Self::Error(json!({
            "kind": error.kind(),
            "message": error.message(),
            "details": error.details(),
            "locations": locations.collect::<Value>(),
        }))
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        Self::Misuse(without_place(&error))
    }
}

/// The caller never sees the message's text, so a place in it would tell nothing.
pub(crate) fn without_place(error: &serde_json::Error) -> String {
    let message = error.to_string();
    match message.rsplit_once(" at line ").map_or(&*message, |(words, _)| words) {
        "recursion limit exceeded" => "the value is nested too deep".to_owned(),
        words => words.to_owned(),
    }
}

/// The language of this name among those that are `allowed`, and Kenpali Code by default.
pub(crate) fn language(
    name: Option<&str>,
    allowed: fn(Language) -> bool,
) -> Result<Language, Refusal> {
    let Some(name) = name else { return Ok(Language::Kenpali) };
    Language::from_name(name).filter(|it| allowed(*it)).ok_or_else(|| {
        let names = Language::ALL.into_iter().filter(|it| allowed(*it)).map(Language::name);
        let names = names.collect::<Vec<_>>().join(", ");
        Refusal::Misuse(format!("the language cannot be `{name}`, only one of {names}"))
    })
}
