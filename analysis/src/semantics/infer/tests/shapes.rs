//! The shapes themselves, as a module's page shows them.

use expect_test::expect;

use crate::fixture::Fixture;

#[test]
fn needs_and_results() {
    let Fixture { analysis, file, .. } = &Fixture::new(
        r#"//- lib.kpcm
// Moves it along.
shift = (p, by: = 1) => p.x | add(by);
names = (text) => text | splitLines | withIndex | transform(([id, name]) => {id:, name:});
outcome = (f) => catch($ f() | up);
size = (xs) => if(isEmpty(xs), then: $ "none", else: $ "some");
counter = $ (n = newVar(0); n.set(n.get() | up); n.get());
table = ["a", "bb"] | groupBy(length) | newMap;
even = (n) => n | eq(0) | or($ odd(down(n)));
odd = (n) => n | eq(0) | not | and($ even(down(n)));
fail = $ throw(newError("no"));"#,
    );
    let page = analysis.module_page(file);
    let lines: Vec<_> =
        page.lines().filter(|it| !it.is_empty() && !it.starts_with("```")).collect();
    expect![[r##"
        # lib.kpcm
        shift(p is {x: Number, …}, by: is Number) → Number
        Moves it along.
        names(text is String) → Stream of {id: Number, name: String}
        outcome(f) → {status: "success", value: Number} or {status: "error", error: Error}
        size(xs is Collection) → "none" or "some"
        counter() → Number
        table is Map of [Number, Array of ("a" or "bb")]
        even(n) → Boolean
        odd(n) → Boolean
        fail() → Never"##]]
    .assert_eq(&lines.join("\n"));
}
