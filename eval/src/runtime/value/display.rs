//! The text that `display` gives.

use std::fmt::Write;

use compact_str::{CompactString, ToCompactString};

use super::{Class, InstanceKind, Str, Value};
use crate::runtime::machine::{Machine, Result};
use crate::runtime::stream::Stream;
use crate::runtime::{access, foreign};

pub(crate) fn display(machine: &mut Machine, value: &Value) -> Result<Str> {
    if let Value::Number(number) = value {
        let integer = number.get() as i32;
        return Ok(match f64::from(integer) == number.get() {
            true => itoa::Buffer::new().format(integer).into(),
            false => number_text(number.get()).into(),
        });
    }
    display_in(machine, value, Notation::Today).map(Str::from)
}

/// Versions of Kenpali differ in how they write what is not JSON data.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Notation {
    Today,
    Kenpali017,
}

pub(crate) fn display_in(
    machine: &mut Machine,
    value: &Value,
    notation: Notation,
) -> Result<String> {
    let mut printer = Printer { out: String::new(), notation };
    printer.value(machine, value)?;
    Ok(printer.out)
}

/// A number as JavaScript's JSON writes it, where NaN and the infinities are `null`.
pub(crate) fn number_text(number: f64) -> CompactString {
    let integer = number as i32;
    if f64::from(integer) == number {
        integer.to_compact_string()
    } else if number.is_finite() {
        ryu_js::Buffer::new().format_finite(number).into()
    } else {
        "null".into()
    }
}

pub(crate) fn write_string(out: &mut String, text: &str) {
    out.push('"');
    if text.bytes().all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\') {
        out.push_str(text);
    } else {
        text.chars().for_each(|character| write_character(out, character));
    }
    out.push('"');
}

fn write_character(out: &mut String, character: char) {
    match character {
        '"' => out.push_str("\\\""),
        '\\' => out.push_str("\\\\"),
        '\u{8}' => out.push_str("\\b"),
        '\u{c}' => out.push_str("\\f"),
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        '\0'..' ' => _ = write!(out, "\\u{:04x}", u32::from(character)),
        _ => out.push(character),
    }
}

/// Whether an object's key needs no quotes.
pub(crate) fn is_bare_key(key: &str) -> bool {
    key.starts_with(|first: char| first.is_ascii_alphabetic())
        && key.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

pub(crate) fn function_name(function: &Value) -> String {
    match function {
        Value::Builtin(builtin) => builtin.full_name(),
        Value::Closure(closure) => closure.code.name.to_string(),
        Value::Callable(callable) => callable.name(),
        _ => String::new(),
    }
}

/// The property under which a container's class shows its contents.
pub(crate) fn contents_label(class: Class) -> &'static str {
    match class {
        Class::Var => "value",
        Class::Map | Class::MutableMap => "entries",
        _ => "elements",
    }
}

struct Printer {
    out: String,
    notation: Notation,
}

impl Printer {
    fn value(&mut self, machine: &mut Machine, value: &Value) -> Result<()> {
        machine.charge(1)?;
        machine.ensure_room(self.out.capacity())?;
        match value {
            Value::Unset | Value::Null | Value::Cell(_) => self.out.push_str("null"),
            Value::False => self.out.push_str("false"),
            Value::True => self.out.push_str("true"),
            Value::Number(number) => self.out.push_str(&number_text(number.get())),
            Value::String(text) => self.string(machine, text)?,
            Value::Class(class) => self.named("Class", class.name()),
            Value::Protocol(protocol) => self.named("Protocol", protocol.types().name),
            Value::Builtin(_) | Value::Closure(_) | Value::Callable(_) => match self.notation {
                Notation::Today => self.named("Function", &function_name(value)),
                Notation::Kenpali017 => self.out.extend(["function ", &function_name(value)]),
            },
            _ => machine.nested(|machine| self.container(machine, value))?,
        }
        Ok(())
    }

    fn string(&mut self, machine: &mut Machine, text: &str) -> Result<()> {
        machine.reserve(text.len())?;
        write_string(&mut self.out, text);
        Ok(())
    }

    fn named(&mut self, class: &str, name: &str) {
        _ = write!(self.out, "{class} {{name: \"{name}\"}}");
    }

    fn separate(&mut self, index: usize) {
        if index > 0 {
            self.out.push_str(", ");
        }
    }

    fn container(&mut self, machine: &mut Machine, value: &Value) -> Result<()> {
        match value {
            Value::Array(array) => {
                self.out.push('[');
                for (index, element) in array.iter().enumerate() {
                    self.separate(index);
                    self.value(machine, element)?;
                }
                self.out.push(']');
            }
            Value::Object(object) => {
                self.out.push('{');
                for (index, (key, value)) in object.entries().enumerate() {
                    self.separate(index);
                    if is_bare_key(key) {
                        machine.charge_bytes(key.len())?;
                        self.out.push_str(key);
                    } else {
                        self.string(machine, key)?;
                    }
                    self.out.push_str(": ");
                    self.value(machine, value)?;
                }
                self.out.push('}');
            }
            // These can hold themselves, so each level counts as a call.
            Value::Stream(stream) => machine.deeper(|machine| self.stream(machine, stream))?,
            _ => machine.deeper(|machine| self.instance(machine, value))?,
        }
        Ok(())
    }

    /// Shows the elements that are already computed, and computes none.
    fn stream(&mut self, machine: &mut Machine, stream: &Stream) -> Result<()> {
        self.out.push_str(if self.notation == Notation::Today { "Stream [" } else { "stream [" });
        let (mut current, mut index) = (stream.clone(), 0);
        while let Some(element) = current.read_value() {
            self.separate(index);
            self.value(machine, &element)?;
            let Some(next) = current.computed_next() else { break };
            (current, index) = (next, index + 1);
        }
        self.out.push_str(if current.is_empty() { "]" } else { "...]" });
        Ok(())
    }

    fn instance(&mut self, machine: &mut Machine, value: &Value) -> Result<()> {
        let Value::Instance(instance) = value else { return Ok(()) };
        let label = contents_label(instance.class);
        let shown = match &instance.kind {
            InstanceKind::Foreign(_) => {
                return foreign::write_json(machine, value, ", ", &mut self.out);
            }
            InstanceKind::Error(error) if self.notation == Notation::Kenpali017 => {
                machine.reserve(error.kind.len())?;
                self.out.extend(["error ", &error.kind, " "]);
                self.value(machine, &Value::Object(error.details.clone()))?;
                for index in 0..error.call_count() {
                    machine.charge(4)?;
                    machine.ensure_room(self.out.capacity())?;
                    self.out.extend(["\nin ", &error.call_name(index)]);
                }
                return Ok(());
            }
            InstanceKind::Error(_) | InstanceKind::Regex(_) => {
                Value::Object(access::properties(machine, value)?)
            }
            InstanceKind::List(list) if instance.class == Class::Var => {
                Value::object(list.borrow().iter().map(|value| (label, value.clone())))
            }
            _ => Value::object([(label, Value::Array(access::elements(machine, value.clone())?))]),
        };
        _ = write!(self.out, "{} ", instance.class.name());
        self.value(machine, &shown)
    }
}
