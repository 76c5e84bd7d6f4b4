//! JSON text with exact numbers.

use super::{Foreign, real_text};
use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::display::{number_text, write_string};
use crate::runtime::value::{Types, Value};

/// `comma` is `","` for compact text, or `", "` for a space after commas and colons.
pub(crate) fn write_json(
    machine: &mut Machine,
    value: &Value,
    comma: &str,
    out: &mut String,
) -> Result<()> {
    machine.charge(1)?;
    machine.ensure_room(out.capacity())?;
    match (value, Foreign::of(value)) {
        (Value::Null, _) => out.push_str("null"),
        (Value::False, _) => out.push_str("false"),
        (Value::True, _) => out.push_str("true"),
        (Value::Number(number), _) => out.push_str(&number_text(number.get())),
        (Value::String(text), _) => {
            machine.reserve(text.len())?;
            write_string(out, text);
        }
        (Value::Array(array), _) => write_array(machine, array.iter().cloned(), comma, out)?,
        (Value::Object(object), _) => machine.nested(|machine| {
            out.push('{');
            for (index, (key, value)) in object.entries().enumerate() {
                out.push_str(if index == 0 { "" } else { comma });
                write_json(machine, &key.clone().into(), comma, out)?;
                out.extend([":", &comma[1..]]);
                write_json(machine, value, comma, out)?;
            }
            out.push('}');
            Ok(())
        })?,
        (_, Some(Foreign::Integer(integer))) => out.push_str(&integer.to_string()),
        (_, Some(Foreign::Real(real))) => out.push_str(&real_text(*real)),
        (_, Some(Foreign::Decimal(decimal))) => {
            machine.reserve(decimal.0.size())?;
            out.push_str(&decimal.0.text());
        }
        (_, Some(Foreign::Ambient)) => out.push_str("{}"),
        (_, Some(Foreign::Range(range))) => {
            // Each element takes at least a digit and a comma, so an absurd range fails at once.
            machine.ensure_room(usize::try_from(2 * range.length).unwrap_or(usize::MAX))?;
            write_array(machine, (0..range.length).map(|index| range.at(index)), comma, out)?;
        }
        // An EJSON document has built these before it is written.
        (_, None | Some(Foreign::Mapped(_) | Foreign::Joined(_))) => {
            let what = if value.is(Types::FUNCTION) {
                "a combiner that is given no parameter"
            } else {
                "a type"
            };
            return Err(machine.fail_saying("notJson", format!("JSON cannot hold {what}"), []));
        }
    }
    Ok(())
}

fn write_array(
    machine: &mut Machine,
    elements: impl Iterator<Item = Value>,
    comma: &str,
    out: &mut String,
) -> Result<()> {
    machine.nested(|machine| {
        out.push('[');
        for (index, element) in elements.enumerate() {
            out.push_str(if index == 0 { "" } else { comma });
            write_json(machine, &element, comma, out)?;
        }
        out.push(']');
        Ok(())
    })
}
