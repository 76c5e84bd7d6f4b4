//! Schemas: the name of a type, or an object with `either`, `oneOf` or `type`.

use super::types::type_of;
use crate::library::comparison::is_one_of;
use crate::library::toolkit::*;
use crate::library::validation::check::{bad_value, check_part, invalid, is_kind, is_truthy};
use crate::runtime::index::missing_property;
use crate::runtime::machine::{Cause, Unwind};
use crate::runtime::value::{Instance, Object};

const A_SCHEMA: Parameter = positional("schema", ANY);
const A_SHAPE: Parameter = positional("shape", ANY);
const WHERE: Parameter = named("where", Types::OPTIONAL_FUNCTION).or(Null);

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "validate",
        &[A_VALUE, A_SCHEMA],
        BOOLEAN,
        "Gives `true` if the value fits a schema, and else fails with an error that says where not.\n\n\
         A schema is a type's name, such as `\"number\"`, or what `arrayOf` and its like give.",
        |m| {
            let (value, schema) = m.arguments()?;
            check(m, &value, &schema).map(|()| Value::True)
        },
    ),
    function("matches", &[A_VALUE, A_SCHEMA], BOOLEAN, "Whether the value fits a schema.", |m| {
        let (value, schema) = m.arguments()?;
        Ok(m.catch(|m| check(m, &value, &schema))?.is_ok().into())
    }),
    function(
        "is",
        &[positional("type", STRING), WHERE],
        OBJECT,
        "A schema for the values of a type that also meet the condition `where`.",
        |m| {
            let (name, condition) = m.arguments()?;
            Ok(with_condition([("type", name)], condition))
        },
    ),
    function("oneOf", &[rest("values", ANY)], OBJECT, "A schema for just these values.", |m| {
        Ok(Value::object([("oneOf", m.pop())]))
    }),
    function(
        "either",
        &[rest("schemas", ANY)],
        OBJECT,
        "A schema for what fits any of these.",
        |m| Ok(Value::object([("either", m.pop())])),
    ),
    function(
        "arrayOf",
        &[positional("elementSchema", ANY), WHERE],
        OBJECT,
        "A schema for arrays whose elements all fit one schema. `where` tests the whole array.",
        |m| {
            let (elements, condition) = m.arguments()?;
            Ok(with_condition([("type", "array".into()), ("elements", elements)], condition))
        },
    ),
    function(
        "tupleLike",
        &[A_SHAPE],
        OBJECT,
        "A schema for arrays, with one for each place.",
        |m| Ok(Value::object([("type", "array".into()), ("shape", m.pop())])),
    ),
    function(
        "objectOf",
        &[named("keys", ANY).or(DefaultValue::Text("string")), named("values", ANY), WHERE],
        OBJECT,
        "A schema for objects, with one for their keys and one for their values. `where` tests \
         the whole object.",
        |m| {
            let (keys, values, condition) = m.arguments()?;
            let parts = [("type", "object".into()), ("keys", keys), ("values", values)];
            Ok(with_condition(parts, condition))
        },
    ),
    function(
        "recordLike",
        &[A_SHAPE],
        OBJECT,
        "A schema for objects, with one for each key.",
        |m| Ok(Value::object([("type", "object".into()), ("shape", m.pop())])),
    ),
    function("optional", &[A_SCHEMA], OBJECT, "Marks a part of a shape that may be absent.", |m| {
        Ok(Value::object([("optional", m.pop())]))
    }),
];

fn with_condition<const N: usize>(parts: [(&'static str, Value); N], condition: Value) -> Value {
    let condition = condition.is(FUNCTION).then_some(("where", condition));
    Value::object(parts.into_iter().chain(condition))
}

/// Requires an array of pairs whose first elements have the type `key`.
pub(super) fn check_pairs(machine: &mut Machine, pairs: &Value, key: &str) -> Result<()> {
    let shape = Value::pair(key.into(), "any".into());
    let pair = Value::object([("type", "array".into()), ("shape", shape)]);
    let schema = Value::object([("type", "array".into()), ("elements", pair)]);
    let Err(found) = machine.catch(|machine| check(machine, pairs, &schema))? else {
        return Ok(());
    };
    let error = match found.as_error() {
        Some(error) if *error.kind == *"badElement" => {
            Instance::error("badArgumentValue".into(), error.details.clone())
        }
        _ => found,
    };
    Err(machine.raise(Cause::Error(error)))
}

fn check(machine: &mut Machine, value: &Value, schema: &Value) -> Result<()> {
    machine.charge(1)?;
    let parts = match schema {
        Value::String(_) => return check_type(machine, value, schema),
        Value::Object(parts) => parts,
        _ => return Err(invalid(machine, schema)),
    };
    machine.nested(|machine| match (parts.get("either"), parts.get("oneOf"), parts.get("type")) {
        (Some(Value::Array(options)), ..) => check_either(machine, value, options),
        (None, Some(all @ Value::Array(options)), _) => match is_one_of(machine, value, options)? {
            true => Ok(()),
            false => Err(bad_value(machine, value, "options", all.clone())),
        },
        (None, None, Some(name)) => {
            check_type(machine, value, name)?;
            match (name.as_str(), value) {
                (Some("array"), Value::Array(array)) => check_array(machine, array, parts)?,
                (Some("object"), Value::Object(object)) => check_object(machine, object, parts)?,
                _ => {}
            }
            match parts.get("where").filter(|condition| is_truthy(condition)) {
                Some(condition) if !is_truthy(&machine.call_with(condition, [value.clone()])?) => {
                    Err(bad_value(machine, value, "condition", condition.clone()))
                }
                _ => Ok(()),
            }
        }
        _ => Err(invalid(machine, schema)),
    })
}

fn wrong_type(machine: &mut Machine, value: &Value, expected: Value) -> Unwind {
    machine.fail("wrongType", [("value", value.clone()), ("expectedType", expected)])
}

fn check_type(machine: &mut Machine, value: &Value, name: &Value) -> Result<()> {
    let fits = match name.as_str() {
        Some("any") => true,
        Some("function") => value.is(FUNCTION),
        Some("sequence") => value.is(SEQUENCE),
        name => name == Some(type_of(value)),
    };
    if fits { Ok(()) } else { Err(wrong_type(machine, value, name.clone())) }
}

fn check_either(machine: &mut Machine, value: &Value, options: &[Value]) -> Result<()> {
    let mut errors = Vec::new();
    for option in options {
        let Err(error) = machine.catch(|machine| check(machine, value, option))? else {
            return Ok(());
        };
        errors.push(error);
    }
    if errors.iter().all(|error| is_kind(error, "wrongType")) {
        let types = errors.iter().filter_map(|error| error.as_error()?.details.get("expectedType"));
        return Err(wrong_type(
            machine,
            value,
            Value::object([("either", types.cloned().collect())]),
        ));
    }
    Err(bad_value(machine, value, "errors", errors.into_iter().map(Value::Instance).collect()))
}

/// The schema that a part of a shape has, and whether the part may be absent.
fn unwrap_optional(schema: &Value) -> (&Value, bool) {
    match schema {
        Value::Object(parts) if let Some(inner) = parts.get("optional") => (inner, true),
        _ => (schema, false),
    }
}

fn check_array(machine: &mut Machine, array: &Rc<Array>, parts: &Object) -> Result<()> {
    let whole = Value::Array(array.clone());
    let check_element = |machine: &mut Machine, index: usize, schema: &Value| {
        let place = ("index", (index + 1).into());
        check_part(machine, &whole, "badElement", place, |m| check(m, &array[index], schema))
    };
    if let Some(all @ Value::Array(shape)) = parts.get("shape") {
        for (index, (schema, is_optional)) in shape.iter().map(unwrap_optional).enumerate() {
            if index < array.len() {
                check_element(machine, index, schema)?;
            } else if !is_optional {
                let details = [
                    ("value", whole.clone()),
                    ("index", (index + 1).into()),
                    ("schema", all.clone()),
                ];
                return Err(machine.fail("missingElement", details));
            }
        }
    }
    let Some(schema) = parts.get("elements") else { return Ok(()) };
    (0..array.len()).try_for_each(|index| check_element(machine, index, schema))
}

fn check_object(machine: &mut Machine, object: &Rc<Object>, parts: &Object) -> Result<()> {
    let whole = Value::Object(object.clone());
    let check_at = |machine: &mut Machine, kind, key: &Str, part: &Value, schema: &Value| {
        check_part(machine, &whole, kind, ("key", key.clone().into()), |m| check(m, part, schema))
    };
    if let Some(Value::Object(shape)) = parts.get("shape") {
        machine.charge_keys(shape)?;
        for (key, schema) in shape.entries() {
            match (object.get(key), unwrap_optional(schema)) {
                (Some(part), (schema, _)) => check_at(machine, "badProperty", key, part, schema)?,
                (None, (_, true)) => {}
                (None, _) => {
                    return Err(missing_property(machine, whole.clone(), key.clone().into()));
                }
            }
        }
    }
    for (key, schema) in object.layout().keys().zip(parts.get("keys").iter().cycle()) {
        check_at(machine, "badKey", key, &key.clone().into(), schema)?;
    }
    for ((key, part), schema) in object.entries().zip(parts.get("values").iter().cycle()) {
        check_at(machine, "badProperty", key, part, schema)?;
    }
    Ok(())
}
