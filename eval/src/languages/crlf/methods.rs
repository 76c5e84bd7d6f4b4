//! The methods of each type of value. A body pops its arguments and then its target.

use super::functions::{
    are_equal, concatenate, from_text, join, length, length_of, less_than, to_text, with_numbers,
};
use super::{A_DATUM, DATA, described, evaluate, wrong_argument};
use crate::languages::{fail, quote};
use crate::library::Section;
use crate::library::toolkit::*;
use crate::runtime::foreign::{Foreign, plain_integer};
use crate::runtime::value::{Object, ObjectBuilder};

const A_BOOLEAN: Parameter = positional("boolean", BOOLEAN);
const A_NUMBER: Parameter = positional("number", NUMBER);
const AN_INDEX: Parameter = positional("index", NUMBER);
const A_NAME: Parameter = positional("name", STRING);
const INTERVAL: &[Parameter] = &[positional("from", NUMBER), positional("to", NUMBER)];

/// By what has them. A crlf document also has those of an object, and everything those of `value`.
pub static METHODS: &[Section] = &[
    Section { title: "value", items: COMMON },
    Section { title: "boolean", items: OF_BOOLEANS },
    Section { title: "number", items: OF_NUMBERS },
    Section { title: "string", items: OF_STRINGS },
    Section { title: "array", items: OF_ARRAYS },
    Section { title: "object", items: OF_OBJECTS },
    Section { title: "crlf", items: OF_DOCUMENTS },
    Section { title: "VO", items: AMBIENT },
];

pub(super) fn of(target: &Value) -> impl Iterator<Item = &'static Builtin> + use<> {
    let is_document = |object: &Object| object.get("lang").and(object.get("ast")).is_some();
    let own: [&'static [Builtin]; 3] = match target {
        Value::Null => [&[], &[], COMMON],
        Value::False | Value::True => [&[], OF_BOOLEANS, COMMON],
        Value::String(_) => [&[], OF_STRINGS, COMMON],
        Value::Array(_) => [&[], OF_ARRAYS, COMMON],
        Value::Object(object) if is_document(object) => [OF_DOCUMENTS, OF_OBJECTS, COMMON],
        Value::Object(_) => [&[], OF_OBJECTS, COMMON],
        Value::Closure(_) => [OF_DOCUMENTS, &[], &[]],
        _ if target.is(NUMBER) => [&[], OF_NUMBERS, COMMON],
        _ if let Some(Foreign::Ambient) = Foreign::of(target) => [&[], AMBIENT, COMMON],
        _ => [&[], &[], &[]],
    };
    own.into_iter().flatten()
}

/// Whether this is the `value` of a document.
pub(super) fn evaluates(method: &Builtin) -> bool {
    *method == OF_DOCUMENTS[0]
}

static COMMON: &[Builtin] = &[
    function("equals", &[A_DATUM], BOOLEAN, "Whether the target equals the value.", are_equal),
    function(
        "hasType",
        &[positional("type", Types::of(Class::Class))],
        BOOLEAN,
        "Whether the target is of a type, such as the variable `Number`.",
        |m| {
            let (target, wanted): (Value, Value) = m.arguments()?;
            Ok(matches!(wanted, Value::Class(class) if class == target.class()).into())
        },
    ),
    function("toJSON", &[], STRING, "The target as JSON text, without spaces.", to_text),
];

static OF_BOOLEANS: &[Builtin] = &[
    function("not", &[], BOOLEAN, "The opposite of the target.", |m| {
        Ok((!m.argument::<bool>()?).into())
    }),
    function("and", &[A_BOOLEAN], BOOLEAN, "Whether both are `true`.", |m| {
        m.arguments().map(|(target, other): (bool, bool)| (target && other).into())
    }),
    function("or", &[A_BOOLEAN], BOOLEAN, "Whether either is `true`.", |m| {
        m.arguments().map(|(target, other): (bool, bool)| (target || other).into())
    }),
    function(
        "if",
        &[named("then", ANY), named("else", ANY)],
        ANY,
        "Evaluates one of two crlf documents: `then` if the target is `true`, and otherwise `else`.",
        |m| {
            let (condition, then, otherwise): (bool, Value, Value) = m.arguments()?;
            let scope = m.pop();
            evaluate(m, if condition { &then } else { &otherwise }, &scope)
        },
    ),
];

static OF_NUMBERS: &[Builtin] = &[
    function(
        "lessThan",
        &[A_NUMBER],
        BOOLEAN,
        "Whether the target is less than the number.",
        less_than,
    ),
    function("plus", &[A_NUMBER], NUMBER, "The exact sum.", |m| {
        with_numbers(m, |left, right, machine| left.plus(right, machine).map(Value::from))
    }),
];

static OF_STRINGS: &[Builtin] = &[
    function("length", &[], NUMBER, "How many code points the target has.", length),
    function(
        "value",
        &[AN_INDEX],
        NUMBER,
        "The code point at an index from 0, as a number.",
        element,
    ),
    function(
        "parseJSON",
        &[],
        OBJECT,
        "Reads JSON text, giving `{\"ok\": true, \"value\": …}` or `{\"ok\": false, \"error\": …}`.",
        from_text,
    ),
    function(
        "append",
        &[positional("codePoint", NUMBER)],
        STRING,
        "The target, and then one more character.",
        |m| {
            let (target, code): (Value, Value) = m.arguments()?;
            match plain_integer(&code).and_then(|code| char::from_u32(code.try_into().ok()?)) {
                Some(character) => join(m, target, character.into()),
                None => wrong_argument(m, "append", "the code point of a character", &code),
            }
        },
    ),
    function(
        "concatenate",
        &[A_STRING],
        STRING,
        "The target, and then another string.",
        concatenate,
    ),
    function(
        "extract",
        INTERVAL,
        STRING,
        "The characters at `from` and after it, but before `to`.",
        extract,
    ),
];

static OF_ARRAYS: &[Builtin] = &[
    function("length", &[], NUMBER, "How many elements the target has.", length),
    function("value", &[AN_INDEX], ANY, "The element at an index from 0.", element),
    function("append", &[A_DATUM], ARRAY, "The target, and then one more element.", |m| {
        let (target, element): (Value, Value) = m.arguments()?;
        join(m, target, Value::from_iter([element]))
    }),
    function(
        "concatenate",
        &[positional("array", ARRAY)],
        ARRAY,
        "The target, and then the elements of another array.",
        concatenate,
    ),
    function(
        "extract",
        INTERVAL,
        ARRAY,
        "The elements at `from` and after it, but before `to`.",
        extract,
    ),
];

static OF_OBJECTS: &[Builtin] = &[
    function(
        "hasProperty",
        &[A_NAME],
        BOOLEAN,
        "Whether the target has a property of this name.",
        |m| {
            let (target, name): (Rc<Object>, Str) = m.arguments()?;
            m.charge_bytes(name.len())?;
            Ok(target.get(&name).is_some().into())
        },
    ),
    function("value", &[A_NAME], ANY, "The value of a property.", |m| {
        let (target, name): (Value, Value) = m.arguments()?;
        property(m, &target, &name)
    }),
    function(
        "concatenate",
        &[positional("object", OBJECT)],
        OBJECT,
        "The target, with the properties of another object added or put in place of its own.",
        concatenate,
    ),
    function(
        "append",
        &[A_NAME, A_DATUM],
        OBJECT,
        "The target, with one property added or replaced.",
        |m| {
            let (target, name, value): (Value, Str, Value) = m.arguments()?;
            join(m, target, Value::object([(&*name, value)]))
        },
    ),
    function(
        "extract",
        &[rest("names", STRING)],
        OBJECT,
        "Only the named properties, which must exist.",
        |m| {
            let (target, names): (Value, Rc<Array>) = m.arguments()?;
            let mut builder = ObjectBuilder::default();
            for name in names.iter() {
                builder
                    .insert(name.as_str().unwrap_or_default().into(), property(m, &target, name)?);
            }
            Ok(builder.finish())
        },
    ),
    function("names", &[], ARRAY, "The names of the target's properties.", |m| {
        let target: Rc<Object> = m.argument()?;
        m.reserve_values(target.len())?;
        Ok(target.layout().keys().cloned().map(Value::from).collect())
    }),
];

static OF_DOCUMENTS: &[Builtin] = &[
    function(
        "value",
        &[A_NAME.or(Null)],
        ANY,
        "Evaluates the document, alone or combined with `[]`. With a name, gives that property.",
        |m| match m.arguments()? {
            (document, Value::Unset) => {
                let scope = m.pop();
                evaluate(m, &document, &scope)
            }
            (document, name) => property(m, &document, &name),
        },
    ),
    function(
        "try",
        &[named("catch", ANY).or(Null), named("default", DATA).or(Null)],
        ANY,
        "Evaluates the document. If that throws, evaluates the document `catch`, or else gives \
         `default`.",
        |m| {
            let (document, handler, default): (Value, Value, Value) = m.arguments()?;
            let scope = m.pop();
            if handler.is_unset() && default.is_unset() {
                return evaluate(m, &document, &scope);
            }
            match m.catch(|m| evaluate(m, &document, &scope))? {
                Ok(value) => Ok(value),
                Err(_) if handler.is_unset() => Ok(default),
                Err(_) => evaluate(m, &handler, &scope),
            }
        },
    ),
];

static AMBIENT: &[Builtin] = &[
    function(
        "throw",
        &[A_DATUM],
        ANY,
        "Throws an exception, as far out as the nearest `try`.",
        |m| {
            let value = m.pop();
            let message = format!("nothing catches the exception {}", quote(&value));
            Err(m.fail_saying("exception", message, [("value", value)]))
        },
    ),
    function(
        "ensure",
        &[A_BOOLEAN],
        ANY,
        "Gives `VO` if the boolean is `true`, and otherwise throws.",
        |m| match m.arguments()? {
            (target, true) => Ok(target),
            (_, false) => {
                let message = "the condition of `ensure` is `false`".to_owned();
                Err(m.fail_saying("exception", message, [("value", Value::False)]))
            }
        },
    ),
];

/// A whole number in a range.
fn position(
    machine: &mut Machine,
    target: &Value,
    index: &Value,
    valid: std::ops::Range<usize>,
) -> Result<usize> {
    let position = plain_integer(index).and_then(|index| usize::try_from(index).ok());
    if let Some(position) = position.filter(|position| valid.contains(position)) {
        return Ok(position);
    }
    let advice = match valid.is_empty() {
        true => "it is empty".to_owned(),
        false => format!("it must be a whole number from {} to {}", valid.start, valid.end - 1),
    };
    let message = format!("the index {} is not in {}: {advice}", quote(index), described(target));
    fail(machine, "indexOutOfBounds", message)
}

fn element(machine: &mut Machine) -> Result<Value> {
    let (target, index): (Value, Value) = machine.arguments()?;
    let at = position(machine, &target, &index, 0..length_of(&target))?;
    Ok(match &target {
        Value::String(text) => text
            .chars_in(at..at + 1)
            .chars()
            .next()
            .map_or(0.0, |it| f64::from(u32::from(it)))
            .into(),
        Value::Array(array) => array[at].clone(),
        _ => Value::Null,
    })
}

fn extract(machine: &mut Machine) -> Result<Value> {
    let (target, from, to): (Value, Value, Value) = machine.arguments()?;
    let end = length_of(&target) + 1;
    let from = position(machine, &target, &from, 0..end)?;
    let to = position(machine, &target, &to, from..end)?;
    machine.reserve_values(to - from)?;
    Ok(match &target {
        Value::String(text) => text.chars_in(from..to).into(),
        Value::Array(array) => array[from..to].iter().cloned().collect(),
        _ => Value::Null,
    })
}

fn property(machine: &mut Machine, target: &Value, name: &Value) -> Result<Value> {
    let text = name.as_str().unwrap_or_default();
    machine.charge(1 + text.len() / 64)?;
    if let Some(value) = access::property(machine, target, text)? {
        return Ok(value);
    }
    fail(
        machine,
        "missingProperty",
        format!("{} has no property {}", described(target), quote(name)),
    )
}
