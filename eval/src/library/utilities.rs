//! Logging, and functions about functions.

use std::cell::RefCell;

use super::toolkit::*;
use crate::runtime::value::display::display;
use crate::runtime::value::{Callable, CallableKind};

const OPTIONAL_STRING: Types = Types::either("either(String, Null)", &[STRING, Types::NULL]);

/// A default argument must be the very function that a program gets by its name.
pub(super) const ITSELF: &Builtin = &ITEMS[0];

pub(super) static ITEMS: &[Builtin] = &[
    function("itself", &[positional("x", ANY)], ANY, "Gives its argument back.", |m| Ok(m.pop()))
        .gives(Given(0))
        .example("try($ 1, onError: itself) >> 1"),
    function(
        "write",
        &[positional("message", STRING)],
        Types::NULL,
        "Logs a line. `kenpali run` prints it on standard error, and the editor shows it on hover.",
        |m| {
            let message: Str = m.argument()?;
            m.write(&message)?;
            Ok(Value::Null)
        },
    )
    .example(r#"write("Starting") >> null"#),
    function(
        "debug",
        &[A_VALUE, positional("name", OPTIONAL_STRING).or(Null)],
        ANY,
        "Logs how a value displays, after `name` if given, and passes the value on.",
        |m| {
            let (value, name): (Value, Value) = m.arguments()?;
            let shown = display(m, &value)?;
            match name.as_str().filter(|name| !name.is_empty()) {
                Some(name) => m.write(&format!("{name}: {}", &*shown))?,
                None => m.write(&shown)?,
            }
            Ok(value)
        },
    )
    .gives(Given(0))
    .example(r#"2 | debug("before") | up >> 3"#),
    function(
        "also",
        &[A_VALUE, positional("action", FUNCTION).checked_on_use()],
        ANY,
        "Calls `action` with the value for its side effect, and passes the value on.",
        |m| {
            let (value, action): (Value, Callback) = m.arguments()?;
            action.call(m, [value.clone()])?;
            Ok(value)
        },
    )
    .gives(After(&Call(1, &[Given(0)]), &Given(0)))
    .example("newVar(1) | also(|.set(2)) |.get() >> 2"),
    function(
        "callOnce",
        &[positional("body", FUNCTION)],
        FUNCTION,
        "A function that calls `body` the first time, and gives that same result from then on.",
        |m| {
            let body = m.pop();
            Ok(remembering(m, CallableKind::Once { body, result: RefCell::default() }))
        },
    )
    .example("(get = callOnce($ newVar(0)); get() | eq(get())) >> true"),
    function(
        "cache",
        &[positional("f", FUNCTION).checked_on_use()],
        FUNCTION,
        "A function like `f` that computes its result only once for equal arguments.",
        |m| {
            let function = m.pop();
            Ok(remembering(m, CallableKind::Cached { function, results: RefCell::default() }))
        },
    )
    .gives(Given(0))
    .example("(box = cache(newVar); box(1) | eq(box(1))) >> true"),
];

/// What such a function remembers may lead back to it.
fn remembering(machine: &mut Machine, kind: CallableKind) -> Value {
    let function = Callable::value(kind);
    machine.cycles.watch(&function);
    function
}
