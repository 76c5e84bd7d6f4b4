//! Loops. Each takes its first step before it asks whether to go on.

use super::offer;
use crate::library::toolkit::*;
use crate::library::validation::check::is_truthy;
use crate::runtime::value::Object;

const LOOP: &[Parameter] = &[positional("start", ANY), positional("step", FUNCTION)];

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "repeat",
        LOOP,
        ANY,
        "The first state for which `step` gives a `while` that does not hold. Its `next` is the \
         next state.",
        |m| {
            let (mut state, step): (Value, Callback) = m.arguments()?;
            loop {
                let outcome = take_step(m, &step, state.clone())?;
                if !outcome.get("while").is_some_and(is_truthy) {
                    return Ok(state);
                }
                state = outcome.get("next").cloned().unwrap_or(Value::Null);
            }
        },
    ),
    function(
        "build",
        LOOP,
        ARRAY,
        "The `out` that `step` gives for each state, as far as the first `while` that does not \
         hold.\n\nIts `next` is the next state, and stands in for an `out` that is missing or `null`.",
        build,
    ),
    function(
        "to",
        &[positional("start", NUMBER), positional("end", NUMBER)],
        ARRAY,
        "Counts up from `start` until it reaches `end`. It has `start` even if that is past `end`.",
        |m| {
            let (mut number, end): (f64, f64) = m.arguments()?;
            let mut numbers = List::from_iter([number.into()]);
            while number < end {
                m.charge(1)?;
                number += 1.0;
                numbers.push(number.into());
            }
            Ok(numbers.into())
        },
    )
    .gives(array_of(&Is(NUMBER))),
    function(
        "forEach",
        &[positional("array", ARRAY), positional("transform", ANY)],
        ARRAY,
        "What `transform` gives for each element. If it is not a function, it is each result.",
        |m| {
            let (array, transform): (Rc<Array>, Callback) = m.arguments()?;
            let results = array.iter().enumerate().map(|(index, element)| {
                m.charge(1)?;
                // It is a `build` over the positions, where the next one stands in for `null`.
                Ok(or_next(offer(m, &transform, element.clone())?, &(index + 2).into()))
            });
            results.collect()
        },
    ),
];

fn take_step(machine: &mut Machine, step: &Callback, state: Value) -> Result<Rc<Object>> {
    match step.call(machine, [state])? {
        Value::Object(outcome) => Ok(outcome),
        other => Err(machine.wrong_return(&other, OBJECT)),
    }
}

fn or_next(out: Value, next: &Value) -> Value {
    if matches!(out, Value::Null) { next.clone() } else { out }
}

fn build(machine: &mut Machine) -> Result<Value> {
    let (mut state, step): (Value, Callback) = machine.arguments()?;
    let mut elements = List::default();
    loop {
        let outcome = take_step(machine, &step, state)?;
        let mut required = |key: &str| {
            outcome.get(key).cloned().ok_or_else(|| {
                let message = format!("the step of `build` must give an object with `{key}`");
                let object = Value::Object(outcome.clone());
                let details =
                    [("function", "build".into()), ("object", object), ("key", key.into())];
                machine.fail_saying("requiredKeyMissing", message, details)
            })
        };
        let goes_on = is_truthy(&required("while")?);
        state = required("next")?;
        elements.push(or_next(outcome.get("out").cloned().unwrap_or(Value::Null), &state));
        if !goes_on {
            return Ok(elements.into());
        }
    }
}
