//! A call in focus shows what calling the function alone with the same arguments shows.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::generate::function_body;
use crate::fixture::Fixture;
use crate::{Analysis, CallChoice, TextRange, TextSize};

const HEAD: &str = "probe = (p, q, meanwhile) => (\n";

/// The hints within the body, which ends at `end`.
fn hints(fixture: &Fixture, analysis: &Analysis, end: usize) -> Vec<(TextSize, String)> {
    let (file, body) =
        (&fixture.file, TextRange::new(TextSize::of(HEAD), TextSize::new(end as u32)));
    let values = analysis.live_values(file, &analysis.trace(file).unwrap(), body, 200);
    values.into_iter().map(|it| (it.offset, it.label)).collect()
}

/// Each stream is read only after every call has returned.
fn program(function: &str, calls: &[String]) -> Fixture {
    let attempt = |code: &str| format!("try($ {code}, onError: (_) => [])");
    let made: Vec<_> = calls.iter().map(|call| attempt(call)).collect();
    let read = attempt("toArray(it)");
    Fixture::new(&format!("{function}\n);\n[{}] | transformArray((it) => {read})", made.join(", ")))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(13),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_focused_call_has_the_values_of_that_call_alone(
        choices in prop::collection::vec(any::<u8>(), 0..200),
        arguments in prop::array::uniform4((0..5, 0..5)),
        // The last is made inside the one before it, and nothing reads its stream.
        picked in 0..3_usize,
    ) {
        let function = format!("{HEAD}meanwhile();\n{}", function_body(choices));
        let call = |index: usize, meanwhile: &str| {
            format!("probe({}, {}, $ {meanwhile})", arguments[index].0, arguments[index].1)
        };
        let inner = format!("(try($ {}, onError: (_) => 0); 0)", call(3, "0"));
        let all = program(&function, &[call(0, "0"), call(1, "0"), call(2, &inner)]);
        let alone = program(&function, &[call(picked, "0")]);

        let (analysis, file, trace, offset) = (&all.analysis, &all.file, all.trace(), TextSize::of(HEAD));
        let id = analysis.calls(file, &trace, offset, 0, "").unwrap().calls[picked].id;
        let refocused = analysis.focus_call(file, &trace, offset, CallChoice::Id(id));
        let focused = analysis.focused_on(refocused.unwrap().unwrap().foci.into());
        let expected = hints(&alone, &alone.analysis, function.len());
        prop_assert!(!expected.is_empty());
        prop_assert_eq!(hints(&all, &focused, function.len()), expected, "{}", function);
    }
}
