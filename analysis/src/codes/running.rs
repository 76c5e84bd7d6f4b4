//! The codes that only a run finds.

use kenpali_syntax::Severity::Hint;

use super::Stage::{LintOrRun, Run, RunCommand};
use super::{Code, code};

pub(super) static CODES: &[Code] = &[
    code(
        "badArgumentValue",
        Run,
        "An argument has the right type, but not a value that the function can use.",
    )
    .examples(r#"["No. ", 1] | join"#, r#"["No. ", display(1)] | join"#),
    code("badElement", Run, "An element of an array does not fit its schema.")
        .examples(r#"[1, "2"] | validate(arrayOf(Number))"#, "[1, 2] | validate(arrayOf(Number))"),
    code("badKey", Run, "A key of an object does not fit its schema.").examples(
        r#"{z: 1} | validate(objectOf(keys: oneOfValues("x", "y"), values: Number))"#,
        r#"{x: 1} | validate(objectOf(keys: oneOfValues("x", "y"), values: Number))"#,
    ),
    code("badProperty", Run, "A property of an object does not fit its schema.").examples(
        r#"{age: "7"} | validate(recordLike({age: Number}))"#,
        "{age: 7} | validate(recordLike({age: Number}))",
    ),
    code("badValue", Run, "A value is not among a schema's options, or fails its condition.")
        .examples(
            r#""teal" | validate(oneOfValues("red", "blue"))"#,
            r#""blue" | validate(oneOfValues("red", "blue"))"#,
        ),
    code("brokenModule", Run, "The code needs a part of a module that has a syntax error.\n\nThe error itself is reported in the module.")
    .examples("rate = 2 |;", "rate = 2;").in_file("tax.kpcm").used_by("tax/rate"),
    code(
        "evaluationStopped",
        Run,
        "`check` or the editor spent its budget of steps or memory, and stopped the run here.\n\n\
         The code after this place was not run. If the program is long rather than endless, raise \
         the budget under `[eval]` in kenpali.toml.",
    )
    .level(Some(Hint))
    .examples("1 | build(up) | last", "1 | build(up) | keepFirst(10) | last"),
    code("exampleFailed", Run, "An `// example:` comment does not give the result that it states.")
        .examples(
            "// example: double(4) >> 8\ndouble = | add(2);",
            "// example: double(4) >> 8\ndouble = | mul(2);",
        )
        .in_file("example.kpcm"),
    code(
        "invalidInput",
        Run,
        "A program's input cannot be read, or is not JSON.\n\nJSON Lines are read as they are \
         needed, so a bad line fails where the program reaches it. `kenpali run` shows the \
         mistake at its place in the input, and exits with 2.",
    )
    .examples("{\"id\": 1}\n{id: 2}", "{\"id\": 1}\n{\"id\": 2}")
    .in_file("example.jsonl")
    .shown_by("run -e length --input"),
    code("invalidRegex", Run, "The pattern given to `text/newRegex` is not a regular expression.")
    .examples(r#"text/newRegex("(a")"#, r#"text/newRegex("(a)")"#),
    code(
        "invalidSchema",
        Run,
        "A schema is neither a type nor the result of a function such as `arrayOf`.",
    )
    .examples(r#"1 | validate("Number")"#, "1 | validate(Number)"),
    code("missingElement", LintOrRun, "A sequence is too short for its pattern or schema.")
        .examples("[low, high] = [1];\n[high, low]", "[low, high = 9] = [1];\n[high, low]"),
    code("missingKey", Run, "A map does not have the key that is read.")
        .examples(r#"newMap([["a", 1]]).at("b")"#, r#"newMap([["a", 1]]).at("b", default: $ 0)"#),
    code(
        "notNumeric",
        Run,
        "`toNumber` is given a string that is not a number in JSON's notation.",
    )
    .examples(r#""1,5" | toNumber"#, r#""1.5" | toNumber"#),
    code("regexTooComplex", Run, "A regular expression backtracks more than a million times in one search.\n\nOnly a pattern with a look-around or a back-reference can, usually through nested repetition.")
    .examples(r#"text/newRegex(`(a+)+\1b`).match("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa")"#, r#"text/newRegex(`(a+)\1b`).match("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa")"#),
    code(
        "wrongReturnType",
        LintOrRun,
        "A function that was passed to the library gives a result of the wrong type.",
    )
    .examples("true | and($ 1)", "true | and($ 1 | gt(0))"),
    code(
        "callDepthExceeded",
        RunCommand,
        "Calls are nested deeper than the limit, usually because a recursion never ends.",
    )
    .examples(
        "depth = (n) => n | down | depth | up;\ndepth(3)",
        "depth = (n) => if(n | eq(0), then: $ 0, else: $ n | down | depth | up);\ndepth(3)",
    )
    .shown_by("run"),
    code(
        "memoryLimitExceeded",
        RunCommand,
        "A run needs more memory than `--memory-limit` allows.",
    )
    .examples("1 | to(2e6) | toArray | sum", "1 | to(2e6) | sum")
    .shown_by("run --memory-limit 8"),
    code(
        "notJson",
        RunCommand,
        "`run --json` has a result that JSON cannot hold, such as a function.",
    )
    .examples("{next: up}", "{next: up(1)}")
    .shown_by("run --json"),
    code("timeLimitExceeded", RunCommand, "A run takes longer than `--time-limit` allows.")
        .examples("1 | repeat | sum", "1 | repeat | keepFirst(3) | sum")
        .shown_by("run --time-limit 1"),
];
