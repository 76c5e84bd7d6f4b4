//! Making, throwing and catching errors.

use super::toolkit::*;
use crate::runtime::machine::Cause;
use crate::runtime::signature::named_rest;
use crate::runtime::value::Instance;

const ERROR: Types = Types::of(Class::Error);
const NEVER: Types = Types::union("Never", &[]);

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "newError",
        &[positional("type", STRING), named_rest("details")],
        ERROR,
        "An error value, whose `details` are the named arguments. Nothing fails until `throw`.",
        |m| {
            let (kind, details) = m.arguments()?;
            Ok(Value::Instance(Instance::error(kind, details)))
        },
    )
    .example(r#"newError("tooLate", by: 3).details >> {by: 3}"#),
    function(
        "throw",
        &[positional("error", ERROR)],
        NEVER,
        "Fails with an error, as far out as the nearest `try` or `catch`.",
        |m| {
            let error = m.argument()?;
            Err(m.raise(Cause::Error(error)))
        },
    )
    .example(r#"throw(newError("tooLate")) !! tooLate"#),
    function(
        "try",
        &[
            positional("f", FUNCTION),
            named("onError", FUNCTION),
            named("onSuccess", Types::OPTIONAL_FUNCTION).or(Null),
        ],
        ANY,
        "Calls `f`, then `onError` with its error or `onSuccess` with its result.\n\nA stream that \
         `f` gives has not run yet, so its errors come later and are not caught.",
        |m| {
            let (body, on_error, on_success): (Callback, Callback, Option<Callback>) =
                m.arguments()?;
            match (m.catch_for_program(|m| body.call(m, []))?, on_success) {
                (Ok(value), None) => Ok(value),
                (Ok(value), Some(on_success)) => on_success.call(m, [value]),
                (Err(error), _) => on_error.call(m, [Value::Instance(error)]),
            }
        },
    )
    .follows(Rule::Try)
    .example(r#"try($ [] @ 1, onError: |.type) >> "indexOutOfBounds""#),
    function(
        "catch",
        &[positional("f", FUNCTION)],
        OBJECT,
        "Calls `f`, and gives `{status: \"success\", value:}` or `{status: \"error\", error:}`.",
        |m| {
            let body: Callback = m.argument()?;
            let (status, outcome) = match m.catch_for_program(|m| body.call(m, []))? {
                Ok(value) => ("success", ("value", value)),
                Err(error) => ("error", ("error", Value::Instance(error))),
            };
            Ok(Value::object([("status", status.into()), outcome]))
        },
    )
    .follows(Rule::Catch)
    .example(r#"catch($ 1) >> {status: "success", value: 1}"#),
];
