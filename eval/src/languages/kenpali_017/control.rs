//! Branching, and functions about functions.

use super::holds;
use super::types::to_text;
use crate::library::today;
use crate::library::toolkit::*;

const CASES: Parameter = rest("conditions", ARRAY);
const OTHERWISE: Parameter = named("else", FUNCTION);
const OPTIONAL_STRING: Types = Types::either("either(String, Null)", &[STRING, Types::NULL]);

pub(super) static ITEMS: &[Builtin] = &[
    today("and"),
    today("or"),
    today("not"),
    today("if")
        .taking(&[positional("condition", BOOLEAN), named("then", FUNCTION), OTHERWISE])
        .saying("Calls `then` if the condition holds, and `else` if not."),
    today("butIf"),
    function(
        "ifs",
        &[CASES, OTHERWISE],
        ANY,
        "Calls the result of the first `[condition, result]` pair whose condition holds.",
        |m| {
            let (cases, otherwise) = m.arguments()?;
            choose(m, Value::Null, cases, otherwise)
        },
    ),
    function(
        "switch",
        &[A_VALUE, CASES, OTHERWISE],
        ANY,
        "Chooses among `[condition, result]` pairs of functions, each called with `value`.",
        |m| {
            let (value, cases, otherwise) = m.arguments()?;
            choose(m, value, cases, otherwise)
        },
    )
    .follows(Rule::Switch),
    today("itself"),
    today("also"),
    function(
        "debug",
        &[A_VALUE, positional("name", OPTIONAL_STRING).or(Null)],
        ANY,
        "Logs a value, after its name if it is given one, and passes the value on.",
        |m| {
            let (value, name): (Value, Value) = m.arguments()?;
            let text = to_text(m, &value)?;
            match name.as_str().filter(|name| !name.is_empty()) {
                Some(name) => m.write(&format!("{name}: {text}"))?,
                None => m.write(&text)?,
            }
            Ok(value)
        },
    )
    .gives(Given(0)),
    today("newError").renamed("error").saying(
        "An error value, whose details are the named arguments. `toObject` takes it apart.",
    ),
];

fn choose(
    machine: &mut Machine,
    value: Value,
    cases: Rc<Array>,
    otherwise: Callback,
) -> Result<Value> {
    let mut pairs = Vec::new();
    for case in cases.iter() {
        let pair = access::pair(machine, case.clone(), ["condition", "result"])?;
        if let Some(part) = pair.iter().find(|part| !part.is(FUNCTION)) {
            return Err(machine.wrong_argument(part, FUNCTION));
        }
        pairs.push(pair);
    }
    for [condition, result] in pairs {
        let condition = Callback { function: condition, site: otherwise.site };
        if holds(machine, &condition, value.clone())? {
            return Callback { function: result, ..otherwise }.call(machine, [value]);
        }
    }
    otherwise.call(machine, [value])
}
