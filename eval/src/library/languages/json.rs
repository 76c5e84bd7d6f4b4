//! Reading, comparing and writing JSON values whose numbers are exact.

use kenpali_syntax::ast::{Entry, ExprId, ExprKind, Literal, Prelude};
use kenpali_syntax::{Diagnostic, lower_data};

use super::fail;
use super::foreign::{Foreign, real_text};
use crate::library::prelude::*;
use crate::value::display::{number_text, write_string};
use crate::value::{ObjectBuilder, compare};

pub(super) fn read_json(
    text: &str,
    language: Option<Prelude>,
) -> std::result::Result<Value, Box<Diagnostic>> {
    let ast = lower_data(text, language)?;
    // Parts come before the array or object that holds them, and the whole comes last.
    let mut values: Vec<Value> = Vec::with_capacity(ast.exprs().len());
    for (_, expr) in ast.exprs() {
        let mut take = |id: ExprId| std::mem::take(&mut values[id.index()]);
        let value = match &expr.kind {
            ExprKind::Literal(Literal::Boolean(boolean)) => (*boolean).into(),
            ExprKind::Literal(Literal::Number(number)) => (*number).into(),
            ExprKind::Literal(Literal::Exact(number)) => number.into(),
            ExprKind::Literal(Literal::String(text)) => text.as_str().into(),
            ExprKind::Array(elements) => elements.iter().map(|it| take(it.value())).collect(),
            ExprKind::Object(entries) => {
                let mut builder = ObjectBuilder::default();
                for entry in entries {
                    if let Entry::Pair { key, value } = *entry
                        && let Value::String(key) = take(key)
                    {
                        builder.insert(key, take(value));
                    }
                }
                builder.finish()
            }
            _ => Value::Null,
        };
        values.push(value);
    }
    Ok(values.pop().unwrap_or(Value::Null))
}

/// Compares a pair of a language's own values, and leaves any other pair undecided.
type OwnEquality = fn(&mut Machine, &Value, &Value) -> Result<Option<bool>>;

pub(super) fn equal(
    machine: &mut Machine,
    left: &Value,
    right: &Value,
    own: OwnEquality,
) -> Result<bool> {
    machine.charge(1)?;
    if let Some(is_equal) = own(machine, left, right)? {
        return Ok(is_equal);
    }
    if let Value::Object(object) = left {
        machine.charge_bytes(object.shape.key_bytes)?;
    }
    let mut all = |pairs: &mut dyn Iterator<Item = (&Value, Option<&Value>)>| {
        machine.nested(|machine| {
            for (left, right) in pairs {
                if !right.map_or(Ok(false), |right| equal(machine, left, right, own))? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    };
    match (left, right) {
        (Value::Array(left), Value::Array(right)) if left.len() == right.len() => {
            all(&mut left.iter().zip(right.iter().map(Some)))
        }
        (Value::Object(left), Value::Object(right)) if left.len() == right.len() => {
            all(&mut left.entries().map(|(key, value)| (value, right.get(key))))
        }
        _ => compare::equal(machine, left, right),
    }
}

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
        (_, None) => {
            let what =
                if value.is(FUNCTION) { "a combiner that is given no parameter" } else { "a type" };
            return fail(machine, "notJson", format!("JSON cannot hold {what}"));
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
