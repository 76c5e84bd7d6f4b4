//! Running the top-level statements and examples of a file, each whatever the others did.

use std::cell::RefCell;

use kenpali_syntax::{Diagnostic, Severity, TextRange};
use rustc_hash::FxHashSet;

use super::recorder::Recorder;
use super::{Inputs, Place, Task, Trace, Trouble, Verdict};
use crate::compile::{Expectation, Piece, Plan, Step, read_cell};
use crate::runtime::failure::{Failure, quote};
use crate::runtime::input::Input;
use crate::runtime::machine::{Cause, Fault, Machine, Result};
use crate::runtime::program::Program;
use crate::runtime::value::compare::equal;
use crate::runtime::value::{CellState, Types, Value};

/// Each stop leaves later code a quarter of the steps, down to this many quarterings.
const MAX_QUARTERINGS: u32 = 6;

/// How an example or a sample call went.
pub(super) struct Finished {
    pub(super) task: Task,
    pub(super) verdict: Verdict,
    pub(super) problems: Vec<Diagnostic>,
    /// What an example gave.
    pub(super) actual: Option<std::result::Result<Value, Trouble>>,
    /// What it should have given instead.
    pub(super) expected: Option<Value>,
}

struct Runner<'a> {
    on_finished: &'a mut dyn FnMut(&mut Machine, Finished),
    machine: &'a mut Machine,
    recorder: &'a RefCell<Recorder>,
    program: &'a Program,
    trace: Trace,
    failed_examples: Vec<Diagnostic>,
    stops: u32,
    /// How many steps the last allowance held.
    allowance: u64,
}

/// All that a trace holds but its values. Gives nothing if the run is cancelled.
pub(super) fn run(
    machine: &mut Machine,
    recorder: &RefCell<Recorder>,
    plan: &mut Plan,
    program: &Program,
    inputs: &Inputs,
    on_finished: &mut dyn FnMut(&mut Machine, Finished),
) -> Option<Trace> {
    let entry = program.units[0].source;
    recorder.borrow_mut().entry = entry;
    let trace = Trace { entry: Some(entry), ..Trace::default() };
    let (allowance, failed_examples) = (machine.budget.remaining_steps(), Vec::new());
    let mut runner = Runner {
        on_finished,
        machine,
        recorder,
        program,
        trace,
        failed_examples,
        stops: 0,
        allowance,
    };
    let (mut result, result_cell) = (None, plan.result.clone());
    let add_piece =
        |machine: &Machine, piece: &Piece| recorder.borrow_mut().add_piece(machine, piece);
    while let Some((span, step)) = plan.next_step(runner.machine, add_piece)
        && !runner.machine.budget.is_cancelled()
    {
        match step {
            Step::Export(cell, name) => {
                if runner.settle(*span, |machine| read_cell(machine, cell, name)).is_err() {
                    cell.set(CellState::Failed);
                }
            }
            Step::Statement(code) => _ = runner.settle(*span, |it| it.call_with(code, [])),
            Step::Result(code) => {
                let run = |machine: &mut Machine| {
                    let result = machine.call_with(code, []);
                    outcome(machine, recorder, Some(Place::Result), result)
                };
                result = runner.settle(*span, run).ok();
                result_cell.set(result.clone().map_or(CellState::Failed, CellState::Assigned));
                if let (Inputs::Given(input), Some(function)) = (inputs, &result) {
                    let index = program.units[0].ast.sample_calls.len();
                    runner.sample_call(*span, index, function, |it| {
                        call_with_input(it, function, input)
                    });
                }
            }
            Step::SampleCall(index, code) => {
                if let (Inputs::OfComments(_), Some(function)) = (inputs, &result) {
                    runner.sample_call(*span, *index, function, |it| it.call_with(code, []));
                }
            }
            Step::Input(index) => {
                if let (Inputs::OfComments(inputs), Some(function)) = (inputs, &result)
                    && let Some(Some(input)) = inputs.get(*index)
                {
                    runner.input_comment(*span, *index, function, input);
                }
            }
            Step::Example(index, code, expectation) => {
                runner.example(*span, *index, code, expectation);
            }
        }
    }
    runner.trace.compiled_count = plan.compiled_count;
    (!runner.machine.budget.is_cancelled()).then(|| runner.finish())
}

fn call_with_input(machine: &mut Machine, function: &Value, input: &Input) -> Result<Value> {
    let data = input.value(machine)?;
    machine.call_with(function, [data])
}

/// Keeps what a task gave, and passes it on.
fn outcome(
    machine: &Machine,
    recorder: &RefCell<Recorder>,
    place: Option<Place>,
    result: Result<Value>,
) -> Result<Value> {
    recorder.borrow_mut().record_outcome(machine, place, result.as_ref().ok());
    result
}

impl Runner<'_> {
    /// Runs code and reports its failure.
    fn settle<T>(
        &mut self,
        origin: TextRange,
        run: impl FnOnce(&mut Machine) -> Result<T>,
    ) -> std::result::Result<T, Cause> {
        let top = self.machine.stack.len();
        let fault = match run(self.machine) {
            Ok(value) => return Ok(value),
            Err(unwind) => self.machine.take_fault(unwind),
        };
        self.machine.truncate(top);
        self.recorder.borrow_mut().has_ended = true;
        let cause = fault.cause.clone();
        self.trace.was_cut_short |= !matches!(cause, Cause::Error(_));
        self.trace.has_spent_budget |= matches!(cause, Cause::Limit(_));
        self.report(fault, origin);
        if matches!(cause, Cause::Limit(_)) || self.machine.budget.remaining_steps() == 0 {
            self.stops += 1;
            self.renew_steps();
        }
        Err(cause)
    }

    fn report(&mut self, mut fault: Fault, origin: TextRange) {
        let (companions, watched) =
            (std::mem::take(&mut fault.companions), self.recorder.borrow().watch.source);
        for fault in [fault].into_iter().chain(companions) {
            if !matches!(fault.cause, Cause::Dependent) {
                let failure = Failure::new(&fault, self.machine).seen_by_a_trace();
                self.trace.diagnostics.extend(failure.in_file(self.program, watched, origin));
            }
        }
    }

    fn renew_steps(&mut self) {
        let budget = &mut self.machine.budget;
        let used = self.allowance.saturating_sub(budget.remaining_steps());
        self.trace.steps_used = self.trace.steps_used.saturating_add(used);
        let steps = budget.limits.steps.unwrap_or(u64::MAX);
        self.allowance = steps >> (2 * self.stops.min(MAX_QUARTERINGS));
        budget.set_steps(self.allowance);
    }

    /// An ordinary run is over by now, and the task has an allowance of its own.
    fn begin(&mut self, task: Task) {
        let mut recorder = self.recorder.borrow_mut();
        (recorder.task, recorder.has_ended) = (task, true);
        drop(recorder);
        self.renew_steps();
    }

    fn sample_call(
        &mut self,
        comment: TextRange,
        index: usize,
        function: &Value,
        call: impl FnOnce(&mut Machine) -> Result<Value>,
    ) {
        self.begin(Task::SampleCall(index));
        let (recorder, known) = (self.recorder, self.trace.diagnostics.len());
        let called = self.settle(comment, |machine| {
            if !function.is(Types::FUNCTION) {
                let message = format!(
                    "these arguments need the program's result to be a function, but it is {}",
                    quote(function)
                );
                return Err(machine.fail_saying("notCallable", message, []));
            }
            let result = call(machine);
            outcome(machine, recorder, Some(Place::SampleCall(index)), result)
        });
        let verdict = match called {
            Ok(_) => Verdict::Passed,
            Err(Cause::Error(_)) => Verdict::Failed,
            Err(_) => Verdict::Unfinished,
        };
        let (task, problems) = (Task::SampleCall(index), self.trace.diagnostics[known..].to_vec());
        let finished = Finished { task, verdict, problems, actual: None, expected: None };
        (self.on_finished)(self.machine, finished);
    }

    /// Such a comment may only describe what the program reads, so a result that is no function is
    /// not an error.
    fn input_comment(&mut self, comment: TextRange, index: usize, function: &Value, input: &Input) {
        if function.is(Types::FUNCTION) {
            return self
                .sample_call(comment, index, function, |it| call_with_input(it, function, input));
        }
        if self.trace.entry == Some(self.recorder.borrow().watch.source) {
            let message = format!("the input is not used, as the result is {}", quote(function));
            let warning = Diagnostic::error("notCallable", comment, message)
                .with_severity(Severity::Warning)
                .with_help("end the program with a function, such as `(data) => …` or `| step`");
            self.trace.diagnostics.push(warning);
        }
    }

    fn example(
        &mut self,
        comment: TextRange,
        index: usize,
        code: &Value,
        expectation: &Expectation,
    ) {
        self.begin(Task::Example(index));
        let (recorder, known) = (self.recorder, self.trace.diagnostics.len());
        let given = RefCell::new(None);
        let actual = |machine: &mut Machine| {
            let result = machine.call_with(code, []);
            given.replace(Some(result.as_ref().cloned().map_err(|_| Trouble::of(machine.cause()))));
            outcome(machine, recorder, None, result)
        };
        let judged = self.settle(comment, |machine| judge(machine, actual, expectation));
        let (verdict, complaint) = match (judged, expectation) {
            (Ok(None), _) => (Verdict::Passed, None),
            (Ok(complaint), _) => (Verdict::Failed, complaint),
            (Err(Cause::Error(error)), Expectation::Value(_)) => {
                let kind = error.as_error().map_or("", |error| &error.kind);
                let message = format!("this example should give a value, but fails with `{kind}`");
                (Verdict::Failed, Some(Complaint { message, help: None, expected: None }))
            }
            (Err(Cause::Error(_)), _) => (Verdict::Failed, None),
            (Err(_), _) => (Verdict::Unfinished, None),
        };
        self.trace.verdicts.push(verdict);
        let (mut problems, mut expected) = (self.trace.diagnostics[known..].to_vec(), None);
        if let Some(complaint) = complaint {
            let error = Diagnostic::error("exampleFailed", comment, complaint.message);
            let error = Diagnostic { help: complaint.help.map(Into::into), ..error };
            self.failed_examples.push(error.clone());
            problems.insert(0, error);
            expected = complaint.expected;
        }
        let (task, actual) = (Task::Example(index), given.take());
        (self.on_finished)(self.machine, Finished { task, verdict, problems, actual, expected });
    }

    fn finish(mut self) -> Trace {
        self.renew_steps();
        let (mut trace, mut recorder) = (self.trace, self.recorder.borrow_mut());
        if recorder.entry == recorder.watch.source {
            trace.diagnostics.append(&mut self.failed_examples);
        }
        let mut seen = FxHashSet::default();
        trace.diagnostics.retain(|found| seen.insert((found.span, found.code.clone())));
        recorder.has_ended = true;
        trace.output = std::mem::take(&mut recorder.output);
        trace.printed = std::mem::take(&mut recorder.printed);
        trace
    }
}

fn judge(
    machine: &mut Machine,
    actual: impl Fn(&mut Machine) -> Result<Value>,
    expectation: &Expectation,
) -> Result<Option<Complaint>> {
    let (mut help, mut other_value) = (None, None);
    let message = match expectation {
        Expectation::Anything => return actual(machine).map(|_| None),
        Expectation::Value(expected) => {
            let (actual, expected) = (actual(machine)?, machine.call_with(expected, [])?);
            if equal(machine, &actual, &expected)? {
                return Ok(None);
            }
            if actual.is(Types::STREAM) {
                help =
                    Some("a stream equals only itself, so add `| toArray` to compare its elements");
            }
            other_value = Some(expected.clone());
            format!("this example should give {}, but gives {}", quote(&expected), quote(&actual))
        }
        Expectation::Error(expected) => match machine.catch(actual)? {
            Ok(value) => {
                format!("this example should fail with `{expected}`, but gives {}", quote(&value))
            }
            Err(error) => match error.as_error().map_or("", |error| &error.kind) {
                kind if kind == expected => return Ok(None),
                kind => {
                    format!("this example should fail with `{expected}`, but fails with `{kind}`")
                }
            },
        },
    };
    Ok(Some(Complaint { message, help, expected: other_value }))
}

/// How an example differs from what it says.
struct Complaint {
    message: String,
    help: Option<&'static str>,
    expected: Option<Value>,
}
