//! Debugging never changes a program, and going back undoes going forward.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use kenpali_eval::tooling::{
    Breakpoints, Command, Debuggee, Event, Frontend, Inspector, Motion, Request, ScopeKind,
    Subject, VariablePath,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::generate;
use crate::tracing::{STEPS, plain_run, program};

#[derive(Debug, Clone, Copy)]
enum Action {
    Move(Motion),
    Evaluate(&'static str),
    /// One of the top-level names, by position.
    Unfold(usize),
    /// Keeps the stack and all of its variables.
    Note,
}

/// Does its actions, and then lets the run go to its end.
#[derive(Default)]
struct Script {
    actions: VecDeque<Action>,
    notes: Vec<String>,
    output: Vec<String>,
}

impl Frontend for Script {
    fn tell(&mut self, event: Event<'_>) {
        if let Event::Printed(line) = event {
            self.output.push(line.to_owned());
        }
    }

    fn poll(&mut self) -> Option<Command> {
        None
    }

    fn serve(&mut self, inspector: &mut Inspector<'_>) -> Option<Command> {
        match self.actions.pop_front().unwrap_or(Action::Move(Motion::Continue)) {
            Action::Move(motion) => return Some(Command::Move(motion)),
            Action::Evaluate(text) => _ = inspector.evaluate(0, text, false),
            Action::Unfold(position) => {
                let (frame, subject) =
                    (inspector.frame_count() - 1, Subject::Scope(ScopeKind::Locals));
                _ = inspector
                    .variables(&VariablePath { frame, subject, positions: vec![position] }, 0..5);
            }
            Action::Note => self.notes.push(everything(inspector)),
        }
        None
    }
}

fn everything(inspector: &mut Inspector<'_>) -> String {
    let mut text = String::new();
    for frame in 0..inspector.frame_count() {
        let place = inspector.frame(frame).unwrap();
        text += &format!("{} {:?}\n", place.name, place.span);
        for kind in inspector.scopes(frame) {
            let path = VariablePath { frame, subject: Subject::Scope(kind), positions: Vec::new() };
            let variables = inspector.variables(&path, 0..100).unwrap();
            text.extend(variables.iter().map(|it| format!("  {} = {}\n", it.name, it.text)));
        }
    }
    text
}

fn debug(source: &str, actions: Vec<Action>) -> (Result<String, String>, Script) {
    let mut request = Request::default();
    request.limits.steps = Some(4 * STEPS);
    let script = Rc::new(RefCell::new(Script { actions: actions.into(), ..Script::default() }));
    let debuggee = Debuggee::new(program(source), request).ok().unwrap();
    let breakpoints = Breakpoints { on_uncaught_errors: true, ..Breakpoints::default() };
    let result = debuggee.run(script.clone(), breakpoints, true).unwrap();
    (result.map_err(|stop| stop.errors[0].1.code.to_string()), script.take())
}

fn runner() -> TestRunner {
    let rng_seed = RngSeed::Fixed(15);
    TestRunner::new(Config { cases: 100, rng_seed, failure_persistence: None, ..Config::default() })
}

#[test]
fn debugged_and_plain_runs_give_the_same_result_and_output() {
    let action = prop_oneof![
        8 => prop::sample::select(&[Motion::StepIn, Motion::StepOver, Motion::StepOver][..]).prop_map(Action::Move),
        1 => Just(Action::Move(Motion::StepBack)),
        2 => (0..7usize).prop_map(Action::Unfold),
        2 => prop::sample::select(&["s", "shared | sum", "counter.set(99)", "log.append(n)", "debug(n)"][..])
            .prop_map(Action::Evaluate),
    ];
    let cases = (generate::programs(), prop::collection::vec(action, 0..50));
    let verdict = runner().run(&cases, |(source, actions)| {
        let plain = plain_run(&source);
        prop_assume!(plain.0 != Err("stepLimitExceeded".to_owned()));
        let (result, script) = debug(&source, actions);
        prop_assert_eq!((result, script.output), plain);
        Ok(())
    });
    verdict.unwrap();
}

#[test]
fn steps_forward_and_as_many_back_show_the_same_stack_and_variables() {
    let motion = prop::sample::select(&[Motion::StepIn, Motion::StepIn, Motion::StepOver][..]);
    let cases = (generate::programs(), prop::collection::vec(motion, 1..40));
    let deep_stops = RefCell::new(0);
    let verdict = runner().run(&cases, |(source, motions)| {
        let noted = |motion| [Action::Move(motion), Action::Note];
        let forward = motions.iter().copied().flat_map(noted);
        let back = motions.iter().flat_map(|_| noted(Motion::StepBack));
        let actions = [Action::Note].into_iter().chain(forward).chain(back).collect();
        let notes = debug(&source, actions).1.notes;
        // The program may end before its steps do.
        prop_assume!(notes.len() == 2 * motions.len() + 1);
        prop_assert!(notes.iter().eq(notes.iter().rev()));
        prop_assert_ne!(&notes[0], &notes[1]);
        *deep_stops.borrow_mut() += notes.iter().filter(|note| note.starts_with("$main/")).count();
        Ok(())
    });
    verdict.unwrap();
    assert!(deep_stops.take() > 100);
}
