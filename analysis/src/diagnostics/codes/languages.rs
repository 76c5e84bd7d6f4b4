//! The codes that only EJSON and crlf have.

use super::Stage::{Reading, Run};
use super::{Code, code};

const EJSON: &str = "example.ejson";

pub(super) static CODES: &[Code] = &[
    code("divisionByZero", Run, "In EJSON, the right operand of `/` or `%` is zero.")
        .examples("7 % 0", "7 % 2")
        .in_file(EJSON),
    code(
        "invalidFormat",
        Run,
        "The template of EJSON's `format` has a `%` that is not `%d`, `%s` or `%%`.",
    )
    .examples(r#"format ["%d%", 50]"#, r#"format ["%d%%", 50]"#)
    .in_file(EJSON),
    code(
        "invalidRange",
        Run,
        "EJSON's `range` has a negative count, or a step that does not lead to its last value.",
    )
    .examples("range [1, -1, 5]", "range [5, -1, 1]")
    .in_file(EJSON),
    code(
        "numberOutOfRange",
        Run,
        "In EJSON, an integer needs more than 64 bits, or a real is one that JSON cannot hold.",
    )
    .examples("4000000000 * 4000000000", "4000000000.0 * 4000000000")
    .in_file(EJSON),
    code("repeatedKey", Reading, "An EJSON dictionary has the same key twice.")
        .examples(r#"{"port": 80, "port": 443}"#, r#"{"port": 80, "securePort": 443}"#)
        .in_file(EJSON),
    code(
        "wrongArgumentCount",
        Run,
        "In EJSON or VO, a function, keyword or method is given too few or too many arguments.",
    )
    .examples("call func [a, b] a * b [6]", "call func [a, b] a * b [6, 7]")
    .in_file(EJSON),
];
