//! Running the top-level statements and examples of a watched file, each whatever the others did.

use kenpali_syntax::{Diagnostic, TextRange};
use smol_str::SmolStr;

use super::Verdict;
use crate::compile::{Code, Frame};
use crate::failure::{Failure, quote};
use crate::machine::{Cause, Fault, Limit, Machine, Result};
use crate::value::compare::equal;
use crate::value::{Types, Value};

/// How often blocks inside functions may go on after a failure. Recursion could repeat it forever.
const MAX_RECOVERIES: u32 = 200;
/// Each stop leaves later code a quarter of the steps, down to this many quarterings.
const MAX_QUARTERINGS: u32 = 6;

pub(crate) enum Expectation {
    Anything,
    Value(Code),
    Error(SmolStr),
}

impl Machine {
    /// Whether a block may run its other statements after the fault that the machine holds.
    pub(crate) fn may_go_on(&mut self) -> bool {
        // Where a `try` waits, the program goes on too, and must not see those statements' effects.
        if self.handlers > 0 || matches!(self.cause(), Some(Cause::Limit(_))) {
            return false;
        }
        self.recorder.end_program();
        self.recorder.recoveries += 1;
        self.recorder.recoveries <= MAX_RECOVERIES
    }

    /// Runs code and reports its failure. Only cancellation gets past.
    pub(crate) fn protect<T>(
        &mut self,
        origin: TextRange,
        run: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.settle(origin, run)?.ok())
    }

    fn settle<T>(
        &mut self,
        origin: TextRange,
        run: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<std::result::Result<T, Cause>> {
        let top = self.stack.len();
        let fault = match run(self) {
            Ok(value) => return Ok(Ok(value)),
            Err(unwind) => self.take_fault(unwind),
        };
        if self.budget.is_cancelled() {
            return Err(self.stop(Limit::Cancelled));
        }
        self.truncate(top);
        self.recorder.end_program();
        let cause = fault.cause.clone();
        self.recorder.was_cut_short |= !matches!(cause, Cause::Error(_));
        self.report(fault, origin);
        if matches!(cause, Cause::Limit(_)) || self.budget.remaining_steps() == 0 {
            self.recorder.stops += 1;
            self.renew_steps();
        }
        Ok(Err(cause))
    }

    pub(super) fn report(&mut self, mut fault: Fault, origin: TextRange) {
        let companions = std::mem::take(&mut fault.companions);
        for fault in [fault].into_iter().chain(companions) {
            if !matches!(fault.cause, Cause::Dependent) {
                let failure = Failure::new(&fault, &self.budget.limits).seen_by_a_trace();
                self.recorder.failures.push((failure, origin));
            }
        }
    }

    fn renew_steps(&mut self) {
        let steps = self.budget.limits.steps.unwrap_or(u64::MAX);
        self.budget.set_steps(steps >> (2 * self.recorder.stops.min(MAX_QUARTERINGS)));
    }

    pub(crate) fn try_sample_call(
        &mut self,
        comment: TextRange,
        place: usize,
        function: &Value,
        call: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<()> {
        self.renew_steps();
        self.protect(comment, |machine| {
            if !function.is(Types::FUNCTION) {
                let message = format!(
                    "these arguments need the program's result to be a function, but it is {}",
                    quote(function)
                );
                return Err(machine.fail_saying("notCallable", message, []));
            }
            let result = call(machine);
            machine.record_result(place, result)
        })
        .map(drop)
    }

    pub(crate) fn try_example(
        &mut self,
        comment: TextRange,
        frame: &Frame,
        actual: &Code,
        expectation: &Expectation,
    ) -> Result<()> {
        self.recorder.end_program();
        self.renew_steps();
        let judged = self.settle(comment, |machine| machine.judge(frame, actual, expectation))?;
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
        self.recorder.verdicts.push(verdict);
        self.recorder.failed_examples.extend(complaint.map(|Complaint { message, help }| {
            let help = help.map(str::to_owned);
            Diagnostic { help, ..Diagnostic::error("exampleFailed", comment, message) }
        }));
        Ok(())
    }

    fn judge(
        &mut self,
        frame: &Frame,
        actual: &Code,
        expectation: &Expectation,
    ) -> Result<Option<Complaint>> {
        let mut help = None;
        let message = match expectation {
            Expectation::Anything => return actual.run(self, frame).map(|_| None),
            Expectation::Value(expected) => {
                let (actual, expected) = (actual.run(self, frame)?, expected.run(self, frame)?);
                if equal(self, &actual, &expected)? {
                    return Ok(None);
                }
                if actual.is(Types::STREAM) {
                    help = Some(
                        "a stream equals only itself, so add `| toArray` to compare its elements",
                    );
                }
                format!(
                    "this example should give {}, but gives {}",
                    quote(&expected),
                    quote(&actual)
                )
            }
            Expectation::Error(expected) => {
                match self.catch(|machine| actual.run(machine, frame))? {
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
}

/// How an example differs from what it says.
struct Complaint {
    message: String,
    help: Option<&'static str>,
}
