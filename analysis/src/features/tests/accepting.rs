//! Accepting a completion gives a program that parses, and that reads what was offered.

use kenpali_eval::Engine;
use kenpali_syntax::{Edit, TextRange};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::CompletionKind;
use crate::edit::key_text;
use crate::fixture::Fixture;

/// The label of each item of some kind, with the program that accepting it gives.
fn accepted(source: &str, kind: CompletionKind) -> Vec<(String, String)> {
    let Fixture { analysis, file, cursor, .. } = &Fixture::new(source);
    let items = analysis.completions(file, *cursor, || None).items.into_iter();
    let accepted = items.filter(|item| item.kind == kind).map(|item| {
        let edit = Edit::new(TextRange::new(item.span.start(), item.word_end), item.text);
        (item.label, file.edited(&edit).text().to_owned())
    });
    accepted.collect()
}

fn run(program: &str) -> String {
    let result = Engine::new().evaluate(program).and_then(|value| value.display());
    result.unwrap_or_else(|error| panic!("{program}: {error}"))
}

#[test]
fn a_key_that_is_no_name_keeps_its_place_in_the_expression() {
    let source = "row = {\"unit price\": 2}; [10, 20] @ row.un$0";
    assert_eq!(run(&accepted(source, CompletionKind::Property)[0].1), "20");
}

#[test]
fn a_name_in_braces_gets_its_colon() {
    let first = |source: &str, kind| accepted(source, kind).remove(0).1;
    let (row, key) = ("row = {name: 1}; ", CompletionKind::Property);
    for typed in ["{na$0} = row; 1", "{na$0:} = row; 1"] {
        assert_eq!(first(&format!("{row}{typed}"), key), format!("{row}{{name:}} = row; 1"));
    }
    let variable = first(&format!("{row}{{ro$0, a: 1}}"), CompletionKind::Variable);
    assert_eq!(variable, format!("{row}{{row:, a: 1}}"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_key_reads_its_own_value(
        key in select(&["unit", "unit price", "un-it", "null", "1st", "é", "a\"b\\", "a\nb", "$1"][..]),
        access in select(&[
            "row.$0", "row.un$0", "row.u$0n", "(row).un$0", "box.row.un$0", "(row |.un$0)",
            "(box |.row.un$0)", "(row @ \"$0\")", "(row @ \"unit p$0\")", "(row @ \"$0)",
        ][..]),
        place in select(&[
            "#", "[#, 1]", "# @ 1", "# | first", "[10, 20] @ #.n", "{a: #}", "[*#]", "itself(#)", "($ #)()",
        ][..]),
    ) {
        let value = if place.contains(".n") { "{n: 2}" } else { "[2]" };
        let program = |access: &str| {
            let start = format!("row = {{{}: {value}}}; box = {{row:}};\n", key_text(key));
            start + &place.replace('#', access)
        };
        let found = accepted(&program(access), CompletionKind::Property);
        let (_, text) = found.iter().find(|(label, _)| label == key).expect("the key is offered");
        prop_assert_eq!(run(text), run(&program(&format!("({value})"))), "{}", text);
    }

    #[test]
    fn any_name_reads_its_own_value(
        word in select(&["$0", "tot$0", "tot$0Wrong", "totalPrice$0"][..]),
        place in select(&["#", "[1, #]", "{a: #}", "{#:}", "# | up", "[4, 5] @ #", "add(1, #)", "(a = #; a)"][..]),
    ) {
        let program = |word| format!("totalPrice = 2;\n{}", place.replace('#', word));
        let found = accepted(&program(word), CompletionKind::Variable);
        let (_, text) = found.iter().find(|(label, _)| label == "totalPrice").expect("it is offered");
        prop_assert_eq!(run(text), run(&program("totalPrice")));
    }
}
