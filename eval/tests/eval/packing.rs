//! A shared stream keeps its elements in chunks, and no program can tell.

use kenpali_eval::Engine;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{engine_with, outcome};

#[test]
fn a_shared_stream_takes_little_more_memory_than_an_array() {
    let engine = engine_with(|limits| limits.memory_bytes = 24 * 100_000);
    let program = "s = 1 | to(100000) | transform(up); [s | length, s | last, s | first]";
    assert_eq!(outcome(&engine, program), "[100000, 100001, 2]");
}

/// Code that reads `s`, the numbers up to `length`, and the number that it gives.
fn reading(kind: u8, [a, b]: [usize; 2], length: usize) -> (String, usize) {
    let total = |from: usize, to: usize| (from..=to).sum();
    let meanwhile = |inner: &str| {
        let code = format!("s | transform((n) => (if(n | eq({a}), then: $ {inner}); n)) | sum");
        (code, total(1, length))
    };
    match kind {
        0 => ("s | sum".to_owned(), total(1, length)),
        1 => (format!("s | keepFirst({a}) | sum"), total(1, a)),
        2 => (format!("s | dropFirst({a}) | sum"), total(a + 1, length)),
        3 => (format!("s @ {a}"), a),
        4 => meanwhile(&format!("s @ {b}")),
        5 => meanwhile("s | sum"),
        6 => meanwhile(&format!("[s @ {b}, s | sum]")),
        7 => ("s | zip(s) | count(([x, y]) => x | eq(y))".to_owned(), length),
        8 => {
            let rest = format!("s | dropFirst({a})");
            (format!("(r = {rest}; s | sum; [r] | count(| eq({rest})))"), 1)
        }
        _ => {
            let shown = format!("Stream {:?}", Vec::from_iter(1..=length));
            ("(s | sum; s | display | length)".to_owned(), shown.len())
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(18),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn readers_in_any_order_get_each_element_which_is_computed_once(
        length in 150..300_usize,
        readers in prop::collection::vec((0..10_u8, [1..150_usize, 1..150]), 1..8),
    ) {
        let (codes, mut answers): (Vec<_>, Vec<_>) =
            readers.into_iter().map(|(kind, places)| reading(kind, places, length)).unzip();
        answers.extend([length, length]);
        let program = format!(
            "calls = newVar(0);
            s = 1 | to({length}) | transform((n) => (calls.set(calls.get() | up); n));
            [{}, s | length, calls.get()]",
            codes.join(", "),
        );
        prop_assert_eq!(outcome(&Engine::new(), &program), format!("{answers:?}"), "{}", program);
    }
}
