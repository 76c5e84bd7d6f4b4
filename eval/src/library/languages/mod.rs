//! What the other languages do differently from Kenpali: one native module each.
//!
//! A module has names, which programs see, and operations, which only its lowering calls.

mod ejson;
mod foreign;
mod json;

pub(crate) use foreign::Foreign;
pub(crate) use json::write_json;
use kenpali_syntax::ast::Prelude;

use super::prelude::*;
use super::{Module, core};

static NO_NAMES: Module = Module::new("", &[]);

/// The names that a language's programs see before any others.
pub fn names(language: Prelude) -> &'static Module {
    match language {
        Prelude::Ejson => &NO_NAMES,
    }
}

pub(crate) fn operation(language: Prelude, name: &str) -> Option<Value> {
    let own = match language {
        Prelude::Ejson => ejson::OPERATIONS.get(name),
    };
    own.or_else(|| core().get(name)).map(Builtin::value)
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
