//! Whatever runs away stops cleanly, and whatever is merely large works. Test threads have small
//! stacks, so recursion in the evaluator itself would crash these.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use kenpali_eval::Engine;

use crate::{engine_with, outcome};

const SHARED: &str = "(1 | build((x) => [x, x]) @ 60)";

#[test]
fn native_loops_spend_steps_and_try_cannot_catch_that() {
    let engine = engine_with(|limits| limits.steps = Some(100_000));
    for runaway in [
        "repeat(1) | sum",
        "repeat(1) | length",
        "repeat(1) | sort",
        "repeat(1) | distinct @ 2",
        "repeat(1) | dropWhile($ true)",
        "repeat(1) | dropFirst(1e15) | first",
        "repeat(1) | keepLast(1)",
        "repeat(1) | chunk(1e15) | first",
        "repeat(1) | sliding(1e15)",
        "repeat([1, 2]) | group",
        "repeat(1) | newSet",
        "repeat(97) | toArray | fromCodePoints",
        "[*repeat(1)]",
        "([*all, end] = repeat(1); end)",
        "repeat(1) @ -1",
        "1 | to(2, by: 1e-300) | last",
        &format!("eq({SHARED}, {SHARED})"),
        &format!("display({SHARED})"),
        &format!("newMap([[{SHARED}, 1]])"),
        &format!("cache(itself)({SHARED})"),
        &format!(
            "matches({SHARED}, 1 | build((s) => Any) | running(start: Any, next: (_, state:) => arrayOf(state)) @ 59)"
        ),
        "([] | build((x) => [x, x]) @ 60) | lt([] | build((x) => [x, x]) @ 60)",
    ] {
        let guarded = format!("try($ {runaway}, onError: $ \"caught\")");
        assert_eq!(outcome(&engine, &guarded), "!! stepLimitExceeded", "{runaway}");
    }
}

#[test]
fn work_on_a_long_string_costs_steps_in_proportion() {
    let engine = engine_with(|limits| limits.steps = Some(100_000));
    for work in [
        "{} | at(long, default: $ 0)",
        "[[long, 1]] | toObject",
        "({(long): found = 0} = {}; found)",
        "long | text/toUpperCase",
        "keyed | eq(twin)",
        "[keyed] | merge",
        "[keyed] | newSet",
        "itself(1, **keyed)",
        "({**others} = keyed; others)",
        "keyed | matches(recordLike(schema))",
    ] {
        let long = "\"é\" | build((s) => join([s, s])) @ 16";
        let objects = "keyed = {(long): 1}; twin = {(long): 1}; schema = {(long): Any}";
        let repeated = |times| format!("1 | to({times}) | transformArray($ {work}) | length");
        let source = format!("long = {long}; {objects}; {}", repeated(200));
        assert_eq!(outcome(&engine, &source.replace(&repeated(200), &repeated(1))), "1", "{work}");
        assert_eq!(outcome(&engine, &source), "!! stepLimitExceeded", "{work}");
    }
}

#[test]
fn growth_spends_memory() {
    let engine = engine_with(|limits| limits.memory_bytes = 4 << 20);
    for runaway in [
        "\"ab\" | build((s) => join([s, s])) @ 60",
        "[1] | build((a) => [*a, *a]) @ 60",
        "repeat(1) | toArray",
        "1 | build(up) | newSet",
        "s = 1 | build(up); [s | last, s]",
        "a = newMutableArray(); repeat(1) | forEach((x) => a.append([x, x]))",
        "itself | build((f) => $ f) | last",
        &format!("display({SHARED})"),
    ] {
        assert_eq!(outcome(&engine, runaway), "!! memoryLimitExceeded", "{runaway}");
    }
}

#[test]
fn what_nobody_holds_is_freed_even_if_it_holds_itself() {
    let engine = engine_with(|limits| limits.memory_bytes = 2 << 20);
    for garbage in [
        "[n, n]",
        "(f = $ [f, n]; f)",
        "(a = newMutableArray(); a.append(a); a)",
        "(v = newVar(n); v.set($ v); v)",
        "(f = (x) => [x] | transform(f); f(n))",
    ] {
        let source = format!("1 | to(60000) | transform((n) => {garbage}) | count($ true)");
        assert_eq!(outcome(&engine, &source), "60000", "{garbage}");
    }
}

#[test]
fn endless_recursion_spends_call_depth() {
    let engine = engine_with(|limits| limits.call_depth = 2_000);
    for runaway in [
        "f = $ f(); f()",
        "f = (x) => [x] | transform(f) | toArray; f(1)",
        "f = (x) => [x, x] | sort(by: f); f(1)",
        "f = $ try(f, onError: $ 1); f()",
        "f = cache((n) => f(up(n))); f(1)",
    ] {
        assert_eq!(outcome(&engine, runaway), "!! callDepthExceeded", "{runaway}");
    }
}

#[test]
fn the_clock_and_the_flag_stop_a_run() {
    let timed = engine_with(|limits| limits.time = Some(Duration::from_millis(1)));
    assert_eq!(outcome(&timed, "1 | build(up) | last"), "!! timeLimitExceeded");

    let flag = Arc::new(AtomicBool::new(false));
    let mut engine = engine_with(|limits| limits.cancel = Some(flag.clone()));
    engine.on_output(move |_| flag.store(true, Ordering::Relaxed));
    assert_eq!(outcome(&engine, "write(`a`); repeat(1) | last"), "!! cancelled");
}

#[test]
fn a_backtracking_pattern_stops() {
    let source = r"text/newRegex(`^(a*)*\1b$`).match(repeat(`a`) | keepFirst(60) | join)";
    assert_eq!(outcome(&Engine::new(), source), "!! regexTooComplex");
}

#[test]
fn recursion_works_100_000_deep() {
    for step in
        ["f(down(n))", "[down(n)] | transform(f) | first", "try($ f(down(n)), onError: $ 0)"]
    {
        let source = format!("f = (n) => if(eq(n, 0), then: $ 0, else: $ up({step})); f(100000)");
        assert_eq!(outcome(&Engine::new(), &source), "100000", "{step}");
    }
}

#[test]
fn a_remembered_stream_of_two_million_elements_is_dropped() {
    let source = "s = 1 | to(2000000); [s | last, s | first]";
    assert_eq!(outcome(&Engine::new(), source), "[2000000, 1]");
}

#[test]
fn deeply_nested_values_are_compared_displayed_and_dropped() {
    let nested = |wrap| format!("(0 | build((x) => {wrap}) @ 50001)");
    for (wrap, length) in [("[x]", 100_001), ("{a: x}", 250_001)] {
        let source = format!("a = {0}; b = {0}; [eq(a, b), a | display | length]", nested(wrap));
        assert_eq!(outcome(&Engine::new(), &source), format!("[true, {length}]"));
    }
    for wrap in ["$ x", "newVar(x)", "[x] | toStream", "newMap([[1, x]])"] {
        assert_eq!(outcome(&Engine::new(), &format!("{} | isNull", nested(wrap))), "false");
    }
    let layered = "1 | to(3) | build(| transform(up)) @ 50001 | toArray";
    assert_eq!(outcome(&Engine::new(), layered), "[50001, 50002, 50003]");
}
