//! The names that every VO expression sees.

use super::{A_DATUM, DATA, json_text, parse, wrong_argument};
use crate::languages::json::equal;
use crate::library::toolkit::*;
use crate::library::{Module, Section};
use crate::runtime::foreign::Foreign;
use crate::runtime::foreign::decimal::Decimal;
use crate::runtime::value::ObjectBuilder;

const JOINABLE: Types = Types::union("a string, an array or an object", &[STRING, ARRAY, OBJECT]);

pub(super) static NAMES: Module = Module::new(
    "",
    &[
        Section { title: "JSON functions", items: FUNCTIONS },
        Section { title: "Types", items: TYPES },
    ],
);

macro_rules! type_test {
    ($name:literal, $types:expr, $what:literal) => {
        function($name, &[A_DATUM], BOOLEAN, concat!("Whether the value is ", $what, "."), |m| {
            Ok(m.pop().is($types).into())
        })
    };
}

static FUNCTIONS: &[Builtin] = &[
    function(
        "equal",
        &[named("first", DATA), named("second", DATA)],
        BOOLEAN,
        "Whether two values are equal. The order of an object's properties does not count.",
        are_equal,
    ),
    function(
        "lessThan",
        &[named("first", NUMBER), named("second", NUMBER)],
        BOOLEAN,
        "Whether the first number is less than the second.",
        less_than,
    ),
    function("length", &[A_STRING], NUMBER, "How many code points a string has.", length),
    function(
        "string->JSON",
        &[A_STRING],
        OBJECT,
        "Reads JSON text, giving `{\"ok\": true, \"value\": …}` or `{\"ok\": false, \"error\": …}`.",
        from_text,
    ),
    function("JSON->string", &[A_DATUM], STRING, "A value as JSON text, without spaces.", to_text),
    type_test!("isNull", Types::NULL, "`null`"),
    type_test!("isBoolean", BOOLEAN, "`true` or `false`"),
    type_test!("isNumber", NUMBER, "a number"),
    type_test!("isString", STRING, "a string"),
    type_test!("isArray", ARRAY, "an array"),
    type_test!("isObject", OBJECT, "an object"),
    function(
        "concatenate",
        &[named("first", JOINABLE), named("second", JOINABLE)],
        JOINABLE,
        "Joins two strings, two arrays or two objects. Of two properties, the second's wins.",
        concatenate,
    ),
];

static TYPES: &[Builtin] = &[
    Builtin {
        is_function: false,
        ..function("VO", &[], ANY, "The object with the methods `throw` and `ensure`.", |m| {
            Ok(m.pop())
        })
    },
    class(Class::Null, "The type of `null`."),
    class(Class::Boolean, "The type of `true` and `false`."),
    class(Class::Number, "The type of numbers, which are exact decimals of any size."),
    class(Class::String, "The type of strings, which are sequences of code points."),
    class(Class::Array, "The type of arrays."),
    class(Class::Object, "The type of objects."),
];

pub(super) fn are_equal(machine: &mut Machine) -> Result<Value> {
    let (left, right): (Value, Value) = machine.arguments()?;
    let own = |machine: &mut Machine, left: &Value, right: &Value| {
        if let [Some(Foreign::Ambient), Some(Foreign::Ambient)] = [left, right].map(Foreign::of) {
            return Ok(Some(true));
        }
        let Some((left, right)) = Decimal::of(left).zip(Decimal::of(right)) else {
            return Ok(None);
        };
        machine.charge_bytes(left.size()).map(|()| Some(left == right))
    };
    equal(machine, &left, &right, own).map(Value::from)
}

pub(super) fn with_numbers(
    machine: &mut Machine,
    apply: fn(&Decimal, &Decimal, &mut Machine) -> Result<Value>,
) -> Result<Value> {
    let (left, right): (Value, Value) = machine.arguments()?;
    let Some((left, right)) = Decimal::of(&left).zip(Decimal::of(&right)) else {
        return Err(machine.wrong_argument(&right, NUMBER));
    };
    machine.charge_bytes(left.size() + right.size())?;
    apply(&left, &right, machine)
}

pub(super) fn less_than(machine: &mut Machine) -> Result<Value> {
    with_numbers(machine, |left, right, _| Ok(left.is_less_than(right).into()))
}

pub(super) fn length(machine: &mut Machine) -> Result<Value> {
    Ok(length_of(&machine.pop()).into())
}

pub(super) fn length_of(sequence: &Value) -> usize {
    match sequence {
        Value::String(text) => text.char_count(),
        Value::Array(array) => array.len(),
        _ => 0,
    }
}

pub(super) fn from_text(machine: &mut Machine) -> Result<Value> {
    let text: Str = machine.argument()?;
    Ok(Value::object(match parse(machine, &text)? {
        Ok(value) => [("ok", Value::True), ("value", value)],
        Err(why) => [("ok", Value::False), ("error", why.into())],
    }))
}

pub(super) fn to_text(machine: &mut Machine) -> Result<Value> {
    let value = machine.pop();
    json_text(machine, &value).map(Value::from)
}

pub(super) fn concatenate(machine: &mut Machine) -> Result<Value> {
    let (first, second) = machine.arguments()?;
    join(machine, first, second)
}

pub(super) fn join(machine: &mut Machine, first: Value, second: Value) -> Result<Value> {
    match (first, second) {
        (Value::String(first), Value::String(second)) => {
            machine.reserve(first.len() + second.len())?;
            Ok([&*first, &*second].concat().into())
        }
        (Value::Array(first), Value::Array(second)) => {
            machine.reserve_values(first.len() + second.len())?;
            Ok(Value::Array(Array::joining(&first, &second)))
        }
        (Value::Object(first), Value::Object(second)) => {
            let mut builder = ObjectBuilder::default();
            for object in [first, second] {
                machine.charge_keys(&object)?;
                builder.extend(&object);
            }
            Ok(builder.finish())
        }
        (first, second) => {
            let wanted = format!("a second {}", first.class().name().to_ascii_lowercase());
            wrong_argument(machine, "concatenate", &wanted, &second)
        }
    }
}
