//! The codes that only EJSON, crlf and the older versions of Kenpali have.

use kenpali_syntax::Severity::Warning;

use super::Stage::{Lint, Reading, Run};
use super::{Code, code};

const EJSON: &str = "example.ejson";
const CRLF: &str = "example.crlf.json";

pub(super) static CODES: &[Code] = &[
    code(
        "ambiguousDialect",
        Lint,
        "A document of Kenpali JSON could be of 0.17 or of 2023, and would mean different things.\n\n\
         It is read as 0.17. `--lang` settles it, and so does converting it to today's JSON.",
    )
    .level(Some(Warning))
    .examples(
        r#"{"calling": {"name": "to"}, "args": [{"literal": 5}, {"literal": 1}]}"#,
        r#"{"calling": {"name": "plus"}, "args": [{"literal": 5}, {"literal": 1}]}"#,
    )
    .in_file("example.kp.json"),
    code(
        "notCarriedOver",
        Reading,
        "A program of an older Kenpali may behave otherwise after `kenpali convert`.\n\n\
         The message says how.",
    )
    .level(Some(Warning))
    .examples("toArray({a: 1}) !", "toArray([1])")
    .shown_by("convert --to code --lang kenpali-0.17"),
    code("requiredKeyMissing", Run, "The step of the `build` of 2023 gives no `while` or no `next`.")
        .examples(
            r#"{"calling": {"name": "build"}, "namedArgs": {}, "args": [
    {"literal": 1},
    {"given": {}, "result": {"object": [["while", {"literal": false}]]}}
]}"#,
            r#"{"calling": {"name": "build"}, "namedArgs": {}, "args": [
    {"literal": 1},
    {"given": {}, "result": {"object": [["while", {"literal": false}], ["next", {"literal": 2}]]}}
]}"#,
        )
        .in_file("example.kp.json"),
    code("divisionByZero", Run, "In EJSON, the right operand of `/` or `%` is zero.")
        .examples("7 % 0", "7 % 2")
        .in_file(EJSON),
    code("exception", Run, "In VO, nothing catches what `VO.throw` or `VO.ensure` throws.")
        .examples(
            r#"{"lang": "VO", "ast": {
    "kind": "combination",
    "operative": {
        "kind": "method",
        "target": {"kind": "variable", "name": "VO"},
        "selector": {"kind": "value", "value": "ensure"}
    },
    "parameter": [{"kind": "value", "value": false}]
}}"#,
            r#"{"lang": "VO", "ast": {
    "kind": "combination",
    "operative": {
        "kind": "method",
        "target": {"kind": "variable", "name": "VO"},
        "selector": {"kind": "value", "value": "ensure"}
    },
    "parameter": [{"kind": "value", "value": true}]
}}"#,
        )
        .in_file(CRLF),
    code(
        "invalidFormat",
        Run,
        "The template of EJSON's `format` has a `%` that is not `%d`, `%s` or `%%`.",
    )
    .examples(r#"format ["%d%", 50]"#, r#"format ["%d%%", 50]"#)
    .in_file(EJSON),
    code("invalidJson", Run, "The `ast` of a crlf document in `JSON` is not JSON text.")
        .examples(r#"{"lang": "JSON", "ast": "[1, 2,]"}"#, r#"{"lang": "JSON", "ast": "[1, 2]"}"#)
        .in_file(CRLF),
    code(
        "invalidRange",
        Run,
        "EJSON's `range` has a negative count, or a step that does not lead to its last value.",
    )
    .examples("range [1, -1, 5]", "range [5, -1, 1]")
    .in_file(EJSON),
    code("missingMethod", Run, "In VO, the target has no method of the selected name.")
        .examples(
            r#"{"lang": "VO", "ast": {
    "kind": "method",
    "target": {"kind": "value", "value": "abc"},
    "selector": {"kind": "value", "value": "size"}
}}"#,
            r#"{"lang": "VO", "ast": {
    "kind": "method",
    "target": {"kind": "value", "value": "abc"},
    "selector": {"kind": "value", "value": "length"}
}}"#,
        )
        .in_file(CRLF),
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
        "unsupportedLanguage",
        Reading,
        "The `lang` of a crlf document is neither `JSON` nor `VO`.",
    )
    .examples(r#"{"lang": "json", "ast": "1"}"#, r#"{"lang": "JSON", "ast": "1"}"#)
    .in_file(CRLF),
    code(
        "wrongArgumentCount",
        Run,
        "In EJSON or VO, a function, keyword or method is given too few or too many arguments.",
    )
    .examples("call func [a, b] a * b [6]", "call func [a, b] a * b [6, 7]")
    .in_file(EJSON),
];
