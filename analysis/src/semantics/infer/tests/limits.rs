//! Input that is built to make inference explode. These would not finish, or would overflow the
//! stack, if the work were not bounded.

use crate::fixture::Fixture;

/// A first definition, many made from a template with `THIS` and `LAST`, and a result.
fn findings(first: &str, template: &str, count: usize, result: &str) -> usize {
    let named = |text: &str, n: usize| {
        text.replace("THIS", &format!("d{n}")).replace("LAST", &format!("d{}", n - 1))
    };
    let chain: String = (1..=count).map(|n| named(template, n) + "\n").collect();
    let source = format!("d0 = {first};\n{chain}{}", named(result, count + 1));
    let Fixture { analysis, file, .. } = &Fixture::new(&source);
    analysis.diagnostics(file).unwrap().len()
}

#[test]
fn long_chains_are_followed_to_their_ends() {
    assert_eq!(findings("1", "THIS = LAST | itself;", 20_000, "length(LAST)"), 1);
    assert_eq!(
        findings("(x) => up(x)", "THIS = (x) => LAST(up(x)) | itself;", 5000, "length(LAST(1))"),
        1
    );
    assert_eq!(findings("up", "THIS = ((f) => (x) => f(x))(LAST);", 2000, "LAST(1)"), 0);
}

#[test]
fn what_doubles_at_each_step_becomes_unknown() {
    assert_eq!(findings("1", "THIS = [LAST, {a: LAST}];", 200, "LAST @ 2 |.a @ 1"), 0);
    assert_eq!(findings("(x) => x", "THIS = (x) => [LAST([x]), LAST({a: x})];", 60, "LAST(1)"), 0);
    assert_eq!(findings("(x) => [x, x]", "THIS = (x) => LAST(LAST(x));", 60, "LAST(1)"), 0);
}

#[test]
fn deep_code_needs_no_deep_stack() {
    assert_eq!(findings(&format!("1{}", " | itself".repeat(10_000)), "", 0, "length(d0)"), 1);
    let nested = format!("(c) => {}1{}", "if(c, then: $ [".repeat(500), "])".repeat(500));
    assert_eq!(findings(&nested, "", 0, "d0(true)"), 0);
}

#[test]
fn endless_growth_stops() {
    assert_eq!(findings("(f) => f(f)", "", 0, "$ d0((g) => g(g))"), 0);
    assert_eq!(findings("(x, k) => d0([x, {x:}], $ k(x))", "", 0, "$ d0(1, up)"), 0);
    assert_eq!(findings("1 | build((x) => {a: x, b: [x, $ x]})", "", 0, "d0"), 0);
}
