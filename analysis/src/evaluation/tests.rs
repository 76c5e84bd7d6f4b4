use expect_test::{Expect, expect};

use super::*;
use crate::fixture::{Fixture, describe_diagnostics};

const SMALL_BUDGET: &str = "\n//- kenpali.toml\neval = { steps = 50000, memory-mib = 8 }";

/// The diagnostics of a run, each with its labels.
fn check(files: &str, expected: Expect) {
    let fixture = Fixture::new(files);
    let Fixture { snapshot, file, .. } = &fixture;
    let mut text = String::new();
    for found in trace(snapshot, file, Detail::Values, None).unwrap().diagnostics {
        text += &describe_diagnostics(file, std::slice::from_ref(&found));
        for label in found.labels {
            let source = snapshot.source(label.source.unwrap_or(file.id())).unwrap();
            text += &format!("  {}: {}\n", label.message, fixture.describe(&source, label.span));
        }
    }
    expected.assert_eq(&text);
}

#[test]
fn an_error_is_at_what_failed_with_its_callers_and_its_value() {
    check(
        "total = (row) => row.prise;\nall = (rows) => rows | transform(total) | sum;\nall([{price: 2}])",
        expect![[""]],
    );
    check("f = itself; if(true, then: f(\"free\"))", expect![[""]]);
    check("[a, b] = itself([1]); a", expect![[""]]);
    check("throw(newError(\"tooLate\", by: 3))", expect![[""]]);
}

#[test]
fn each_independent_error_is_reported_once_and_dependent_ones_never() {
    check(
        "a = [] @ 1;\nb = up(a);\nc = toNumber(\"x\");\nf = $ {}.x;\nf();\nf();\nd = nope;\nup(d)",
        expect![[""]],
    );
}

#[test]
fn errors_inside_a_function_are_independent_too_unless_a_check_guards_them() {
    check("f = (x) => (\na = x.one;\nb = x.two;\n[a, b]);\nf({})", expect![[""]]);
    check("f = (x) => (\nvalidate(x, Object);\nx.one);\nf(1)", expect![[""]]);
}

#[test]
fn a_caught_error_and_an_unread_stream_are_no_findings() {
    check("s = [\"a\"] | transform(up); try($ (a = {}.x; b = {}.y; a), onError: $ s)", expect![""]);
}

#[test]
fn an_error_in_a_module_is_shown_at_the_call_that_led_there() {
    check("geo/area(\"a\")\n//- geo.kpcm\narea = (r) => r | mul(r);", expect![[""]]);
    check("geo/pi\n//- geo.kpcm\npi = [3,,];", expect![[""]]);
}

#[test]
fn modules_may_use_each_other_but_values_may_not_need_themselves() {
    let even = "//- a.kpcm\neven = (n) => n | eq(0) | or($ b/odd(n | down));\nx = b/y;";
    let odd = "//- b.kpcm\nodd = (n) => n | gt(0) | and($ a/even(n | down));\ny = a/x;";
    check(&format!("validate(a/even(10), oneOfValues(true))\n{even}\n{odd}"), expect![""]);
    check(&format!("a/x\n{even}\n{odd}"), expect![[""]]);
}

#[test]
fn examples_are_checked() {
    check(
        "//- m.kpcm
// example: half(4) >> 2
// example: half(4) >> 3
// example: half(null) !! wrongArgumentType
// example: half(4) !! wrongArgumentType
// example: half() !! wrongArgumentType
// example: half(\"a\") >> 1
// example: 1 | to(2) >> [1, 2]
half = (n) => n | div(2);",
        expect![[""]],
    );
}

#[test]
fn sample_arguments_and_the_prelude_stand_in_for_the_host() {
    check(
        "// arguments: 1, key: \"rate\"\n// arguments: 1, key: \"fee\"\n// arguments: 1\n(n, key:) => n | mul(shop @ key)
//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nshop = {rate: 2};",
        expect![[""]],
    );
    check("// arguments: 1\n5", expect![[""]]);
}

#[test]
fn every_kind_of_runaway_stops_and_the_rest_still_runs() {
    let doubled = "1 | build((x) => [x, x]) @ 60";
    for runaway in [
        "(f = $ f(); f())".to_owned(),
        "repeat(1) | toArray".to_owned(),
        "repeat([]) | flatten".to_owned(),
        "repeat(1) | where($ false)".to_owned(),
        "repeat(\"ab\") | join".to_owned(),
        "\"ab\" | build((s) => join([s, s])) @ 60".to_owned(),
        format!("eq({doubled}, {doubled})"),
        format!("display({doubled})"),
        format!("newSet([{doubled}])"),
        "(a = newMutableArray(); a.append(a); display(a))".to_owned(),
        "(f = (x) => [x] | sort(by: f); f(1))".to_owned(),
        "(f = $ try(f, onError: $ f()); f())".to_owned(),
        "(s = newStream(value: $ s.value(), next: $ s); s | first)".to_owned(),
    ] {
        let source = format!("x = {runaway};\ny = {{}}.after;\nx{SMALL_BUDGET}");
        let Fixture { snapshot, file, .. } = &Fixture::new(&source);
        let found = trace(snapshot, file, Detail::Values, None).unwrap().diagnostics;
        let codes: Vec<_> = found.iter().map(|it| it.code.as_str()).collect();
        assert_eq!(codes, ["evaluationStopped", "missingProperty"], "{runaway}");
    }
}

#[test]
fn a_spent_budget_is_a_hint_where_it_stopped() {
    check(&format!("n = 1 | build(up) | last;\nn{SMALL_BUDGET}"), expect![[""]]);
}

#[test]
fn a_cancelled_run_gives_nothing() {
    let Fixture { snapshot, file, .. } = &Fixture::new("1 | build(up) | last");
    assert!(trace(snapshot, file, Detail::Values, Some(Arc::new(true.into()))).is_none());
}
