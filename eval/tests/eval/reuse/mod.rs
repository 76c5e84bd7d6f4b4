//! A run skips what an edit has not affected, and no trace shows it.

mod editing;
mod project;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use kenpali_eval::tooling::Trace;
use proptest::test_runner::{Config, RngSeed, TestRunner, contextualize_config};

use self::project::{Project, Question};
use crate::engine_with;

#[test]
fn after_any_edits_a_run_equals_a_fresh_one_and_a_plain_one() {
    // `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make it search further.
    let config = Config {
        cases: 12,
        rng_seed: RngSeed::Fixed(5),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    };
    let (runs, reusing, plain) = (Cell::new(0), Cell::new(0), Cell::new(0));
    let verdict = TestRunner::new(contextualize_config(config)).run(&editing::edits(), |edits| {
        for project in editing::versions(&edits) {
            let trace = project.checked_trace();
            runs.update(|count| count + 1);
            if trace.steps_reused > 0 {
                reusing.update(|count| count + 1);
                plain.update(|count| count + u32::from(agrees_with_a_plain_run(&project, &trace)));
            }
        }
        Ok(())
    });
    if let Err(failure) = verdict {
        panic!("{}", failure.to_string().split("minimal failing input").next().unwrap_or(""));
    }
    let (runs, reusing, plain) = (runs.get(), reusing.get(), plain.get());
    assert!(reusing > runs / 2 && plain > runs / 4, "{reusing} and {plain} of {runs}");
}

/// Tells whether the two could be compared. Most programs print their result.
fn agrees_with_a_plain_run(project: &Project, trace: &Trace) -> bool {
    let lines = Rc::new(RefCell::new(Vec::new()));
    let (mut engine, sink) = (engine_with(|it| it.steps = Some(project.steps)), lines.clone());
    engine.on_output(move |line| sink.borrow_mut().push(line.to_owned()));
    engine.add_module("lib", &project.module).unwrap();
    let error = engine.evaluate(&project.main).err().map(|error| error.kind().to_owned());
    if trace.has_spent_budget || !project.is_sound() || error.as_deref() == Some("nameNotDefined") {
        return false;
    }
    assert!(lines.borrow().iter().take(1000).eq(&trace.output.first_lines), "{}", project.main);
    if error.is_some() || !project.main.contains("//") {
        let first = trace.diagnostics.first().map(|error| error.code.to_string());
        assert!(first == error || project.watches_module, "{first:?} {error:?} {}", project.main);
    }
    true
}

const SLOW: &str = "(1 | to(30000) | sum)";

/// How many slow parts the run of the second text takes from that of the first.
fn skipped(before: &str, after: &str) -> u64 {
    skipped_in(&project(before), &project(after))
}

fn project(main: &str) -> Project {
    Project::new(&main.replace("SLOW", SLOW))
}

fn skipped_in(before: &Project, after: &Project) -> u64 {
    let work = || {
        let each = Project::new(SLOW).checked_trace().steps_used;
        before.checked_trace();
        (after.checked_trace().steps_reused + each / 2) / each
    };
    std::thread::scope(|scope| scope.spawn(work).join().unwrap())
}

#[test]
fn only_what_an_edit_affects_runs_again() {
    let text =
        "rate = 2; f = (n) => n | mul(rate); a = f(SLOW); b = SLOW; c = add(a, SLOW); [c, b, 0]";
    for (old, new, count) in [
        ("b, 0]", "b, 1]", 3),
        ("b, 0]", "b, (", 3),
        ("rate = 2;", "other = [1]; rate = 2;", 3),
        ("rate = 2", "rate = up(1)", 3),
        ("rate = 2", "rate = 3", 1),
        ("mul(rate)", "add(rate)", 1),
        ("b = SLOW", "b = up(SLOW)", 2),
        ("b = SLOW", "up = down; b = up(SLOW)", 2),
    ] {
        assert_eq!(skipped(text, &text.replace(old, new)), count, "{new}");
    }
}

#[test]
fn code_runs_again_if_other_calls_of_it_are_now_among_the_first() {
    let text = |calls: u32| {
        format!("f = (n) => up(n); a = 1 | to({calls}) | transform(f) | sum; b = f(SLOW); b")
    };
    assert_eq!(skipped(&text(1), &text(2)), 0);
    assert_eq!(skipped(&text(20), &text(1)), 0);
    assert_eq!(skipped(&text(20), &text(30)), 1);
}

#[test]
fn output_and_shared_state_are_never_skipped() {
    for (text, count) in [
        ("a = debug(SLOW); [a, 0]", 0),
        ("v = newVar(1); a = v.set(SLOW); [v.get(), 0]", 0),
        ("a = newVar(SLOW); [a.set(up(a.get())), 0]", 0),
        ("s = build(1, up); a = add(s @ 3, SLOW); [s @ 5, 0]", 0),
        // Here nothing else can see the state.
        ("s = build(1, up); a = add(s @ 3, SLOW); [a, 0]", 1),
        ("a = (v = newVar(SLOW); v.get()); [a, 0]", 1),
    ] {
        assert_eq!(skipped(text, &text.replace(", 0]", ", 1]")), count, "{text}");
    }
}

#[test]
fn modules_examples_and_inputs_are_skipped_too() {
    let main = "// example: SLOW\n// input: data.json\n(data) => [data, lib/table, 0]";
    let before = Project { module: format!("table = {SLOW};"), ..project(main) };
    let main = before.main.replace(", 0]", ", 1]");
    assert_eq!(skipped_in(&before, &Project { main, ..before.clone() }), 2);
    assert_eq!(skipped_in(&before, &Project { input: "7".into(), ..before.clone() }), 2);
    let module = format!("table = up({SLOW});");
    assert_eq!(skipped_in(&before, &Project { module, ..before.clone() }), 1);
}

#[test]
fn skipped_code_still_counts_against_the_budgets() {
    let before = project("a = SLOW; b = SLOW; c = 1 | to(40000) | toArray; [a, b, c]");
    let steps = Project::new(SLOW).checked_trace().steps_used * 3 / 2;
    let tighter =
        [Project { steps, ..before.clone() }, Project { memory_bytes: 400_000, ..before.clone() }];
    for after in tighter {
        assert!(!before.checked_trace().has_spent_budget);
        assert!(after.checked_trace().has_spent_budget);
    }
}

#[test]
fn an_endless_statement_is_skipped_while_it_has_the_same_steps() {
    let run = |text: &str| {
        let module = "never = 1 | build(up) | last;".to_owned();
        let trace = Project { steps: 50_000, module, ..project(text) }.checked_trace();
        assert!(trace.has_spent_budget);
        trace.steps_reused > 40_000
    };
    for endless in ["1 | build(up) | last", "lib/never"] {
        assert!(!run(&format!("a = up(1); b = {endless}; [a, 0]")));
        assert!(run(&format!("a = up(1); b = {endless}; c = up(b); [a, 1]")));
        assert!(!run(&format!("a = 1 | to(9) | sum; b = {endless}; [a, 1]")));
    }
}

#[test]
fn a_question_about_skipped_calls_is_answered() {
    let before = project("f = (n) => add(n, SLOW); a = [1, 2, 3] | transform(f) | sum; a");
    before.checked_trace();
    let asking = |question| Project { question, ..before.clone() }.checked_trace();
    assert_eq!(asking(Question::Calls(0)).call_list.total, 3);
    let focused = asking(Question::Focus(0, 1));
    let calls = focused.functions().filter_map(|(_, calls)| calls.focused());
    assert_eq!(calls.map(|call| call.arguments[0].1.line()).collect::<Vec<_>>(), ["2"]);
}
