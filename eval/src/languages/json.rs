//! Reading and comparing JSON values whose numbers are exact.

use kenpali_syntax::ast::Dialect;
use kenpali_syntax::{DataReader, Diagnostic};

use crate::library::toolkit::*;
use crate::runtime::input::document;
use crate::runtime::value::compare;

pub(super) fn read_json(
    text: &str,
    language: Option<Dialect>,
) -> std::result::Result<Value, Box<Diagnostic>> {
    document::read(DataReader::new(text, language).for_programs(), || Ok(())).map(|it| it.value)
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
        machine.charge_bytes(object.layout().key_bytes)?;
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
