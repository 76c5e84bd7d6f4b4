//! Checking a value against a schema.

use super::super::comparison::is_one_of;
use super::super::toolkit::*;
use crate::runtime::index::missing_property;
use crate::runtime::machine::{Cause, Unwind};
use crate::runtime::value::display::display;
use crate::runtime::value::{Instance, Object};

enum Schema<'a> {
    Type(Types),
    Values(&'a Rc<Array>),
    Union(&'a [Value]),
    Condition(&'a Value, &'a Value),
    Array(&'a Value),
    Tuple(&'a [Value]),
    Object { keys: Option<&'a Value>, values: &'a Value },
    Record(&'a Object),
    Optional(&'a Value),
}

fn read(schema: &Value) -> Option<Schema<'_>> {
    let object = match schema {
        Value::Class(class) => return Some(Schema::Type(Types::of(*class))),
        Value::Protocol(protocol) => return Some(Schema::Type(protocol.types())),
        Value::Object(object) => object,
        _ => return None,
    };
    let array = |key| match object.get(key)? {
        Value::Array(array) => Some(array),
        _ => None,
    };
    Some(match (object.get("form")?.as_str()?, object.get("shape")) {
        ("enum", _) => Schema::Values(array("values")?),
        ("union", _) => Schema::Union(array("options")?),
        ("condition", _) => Schema::Condition(object.get("schema")?, object.get("condition")?),
        ("array", _) => Schema::Array(object.get("elements")?),
        ("tuple", _) => Schema::Tuple(array("shape")?),
        ("object", _) => Schema::Object { keys: object.get("keys"), values: object.get("values")? },
        ("record", Some(Value::Object(shape))) => Schema::Record(shape),
        ("optional", _) => Schema::Optional(object.get("schema")?),
        _ => return None,
    })
}

pub(super) fn matches(machine: &mut Machine, value: &Value, schema: &Value) -> Result<bool> {
    if let Some(Schema::Type(types)) = read(schema) {
        return Ok(value.is(types));
    }
    match machine.catch(|machine| check(machine, value, schema))? {
        Err(error) if is_kind(&error, "invalidSchema") => Err(machine.raise(Cause::Error(error))),
        outcome => Ok(outcome.is_ok()),
    }
}

pub(crate) fn is_kind(error: &Instance, kind: &str) -> bool {
    error.as_error().is_some_and(|error| *error.kind == *kind)
}

pub(super) fn check(machine: &mut Machine, value: &Value, schema: &Value) -> Result<()> {
    machine.charge(1)?;
    machine.nested(|machine| match (read(schema), value) {
        (None | Some(Schema::Optional(_)), _) => Err(invalid(machine, schema)),
        (Some(Schema::Type(types)), _) if value.is(types) => Ok(()),
        (Some(Schema::Type(types)), _) => Err(machine.wrong_type(value, types)),
        (Some(Schema::Values(options)), _) => match is_one_of(machine, value, options)? {
            true => Ok(()),
            false => Err(bad_value(machine, value, "options", Value::Array(options.clone()))),
        },
        (Some(Schema::Union(options)), _) => check_union(machine, value, options),
        (Some(Schema::Condition(schema, condition)), _) => {
            check(machine, value, schema)?;
            match is_truthy(&machine.call_with(condition, [value.clone()])?) {
                true => Ok(()),
                false => Err(bad_value(machine, value, "condition", condition.clone())),
            }
        }
        (Some(Schema::Array(schema)), Value::Array(array)) => {
            (0..array.len()).try_for_each(|index| check_element(machine, array, index, schema))
        }
        (Some(Schema::Tuple(shape)), Value::Array(array)) => {
            check_tuple(machine, array, shape, schema)
        }
        (Some(Schema::Array(_) | Schema::Tuple(_)), _) => Err(machine.wrong_type(value, ARRAY)),
        (Some(Schema::Object { keys, values }), Value::Object(object)) => {
            for (key, schema) in object.layout().keys().zip(keys.iter().cycle()) {
                let key = Value::String(key.clone());
                check_part(machine, value, "badKey", ("key", key.clone()), |m| {
                    check(m, &key, schema)
                })?;
            }
            object
                .entries()
                .try_for_each(|(key, part)| check_property(machine, value, key, part, values))
        }
        (Some(Schema::Record(shape)), Value::Object(object)) => {
            machine.charge_bytes(shape.layout().key_bytes)?;
            shape.entries().try_for_each(|(key, schema)| {
                match (object.get(key), optional(schema)) {
                    (Some(part), inner) => {
                        check_property(machine, value, key, part, inner.unwrap_or(schema))
                    }
                    (None, Some(_)) => Ok(()),
                    (None, None) => {
                        Err(missing_property(machine, value.clone(), key.clone().into()))
                    }
                }
            })
        }
        (Some(Schema::Object { .. } | Schema::Record(_)), _) => {
            Err(machine.wrong_type(value, OBJECT))
        }
    })
}

/// As in JavaScript. A schema's condition, unlike any other, need not give a Boolean.
pub(crate) fn is_truthy(result: &Value) -> bool {
    match result {
        Value::Null | Value::False => false,
        Value::Number(number) => number.get().abs() > 0.0,
        Value::String(text) => !text.is_empty(),
        _ => true,
    }
}

fn optional(schema: &Value) -> Option<&Value> {
    match read(schema)? {
        Schema::Optional(inner) => Some(inner),
        _ => None,
    }
}

fn check_union(machine: &mut Machine, value: &Value, options: &[Value]) -> Result<()> {
    let mut errors = Vec::new();
    for option in options {
        match machine.catch(|machine| check(machine, value, option))? {
            Ok(()) => return Ok(()),
            Err(error) => errors.push(error),
        }
    }
    if !errors.iter().all(|error| is_kind(error, "wrongType")) {
        return Err(bad_value(
            machine,
            value,
            "errors",
            errors.into_iter().map(Value::Instance).collect(),
        ));
    }
    let expected =
        errors.iter().filter_map(|error| error.as_error()?.details.get("expectedType")?.as_str());
    let expected = format!("either({})", expected.collect::<Vec<_>>().join(", "));
    machine.reserve(expected.len())?;
    Err(machine.fail("wrongType", [("value", value.clone()), ("expectedType", expected.into())]))
}

fn check_tuple(
    machine: &mut Machine,
    array: &Rc<Array>,
    shape: &[Value],
    whole: &Value,
) -> Result<()> {
    for (index, schema) in shape.iter().enumerate() {
        if index < array.len() {
            check_element(machine, array, index, optional(schema).unwrap_or(schema))?;
        } else if optional(schema).is_none() {
            let name = describe(machine, whole)?.into();
            let value = Value::Array(array.clone());
            let details = [("value", value), ("index", (index + 1).into()), ("schema", name)];
            return Err(machine.fail("missingElement", details));
        }
    }
    Ok(())
}

fn check_element(
    machine: &mut Machine,
    array: &Rc<Array>,
    index: usize,
    schema: &Value,
) -> Result<()> {
    let place = ("index", (index + 1).into());
    let whole = Value::Array(array.clone());
    check_part(machine, &whole, "badElement", place, |m| check(m, &array[index], schema))
}

fn check_property(
    machine: &mut Machine,
    whole: &Value,
    key: &Str,
    part: &Value,
    schema: &Value,
) -> Result<()> {
    check_part(machine, whole, "badProperty", ("key", key.clone().into()), |m| {
        check(m, part, schema)
    })
}

/// Wraps whatever is wrong with a part in an error about the whole.
pub(crate) fn check_part(
    machine: &mut Machine,
    whole: &Value,
    kind: &str,
    place: (&str, Value),
    check: impl FnOnce(&mut Machine) -> Result<()>,
) -> Result<()> {
    machine.catch(check)?.map_err(|reason| {
        machine.fail(kind, [("value", whole.clone()), place, ("reason", Value::Instance(reason))])
    })
}

pub(crate) fn bad_value(machine: &mut Machine, value: &Value, key: &str, why: Value) -> Unwind {
    machine.fail("badValue", [("value", value.clone()), (key, why)])
}

pub(crate) fn invalid(machine: &mut Machine, schema: &Value) -> Unwind {
    machine.fail("invalidSchema", [("schema", schema.clone())])
}

/// A schema as it would be written.
fn describe(machine: &mut Machine, schema: &Value) -> Result<String> {
    type Describe = fn(&mut Machine, &Value) -> Result<String>;
    fn list(machine: &mut Machine, parts: &[Value], each: Describe) -> Result<String> {
        let mut text = String::new();
        for part in parts {
            text.push_str(if text.is_empty() { "" } else { ", " });
            text.push_str(&each(machine, part)?);
            machine.ensure_room(text.capacity())?;
        }
        Ok(text)
    }
    let shown: Describe = |machine, value| Ok(display(machine, value)?.to_string());
    machine.charge(1)?;
    let text = machine.nested(|m| {
        Ok(match read(schema).ok_or_else(|| invalid(m, schema))? {
            Schema::Type(types) => types.name.to_owned(),
            Schema::Values(values) => format!("oneOfValues({})", list(m, values, shown)?),
            Schema::Union(options) => format!("either({})", list(m, options, describe)?),
            Schema::Condition(inner, test) => {
                format!("satisfying({}, {})", describe(m, inner)?, shown(m, test)?)
            }
            Schema::Array(inner) => format!("arrayOf({})", describe(m, inner)?),
            Schema::Tuple(shape) => format!("tupleLike([{}])", list(m, shape, describe)?),
            Schema::Object { keys, values } => {
                let keys = describe(m, keys.unwrap_or(&Value::Class(Class::String)))?;
                format!("objectOf({keys}, {})", describe(m, values)?)
            }
            Schema::Record(shape) => {
                let entry =
                    |(key, inner): (&Str, _)| Ok(format!("{}: {}", &**key, describe(m, inner)?));
                let entries: Vec<_> = shape.entries().map(entry).collect::<Result<_>>()?;
                format!("recordLike({{{}}})", entries.join(", "))
            }
            Schema::Optional(inner) => format!("optional({})", describe(m, inner)?),
        })
    })?;
    machine.reserve(text.len())?;
    Ok(text)
}
