//! Schemas, which are types or plain objects with a `form`.

pub(crate) mod check;

use super::toolkit::*;
use crate::runtime::machine::{Cause, Unwind};
use crate::runtime::value::{Instance, Protocol};

const SCHEMA: Types = Types::union("Schema", &[Types::TYPE, OBJECT]);
const A_SCHEMA: Parameter = positional("schema", SCHEMA).checked_on_use();

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "validate",
        &[A_VALUE, A_SCHEMA],
        BOOLEAN,
        "Gives `true` if the value fits a schema, and else throws an error that says where not.\n\n\
         A schema is a class, a protocol, or what `arrayOf`, `either` and their like give.",
        |m| {
            let (value, schema) = m.arguments()?;
            check::check(m, &value, &schema).map(|()| Value::True)
        },
    )
    .follows(Rule::Validate)
    .example(r#"[1, "a"] | validate(arrayOf(Number)) !! badElement"#),
    function("matches", &[A_VALUE, A_SCHEMA], BOOLEAN, "Whether the value fits a schema.", |m| {
        let (value, schema) = m.arguments()?;
        check::matches(m, &value, &schema).map(Value::from)
    })
    .follows(Rule::Matches)
    .example("[1, 2] | matches(Sequence) >> true"),
    function(
        "oneOfValues",
        &[rest("values", ANY)],
        OBJECT,
        "A schema for just these values.",
        |m| Ok(form("enum", "values", m.pop())),
    )
    .gives(Record(&[("form", Text("enum")), ("values", Given(0))]))
    .example(r#""up" | matches(oneOfValues("up", "down")) >> true"#),
    function(
        "either",
        &[rest("schemas", SCHEMA).checked_on_use()],
        OBJECT,
        "A schema for whatever fits any of these.",
        |m| Ok(form("union", "options", m.pop())),
    )
    .gives(Record(&[("form", Text("union")), ("options", Given(0))]))
    .example("null | matches(either(Number, Null)) >> true"),
    function(
        "satisfying",
        &[A_SCHEMA, positional("condition", FUNCTION)],
        OBJECT,
        "A schema for what fits another, and also meets a condition.",
        |m| {
            let (schema, condition) = m.arguments()?;
            let form = ("form", "condition".into());
            Ok(Value::object([form, ("schema", schema), ("condition", condition)]))
        },
    )
    .gives(Record(&[("form", Text("condition")), ("schema", Given(0)), ("condition", Given(1))]))
    .example("-1 | matches(Number | satisfying(| gt(0))) >> false"),
    function(
        "arrayOf",
        &[positional("elements", SCHEMA).checked_on_use()],
        OBJECT,
        "A schema for arrays whose elements all fit one schema.",
        |m| Ok(form("array", "elements", m.pop())),
    )
    .gives(Record(&[("form", Text("array")), ("elements", Given(0))]))
    .example("[1, 2] | matches(arrayOf(Number)) >> true"),
    function(
        "tupleLike",
        &[positional("shape", ARRAY).checked_on_use()],
        OBJECT,
        "A schema for arrays with a schema for each position. Further elements are allowed.",
        |m| Ok(form("tuple", "shape", m.pop())),
    )
    .gives(Record(&[("form", Text("tuple")), ("shape", Given(0))]))
    .example(r#"["a", 1] | matches(tupleLike([String, Number])) >> true"#),
    function(
        "objectOf",
        &[
            named("keys", SCHEMA).or(DefaultValue::Class(Class::String)).checked_on_use(),
            named("values", SCHEMA).checked_on_use(),
        ],
        OBJECT,
        "A schema for objects whose keys all fit one schema, and whose values fit another.",
        |m| {
            let (keys, values) = m.arguments()?;
            Ok(Value::object([("form", "object".into()), ("keys", keys), ("values", values)]))
        },
    )
    .gives(Record(&[("form", Text("object")), ("keys", Given(0)), ("values", Given(1))]))
    .example("{x: 1} | matches(objectOf(values: Number)) >> true"),
    function(
        "recordLike",
        &[positional("shape", OBJECT).checked_on_use()],
        OBJECT,
        "A schema for objects with a schema for each key. Further properties are allowed.",
        |m| Ok(form("record", "shape", m.pop())),
    )
    .gives(Record(&[("form", Text("record")), ("shape", Given(0))]))
    .example("{x: 1, y: 2} | matches(recordLike({x: Number})) >> true"),
    function(
        "optional",
        &[A_SCHEMA],
        OBJECT,
        "Marks a part of a `tupleLike` or `recordLike` shape that may be left out.",
        |m| Ok(form("optional", "schema", m.pop())),
    )
    .gives(Record(&[("form", Text("optional")), ("schema", Given(0))]))
    .example("{} | matches(recordLike({x: optional(Number)})) >> true"),
];

fn form(name: &str, key: &str, value: Value) -> Value {
    Value::object([("form", name.into()), (key, value)])
}

/// Requires the elements of an argument to be of one class.
#[inline]
pub(super) fn check_elements(machine: &mut Machine, array: &Rc<Array>, class: Class) -> Result<()> {
    machine.charge_bytes(size_of_val(&***array))?;
    if array.iter().all(|element| element.class() == class) {
        return Ok(());
    }
    Err(refuse(
        machine,
        &Value::Array(array.clone()),
        form("array", "elements", Value::Class(class)),
    ))
}

/// The error for an argument that is not all `[key, value]` pairs.
pub(super) fn bad_pairs(machine: &mut Machine, pairs: &Rc<Array>, key: Value) -> Unwind {
    let pair = form("tuple", "shape", Value::pair(key, Value::Protocol(Protocol::Any)));
    refuse(machine, &Value::Array(pairs.clone()), form("array", "elements", pair))
}

/// The error for an argument that is not a `[condition, result]` pair.
pub(super) fn bad_case(machine: &mut Machine, case: &Value) -> Unwind {
    let shape = Value::pair(Value::Protocol(Protocol::Any), Value::Class(Class::Function));
    refuse(machine, case, form("tuple", "shape", shape))
}

/// Raises the error that a schema finds in an argument.
#[cold]
fn refuse(machine: &mut Machine, argument: &Value, schema: Value) -> Unwind {
    let found = match machine.catch(|machine| check::check(machine, argument, &schema)) {
        Ok(found) => found.err(),
        Err(unwind) => return unwind,
    };
    let Some(error) = found.as_deref().and_then(Instance::as_error) else {
        return machine.fail("badArgumentValue", [("value", argument.clone())]);
    };
    let kind = match &*error.kind {
        "wrongType" => "wrongArgumentType",
        "badElement" => "badArgumentValue",
        other => other,
    };
    machine.raise(Cause::Error(Instance::error(kind.into(), error.details.clone())))
}
