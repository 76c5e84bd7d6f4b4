//! Values to and from JSON.

use super::display::{display, number_text, write_string};
use super::{ObjectBuilder, Types, Value};
use crate::runtime::access;
use crate::runtime::machine::{Machine, Result, Unwind};

/// `serde_json` values drop and print by recursion, so none is built deeper than this.
const MAX_TREE_DEPTH: usize = 128;

pub(crate) fn from_json(json: &serde_json::Value) -> Value {
    use serde_json::Value as Json;
    kenpali_syntax::with_stack(|| match json {
        Json::Null => Value::Null,
        Json::Bool(boolean) => (*boolean).into(),
        Json::Number(number) => number.as_f64().unwrap_or(f64::NAN).into(),
        Json::String(text) => text.as_str().into(),
        Json::Array(elements) => elements.iter().map(from_json).collect(),
        Json::Object(entries) => {
            let mut builder = ObjectBuilder::default();
            for (key, value) in entries {
                builder.insert(key.as_str().into(), from_json(value));
            }
            builder.finish()
        }
    })
}

/// Writes strict JSON. Streams and other collections become arrays.
pub(crate) fn write_json(machine: &mut Machine, value: Value, out: &mut String) -> Result<()> {
    machine.charge(1)?;
    machine.ensure_room(out.capacity())?;
    match value {
        Value::Null => out.push_str("null"),
        Value::False => out.push_str("false"),
        Value::True => out.push_str("true"),
        Value::Number(number) => out.push_str(&number_text(number.get())),
        Value::String(text) => {
            machine.reserve(text.len())?;
            write_string(out, &text);
        }
        Value::Object(object) => machine.nested(|machine| {
            out.push('{');
            for (index, (key, value)) in object.entries().enumerate() {
                out.push_str(if index == 0 { "" } else { ", " });
                write_json(machine, key.clone().into(), out)?;
                out.push_str(": ");
                write_json(machine, value.clone(), out)?;
            }
            out.push('}');
            Ok(())
        })?,
        _ if value.is(Types::COLLECTION) => machine.deeper(|machine| {
            out.push('[');
            let mut separator = "";
            access::cursor(machine, value)?.drain(machine, |machine, element| {
                out.push_str(std::mem::replace(&mut separator, ", "));
                write_json(machine, element, out)
            })?;
            out.push(']');
            Ok(())
        })?,
        _ => return Err(not_json(machine, value)),
    }
    Ok(())
}

fn not_json(machine: &mut Machine, value: Value) -> Unwind {
    machine.fail("notJson", [("value", value)])
}

/// What to do with a value that JSON cannot hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unrepresentable {
    /// Collections become arrays, and anything else is an error.
    Refuse,
    /// It becomes its `display` text, and nothing is evaluated.
    Display,
}

pub(crate) fn to_json(
    machine: &mut Machine,
    value: &Value,
    policy: Unrepresentable,
) -> Result<serde_json::Value> {
    Converter { policy, bytes: 0 }.convert(machine, value, 0)
}

struct Converter {
    policy: Unrepresentable,
    /// The size of the tree so far, which shared values can make far larger than the value.
    bytes: usize,
}

impl Converter {
    fn convert(
        &mut self,
        machine: &mut Machine,
        value: &Value,
        depth: usize,
    ) -> Result<serde_json::Value> {
        use serde_json::Value as Json;
        machine.charge(1)?;
        self.bytes += size_of::<Json>() + value.as_str().map_or(0, str::len);
        machine.ensure_room(self.bytes)?;
        let expands = self.policy == Unrepresentable::Refuse && value.is(Types::COLLECTION);
        let fits = depth < MAX_TREE_DEPTH;
        Ok(match value {
            Value::Null => Json::Null,
            Value::False | Value::True => Json::Bool(matches!(value, Value::True)),
            Value::Number(number) => json_number(number.get()),
            Value::String(text) => Json::String(text.to_string()),
            Value::Object(object) if fits => machine.nested(|machine| {
                let entries = object.entries().map(|(key, value)| {
                    self.bytes += key.len();
                    Ok((key.to_string(), self.convert(machine, value, depth + 1)?))
                });
                entries.collect::<Result<_>>().map(Json::Object)
            })?,
            _ if fits && (expands || value.is(Types::ARRAY)) => machine.nested(|machine| {
                let elements = access::elements(machine, value.clone())?;
                let elements = elements.iter().map(|value| self.convert(machine, value, depth + 1));
                elements.collect::<Result<_>>().map(Json::Array)
            })?,
            _ if self.policy == Unrepresentable::Display => {
                Json::String(display(machine, value)?.to_string())
            }
            _ if expands => {
                let message = format!("the value is nested more than {MAX_TREE_DEPTH} deep");
                return Err(machine.fail_saying("nestingTooDeep", message, []));
            }
            _ => return Err(not_json(machine, value.clone())),
        })
    }
}

/// Whole numbers become integers, so that they equal the integers of parsed JSON.
fn json_number(number: f64) -> serde_json::Value {
    const EXACT_LIMIT: f64 = (1u64 << 53) as f64;
    if number.fract() == 0.0 && number.abs() <= EXACT_LIMIT {
        (number as i64).into()
    } else {
        number.into()
    }
}
