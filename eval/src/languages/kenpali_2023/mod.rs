//! The library of Kenpali in 2023, which took its truth and its conversions from JavaScript.
//!
//! `kenpali convert` writes what differs from today's library in Kenpali, and a property test holds
//! the two together.

mod loops;

use super::{NativeModule, ONE, operation_of};
use crate::library::toolkit::*;
use crate::library::validation::check::is_truthy;
use crate::library::{Module, Section, arithmetic, today};
use crate::runtime::index::position;
use crate::runtime::value::display::number_text;

pub(super) static MODULE: NativeModule =
    NativeModule { names: &NAMES, operations: &OPERATIONS, ..NativeModule::PLAIN };

static NAMES: Module = Module::new(
    "",
    &[Section { title: "Values", items: ITEMS }, Section { title: "Loops", items: loops::ITEMS }],
);

static OPERATIONS: Module = Module::new(
    "",
    &[Section {
        title: "",
        items: &[
            operation_of("isTruthy", ONE, |m| Ok(is_truthy(&m.pop()).into())).follows(Rule::Truthy)
        ],
    }],
);

const A_AND_B: &[Parameter] = &[positional("a", NUMBER), positional("b", NUMBER)];
const MEASURED: Types = Types::either("either(Array, String)", &[ARRAY, STRING]);
const INDEXED: Types = Types::either("either(Array, Object)", &[ARRAY, OBJECT]);

static ITEMS: &[Builtin] = &[
    today("add").renamed("plus"),
    today("sub").renamed("minus"),
    today("negative"),
    today("up").renamed("increment"),
    today("mul").renamed("times"),
    today("oneOver"),
    function(
        "dividedBy",
        A_AND_B,
        NUMBER,
        "`a` times one over `b`, which can round otherwise than a division does.",
        |m| {
            let (a, b): (f64, f64) = m.arguments()?;
            Ok((a * (1.0 / b)).into())
        },
    ),
    function(
        "divideWithRemainder",
        A_AND_B,
        OBJECT,
        "The `quotient`, rounded down, and the `remainder`.",
        |m| {
            let (a, b) = m.arguments()?;
            let (quotient, remainder) = (arithmetic::quotient(a, b), arithmetic::remainder(a, b));
            Ok(Value::object([("quotient", quotient.into()), ("remainder", remainder.into())]))
        },
    )
    .gives(Record(&[("quotient", Is(NUMBER)), ("remainder", Is(NUMBER))])),
    today("isDivisibleBy"),
    today("eq").renamed("equals"),
    today("lt").renamed("isLessThan"),
    function(
        "join",
        &[rest("parts", ANY)],
        STRING,
        "The parts as text, one after another. `null` is nothing, and an array gets commas.",
        |m| {
            let (parts, mut text): (Rc<Array>, _) = (m.argument()?, String::new());
            write_joined(m, &parts, "", &mut text).map(|()| text.into())
        },
    ),
    function(
        "typeOf",
        &[A_VALUE],
        STRING,
        "The name of a value's type, such as `\"number\"` or `\"function\"`.",
        |m| Ok(m.pop().class().name().to_ascii_lowercase().into()),
    ),
    today("display").renamed("toString").saying("A value as text. A string gets quotes."),
    today("toNumber")
        .saying("The number that a string starts with, or NaN. A number stays as it is.")
        .doing(|m| {
            let value = m.pop();
            let Some(text) = value.as_str() else { return Ok(value) };
            m.charge_bytes(text.len())?;
            Ok(leading_number(text).into())
        }),
    function(
        "if",
        &[positional("condition", ANY), named("then", ANY).or(Null), named("else", ANY).or(Null)],
        ANY,
        "`else` if the condition is `false`, `null`, 0, NaN or `\"\"`, and otherwise `then`.\n\n\
         Where it is called by this name, only the chosen one is evaluated.",
        |m| {
            let (condition, then, otherwise): (Value, Value, Value) = m.arguments()?;
            Ok(if is_truthy(&condition) { then } else { otherwise })
        },
    )
    .gives(Either(&[Given(1), Given(2)])),
    function(
        "butIf",
        &[A_VALUE, positional("condition", ANY), positional("ifTrue", ANY)],
        ANY,
        "`ifTrue` if the condition holds, and else `value`. Either may be a function of `value`.",
        |m| {
            let (value, condition, if_true): (Value, Callback, Callback) = m.arguments()?;
            let holds = is_truthy(&offer(m, &condition, value.clone())?);
            if holds { offer(m, &if_true, value) } else { Ok(value) }
        },
    ),
    function(
        "at",
        &[positional("collection", INDEXED), positional("index", Types::INDEX)],
        ANY,
        "An element by its position from 1, or a property by its key. A missing one is `null`.",
        |m| {
            let (collection, index): (Value, Value) = m.arguments()?;
            let found = match (&collection, index.as_number(), index.as_str()) {
                (Value::Array(array), Some(index @ 1.0..), _) => {
                    position(index, array.len()).map(|at| &array[at])
                }
                (Value::Object(object), _, Some(key)) => object.get(key),
                _ => None,
            };
            Ok(found.cloned().unwrap_or(Value::Null))
        },
    )
    .follows(Rule::AtOrNull),
    today("length").taking(&[positional("sequence", MEASURED)]),
    today("isEmpty")
        .taking(&[positional("sequence", MEASURED)])
        .saying("Whether an array or a string is empty."),
];

/// Passes an optional argument: what is not a function is its own result.
fn offer(machine: &mut Machine, callee: &Callback, argument: Value) -> Result<Value> {
    match callee.function.is(FUNCTION) {
        true => callee.call(machine, [argument]),
        false => Ok(callee.function.clone()),
    }
}

fn write_joined(
    machine: &mut Machine,
    parts: &[Value],
    comma: &str,
    out: &mut String,
) -> Result<()> {
    for (index, part) in parts.iter().enumerate() {
        machine.charge(1)?;
        machine.ensure_room(out.capacity())?;
        out.push_str(if index == 0 { "" } else { comma });
        match part {
            Value::Null => {}
            Value::True => out.push_str("true"),
            Value::False => out.push_str("false"),
            Value::Number(number) => match number.get() {
                f64::INFINITY => out.push_str("Infinity"),
                f64::NEG_INFINITY => out.push_str("-Infinity"),
                number if number.is_nan() => out.push_str("NaN"),
                number => out.push_str(&number_text(number)),
            },
            Value::String(text) => {
                machine.reserve(text.len())?;
                out.push_str(text);
            }
            Value::Array(inner) => machine.nested(|m| write_joined(m, inner, ",", out))?,
            _ => return Err(machine.wrong_argument(part, STRING)),
        }
    }
    Ok(())
}

/// As JavaScript's `parseFloat`.
fn leading_number(text: &str) -> f64 {
    let text = text.trim_start_matches(crate::library::text::is_space);
    let sign_end = |at: usize| at + usize::from(text[at..].starts_with(['+', '-']));
    let digits_end = |at: usize| at + text[at..].bytes().take_while(u8::is_ascii_digit).count();
    let start = sign_end(0);
    let mut end = digits_end(start);
    if text[start..].starts_with("Infinity") {
        end += "Infinity".len();
    } else {
        if text[end..].starts_with('.') {
            end = digits_end(end + 1);
        }
        if text[end..].starts_with(['e', 'E']) && digits_end(sign_end(end + 1)) > sign_end(end + 1)
        {
            end = digits_end(sign_end(end + 1));
        }
    }
    text[..end].parse().unwrap_or(f64::NAN)
}
