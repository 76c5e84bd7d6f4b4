use expect_test::{Expect, expect};
use kenpali_eval::tooling::Detail;

use super::*;
use crate::fixture::Fixture;

fn check(source: &str, expected: Expect) {
    let Fixture { snapshot, file, cursor, .. } = &Fixture::new(source);
    let trace = || crate::evaluation::trace(snapshot, file, Detail::Values, None).map(Arc::new);
    let text = hover(snapshot, file, *cursor, trace).map_or("nothing".to_owned(), |found| {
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
    check("// The answer.\n$0a = 6 | mul(7); a", expect![[""]]);
    check("a = [1 | div(0), 0 | div(0)]; $0a", expect![[""]]);
    check("{si$0ze:} = {size: 2}; size", expect![[""]]);
}

#[test]
fn a_large_value_is_laid_out_and_a_huge_one_is_cut_with_a_count() {
    check(
        "$0a = 1 | to(2) | transformArray((id) => {id:, note: \"a long enough remark\", tags: [\"x\"]}); a",
        expect![[""]],
    );
    check("$0a = 1 | to(100000) | toArray; a", expect![[""]]);
}

#[test]
fn a_place_that_ran_often_shows_first_values_the_last_and_a_count() {
    check("1 | to(1000) | transform(($0n) => n) | sum", expect![[""]]);
    check("1 | to(4) | transform((n) => n | isDivisibleBy(2) | n$0ot) | toArray", expect![[""]]);
    check("k = up(1); 1 | to(9) | transform((n) => $0k) | sum", expect![[""]]);
}

#[test]
fn a_stream_shows_its_first_elements_even_if_endless_or_consumed() {
    check("$0s = 1 | build(| mul(2)); 0", expect![[""]]);
    check("s = 1 | to(200000) $0| transform(up); s | sum", expect![[""]]);
    check("$0s = [1, \"a\"] | transform(up); 0", expect![[""]]);
    check(
        "$0s = 1 | build(up) | transform((n) => if(n | lt(3), then: $ n, else: $ repeat(1) | last)); 0",
        expect![[""]],
    );
    check("[1, 2] | transform(($0n) => n)", expect![[""]]);
}

#[test]
fn a_mutable_value_is_shown_as_it_was() {
    check("a = newMutableArray([1]); n = $0a.size(); a.append(2); a", expect![[""]]);
    check("a = newMutableArray(); a.append(a); $0a", expect![[""]]);
}

#[test]
fn a_function_shows_its_signature_comment_and_real_calls() {
    check(
        "// Scales.\n// example: scale(2, by: 3) >> 6\n$0scale = (n, by: = 2) => n | mul(by);\n[scale(2), scale(2), try($ scale(null), onError: itself)]",
        expect![[""]],
    );
    check("f = (n) => up(n); 4 | $0f", expect![[""]]);
    check("twice = ($0g, x) => g(g(x)); twice((n) => up(n), 1)", expect![[""]]);
    check(
        "geo/ar$0ea(2)\n//- geo.kpcm\n// Of a square.\narea = (side) => side | mul(side);",
        expect![[""]],
    );
}

#[test]
fn a_library_function_shows_its_documentation_beside_the_value() {
    check("[3, 1] | rev$0erse", expect![[""]]);
    check("newVar(1).g$0et()", expect![[""]]);
    check("\" a\" | text/tr$0im", expect![[""]]);
}

#[test]
fn properties_keys_and_branches() {
    check("row = {price: up(1)}; row.pr$0ice", expect![[""]]);
    check("{pr$0ice: up(1)}", expect![[""]]);
    check("if(true, then: $0$ up(1), else: $ up(2))", expect![[""]]);
    check("if(true, then: $ up(1), else: $ u$0p(2))", expect![[""]]);
}

#[test]
fn code_that_never_ran_says_so_and_how_to_run_it() {
    check("//- m.kpcm\nf = ($0x) => x;", expect![[""]]);
    check("(x) => $0x", expect![[""]]);
}

#[test]
fn code_that_failed_says_why() {
    check("$0a = {}.x; a", expect![[""]]);
    check("a = {}.x; $0b = up(a); b", expect![[""]]);
}

#[test]
fn what_a_call_printed() {
    check("[1, 2] | forEach((n) => n | debug(\"n\"$0) | up)", expect![[""]]);
}

#[test]
fn literals_comments_and_space_show_nothing() {
    check("[4$02, up(1)]", expect!["nothing"]);
    check("[up(1), // a $0note\n2]", expect!["nothing"]);
    check("[up(1),\n  $0  2]", expect!["nothing"]);
}
