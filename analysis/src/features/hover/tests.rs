use expect_test::{Expect, expect};

use super::*;
use crate::fixture::Fixture;

fn check(source: &str, expected: Expect) {
    let Fixture { analysis, file, cursor, .. } = &Fixture::new(source);
    let trace = |depth| analysis.at_depth(depth).trace(file).ok().map(Arc::new);
    let text = analysis.hover(file, *cursor, trace).map_or("nothing".to_owned(), |found| {
        format!(
            "«{}»\n{}",
            &file.text()[found.span],
            found.contents.to_plain().replace("\n\n", "\n")
        )
    });
    expected.assert_eq(&text);
}

#[test]
fn a_definition_shows_its_value_and_its_doc_comment() {
    check(
        "// The answer.\n$0a = 6 | mul(7); a",
        expect![[r#"
        «a»
        a = 42
        The answer."#]],
    );
    check(
        "a = [1 | div(0), 0 | div(0)]; $0a",
        expect![[r#"
        «a»
        a = [Infinity, NaN]"#]],
    );
    check(
        "{si$0ze:} = {size: 2}; size",
        expect![[r#"
        «size»
        size = 2"#]],
    );
}

#[test]
fn a_large_value_is_laid_out_and_a_huge_one_is_cut_with_a_count() {
    check(
        "$0a = 1 | to(2) | transformArray((id) => {id:, note: \"a long enough remark\", tags: [\"x\"]}); a",
        expect![[r#"
            «a»
            a = [
                {id: 1, note: "a long enough remark", tags: ["x"]},
                {id: 2, note: "a long enough remark", tags: ["x"]}
            ]"#]],
    );
    check(
        "$0a = 1 | to(100000) | toArray; a",
        expect![[r#"
        «a»
        a = [
            1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
            22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40,
            41, 42, 43, 44, 45, 46, 47, 48, 49, 50,
            … 99,950 more
        ]"#]],
    );
}

#[test]
fn a_place_that_ran_often_shows_first_values_the_last_and_a_count() {
    check(
        "1 | to(1000) | transform(($0n) => n) | sum",
        expect![[r#"
        «n»
        n = 1
        n = 2
        n = 3
        …
        n = 1000 // last
        Ran 1,000 times."#]],
    );
    check(
        "1 | to(4) | transform((n) => n | isDivisibleBy(2) | n$0ot) | toArray",
        expect![[r#"
            «not»
            → true
            → false
            Ran 4 times.
            ---
            not(x)
            The opposite of a Boolean.
            true | not >> false"#]],
    );
    check(
        "k = up(1); 1 | to(9) | transform((n) => $0k) | sum",
        expect![[r#"
        «k»
        k = 2
        Ran 9 times, always with this value."#]],
    );
}

#[test]
fn a_value_that_comes_late_in_a_long_run_is_shown() {
    let source = "1 | to(2000) | transform((n) => ($0late = n | eq(1500); late)) | count(itself)";
    check(
        source,
        expect![[r#"
        «late»
        late = false
        late = true
        late = false // last
        Ran 2,000 times."#]],
    );

    let Fixture { analysis, file, cursor, .. } = &Fixture::new(source);
    let overview = |depth| (depth == Depth::Overview).then(|| analysis.trace(file).unwrap().into());
    expect![[r#"
        late = false
        …

        Ran 2,000 times; the later values are still being recorded."#]]
    .assert_eq(analysis.hover(file, *cursor, overview).unwrap().contents.to_plain().trim_end());
}

#[test]
fn a_stream_shows_its_first_elements_even_if_endless_or_consumed() {
    check(
        "$0s = 1 | build(| mul(2)); 0",
        expect![[r#"
        «s»
        s = Stream [
            1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768,
            65536, 131072, 262144, 524288,
            …
        ]"#]],
    );
    check(
        "s = 1 | to(200000) $0| transform(up); s | sum",
        expect![[r#"
            «| transform(up)»
            → Stream [
                2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                …
            ]"#]],
    );
    check(
        "$0s = [1, \"a\"] | transform(up); 0",
        expect![[r#"
        «s»
        s = Stream [2, !! wrongArgumentType]
        Reading on fails: the `n` of `up` must be a Number, but this is the String `"a"`."#]],
    );
    check(
        "$0s = 1 | build(up) | transform((n) => if(n | lt(3), then: $ n, else: $ repeat(1) | last)); 0",
        expect![[r#"
            «s»
            s = Stream [1, 2, …]"#]],
    );
    check(
        "[1, 2] | transform(($0n) => n)",
        expect![[r#"
        «n»
        n = 1
        n = 2
        Ran 2 times. The program does not read this far; this ran only to show a stream's elements."#]],
    );
}

#[test]
fn a_mutable_value_is_shown_as_it_was() {
    check(
        "a = newMutableArray([1]); n = $0a.size(); a.append(2); a",
        expect![[r#"
        «a»
        a = MutableArray {elements: [1]}"#]],
    );
    check(
        "a = newMutableArray(); a.append(a); $0a",
        expect![[r#"
            «a»
            a = MutableArray {elements: [MutableArray {elements: [… 1 more]}]}"#]],
    );
}

#[test]
fn a_function_shows_its_signature_comment_and_real_calls() {
    check(
        "// Scales.\n// example: scale(2, by: 3) >> 6\n$0scale = (n, by: = 2) => n | mul(by);\n[scale(2), scale(2), try($ scale(null), onError: itself)]",
        expect![[r#"
            «scale»
            scale(n, by: = 2)
            Scales.
            scale(2, by: 3) >> 6
            ---
            scale(2) → 4
            scale(null) !! wrongArgumentType
            scale(2, by: 3) → 6
            Called 4 times.
            From main.kpc, then the example on line 2."#]],
    );
    check(
        "f = (n) => up(n); 4 | $0f",
        expect![[r#"
            «f»
            → 5
            ---
            f(n)
            ---
            f(4) → 5"#]],
    );
    check(
        "twice = ($0g, x) => g(g(x)); twice((n) => up(n), 1)",
        expect![[r#"
        «g»
        g(n)
        ---
        g(1) → 2
        g(2) → 3"#]],
    );
    check(
        "geo/ar$0ea(2)\n//- geo.kpcm\n// Of a square.\narea = (side) => side | mul(side);",
        expect![[r#"
            «geo/area»
            → 4
            ---
            geo/area(side)
            Of a square."#]],
    );
}

#[test]
fn a_library_function_shows_its_documentation_beside_the_value() {
    check(
        "[3, 1] | rev$0erse",
        expect![[r#"
            «reverse»
            → [1, 3]
            ---
            reverse(sequence)
            An array of the elements, last first.
            1 | to(3) | reverse >> [3, 2, 1]"#]],
    );
    check(
        "newVar(1).g$0et()",
        expect![[r#"
            «get»
            → 1
            ---
            get()
            The present value."#]],
    );
    check(
        "\" a\" | text/tr$0im",
        expect![[r#"
            «text/trim»
            → "a"
            ---
            text/trim(string)
            The string without white space at either end.
            " a b\n" | text/trim >> "a b""#]],
    );
}

#[test]
fn properties_keys_and_branches() {
    check(
        "row = {price: up(1)}; row.pr$0ice",
        expect![[r#"
        «price»
        2"#]],
    );
    check(
        "{pr$0ice: up(1)}",
        expect![[r#"
        «price»
        2"#]],
    );
    check(
        "if(true, then: $0$ up(1), else: $ up(2))",
        expect![[r#"
        «$ up(1)»
        () => …
        ---
        → 2"#]],
    );
    check(
        "if(true, then: $ up(1), else: $ u$0p(2))",
        expect![[r#"
            «up»
            This never ran. To see values here, add an `// example:` that reaches it.
            ---
            up(n)
            One more than `n`.
            7 | up >> 8"#]],
    );
}

#[test]
fn code_that_never_ran_says_so_and_how_to_run_it() {
    check(
        "//- m.kpcm\nf = ($0x) => x;",
        expect![[r#"
        «x»
        x
        This never ran. To see values here, add `// example: f(…)`."#]],
    );
    check(
        "(x) => $0x",
        expect![[r#"
            «x»
            x
            This never ran. To see values here, add `// arguments: …` or `// input: FILE`."#]],
    );
}

#[test]
fn code_that_failed_says_why() {
    check(
        "$0a = {}.x; a",
        expect![[r#"
        «a»
        a
        No value: it failed with `missingProperty`."#]],
    );
    check(
        "a = {}.x; $0b = up(a); b",
        expect![[r#"
        «b»
        b
        No value: it needed code that has an error."#]],
    );
}

#[test]
fn what_a_call_printed() {
    check(
        "[1, 2] | forEach((n) => n | de$0bug(\"n\") | up)",
        expect![[r#"
        «debug»
        → 1
        → 2
        Ran 2 times.
        Printed:
        n: 1
        n: 2
        ---
        debug(value, name = null)
        Logs how a value displays, after `name` if given, and passes the value on.
        2 | debug("before") | up >> 3"#]],
    );
}

#[test]
fn literals_comments_and_space_show_nothing() {
    check("[4$02, up(1)]", expect!["nothing"]);
    check("[up(1), // a $0note\n2]", expect!["nothing"]);
    check("[up(1),\n  $0  2]", expect!["nothing"]);
}

#[test]
fn where_no_run_has_been_the_inferred_shape_is_shown() {
    check(
        "//- m.kpcm\n$0shift = (p) => p.x | add(1);",
        expect![[r#"
        «shift»
        shift(p)
        ---
        This never ran. To see values here, add `// example: shift(…)`.
        ---
        Inferred:
        shift(p is {x: Number, …}) → Number"#]],
    );
    check(
        "//- m.kpcm\nf = (text) => text | splitLines | transform((line) => {size: length($0line)});",
        expect![[r#"
            «line»
            line
            This never ran. To see values here, add `// example: f(…)`.
            ---
            Inferred:
            line is String"#]],
    );
    check(
        "//- m.kpcm\nf = (text) => text | splitLines | $0transform((line) => {size: length(line)});",
        expect![[r#"
            «transform»
            This never ran. To see values here, add `// example: f(…)`.
            ---
            transform(collection, f)
            A stream of what `f` gives for each element. Other languages call this `map`.
            [1, 2] | transform(| mul(10)) | toArray >> [10, 20]
            ---
            Inferred:
            → Stream of {size: Number}"#]],
    );
}
