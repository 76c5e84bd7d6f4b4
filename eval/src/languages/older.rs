//! The built-ins of Kenpali 0.17 and of 2023 that are not merely today's under another name.
//!
//! `kenpali convert` writes each of these in Kenpali, and a property test holds the two together.

use kenpali_syntax::ast::Dialect;

use crate::library::toolkit::*;
use crate::library::{Module, Section, core};
use crate::runtime::index;
use crate::runtime::program::Unit;
use crate::runtime::value::{Object, ObjectBuilder, Protocol};

const A_SCHEMA: Parameter = positional("schema", ANY);
const LOOP: &[Parameter] = &[positional("start", ANY), positional("step", FUNCTION)];

pub(super) static NAMES_017: Module = Module::with_aliases(
    "",
    &[Section { title: "Kenpali 0.17", items: ITEMS_017 }],
    Dialect::Kenpali017.renamed(),
);

pub(super) static NAMES_2023: Module = Module::with_aliases(
    "",
    &[Section { title: "Kenpali in 2023", items: ITEMS_2023 }],
    Dialect::Kenpali2023.renamed(),
);

static ITEMS_017: &[Builtin] = &[
    function(
        "typeOf",
        &[A_VALUE],
        STRING,
        "The name of a value's type, such as `\"number\"`. A function is `\"given\"` or `\"builtin\"`.",
        |m| {
            let value = m.pop();
            let function = if is_given(&value) { "given" } else { "builtin" };
            Ok(type_name(&value, function))
        },
    ),
    function(
        "isGiven",
        &[A_VALUE],
        BOOLEAN,
        "Whether the value is a function of the program's own.",
        |m| Ok(is_given(&m.pop()).into()),
    ),
    function(
        "isBuiltin",
        &[A_VALUE],
        BOOLEAN,
        "Whether the value is a function from outside the program.",
        |m| {
            let value = m.pop();
            Ok((value.is(FUNCTION) && !is_given(&value)).into())
        },
    ),
    function("most", &[AN_INPUT], ANY, "The largest element, or `null` if there is none.", |m| {
        let sequence = m.pop();
        let (default, base) = (today(m, "toFunction", [Value::Null])?, m.stack.len());
        m.stack.extend([sequence, default]);
        m.call(&core_value("greatest"), base, &["default".into()])
    }),
    function(
        "is",
        &[positional("type", ANY), named("where", Types::OPTIONAL_FUNCTION).or(Null)],
        ANY,
        "A schema for the values of a type, such as `\"number\"`, that also meet a condition.",
        |m| {
            let (schema, condition): (Value, Value) = m.arguments()?;
            match (with_types(m, &schema)?, condition) {
                (schema, Value::Null) => Ok(schema),
                (schema, condition) => today(m, "satisfying", [schema, condition]),
            }
        },
    ),
    function(
        "matches",
        &[A_VALUE, A_SCHEMA],
        BOOLEAN,
        "Whether the value fits a schema, which may name types by strings such as `\"number\"`.",
        |m| check(m, "matches"),
    ),
    function(
        "validate",
        &[A_VALUE, A_SCHEMA],
        BOOLEAN,
        "Gives `true` if the value `matches` a schema, and else throws an error that says where not.",
        |m| check(m, "validate"),
    ),
];

static ITEMS_2023: &[Builtin] = &[
    function(
        "divideWithRemainder",
        &[positional("a", NUMBER), positional("b", NUMBER)],
        OBJECT,
        "The `quotient`, rounded down, and the `remainder`.",
        |m| {
            let (a, b): (Value, Value) = m.arguments()?;
            let quotient = today(m, "quotientBy", [a.clone(), b.clone()])?;
            Ok(Value::object([
                ("quotient", quotient),
                ("remainder", today(m, "remainderBy", [a, b])?),
            ]))
        },
    ),
    function("join", &[rest("strings", STRING)], STRING, "The strings, one after another.", |m| {
        let strings = m.pop();
        today(m, "join", [strings])
    }),
    function(
        "typeOf",
        &[A_VALUE],
        STRING,
        "The name of a value's type, such as `\"number\"`.",
        |m| Ok(type_name(&m.pop(), "function")),
    ),
    function(
        "if",
        &[positional("condition", BOOLEAN), named("then", ANY), named("else", ANY).or(Null)],
        ANY,
        "`then` or `else`. Where it is called by this name, only the chosen one is evaluated.",
        |m| {
            let (condition, then, otherwise): (bool, Value, Value) = m.arguments()?;
            Ok(if condition { then } else { otherwise })
        },
    ),
    function(
        "repeat",
        LOOP,
        ANY,
        "The first state for which `step` gives a `while` of `false`. Its `next` is the next state.",
        |m| run_loop(m, |_, _| Ok(())),
    ),
    function(
        "build",
        LOOP,
        ARRAY,
        "The `out` that `step` gives for each state, as far as the first `while` of `false`.\n\n\
         Its `next` is the next state, and stands in for a missing `out`.",
        |m| {
            let mut elements = List::default();
            run_loop(m, |machine, outcome| {
                let out = access::property(machine, outcome, "out")?;
                elements.push(out.map_or_else(|| property(machine, outcome, "next"), Ok)?);
                Ok(())
            })?;
            Ok(elements.into())
        },
    ),
];

fn core_value(name: &str) -> Value {
    core().get(name).map_or(Value::Null, Builtin::value)
}

/// Calls a function of today's library.
fn today<const N: usize>(
    machine: &mut Machine,
    name: &str,
    arguments: [Value; N],
) -> Result<Value> {
    machine.call_with(&core_value(name), arguments)
}

fn property(machine: &mut Machine, record: &Value, name: &str) -> Result<Value> {
    index::index(machine, record.clone(), &name.into())
}

fn is_given(value: &Value) -> bool {
    matches!(value, Value::Closure(closure) if closure.code.name.to_string().starts_with(Unit::MAIN))
}

fn type_name(value: &Value, function: &str) -> Value {
    match value.class() {
        Class::Function => function.into(),
        class if NAMED_CLASSES.contains(&class) => class.name().to_ascii_lowercase().into(),
        _ => "object".into(),
    }
}

const NAMED_CLASSES: [Class; 9] = [
    Class::Null,
    Class::Boolean,
    Class::Number,
    Class::String,
    Class::Array,
    Class::Stream,
    Class::Object,
    Class::Error,
    Class::Function,
];

fn check(machine: &mut Machine, function: &str) -> Result<Value> {
    let (value, schema): (Value, Value) = machine.arguments()?;
    let schema = with_types(machine, &schema)?;
    today(machine, function, [value, schema])
}

/// A schema with today's types in place of their old names.
fn with_types(machine: &mut Machine, schema: &Value) -> Result<Value> {
    machine.charge(1)?;
    machine.nested(|machine| match schema {
        Value::String(name) => Ok(match &**name {
            "any" => Value::Protocol(Protocol::Any),
            "sequence" => Value::Protocol(Protocol::Sequence),
            name => {
                let is_named = |class: &Class| class.name().to_ascii_lowercase() == name;
                NAMED_CLASSES.into_iter().find(is_named).map_or(schema.clone(), Value::Class)
            }
        }),
        Value::Array(parts) => parts.iter().map(|part| with_types(machine, part)).collect(),
        Value::Object(object) => match (object.get("form"), object.get("shape")) {
            (Some(form), Some(Value::Object(shape))) if form.as_str() == Some("record") => {
                let shape = parts_with_types(machine, shape)?.finish();
                Ok(Value::object([("form", form.clone()), ("shape", shape)]))
            }
            (Some(form), _) if form.as_str() != Some("enum") => {
                let mut parts = parts_with_types(machine, object)?;
                parts.insert("form".into(), form.clone());
                Ok(parts.finish())
            }
            _ => Ok(schema.clone()),
        },
        _ => Ok(schema.clone()),
    })
}

fn parts_with_types(machine: &mut Machine, object: &Object) -> Result<ObjectBuilder> {
    machine.charge_keys(object)?;
    let mut parts = ObjectBuilder::default();
    for (key, part) in object.entries() {
        parts.insert(key.clone(), with_types(machine, part)?);
    }
    Ok(parts)
}

/// Gives the last state. `visit` sees what each step gives, the last included.
fn run_loop(
    machine: &mut Machine,
    mut visit: impl FnMut(&mut Machine, &Value) -> Result<()>,
) -> Result<Value> {
    let (mut state, step): (Value, Callback) = machine.arguments()?;
    loop {
        let outcome = step.call(machine, [state.clone()])?;
        if !outcome.is(OBJECT) {
            return Err(machine.wrong_return(&outcome, OBJECT));
        }
        let condition = property(machine, &outcome, "while")?;
        let goes_on =
            condition.as_boolean().ok_or_else(|| machine.wrong_type(&condition, BOOLEAN))?;
        visit(machine, &outcome)?;
        if !goes_on {
            return Ok(state);
        }
        state = property(machine, &outcome, "next")?;
    }
}
