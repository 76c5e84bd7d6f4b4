//! The state of one run: its stack, its budget and the fault that is unwinding it.

mod budget;
mod call;
mod callback;
mod fault;
mod frames;
mod observer;
mod platform;
mod probe;
mod site;
mod trail;

use std::cell::Cell;
use std::rc::Rc;

pub use budget::Limits;
pub(crate) use budget::{Budget, Limit};
pub(crate) use callback::Callback;
pub(crate) use fault::{Cause, Fault, Result, Unwind};
pub(crate) use frames::SMALL_FRAME;
pub(crate) use observer::{Observer, View};
pub use platform::Platform;
pub(crate) use probe::{EARLY_RUNS, Probe, Routine, is_repeat};
pub(crate) use site::{Home, Placement, Site};
pub(crate) use trail::{Activation, Body, Stepper, Trail};

use crate::runtime::program::{Errors, Natives, Program};
use crate::runtime::signature::Builtin;
use crate::runtime::stream::Bookmarks;
use crate::runtime::value::cycles::Cycles;
use crate::runtime::value::{Class, Recent, Types, Value};

/// Receives each line that `write` and `debug` print.
pub(crate) type Output = Box<dyn FnMut(&str)>;

/// What the later layers do for a running program.
#[derive(Clone, Copy)]
pub(crate) struct Services {
    pub(crate) methods: fn(Class) -> &'static [Builtin],
    /// Compiles a program that a run has computed, to a function without parameters.
    pub(crate) link: fn(&mut Machine, &Program, &Natives) -> (Value, Errors),
    /// How the program's language names a type in an error's details.
    pub(crate) expected_type: fn(Types) -> Value,
}

pub(crate) struct Machine {
    /// The arguments of native functions, and those that a closure must put in order.
    pub(crate) stack: Vec<Value>,
    pub(crate) budget: Budget,
    fault: Option<Box<Fault>>,
    /// The call that started the native function now running.
    pub(crate) site: Option<Site>,
    /// How many calls of `try` are waiting for an error.
    pub(crate) handlers: u32,
    pub(crate) observer: Option<Rc<dyn Observer>>,
    /// That of the code that is running.
    pub(crate) view: View,
    /// Counts the calls that a recorded run has entered, or the checkpoints and errors of a debugged
    /// one. It does not depend on what is watched.
    pub(crate) clock: Cell<u64>,
    /// Set if the code has checkpoints.
    pub(crate) trail: Option<Box<Trail>>,
    pub(crate) placements: Vec<Placement>,
    pub(crate) services: Services,
    output: Output,
    _recent: Recent,
    /// Dropped last, to free whatever the other fields have let go of.
    pub(crate) bookmarks: Bookmarks,
    pub(crate) cycles: Cycles,
}

impl Machine {
    pub(crate) fn new(limits: &Limits, output: Output, services: Services) -> Self {
        Self {
            stack: Vec::new(),
            budget: Budget::new(limits),
            fault: None,
            site: None,
            handlers: 0,
            observer: None,
            view: View::UNWATCHED,
            clock: Cell::new(0),
            trail: None,
            placements: Vec::new(),
            services,
            output,
            _recent: Recent,
            bookmarks: Bookmarks::default(),
            cycles: Cycles::default(),
        }
    }

    pub(crate) fn write(&mut self, line: &str) -> Result<()> {
        self.charge_bytes(line.len())?;
        match &self.observer {
            Some(observer) => observer.printed(self, line),
            None => (self.output)(line),
        }
        Ok(())
    }

    /// The vector's own `push` first writes the value to memory, in case it has to grow.
    #[inline(always)]
    pub(crate) fn push(&mut self, value: Value) {
        if self.stack.len() == self.stack.capacity() {
            return self.grow_for(value);
        }
        self.stack.push(value);
    }

    #[cold]
    #[inline(never)]
    fn grow_for(&mut self, value: Value) {
        self.stack.push(value);
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, length: usize) {
        if self.stack.len() > length {
            self.discard_down_to(length);
        }
    }

    #[inline(never)]
    fn discard_down_to(&mut self, length: usize) {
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
