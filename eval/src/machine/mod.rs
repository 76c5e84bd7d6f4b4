//! The state of one run: its stack, its budget and the fault that is unwinding it.

mod budget;
mod call;
mod fault;

pub use budget::Limits;
pub(crate) use budget::{Budget, Limit};
pub(crate) use call::Callback;
pub(crate) use fault::{Cause, Fault, Result, Site, Unwind};

use crate::trace::Recorder;
use crate::value::cycles::Cycles;
use crate::value::{Recent, Value};

/// Receives each line that `write` and `debug` print.
pub(crate) type Output = Box<dyn FnMut(&str)>;

pub(crate) struct Machine {
    /// Arguments and local names. A call's arguments become the first slots of its frame.
    pub(crate) stack: Vec<Value>,
    pub(crate) budget: Budget,
    fault: Option<Box<Fault>>,
    /// The call that started the native function now running.
    pub(crate) site: Option<Site>,
    /// How many calls of `try` are waiting for an error.
    pub(crate) handlers: u32,
    pub(crate) recorder: Recorder,
    output: Output,
    _recent: Recent,
    /// Dropped last, to free whatever the other fields have let go of.
    pub(crate) cycles: Cycles,
}

impl Machine {
    pub(crate) fn new(limits: &Limits, output: Output) -> Self {
        Self {
            stack: Vec::new(),
            budget: Budget::new(limits),
            fault: None,
            site: None,
            handlers: 0,
            recorder: Recorder::default(),
            output,
            _recent: Recent,
            cycles: Cycles::default(),
        }
    }

    pub(crate) fn write(&mut self, line: &str) -> Result<()> {
        self.charge_bytes(line.len())?;
        if self.recorder.record_output(self.site, line) {
            (self.output)(line);
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, length: usize) {
        while self.stack.len() > length {
            self.pop().discard();
        }
    }

    /// Makes the stack `length` long, with new slots unset.
    #[inline(always)]
    pub(crate) fn resize(&mut self, length: usize) {
        self.truncate(length);
        while self.stack.len() < length {
            self.stack.push(Value::Unset);
        }
    }
}
