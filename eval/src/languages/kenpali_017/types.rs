//! Types, which are named by strings, and the text of values.

use crate::library::today;
use crate::library::toolkit::*;
use crate::runtime::value::display::{Notation, display_in};
use crate::runtime::value::{CallableKind, ObjectBuilder};

const CONVERTIBLE: Types =
    Types::either("either(Array, Stream, Error)", &[Types::TUPLE, Types::of(Class::Error)]);

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "typeOf",
        &[A_VALUE],
        STRING,
        "The name of a value's type, such as `\"number\"`. A function is `\"given\"` or `\"builtin\"`.",
        |m| Ok(type_of(&m.pop()).into()),
    ),
    today("isNull"),
    today("isBoolean"),
    today("isNumber"),
    today("isString"),
    today("isArray"),
    today("isStream"),
    today("isObject").saying("Whether the value is an object, as sets, maps and variables are."),
    today("isFunction"),
    today("isError"),
    today("isSequence").saying("Whether the value is a string, an array or a stream."),
    function(
        "isGiven",
        &[A_VALUE],
        BOOLEAN,
        "Whether the value is a function of the program's own.",
        |m| Ok((type_of(&m.pop()) == "given").into()),
    ),
    function(
        "isBuiltin",
        &[A_VALUE],
        BOOLEAN,
        "Whether the value is a function of the library.",
        |m| Ok((type_of(&m.pop()) == "builtin").into()),
    ),
    today("toNumber"),
    function(
        "toString",
        &[A_VALUE],
        STRING,
        "A value as text. A string gets quotes, and a stream shows only what it has computed.",
        |m| {
            let value = m.pop();
            to_text(m, &value).map(Value::from)
        },
    ),
    today("toArray")
        .taking(&[positional("value", SEQUENCE)])
        .saying("All the elements of a sequence. This is what makes a stream run."),
    today("toStream")
        .taking(&[positional("value", SEQUENCE)])
        .saying("A stream of a sequence's elements. A stream stays as it is."),
    function(
        "toObject",
        &[positional("value", CONVERTIBLE)],
        OBJECT,
        "An object from `[key, value]` pairs, or an error's `error`, `details` and `calls`.",
        to_object,
    )
    .follows(Rule::ToObject),
    today("toFunction"),
];

pub(super) fn type_of(value: &Value) -> &'static str {
    match (value, value.class()) {
        (Value::Closure(_), _) => "given",
        (Value::Callable(it), _) if matches!(it.kind, CallableKind::Constant(_)) => "given",
        (_, Class::Function) => "builtin",
        (_, Class::Null) => "null",
        (_, Class::Boolean) => "boolean",
        (_, Class::Number) => "number",
        (_, Class::String) => "string",
        (_, Class::Array) => "array",
        (_, Class::Stream) => "stream",
        (_, Class::Error) => "error",
        _ => "object",
    }
}

/// What an error has as its `expectedType`.
pub(super) fn schema_of(types: Types) -> Value {
    let options = types.name.strip_prefix("either(").and_then(|rest| rest.strip_suffix(')'));
    let name = |name: &str| Value::from(name.to_ascii_lowercase());
    match options {
        Some(options) => Value::object([("either", options.split(", ").map(name).collect())]),
        None => name(types.name),
    }
}

pub(super) fn to_text(machine: &mut Machine, value: &Value) -> Result<String> {
    display_in(machine, value, Notation::Kenpali017)
}

fn to_object(machine: &mut Machine) -> Result<Value> {
    let value = machine.pop();
    let mut object = ObjectBuilder::default();
    if !value.is(Types::TUPLE) {
        for (key, part) in access::properties(machine, &value)?.entries() {
            object
                .insert(if **key == *"type" { "error".into() } else { key.clone() }, part.clone());
        }
        return Ok(object.finish());
    }
    let pairs = Value::Array(access::elements(machine, value)?);
    super::schemas::check_pairs(machine, &pairs, "string")?;
    crate::library::objects::to_object(machine, pairs).map(Value::Object)
}
