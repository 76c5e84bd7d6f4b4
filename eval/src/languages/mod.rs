//! What the other languages do differently from Kenpali: one native module each.
//!
//! A module has names, which programs see, and operations, which only its lowering calls.

mod crlf;
mod ejson;
mod json;
mod kenpali_017;
mod kenpali_2023;

pub use crlf::METHODS as VO_METHODS;
use kenpali_syntax::ast::Dialect;

use crate::library::toolkit::*;
use crate::library::{Module, core};
use crate::runtime::foreign::{Foreign, write_json};
use crate::runtime::index::Indexer;
use crate::runtime::program::Natives;

static NO_NAMES: Module = Module::new("", &[]);

type Print = fn(&mut Machine, &Value) -> Result<String>;

/// One row of the table of languages.
pub(crate) struct NativeModule {
    /// What its programs see before any other names.
    names: &'static Module,
    operations: &'static Module,
    /// The text of a result, if that is not what `display` gives.
    pub(crate) print: Option<Print>,
    /// How an error's details name a type.
    pub(crate) expected_type: fn(Types) -> Value,
    /// Its `@`, if that is not Kenpali's.
    pub(crate) index: Option<Indexer>,
    /// Whether an object pattern can take a stream or an error apart.
    pub(crate) has_instances: bool,
}

impl NativeModule {
    const PLAIN: Self = Self {
        names: &NO_NAMES,
        operations: &NO_NAMES,
        print: None,
        expected_type: |types| types.name.into(),
        index: None,
        has_instances: true,
    };

    /// `None` is today's Kenpali.
    pub(crate) fn of(dialect: Option<Dialect>) -> &'static Self {
        static KENPALI: NativeModule = NativeModule::PLAIN;
        match dialect {
            None => &KENPALI,
            Some(Dialect::Kenpali017) => &kenpali_017::MODULE,
            Some(Dialect::Kenpali2023) => &kenpali_2023::MODULE,
            Some(Dialect::Ejson) => &ejson::MODULE,
            Some(Dialect::Crlf) => &crlf::MODULE,
        }
    }
}

/// The names that a language's programs see before any others.
pub fn names(language: Dialect) -> &'static Module {
    NativeModule::of(Some(language)).names
}

/// The value of one of those names.
pub(crate) fn global(language: Dialect, name: &str) -> Option<Value> {
    match (language, name) {
        (Dialect::Crlf, "VO") => Some(Foreign::Ambient.into()),
        _ => names(language).get(name).map(Builtin::value),
    }
}

pub(crate) fn operation(language: Dialect, name: &str, natives: &Natives) -> Option<Value> {
    if language == Dialect::Crlf && name == "context" {
        return Some(natives.get(crlf::SCOPE).cloned().unwrap_or(Value::Null));
    }
    operation_named(language, name).map(Builtin::value)
}

/// What a language's lowering calls by this name.
pub fn operation_named(language: Dialect, name: &str) -> Option<&'static Builtin> {
    NativeModule::of(Some(language)).operations.get(name).or_else(|| core().get(name))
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

fn print_json(machine: &mut Machine, result: &Value) -> Result<String> {
    let mut text = String::new();
    write_json(machine, result, ", ", &mut text).map(|()| text)
}

/// An operation checks its own operands, so that an error is in its language's words.
const fn operation_of(
    name: &'static str,
    operands: &'static [Parameter],
    body: crate::runtime::body::Popping,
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
