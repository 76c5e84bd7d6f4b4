//! What the other languages do differently from Kenpali: one native module each.
//!
//! A module has names, which programs see, and operations, which only its lowering calls.

mod crlf;
mod ejson;
mod json;
mod older;

pub use crlf::METHODS as VO_METHODS;
use kenpali_syntax::ast::Dialect;

use crate::library::toolkit::*;
use crate::library::{Module, core};
use crate::runtime::foreign::{Foreign, write_json};
use crate::runtime::program::Natives;

static NO_NAMES: Module = Module::new("", &[]);

/// The names that a language's programs see before any others.
pub fn names(language: Dialect) -> &'static Module {
    match language {
        Dialect::Kenpali017 => &older::NAMES_017,
        Dialect::Kenpali2023 => &older::NAMES_2023,
        Dialect::Ejson => &NO_NAMES,
        Dialect::Crlf => &crlf::NAMES,
    }
}

/// The value of one of those names.
pub(crate) fn global(language: Dialect, name: &str) -> Option<Value> {
    match (language, name) {
        (Dialect::Crlf, "VO") => Some(Foreign::Ambient.into()),
        _ => names(language).get(name).map(Builtin::value),
    }
}

pub(crate) fn operation(language: Dialect, name: &str, natives: &Natives) -> Option<Value> {
    let own = match language {
        Dialect::Crlf if name == "context" => {
            return Some(natives.get(crlf::SCOPE).cloned().unwrap_or(Value::Null));
        }
        Dialect::Crlf => crlf::OPERATIONS.get(name),
        Dialect::Ejson => ejson::OPERATIONS.get(name),
        Dialect::Kenpali017 | Dialect::Kenpali2023 => None,
    };
    own.or_else(|| core().get(name)).map(Builtin::value)
}

/// The properties of an object as names.
pub(crate) fn context(language: Option<Dialect>, object: Value) -> Natives {
    let mut natives = Natives::default();
    if let Value::Object(names) = &object {
        natives.extend(names.entries().map(|(name, value)| ((**name).into(), value.clone())));
    }
    if language == Some(Dialect::Crlf) {
        natives.insert(crlf::SCOPE.into(), object);
    }
    natives
}

/// A result's text, in the languages that print it in a way of their own.
pub(crate) fn print(
    machine: &mut Machine,
    language: Dialect,
    result: &Value,
) -> Option<Result<String>> {
    let mut text = String::new();
    language.has_json_values().then(|| write_json(machine, result, ", ", &mut text).map(|()| text))
}

/// An operation checks its own operands, so that an error is in its language's words.
const fn operation_of(
    name: &'static str,
    operands: &'static [Parameter],
    body: crate::runtime::signature::Body,
) -> Builtin {
    function(name, operands, ANY, "", body)
}

const ONE: &[Parameter] = &[A_VALUE];
const TWO: &[Parameter] = &[A_VALUE, A_VALUE];

/// A value on one short line of JSON, in backticks.
fn quote(value: &Value) -> String {
    format!("`{}`", crate::runtime::sample::Sampler::passive().sample(value).into_json().brief(70))
}

fn fail<T>(machine: &mut Machine, code: &str, message: String) -> Result<T> {
    Err(machine.fail_saying(code, message, []))
}

fn arguments_text(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
