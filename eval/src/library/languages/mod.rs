//! What the other languages do differently from Kenpali: one native module each.
//!
//! A module has names, which programs see, and operations, which only its lowering calls.

mod crlf;
mod decimal;
mod ejson;
mod foreign;
mod json;
mod older;

pub use crlf::METHODS as VO_METHODS;
pub(crate) use foreign::Foreign;
pub(crate) use json::write_json;
use kenpali_syntax::Diagnostic;
use kenpali_syntax::ast::Prelude;

use super::prelude::*;
use super::{Module, core};
use crate::compile::Natives;

static NO_NAMES: Module = Module::new("", &[]);

/// The names that a language's programs see before any others.
pub fn names(language: Prelude) -> &'static Module {
    match language {
        Prelude::Kenpali017 => &older::NAMES_017,
        Prelude::Kenpali2023 => &older::NAMES_2023,
        Prelude::Ejson => &NO_NAMES,
        Prelude::Crlf => &crlf::NAMES,
    }
}

/// The value of one of those names.
pub(crate) fn global(language: Prelude, name: &str) -> Option<Value> {
    match (language, name) {
        (Prelude::Crlf, "VO") => Some(Foreign::Ambient.into()),
        _ => names(language).get(name).map(Builtin::value),
    }
}

pub(crate) fn operation(language: Prelude, name: &str, natives: &Natives) -> Option<Value> {
    let own = match language {
        Prelude::Crlf if name == "context" => {
            return Some(natives.get(crlf::SCOPE).cloned().unwrap_or(Value::Null));
        }
        Prelude::Crlf => crlf::OPERATIONS.get(name),
        Prelude::Ejson => ejson::OPERATIONS.get(name),
        Prelude::Kenpali017 | Prelude::Kenpali2023 => None,
    };
    own.or_else(|| core().get(name)).map(Builtin::value)
}

/// The properties of a JSON object as names, with the numbers of the program's language.
pub(crate) fn context(
    language: Option<Prelude>,
    object: &str,
) -> std::result::Result<Natives, Box<Diagnostic>> {
    let (object, mut natives) = (json::read_json(object, language)?, Natives::default());
    if let Value::Object(names) = &object {
        natives.extend(names.entries().map(|(name, value)| ((**name).into(), value.clone())));
    }
    if language == Some(Prelude::Crlf) {
        natives.insert(crlf::SCOPE.into(), object);
    }
    Ok(natives)
}

/// A result's text, in the languages that print it in a way of their own.
pub(crate) fn print(
    machine: &mut Machine,
    language: Prelude,
    result: &Value,
) -> Option<Result<String>> {
    let mut text = String::new();
    language.has_json_values().then(|| write_json(machine, result, ", ", &mut text).map(|()| text))
}

/// An operation checks its own operands, so that an error is in its language's words.
const fn operation_of(
    name: &'static str,
    operands: &'static [Parameter],
    body: super::signature::Body,
) -> Builtin {
    function(name, operands, ANY, "", body)
}

const ONE: &[Parameter] = &[A_VALUE];
const TWO: &[Parameter] = &[A_VALUE, A_VALUE];

/// A value on one short line of JSON, in backticks.
fn quote(value: &Value) -> String {
    format!("`{}`", crate::sample::Sampler::passive().sample(value).into_json().brief(70))
}

fn fail<T>(machine: &mut Machine, code: &str, message: String) -> Result<T> {
    Err(machine.fail_saying(code, message, []))
}

fn arguments_text(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
