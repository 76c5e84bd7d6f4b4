//! Where a run with checkpoints has been, and the names that it has bound on the way.

use std::rc::Rc;

use kenpali_syntax::TextRange;
use kenpali_syntax::ast::PatternId;

use super::{Cause, Fault, Limit, Machine, Result, Unwind};
use crate::runtime::value::{Closure, FunctionName, Value};

/// Holding a stream's start keeps every element after it, so a longer one is let go.
const LONGEST_KEPT_STREAM: usize = 10_000;
/// How many checks of the budget pass between two searches for such streams.
const CHECKS_BETWEEN_SEARCHES: u32 = 256;
/// How many of the oldest names, and of the newest, one search looks at.
const NAMES_SEARCHED: usize = 1024;

/// Controls a debugged run. It gives `false` to end the run.
pub(crate) trait Stepper {
    /// At a checkpoint that is armed, or late enough. `piped` is the input of a pipeline step.
    fn at_checkpoint(&self, machine: &mut Machine, index: usize, piped: Option<&Value>) -> bool;

    /// Before a new fault has left any function.
    fn at_fault(&self, machine: &mut Machine, fault: &Fault) -> bool;

    /// Called now and then, even while only the library runs.
    fn poll(&self, machine: &mut Machine) -> bool;
}

/// A function's body, or a definition that is computed on first use.
pub(crate) struct Body {
    pub(crate) name: Rc<FunctionName>,
    pub(crate) unit: usize,
    pub(crate) span: TextRange,
    /// The name of each value that its closure holds.
    pub(crate) captures: Box<[PatternId]>,
}

/// A body that is running.
#[derive(Default)]
pub(crate) struct Activation {
    /// The top level of the first unit has none.
    pub(crate) code: Option<(Rc<Body>, Rc<Closure>)>,
    /// Where its names start in [`Trail::locals`].
    pub(crate) first_local: usize,
    pub(crate) checkpoint: Option<usize>,
    /// When it last reached a checkpoint, or 0.
    pub(crate) time: u64,
}

#[derive(Default)]
pub(crate) struct Trail {
    pub(crate) stepper: Option<Rc<dyn Stepper>>,
    /// How often each checkpoint has been reached.
    pub(crate) counts: Vec<u64>,
    /// The checkpoints that the stepper is told of, and the time from which it is told of all.
    pub(crate) armed: Vec<bool>,
    pub(crate) wake_at: u64,
    pub(crate) current: Activation,
    pub(crate) callers: Vec<Activation>,
    /// When `current` reached the checkpoint before its last, or 0.
    pub(crate) previous_time: u64,
    /// When any checkpoint was last reached, or 0.
    pub(crate) latest_time: u64,
    /// A value that has been let go is unset.
    pub(crate) locals: Vec<(PatternId, Value)>,
    /// The top-level definitions that have been computed on first use, each with its unit.
    pub(crate) definitions: Vec<(usize, PatternId, Value)>,
    /// What the last call gave, if one has ended since the last checkpoint.
    pub(crate) returned: Option<(Rc<Body>, Value)>,
    checks: u32,
}

impl Trail {
    pub(crate) fn new(checkpoints: usize, stepper: Option<Rc<dyn Stepper>>) -> Box<Self> {
        let (counts, armed) = (vec![0; checkpoints], vec![false; checkpoints]);
        Box::new(Self { stepper, counts, armed, wake_at: u64::MAX, ..Self::default() })
    }

    #[inline]
    pub(crate) fn enter(&mut self, body: &Rc<Body>, closure: &Rc<Closure>) {
        let code = Some((body.clone(), closure.clone()));
        let called = Activation { code, first_local: self.locals.len(), ..Activation::default() };
        self.callers.push(std::mem::replace(&mut self.current, called));
    }

    #[inline]
    pub(crate) fn leave(&mut self, result: Option<&Value>) {
        let left = std::mem::replace(&mut self.current, self.callers.pop().unwrap_or_default());
        self.locals.truncate(left.first_local);
        self.returned = left.code.zip(result).map(|((body, _), value)| (body, value.share()));
    }

    /// Memory is short, and the program must not fail for what only a debugger holds.
    pub(super) fn release_values(&mut self) {
        self.returned = None;
        let values = self.locals.iter_mut().map(|(_, value)| value);
        values.filter(|value| value.owns_memory()).for_each(|value| value.set(Value::Unset));
    }

    fn release_long_streams(&mut self) {
        let oldest = self.locals.len().min(NAMES_SEARCHED);
        let (oldest, later) = self.locals.split_at_mut(oldest);
        let locals = oldest.iter_mut().chain(later.iter_mut().rev().take(NAMES_SEARCHED));
        let returned = self.returned.iter_mut().map(|(_, value)| value);
        for value in locals.map(|(_, value)| value).chain(returned) {
            if let Value::Stream(stream) = value
                && (0..LONGEST_KEPT_STREAM)
                    .try_fold(stream.clone(), |rest, _| rest.computed_next())
                    .is_some()
            {
                value.set(Value::Unset);
            }
        }
    }
}

impl Machine {
    /// Gives the checkpoint that the running body was at before. A machine without a trail only
    /// evaluates a debugger's question, and passes every checkpoint.
    #[inline(always)]
    pub(crate) fn reach(&mut self, index: usize, piped: Option<&Value>) -> Result<Option<usize>> {
        self.tick();
        let (now, Some(trail)) = (self.clock.get(), &mut self.trail) else { return Ok(None) };
        trail.counts[index] += 1;
        trail.previous_time = std::mem::replace(&mut trail.current.time, now);
        trail.latest_time = now;
        let outer = trail.current.checkpoint.replace(index);
        if now >= trail.wake_at || trail.armed[index] {
            self.ask_stepper(|stepper, machine| stepper.at_checkpoint(machine, index, piped))?;
        }
        if let Some(trail) = &mut self.trail {
            trail.returned = None;
        }
        Ok(outer)
    }

    #[inline(always)]
    pub(crate) fn count_checkpoint(&mut self, index: usize) {
        if let Some(trail) = &mut self.trail {
            trail.counts[index] += 1;
        }
    }

    /// Tells the stepper of the fault that is unwinding, unless it knows of it.
    #[cold]
    pub(crate) fn announcing(&mut self, unwind: Unwind) -> Unwind {
        let mut fault = self.take_fault(unwind);
        let is_new = !std::mem::replace(&mut fault.is_announced, true);
        if is_new && !matches!(fault.cause, Cause::Limit(Limit::Cancelled)) {
            self.tick();
            if let Err(end) = self.ask_stepper(|stepper, it| stepper.at_fault(it, &fault)) {
                return end;
            }
        }
        self.resume(fault)
    }

    /// Part of each check of the budget.
    pub(super) fn tend_trail(&mut self) -> Result<()> {
        let Some(trail) = &mut self.trail else { return Ok(()) };
        trail.checks = (trail.checks + 1) % CHECKS_BETWEEN_SEARCHES;
        if trail.checks == 0 {
            trail.release_long_streams();
        }
        self.ask_stepper(|stepper, machine| stepper.poll(machine))
    }

    #[cold]
    fn ask_stepper(&mut self, goes_on: impl FnOnce(&dyn Stepper, &mut Self) -> bool) -> Result<()> {
        match self.trail.as_ref().and_then(|trail| trail.stepper.clone()) {
            Some(stepper) if !goes_on(&*stepper, self) => Err(self.stop(Limit::Cancelled)),
            _ => Ok(()),
        }
    }
}
