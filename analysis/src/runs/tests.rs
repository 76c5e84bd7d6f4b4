use expect_test::{Expect, expect};

use super::*;
use crate::fixture::{Fixture, describe_diagnostics};

const SMALL_BUDGET: &str = "\n//- kenpali.toml\neval = { steps = 50000, memory-mib = 8 }";

/// The diagnostics of a run, each with its labels.
fn check(files: &str, expected: Expect) {
    let fixture = Fixture::new(files);
    let Fixture { analysis, file, .. } = &fixture;
    let mut text = String::new();
    for found in analysis.trace(file).unwrap().diagnostics {
        text += &describe_diagnostics(file, std::slice::from_ref(&found));
        for label in found.labels {
            let source = analysis.source(label.source.unwrap_or(file.id())).unwrap();
            text += &format!("  {}: {}\n", label.message, fixture.describe(&source, label.span));
        }
    }
    expected.assert_eq(&text);
}

#[test]
fn an_error_is_at_what_failed_with_its_callers_and_its_value() {
    check(
        "total = (row) => row.prise;\nall = (rows) => rows | transform(total) | sum;\nall([{price: 2}])",
        expect![[r#"
            Error missingProperty: `{price: 2}` has no property `prise`
              at: total = (row) => row«.prise»;
              help: did you mean `price`?
              called from here: main.kpc: all = (rows) => rows | transform(total) | «sum»;
              called from here: main.kpc: «all([{price: 2}])»
        "#]],
    );
    check(
        "f = itself; if(true, then: f(\"free\"))",
        expect![[r#"
        Error wrongArgumentType: `then:` must be a function, but this is the String `"free"`
          at: f = itself; if(true, then: «f("free")»)
          help: `$ value` is a function that gives a value, and `(x) => …` is one that takes an argument
    "#]],
    );
    check(
        "[a, b] = itself([1]); a",
        expect![[r#"
        Error missingElement: `[1]` has no element for `b`
          at: «[a, b]» = itself([1]); a
    "#]],
    );
    check(
        "throw(newError(\"tooLate\", by: 3))",
        expect![[r#"
        Error tooLate: nothing catches the error `tooLate`, with `{by: 3}`
          at: «throw(newError("tooLate", by: 3))»
    "#]],
    );
}

#[test]
fn each_independent_error_is_reported_once_and_dependent_ones_never() {
    check(
        "a = [] @ 1;\nb = up(a);\nc = toNumber(\"x\");\nf = $ {}.x;\nf();\nf();\nd = nope;\nup(d)",
        expect![[r#"
            Error indexOutOfBounds: there is no index `1` in `[]`
              at: a = [] «@ 1»;
            Error notNumeric: `"x"` is not a number
              at: c = «toNumber("x")»;
            Error missingProperty: `{}` has no property `x`
              at: f = $ {}«.x»;
              called from here: main.kpc: «f()»;
        "#]],
    );
}

#[test]
fn errors_inside_a_function_are_independent_too_unless_a_check_guards_them() {
    check(
        "f = (x) => (\na = x.one;\nb = x.two;\n[a, b]);\nf({})",
        expect![[r#"
        Error missingProperty: `{}` has no property `one`
          at: a = x«.one»;
          called from here: main.kpc: «f({})»
        Error missingProperty: `{}` has no property `two`
          at: b = x«.two»;
          called from here: main.kpc: «f({})»
    "#]],
    );
    check(
        "f = (x) => (\nvalidate(x, Object);\nx.one);\nf(1)",
        expect![[r#"
        Error wrongType: expected an Object, but found the Number `1`
          at: «validate(x, Object)»;
          called from here: main.kpc: «f(1)»
    "#]],
    );
}

#[test]
fn a_caught_error_and_an_unread_stream_are_no_findings() {
    check("s = [\"a\"] | transform(up); try($ (a = {}.x; b = {}.y; a), onError: $ s)", expect![""]);
}

#[test]
fn an_error_in_a_module_is_shown_at_the_call_that_led_there() {
    check(
        "geo/area(\"a\")\n//- geo.kpcm\narea = (r) => r | mul(r);",
        expect![[r#"
        Error wrongArgumentType: each of the `numbers` of `mul` must be a Number, but this is the String `"a"`
          at: «geo/area("a")»
          help: `| toNumber` reads a number from a string
          it failed here: geo.kpcm: area = (r) => r | «mul(r)»;
    "#]],
    );
    check(
        "geo/pi\n//- geo.kpcm\npi = [3,,];",
        expect![[r#"
        Error brokenModule: the module `geo` has a syntax error
          at: «geo/pi»
          it failed here: geo.kpcm: pi = [3,«»,];
    "#]],
    );
}

#[test]
fn modules_may_use_each_other_but_values_may_not_need_themselves() {
    let even = "//- a.kpcm\neven = (n) => n | eq(0) | or($ b/odd(n | down));\nx = b/y;";
    let odd = "//- b.kpcm\nodd = (n) => n | gt(0) | and($ a/even(n | down));\ny = a/x;";
    check(&format!("validate(a/even(10), oneOfValues(true))\n{even}\n{odd}"), expect![""]);
    check(
        &format!("a/x\n{even}\n{odd}"),
        expect![[r#"
        Error nameUsedBeforeAssignment: `x` is used before it has a value
          at: «a/x»
          help: statements run in order, and a value cannot need itself
          it failed here: b.kpcm: y = «a/x»;
          called from here: a.kpcm: x = «b/y»;
    "#]],
    );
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
        expect![[r#"
            Error wrongArgumentType: the `a` of `div` must be a Number, but this is the String `"a"`
              at: half = (n) => n | «div(2)»;
              help: `| toNumber` reads a number from a string
              called from here: m.kpcm: // example: «half("a")» >> 1
            Error exampleFailed: this example should give `3`, but gives `2`
              at: «// example: half(4) >> 3»
            Error exampleFailed: this example should fail with `wrongArgumentType`, but gives `2`
              at: «// example: half(4) !! wrongArgumentType»
            Error exampleFailed: this example should fail with `wrongArgumentType`, but fails with `missingArgument`
              at: «// example: half() !! wrongArgumentType»
            Error exampleFailed: this example should give a value, but fails with `wrongArgumentType`
              at: «// example: half("a") >> 1»
            Error exampleFailed: this example should give `[1, 2]`, but gives `Stream [1, …]`
              at: «// example: 1 | to(2) >> [1, 2]»
              help: a stream equals only itself, so add `| toArray` to compare its elements
        "#]],
    );
}

#[test]
fn sample_arguments_and_the_prelude_stand_in_for_the_host() {
    check(
        "// arguments: 1, key: \"rate\"\n// arguments: 1, key: \"fee\"\n// arguments: 1\n(n, key:) => n | mul(shop @ key)
//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nshop = {rate: 2};",
        expect![[r#"
            Error missingProperty: `{rate: 2}` has no property `fee`
              at: (n, key:) => n | mul(shop «@ key»)
              help: it has `rate`
              called from here: main.kpc: «// arguments: 1, key: "fee"»
            Error missingArgument: the function needs the argument `key`, but was not given it
              at: «// arguments: 1»
        "#]],
    );
    check(
        "// arguments: 1\n5",
        expect![[r#"
        Error notCallable: these arguments need the program's result to be a function, but it is `5`
          at: «// arguments: 1»
    "#]],
    );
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
        let Fixture { analysis, file, .. } = &Fixture::new(&source);
        let found = analysis.trace(file).unwrap().diagnostics;
        let codes: Vec<_> = found.iter().map(|it| it.code.as_str()).collect();
        assert_eq!(codes, ["evaluationStopped", "missingProperty"], "{runaway}");
    }
}

#[test]
fn a_spent_budget_is_a_hint_where_it_stopped() {
    check(
        &format!("n = 1 | build(up) | last;\nn{SMALL_BUDGET}"),
        expect![[r#"
        Hint evaluationStopped: evaluation stopped here: the run used up its 50,000 steps
          at: n = 1 | build(up) | «last»;
          help: if it does end, `[eval]` in kenpali.toml can allow it more
    "#]],
    );
}

#[test]
fn a_cancelled_run_gives_nothing() {
    let Fixture { analysis, file, .. } = &Fixture::new("1 | build(up) | last");
    assert!(analysis.cancelled_by(Arc::new(true.into())).trace(file).is_err());
}

#[test]
fn an_edit_compiles_only_the_definitions_that_it_changes() {
    let source = |last: u32| {
        let definitions: String =
            (0..50).map(|n| format!("f{n} = (x) => x | add({n});\n")).collect();
        format!("{definitions}g = $ {last};\ng() | f7")
    };
    let fixture = Fixture::new(&source(1));
    assert!(fixture.trace().compiled_count > 50);
    fixture.vfs.write(fixture.path("main.kpc"), source(2));
    let analysis = fixture.now();
    let trace = analysis.trace(&analysis.file(fixture.file.id()).unwrap()).unwrap();
    assert!(trace.compiled_count <= 2, "{}", trace.compiled_count);
}

#[test]
fn definitions_with_errors_are_not_compiled_again() {
    let source = |last: &str| format!("a = up(later);\nb = [1 2];\n{last} = 1;\na");
    let fixture = Fixture::new(&source("other"));
    assert_eq!(fixture.trace().compiled_count, 4);
    let compiled_after = |last| {
        fixture.vfs.write(fixture.path("main.kpc"), source(last));
        let analysis = fixture.now();
        analysis.trace(&analysis.file(fixture.file.id()).unwrap()).unwrap().compiled_count
    };
    assert_eq!(compiled_after("another"), 1);
    // Now `a` means something else.
    assert_eq!(compiled_after("later"), 2);
}

#[test]
fn the_clock_reads_the_same_however_much_is_recorded() {
    let fixture = Fixture::new("f = (n) => [n, n | up];\n1 | to(4) | transform(f) | toArray");
    let (snapshot, file) = (&fixture.analysis.snapshot, &fixture.file);
    let times = |detail| {
        let trace = trace_alone(snapshot, file, detail).unwrap();
        let calls = trace.functions().flat_map(|(_, calls)| &calls.first);
        calls.map(|call| call.time).collect::<Vec<_>>()
    };
    let plain = times(Detail::Values);
    assert!(plain.len() == 4 && plain.is_sorted_by(|earlier, later| earlier < later));
    assert_eq!(times(Detail::Closely { places: vec![tooling::Place::Result], scale: 9 }), plain);
}
