//! Classes, protocols, type tests and conversions.

use super::toolkit::*;
use crate::runtime::signature::protocol;
use crate::runtime::value::display::display;
use crate::runtime::value::{Callable, CallableKind, Protocol};

macro_rules! type_test {
    ($name:literal, $types:expr, $what:literal, $yes:literal, $no:literal) => {
        function($name, &[A_VALUE], BOOLEAN, concat!("Whether the value is ", $what, "."), |m| {
            Ok(m.pop().is($types).into())
        })
        .follows(Rule::Test($types))
        .example(concat!(
            "[",
            $name,
            "(",
            $yes,
            "), ",
            $name,
            "(",
            $no,
            ")] >> [true, false]"
        ))
    };
}

pub(super) static ITEMS: &[Builtin] = &[
    class(Class::Null, "The class of `null`."),
    class(Class::Boolean, "The class of `true` and `false`."),
    class(Class::Number, "The class of numbers, which are 64-bit floating point."),
    class(Class::String, "The class of strings, which are sequences of code points."),
    class(Class::Array, "The class of arrays."),
    class(Class::Stream, "The class of lazy sequences, which remember what they have computed."),
    class(Class::Object, "The class of objects, whose keys are strings."),
    class(Class::Function, "The class of functions."),
    class(Class::Error, "The class of errors. Each has a `type`, `details` and `calls`."),
    class(Class::Class, "The class of classes. Each has a `name`."),
    class(Class::Protocol, "The class of protocols, which are families of classes."),
    protocol(Protocol::Collection, "Whatever has elements: sequences, objects, sets and maps."),
    protocol(Protocol::Sequence, "Strings, arrays, streams and mutable arrays."),
    protocol(Protocol::Display, "The instances that have a `display` method."),
    protocol(Protocol::Instance, "Everything but JSON data and functions."),
    protocol(Protocol::Type, "Classes and protocols."),
    protocol(Protocol::Any, "Every value."),
    function("classOf", &[A_VALUE], Types::of(Class::Class), "The class of a value.", |m| {
        Ok(Value::Class(m.pop().class()))
    })
    .follows(Rule::ClassOf)
    .example(r#"classOf([1]).name >> "Array""#),
    type_test!("isNull", Types::NULL, "`null`", "null", "false"),
    type_test!("isBoolean", BOOLEAN, "`true` or `false`", "false", "0"),
    type_test!("isNumber", NUMBER, "a number", "1.5", "\"1.5\""),
    type_test!("isString", STRING, "a string", "\"a\"", "[\"a\"]"),
    type_test!("isArray", ARRAY, "an array, which a stream is not", "[1, 2]", "to(1, 2)"),
    type_test!("isStream", STREAM, "a stream", "to(1, 2)", "[1, 2]"),
    type_test!("isObject", OBJECT, "an object, which an instance is not", "{a: 1}", "newSet()"),
    type_test!("isFunction", FUNCTION, "a function", "up", "up(1)"),
    type_test!(
        "isError",
        Types::of(Class::Error),
        "an error that was made or caught",
        "newError(\"late\")",
        "\"late\""
    ),
    type_test!("isClass", Types::of(Class::Class), "a class", "Array", "Sequence"),
    type_test!("isProtocol", Types::of(Class::Protocol), "a protocol", "Sequence", "Array"),
    type_test!(
        "isSequence",
        SEQUENCE,
        "a string, an array, a stream or a mutable array",
        "\"ab\"",
        "{a: 1}"
    ),
    type_test!("isType", Types::TYPE, "a class or a protocol", "Number", "1"),
    type_test!(
        "isInstance",
        Types::INSTANCE,
        "neither JSON data nor a function",
        "newSet()",
        "{a: 1}"
    ),
    function(
        "toNumber",
        &[positional("value", Types::either("either(String, Number)", &[STRING, NUMBER]))],
        NUMBER,
        "Reads a decimal number from a string, or throws `notNumeric`. A number stays as it is.",
        to_number,
    )
    .example(r#""-1.5e2" | toNumber >> -150"#),
    function(
        "display",
        &[A_VALUE],
        STRING,
        "A value as text, much as it would be written in Kenpali.\n\nA string gets quotes. A \
         stream shows only the elements that were computed already.",
        display_last,
    )
    .example(r#"[1, "a"] | display >> "[1, \"a\"]""#),
    function(
        "toArray",
        &[positional("value", COLLECTION)],
        ARRAY,
        "All the elements of a collection. This is what makes a stream run.\n\nThose of an object \
         or a map are `[key, value]` pairs.",
        elements_of_last,
    )
    .follows(Rule::ToArray)
    .example("1 | to(3) | toArray >> [1, 2, 3]"),
    function(
        "toStream",
        &[positional("value", COLLECTION)],
        STREAM,
        "A stream of a collection's elements. A stream stays as it is.",
        stream_of_last,
    )
    .gives(stream_of(&ELEMENT))
    .example(r#""hi" | toStream |.value() >> "h""#),
    function(
        "toObject",
        &[positional("value", Types::either("either(Array, Instance)", &[ARRAY, Types::INSTANCE]))],
        OBJECT,
        "An object from a sequence of `[key, value]` pairs, where a later key wins.\n\nAny other \
         instance gives its properties, with its class's name as `\"#class\"`.",
        |m| {
            let value = m.pop();
            super::objects::to_object(m, value).map(Value::Object)
        },
    )
    .follows(Rule::ToObject)
    .example(r#"[["x", 1], ["y", 2]] | toObject >> {x: 1, y: 2}"#),
    function(
        "toFunction",
        &[A_VALUE],
        FUNCTION,
        "A function that always gives the value. A function stays as it is.",
        |m| match m.pop() {
            function if function.is(FUNCTION) => Ok(function),
            value => Ok(Callable::value(CallableKind::Constant(value))),
        },
    )
    .example("toFunction(5)() >> 5"),
];

/// A protocol has both, and a class only the second.
pub(super) static TYPE_METHODS: &[Builtin] = &[
    function("accepts", &[positional("type", ANY)], BOOLEAN, "Whether a class belongs.", |m| {
        Ok(match m.arguments()? {
            (Value::Class(class), Value::Protocol(protocol)) => protocol.types().accepts(class),
            _ => false,
        }
        .into())
    }),
    DISPLAY_METHOD,
];

pub(super) const DISPLAY_METHOD: Builtin =
    function("display", &[], STRING, "The text that the function `display` gives.", display_last);

fn display_last(machine: &mut Machine) -> Result<Value> {
    let value = machine.pop();
    display(machine, &value).map(Value::String)
}

pub(super) fn elements_of_last(machine: &mut Machine) -> Result<Value> {
    let collection = machine.pop();
    access::elements(machine, collection).map(Value::Array)
}

pub(super) fn stream_of_last(machine: &mut Machine) -> Result<Value> {
    Ok(machine.argument::<Cursor>()?.into_stream().into())
}

fn to_number(machine: &mut Machine) -> Result<Value> {
    let value = machine.pop();
    let Some(text) = value.as_str() else { return Ok(value) };
    machine.charge_bytes(text.len())?;
    // Rust also reads `+1`, `.5`, `5.` and `inf`.
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let mantissa = unsigned.split(['e', 'E']).next().unwrap_or_default();
    match text.parse::<f64>() {
        Ok(number) if mantissa.split('.').all(digits) => Ok(number.into()),
        _ => Err(machine.fail("notNumeric", [("value", value.clone())])),
    }
}
