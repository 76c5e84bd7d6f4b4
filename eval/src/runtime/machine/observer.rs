//! What a recorded run tells whoever watches it. A plain run has no observer, and no probes.

use std::mem::ManuallyDrop;

use kenpali_syntax::SourceId;

use super::{Cause, Fault, Machine, Probe, Result, Site, Unwind};
use crate::runtime::code::Frame;
use crate::runtime::value::Value;

/// Each method finds the time, and the view of the code that is running, in the machine.
pub(crate) trait Observer {
    /// The view of a source's code outside its functions.
    fn top_level(&self, source: SourceId) -> View;

    /// Runs one of the plan's top-level parts, or does all that running it would.
    fn piece(
        &self,
        machine: &mut Machine,
        index: usize,
        run: &mut dyn FnMut(&mut Machine) -> Result<Value>,
    ) -> Result<Value>;

    /// A function is called, with its arguments in the frame's first slots. `maker` is the view of
    /// the code that made its closure. Gives the view of its body, and a number for
    /// [`Observer::leave`] if the result is wanted.
    fn enter(
        &self,
        machine: &Machine,
        function: &Probe,
        frame: &Frame,
        maker: View,
    ) -> (View, Option<usize>);

    /// Without a result, the machine holds a fault.
    fn leave(&self, machine: &Machine, call: usize, result: Option<&Value>);

    fn value(&self, machine: &Machine, probe: &Probe, value: &Value);

    /// The machine holds the fault that left a place without a value.
    fn failure(&self, machine: &Machine, probe: &Probe);

    /// The program's own `try` has caught an error.
    fn caught(&self, machine: &Machine, call: Site, fault: &Fault);

    /// Whether code may go on for its values, after the fault that the machine holds.
    fn may_go_on(&self, machine: &Machine) -> bool;

    /// Takes a line in place of the machine's output.
    fn printed(&self, machine: &Machine, line: &str);

    /// Memory is short, so it should keep no value alive.
    fn release_values(&self);

    /// Called now and then. Holding a stream's start would keep every element after it.
    fn release_long_streams(&self);
}

/// How the observer sees some running code. A closure remembers the view of the code that made it.
/// Numbers above [`View::WATCHED`] are watched too, and mean what the observer likes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct View(pub(crate) u8);

impl View {
    /// The observer is told nothing of this code, nor of the closures that it makes.
    pub(crate) const UNWATCHED: Self = Self(0);
    /// It is told of calls, but not of values.
    pub(crate) const MUTED: Self = Self(1);
    /// It is told of all that a probe does not take by itself.
    pub(crate) const WATCHED: Self = Self(2);
}

impl Machine {
    /// Notes what recorded code gave, and passes it on.
    #[inline(always)]
    pub(crate) fn noting(&mut self, probe: &Probe, result: Result<Value>) -> Result<Value> {
        match result {
            Ok(value) if probe.counts(self.view) => Ok(value),
            result => self.noting_slowly(probe, result),
        }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn noting_slowly(&mut self, probe: &Probe, result: Result<Value>) -> Result<Value> {
        match result {
            Ok(value) if !value.is_unset() => {
                let value = ManuallyDrop::new(value);
                self.show_value(probe, &value);
                Ok(ManuallyDrop::into_inner(value))
            }
            result => Err(self.noting_failure(probe, result.err())),
        }
    }

    /// Without a fault, the code read a name whose own definition failed.
    #[cold]
    #[inline(never)]
    fn noting_failure(&mut self, probe: &Probe, unwind: Option<Unwind>) -> Unwind {
        let unwind = unwind.unwrap_or_else(|| self.raise(Cause::Dependent));
        self.note_failure(probe);
        unwind
    }

    /// Recorded code has computed a value.
    #[inline(always)]
    pub(crate) fn note_value(&self, probe: &Probe, value: &Value) {
        if !probe.counts(self.view) {
            self.show_value(probe, value);
        }
    }

    #[inline(never)]
    fn show_value(&self, probe: &Probe, value: &Value) {
        if self.view < View::WATCHED || (self.view == View::WATCHED && probe.takes(value)) {
            return;
        }
        if let Some(observer) = &self.observer {
            observer.value(self, probe, value);
        }
    }

    /// Recorded code has failed, and the machine holds the fault.
    #[cold]
    pub(crate) fn note_failure(&self, probe: &Probe) {
        if let Some(observer) = self.observer.as_ref().filter(|_| self.view >= View::WATCHED) {
            observer.failure(self, probe);
        }
    }

    /// See [`Observer::may_go_on`]. A plain run never does.
    pub(crate) fn may_go_on(&self) -> bool {
        self.observer.as_ref().is_some_and(|observer| observer.may_go_on(self))
    }

    #[inline(always)]
    pub(crate) fn tick(&self) {
        self.clock.set(self.clock.get() + 1);
    }
}
