//! Converting Kenpali JSON to code. That an older dialect keeps its value is tested by running it.

use expect_test::{Expect, expect};
use kenpali_syntax::convert::to_code;
use kenpali_syntax::{FormatOptions, Language, Parse, format};
use proptest::prelude::*;

use crate::generate::{program, seeded};
use crate::{SAMPLE, meaning};

fn convert(json: &str) -> String {
    let converted = to_code(&Parse::new(json, Language::KenpaliJson), &FormatOptions::default());
    converted.unwrap_or_else(|errors| format!("{}: {}", errors[0].code, errors[0].message))
}

/// The code that comes back from the JSON of this code, which must mean the same.
#[track_caller]
fn round_trip(code: &str, language: Language) -> String {
    let json = meaning(&Parse::new(code, language));
    let converted = convert(&json);
    let parse = Parse::new(&converted, language);
    assert_eq!(format(&parse, &FormatOptions::default()).as_ref(), Ok(&converted));
    assert_eq!(meaning(&parse), json, "{converted}");
    converted
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn code_from_json_parses_to_the_same_json(text in program()) {
        round_trip(&text, Language::Kenpali);
    }
}

#[test]
fn a_module_comes_back() {
    round_trip(SAMPLE, Language::KenpaliModule);
}

#[test]
fn code_is_idiomatic() {
    let plain = r#"
        f = (n, by: by = 1, "a b": c) => sum(transform(to(1, n), (pipelineArg) => mul(pipelineArg, by)));
        g = () => if(lt(f(1), 2), then: () => {f: f, "null": f @ "null"}, else: () => f @ "x");
        h = (pipelineArg) => (pipelineArg @ "a")(1);
        [(a | f)(1), (a @ 1)(2), f(g(1)) @ "x", a @ (b @ c), (1).x, ($ 1)(), {(a): -0}, | (f(1))]"#;
    expect![[r#"
        f = (n, by: = 1, "a b": c) => 1 | to(n) | transform(| mul(by)) | sum;
        g = $ if(1 | f | lt(2), then: $ {f:, "null": f @ "null"}, else: $ f.x);
        h = |.a(1);
        [f(a)(1), (a @ 1)(2), 1 | g | f |.x, a @ (b @ c), (1).x, ($ 1)(), {(a): -0}, (pipelineArg) => f(1)(
            pipelineArg,
        )]
    "#]]
    .assert_eq(&round_trip(plain, Language::Kenpali));
}

#[test]
fn a_definition_of_several_lines_is_set_apart() {
    let converted = round_trip("a = 1; b = 2; c = (d = 3; d); e = 4; e", Language::Kenpali);
    assert_eq!(converted, "a = 1;\nb = 2;\n\nc = (\n    d = 3;\n    d\n);\n\ne = 4;\ne\n");
}

#[test]
fn a_long_pipeline_comes_back() {
    round_trip(&format!("1{}", " | up".repeat(5000)), Language::Kenpali);
}

fn check(json: &str, expected: Expect) {
    expected.assert_eq(&convert(json));
}

#[test]
fn names_are_renamed_without_capture() {
    check(
        r#"{"defining": [["unit-price", {"literal": 1}], ["unitPrice", {"literal": 2}],
            ["add", {"given": {"namedParams": ["null", "1st"]}, "result": {"name": "null"}}]],
            "result": {"calling": {"name": "plus"}, "args": [{"name": "unit-price"}, {"name": "add"}]}}"#,
        expect![[r#"
            unitPrice2 = 1;
            unitPrice = 2;
            add2 = ("null": null2, "1st": name1st) => null2;
            unitPrice2 | add(add2)
        "#]],
    );
    check(
        r#"{"name": "from-the-host"}"#,
        expect![
            "nameNotDefined: `from-the-host` is not defined here, and Kenpali Code cannot spell it"
        ],
    );
}

#[test]
fn definitions_are_sorted_and_deferred_only_if_they_may_not_be_needed() {
    check(
        r#"{"defining": {
            "total": {"calling": {"name": "plus"}, "args": [{"calling": {"name": "base"}}, {"literal": 1}]},
            "base": {"given": {}, "result": {"name": "two"}},
            "risky": {"calling": {"name": "negative"}, "args": [{"literal": "x"}]},
            "two": {"literal": 2}
        }, "result": {"calling": {"name": "if"}, "args": [{"calling": {"name": "equals"},
            "args": [{"name": "total"}, {"literal": 3}]}],
            "namedArgs": {"then": {"calling": {"name": "total"}}, "else": {"name": "risky"}}}}"#,
        expect![[r#"
            two = 2;
            base = $ two;
            total = base() | add(1);
            risky = callOnce($ negative("x"));
            if(total | eq(3), then: $ toFunction(total)(), else: $ risky())
        "#]],
    );
}

#[test]
fn json_that_is_too_deep_for_code_is_refused() {
    let json = format!("{}{}", r#"{"array": ["#.repeat(5000), "]}".repeat(5000));
    check(
        &json,
        expect![
            "nestingTooDeep: this cannot be written as Kenpali Code: this is nested more than 4000 levels deep"
        ],
    );
}
