//! Running the top-level statements and examples of a watched file, each whatever the others did.

use kenpali_syntax::{Diagnostic, TextRange};

use super::Verdict;
use super::watcher::Watcher;
use crate::compile::Expectation;
use crate::runtime::code::{Code, Frame};
use crate::runtime::failure::{Failure, quote};
use crate::runtime::machine::{Cause, Fault, Limit, Machine, Result};
use crate::runtime::value::compare::equal;
use crate::runtime::value::{Types, Value};

/// How often blocks inside functions may go on after a failure. Recursion could repeat it forever.
const MAX_RECOVERIES: u32 = 200;
/// Each stop leaves later code a quarter of the steps, down to this many quarterings.
const MAX_QUARTERINGS: u32 = 6;

impl Watcher {
    /// Whether a block may run its other statements after the fault that the machine holds.
    pub(super) fn recover(&self, machine: &Machine) -> bool {
        // Where a `try` waits, the program goes on too, and must not see those statements' effects.
        if machine.handlers > 0 || matches!(machine.cause(), Some(Cause::Limit(_))) {
            return false;
        }
        self.recorder().end_program();
        self.recorder().recoveries += 1;
        self.recorder().recoveries <= MAX_RECOVERIES
    }

    /// Runs code and reports its failure. Only cancellation gets past.
    pub(super) fn settle<T>(
        &self,
        machine: &mut Machine,
        origin: TextRange,
        run: impl FnOnce(&mut Machine) -> Result<T>,
    ) -> Result<std::result::Result<T, Cause>> {
        let top = machine.stack.len();
        let fault = match run(machine) {
            Ok(value) => return Ok(Ok(value)),
            Err(unwind) => machine.take_fault(unwind),
        };
        if machine.budget.is_cancelled() {
            return Err(machine.stop(Limit::Cancelled));
        }
        machine.truncate(top);
        self.recorder().end_program();
        let cause = fault.cause.clone();
        self.recorder().was_cut_short |= !matches!(cause, Cause::Error(_));
        self.report(machine, fault, origin);
        if matches!(cause, Cause::Limit(_)) || machine.budget.remaining_steps() == 0 {
            self.recorder().stops += 1;
            self.renew_steps(machine);
        }
        Ok(Err(cause))
    }

    pub(super) fn report(&self, machine: &Machine, mut fault: Fault, origin: TextRange) {
        let companions = std::mem::take(&mut fault.companions);
        for fault in [fault].into_iter().chain(companions) {
            if !matches!(fault.cause, Cause::Dependent) {
                let failure = Failure::new(&fault, machine).seen_by_a_trace();
                self.recorder().failures.push((failure, origin));
            }
        }
    }

    fn renew_steps(&self, machine: &mut Machine) {
        let steps = machine.budget.limits.steps.unwrap_or(u64::MAX);
        machine.budget.set_steps(steps >> (2 * self.recorder().stops.min(MAX_QUARTERINGS)));
    }

    pub(super) fn sample_call(
        &self,
        machine: &mut Machine,
        comment: TextRange,
        place: usize,
        function: &Value,
        call: impl FnOnce(&mut Machine) -> Result<Value>,
    ) -> Result<()> {
        self.renew_steps(machine);
        self.settle(machine, comment, |machine| {
            if !function.is(Types::FUNCTION) {
                let message = format!(
                    "these arguments need the program's result to be a function, but it is {}",
                    quote(function)
                );
                return Err(machine.fail_saying("notCallable", message, []));
            }
            let result = call(machine);
            self.record_value(machine, place, result)
        })
        .map(drop)
    }

    pub(super) fn example(
        &self,
        machine: &mut Machine,
        comment: TextRange,
        frame: &Frame,
        actual: &Code,
        expectation: &Expectation,
    ) -> Result<()> {
        self.recorder().end_program();
        self.renew_steps(machine);
        let judged =
            self.settle(machine, comment, |machine| judge(machine, frame, actual, expectation))?;
        let (verdict, complaint) = match (judged, expectation) {
            (Ok(None), _) => (Verdict::Passed, None),
            (Ok(complaint), _) => (Verdict::Failed, complaint),
            (Err(Cause::Error(error)), Expectation::Value(_)) => {
                let kind = error.as_error().map_or("", |error| &error.kind);
                let message = format!("this example should give a value, but fails with `{kind}`");
                (Verdict::Failed, Some(Complaint { message, help: None }))
            }
            (Err(Cause::Error(_)), _) => (Verdict::Failed, None),
            (Err(_), _) => (Verdict::Unfinished, None),
        };
        self.recorder().verdicts.push(verdict);
        self.recorder().failed_examples.extend(complaint.map(|Complaint { message, help }| {
            let help = help.map(str::to_owned);
            Diagnostic { help, ..Diagnostic::error("exampleFailed", comment, message) }
        }));
        Ok(())
    }
}

fn judge(
    machine: &mut Machine,
    frame: &Frame,
    actual: &Code,
    expectation: &Expectation,
) -> Result<Option<Complaint>> {
    let mut help = None;
    let message = match expectation {
        Expectation::Anything => return actual.run(machine, frame).map(|_| None),
        Expectation::Value(expected) => {
            let (actual, expected) = (actual.run(machine, frame)?, expected.run(machine, frame)?);
            if equal(machine, &actual, &expected)? {
                return Ok(None);
            }
            if actual.is(Types::STREAM) {
                help =
                    Some("a stream equals only itself, so add `| toArray` to compare its elements");
            }
            format!("this example should give {}, but gives {}", quote(&expected), quote(&actual))
        }
        Expectation::Error(expected) => {
            match machine.catch(|machine| actual.run(machine, frame))? {
                Ok(value) => {
                    format!(
                        "this example should fail with `{expected}`, but gives {}",
                        quote(&value)
                    )
                }
                Err(error) => match error.as_error().map_or("", |error| &error.kind) {
                    kind if kind == expected => return Ok(None),
                    kind => format!(
                        "this example should fail with `{expected}`, but fails with `{kind}`"
                    ),
                },
            }
        }
    };
    Ok(Some(Complaint { message, help }))
}

/// How an example differs from what it says.
struct Complaint {
    message: String,
    help: Option<&'static str>,
}
