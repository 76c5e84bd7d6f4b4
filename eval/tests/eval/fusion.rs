//! A pipeline that nothing else holds runs as one loop. No program can tell.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::tracing::plain_run;

/// `see` prints a number and now and then fails, and `hold` marks each stream that could be fused.
/// In a step, `#` stands for its position.
const SOURCES: &[&str] = &[
    "1 | to(9)",
    "9 | to(-3, by: -2)",
    "0.5 | to(4)",
    "1 | to(600)",
    "[3, 1, 4, 1, 5] | toStream",
    "[] | toStream",
    "1 | build(| see(#) | up) | hold | keepFirst(8)",
    "2 | repeat | hold | keepFirst(5)",
    "countDown(6)",
    "shared",
];
const STEPS: &[&str] = &[
    "transform(| see(#) | add(2))",
    "transform(up)",
    "transform((n) => shared @ (n | quotientBy(1) | remainderBy(7) | up))",
    "with(| see(#)) | hold | transform(first)",
    "where(| see(#) | isDivisibleBy(3) | not)",
    "where(| gt(2))",
    "distinct",
    "keepFirst(4)",
    "keepFirst(1)",
    "dropFirst(2)",
    "while(| see(#) | lt(8))",
    "continueIf(| see(#) | lt(6))",
    "dropWhile(| see(#) | lt(3))",
    "running(start: 0, next: (n, state:) => n | see(#) | add(state) | remainderBy(11))",
    "withRunning(start: 1, next: (n, state:) => see(add(n, state), #)) | hold | transform(first)",
    "withPreviousRunning(start: 1, next: (n, state:) => see(n, #)) | hold | transform(first)",
    "sliding(2) | hold | transform(sum)",
    "chunk(3) | hold | flatten",
    "transformFlat((n) => [n | see(#), 1])",
    "transformFlat((n) => 1 | to(n | remainderBy(3)) | hold | transform(| see(#)) | hold)",
    "zip(shared) | hold | transform(sum)",
    "withIndex | hold | transform(| sum | see(#))",
    "thenRepeat(7) | hold | keepFirst(10)",
];
const ENDS: &[&str] = &[
    "toArray",
    "sum",
    "last",
    "length",
    "keepLast(2)",
    "count(| see(#) | gt(3))",
    "forEach(| see(#))",
    "transformArray(| see(#))",
    "groupBy(| see(#) | remainderBy(2))",
];

fn program(pipeline: &str, failing_call: u32, is_held: bool) -> String {
    let hold = if is_held { "(held.append(stream); stream)" } else { "stream" };
    format!(
        "held = newMutableArray();
hold = (stream) => {hold};
calls = newVar(0);
see = (n, step) => (
    write(display([step, n]));
    if(calls.set(calls.get() | up) | eq({failing_call}), then: $ [n] @ 2, else: $ n)
);
shared = 1 | to(12) | transform(| see(0));
countDown = (n) => if(
    n | eq(0),
    then: emptyStream,
    else: $ newStream(value: $ see(n, -1), next: $ countDown(see(n, -2) | down)),
);
[try($ {pipeline}, onError: (error) => [error.type, error.details, error.calls]), shared]"
    )
}

#[test]
fn fused_and_held_pipelines_give_the_same_results_errors_and_output() {
    let rng_seed = RngSeed::Fixed(1);
    let config = Config { cases: 1500, rng_seed, failure_persistence: None, ..Config::default() };
    let steps = prop::collection::vec(select(STEPS), 0..5);
    let pipelines = (select(SOURCES), steps, select(ENDS)).prop_map(|(source, steps, end)| {
        let parts = [source].into_iter().chain(steps).chain([end]);
        let numbered = parts.zip(1..).map(|(part, at)| part.replace('#', &at.to_string()));
        numbered.collect::<Vec<_>>().join(" | hold | ")
    });
    let failures = Cell::new(0);
    let verdict =
        TestRunner::new(config).run(&(pipelines, 1..60u32), |(pipeline, failing_call)| {
            let held = plain_run(&program(&pipeline, failing_call, true));
            prop_assert_eq!(&plain_run(&program(&pipeline, failing_call, false)), &held);
            failures
                .set(failures.get() + usize::from(held.0.unwrap().contains("indexOutOfBounds")));
            Ok(())
        });
    verdict.unwrap();
    assert!((200..1000).contains(&failures.get()), "{} of the pipelines fail", failures.get());
}
