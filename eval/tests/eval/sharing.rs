//! Large arrays and objects share their parts, and no program can tell.

use kenpali_eval::Engine;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{engine_with, outcome};

const SIZE: usize = 4000;

/// Each would take millions of steps if it copied or walked all that it has built so far.
#[test]
fn growing_or_taking_apart_a_value_costs_what_changes() {
    let fold = |start: &str, next: &str, end: &str| {
        format!(
            "1 | to({SIZE}) | running(start: {start}, next: (n, state:) => {next}) | last | {end}"
        )
    };
    let table = format!("1 | to({SIZE}) | transform((n) => [display(n), n]) | toObject");
    let total = (SIZE * (SIZE + 1) / 2).to_string();
    let values = "properties | transform(last) | sum";
    let programs = [
        fold("[]", "[*state, n]", "sum"),
        fold("[]", "[n, *state]", "sum"),
        fold("[0]", "[*state, state @ -1 | up]", "sum"),
        fold("[]", "[*state, *[state | length | up]]", "sum"),
        fold("{}", "{**state, (display(n)): n}", values),
        fold("{}", "[state, {(display(n)): n}] | merge", values),
        fold("{}", "(k = n | remainderBy(1000) | display; {**state, (k): state | at(k, default: $ 0) | add(n)})", values),
        fold(&table, "{**state, total: state | at(\"total\", default: $ 0) | add(n)}", "at(\"total\")"),
        format!(
            "f = (all) => if(all | isEmpty, then: $ 0, else: $ ([head, *tail] = all; f(tail) | add(head)));
            1 | to({SIZE}) | toArray | f"
        ),
        format!(
            "f = (all, n) => if(n | eq(0), then: $ 0, else: $ ({{(display(n)): it, **others}} = all; f(others, down(n)) | add(it)));
            f({table}, {SIZE})"
        ),
        format!("all = 1 | build(up); 1 | to({SIZE}) | transform((i) => all @ i) | sum"),
        format!("all = 1 | build(up); {SIZE} | to(1, by: -1) | transform((i) => all @ i) | sum"),
    ];
    let engine = engine_with(|limits| limits.steps = Some(100 * SIZE as u64));
    for program in programs {
        assert_eq!(outcome(&engine, &program), total, "{program}");
    }
}

#[test]
fn copying_that_cannot_be_avoided_still_spends_the_budget() {
    let engine = engine_with(|limits| limits.steps = Some(300_000));
    let program = "big = 1 | to(20000) | toArray;
        1 | to(1000) | transform((n) => [*big, n] | lt([0])) | forEach(itself)";
    assert_eq!(outcome(&engine, program), "!! stepLimitExceeded");
    let program = "big = 1 | to(20000) | toArray; 1 | to(1000) | forEach((_) => add(*big))";
    assert_eq!(outcome(&engine, program), "!! stepLimitExceeded");
}

#[test]
fn a_long_chain_of_versions_is_dropped_without_recursion() {
    let program = "big = 1 | to(200) | toArray;
        big | build((inner) => [*big, inner]) | at(10000) | length";
    assert_eq!(outcome(&Engine::new(), program), "201");
}

#[test]
fn a_bookmark_computes_nothing_twice_and_misses_as_a_walk_does() {
    let program = "calls = newVar(0);
        all = 1 | to(300) | transform((n) => (calls.set(calls.get() | up); n));
        [all @ 200, all @ 100, all @ 200, try($ all @ 301, onError: |.details.length), calls.get()]";
    assert_eq!(outcome(&Engine::new(), program), "[200, 100, 200, 300, 2]");
}

/// Each version is made from an earlier one, which may have been read whole in between.
fn steps() -> impl Strategy<Value = Vec<(usize, u8, usize)>> {
    let back = prop_oneof![9 => Just(0_usize), 1 => 0..50_usize];
    prop::collection::vec((back, 0..12_u8, 0..90_usize), 1..200)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(18),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_version_of_an_array_is_what_copying_gives(length in 120..200_usize, steps in steps()) {
        let mut versions = vec![(1..=length).collect::<Vec<_>>()];
        let mut program = format!("v0 = 1 | to({length}) | toArray;\n");
        for (back, change, n) in steps {
            let (old, new) = (versions.len().saturating_sub(1 + back), versions.len());
            let from = &versions[old][..];
            let (code, version) = match change {
                0..=2 => (format!("v{new} = [*v{old}, {n}]"), [from, &[n]].concat()),
                3 | 4 => (format!("v{new} = [{n}, *[7, 8], *v{old}]"), [&[n, 7, 8], from].concat()),
                5..=7 if from.len() > 3 => (format!("[_, _, *v{new}] = v{old}"), from[2..].to_vec()),
                8 | 9 if from.len() > 3 => (format!("[*v{new}, _] = v{old}"), from[..from.len() - 1].to_vec()),
                10 => (format!("display(v{old}); v{new} = [*v{old}]"), from.to_vec()),
                _ => {
                    let at = n % from.len();
                    (format!("v{new} = [*v{old}, v{old} @ {}]", at + 1), [from, &[from[at]]].concat())
                }
            };
            program += &format!("{code};\n");
            versions.push(version);
        }
        let names: Vec<_> = (0..versions.len()).map(|it| format!("v{it}")).collect();
        let walked = format!("{program}[{}] | transformArray(| toStream | toArray)", names.join(", "));
        prop_assert_eq!(outcome(&Engine::new(), &walked), format!("{versions:?}"));
        prop_assert_eq!(outcome(&Engine::new(), &format!("{program}[{}]", names.join(", "))), format!("{versions:?}"));
        // With only the last one wanted, the others can be changed in place.
        let last = versions.len() - 1;
        prop_assert_eq!(outcome(&Engine::new(), &format!("{program}v{last}")), format!("{:?}", versions[last]));
    }

    #[test]
    fn every_version_of_an_object_is_what_copying_gives(length in 40..80_usize, steps in steps()) {
        let mut versions = vec![(1..=length).map(|key| (key, key)).collect::<Vec<_>>()];
        let mut program =
            format!("v0 = 1 | to({length}) | transform((n) => [[\"k\", display(n)] | join, n]) | toObject;\n");
        for (back, change, key) in steps {
            let (old, new) = (versions.len().saturating_sub(1 + back), versions.len());
            let mut version = versions[old].clone();
            let place = version.iter().position(|it| it.0 == key);
            let value = place.map_or(0, |place| version[place].1) + new;
            let sum = format!("v{old} | at(\"k{key}\", default: $ 0) | add({new})");
            program += &match change {
                0..=3 => format!("{{k{key}: _ = 0, **v{new}}} = v{old};\n"),
                4..=6 => format!("v{new} = {{**v{old}, k{key}: {sum}}};\n"),
                7..=10 => format!("v{new} = {{**v{old}, (itself(\"k{key}\")): {sum}}};\n"),
                _ => format!("keys(v{old}); v{new} = merge([v{old}, {{k{key}: {sum}}}]);\n"),
            };
            match (change, place) {
                (0..=3, _) => version.retain(|it| it.0 != key),
                (_, Some(place)) => version[place].1 = value,
                (_, None) => version.push((key, value)),
            }
            versions.push(version);
        }
        let shown = |version: &Vec<(usize, usize)>| {
            let entries: Vec<_> = version.iter().map(|(key, value)| format!("k{key}: {value}")).collect();
            format!("{{{}}}", entries.join(", "))
        };
        let last = versions.len() - 1;
        prop_assert_eq!(outcome(&Engine::new(), &format!("{program}v{last}")), shown(&versions[last]));
        let names: Vec<_> = (0..versions.len()).map(|it| format!("v{it}")).collect();
        let expected: Vec<_> = versions.iter().map(shown).collect();
        let result = outcome(&Engine::new(), &format!("{program}[{}]", names.join(", ")));
        prop_assert_eq!(result, format!("[{}]", expected.join(", ")));
    }
}
