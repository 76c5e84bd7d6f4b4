//! The recorder, as the machine and compiled code see it.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use kenpali_syntax::ast::{ExprId, Node};
use kenpali_syntax::{SourceId, TextRange};

use super::recorder::Recorder;
use crate::compile::{Expectation, Place, Recording, Task};
use crate::runtime::code::{Code, Frame};
use crate::runtime::machine::{Cause, Machine, Observer, Result, Site};
use crate::runtime::value::{Closure, Str, Value};

pub(super) struct Watcher {
    /// The file that is watched.
    source: SourceId,
    /// Never borrowed while the program runs.
    recorder: RefCell<Recorder>,
}

impl Watcher {
    pub(super) fn new(source: SourceId) -> Rc<Self> {
        Rc::new(Self { source, recorder: RefCell::default() })
    }

    #[inline(always)]
    pub(super) fn recorder(&self) -> RefMut<'_, Recorder> {
        self.recorder.borrow_mut()
    }

    /// Empties the recorder. Its values hold code, and that code holds this watcher.
    pub(super) fn finish(&self) -> Recorder {
        self.recorder.take()
    }

    #[inline(always)]
    pub(super) fn record_value(
        &self,
        machine: &mut Machine,
        place: usize,
        result: Result<Value>,
    ) -> Result<Value> {
        let unwind = match result {
            Ok(value) if !value.is_unset() => {
                self.recorder().record(place, &value);
                return Ok(value);
            }
            Ok(_) => machine.raise(Cause::Dependent),
            Err(unwind) => unwind,
        };
        self.record_failure(machine, place);
        Err(unwind)
    }
}

impl Observer for Watcher {
    fn printed(&self, site: Option<Site>, line: &str) {
        let call = match site {
            Some(Site { source, node: Node::Expr(call) }) if source == self.source => Some(call),
            _ => None,
        };
        self.recorder().record_output(call, line);
    }

    fn call(
        &self,
        machine: &mut Machine,
        watch: usize,
        closure: &Rc<Closure>,
        base: usize,
        names: &[Str],
    ) -> Result<Value> {
        let place = self.recorder().record_call(watch, &machine.stack[base..], names);
        if self.recorder().has_enough_calls(watch) {
            closure.code.set_watch(None);
        }
        let result = machine.arrange_and_enter(closure, base, names);
        self.record_value(machine, place, result)
    }

    fn release_values(&self) {
        self.recorder().release_values();
    }

    fn release_long_streams(&self) {
        self.recorder().release_long_streams();
    }
}

impl Recording for Watcher {
    fn place(&self, place: Place) -> usize {
        self.recorder().place(place)
    }

    fn add_function(&self, id: ExprId) -> usize {
        self.recorder().add_function(id)
    }

    fn recorded(self: Rc<Self>, place: usize, code: Code) -> Code {
        // Most places are names. Knowing the kind of code here saves asking at each run.
        match code {
            Code::Local(slot) => Code::new(move |machine, frame| {
                let result = Code::Local(slot).run(machine, frame);
                self.record_value(machine, place, result)
            }),
            Code::Take(slot) => Code::new(move |machine, frame| {
                let result = Code::Take(slot).run(machine, frame);
                self.record_value(machine, place, result)
            }),
            Code::Boxed(run) => Code::new(move |machine, frame| {
                let result = run(machine, frame);
                self.record_value(machine, place, result)
            }),
            _ => Code::new(move |machine, frame| {
                let result = code.run(machine, frame);
                self.record_value(machine, place, result)
            }),
        }
    }

    fn recording_arguments(self: Rc<Self>, places: Box<[usize]>, body: Code) -> Code {
        Code::new(move |machine, frame| {
            for (&place, argument) in places.iter().zip(&machine.stack[frame.base..]) {
                self.recorder().record(place, argument);
            }
            body.run(machine, frame)
        })
    }

    fn record(&self, place: usize, value: &Value) {
        self.recorder().record(place, value);
    }

    #[cold]
    fn record_failure(&self, machine: &Machine, place: usize) {
        self.recorder().record_failure(place, machine.cause());
    }

    fn end_program(&self) {
        self.recorder().end_program();
    }

    fn may_go_on(&self, machine: &Machine) -> bool {
        self.recover(machine)
    }

    fn protect(
        &self,
        machine: &mut Machine,
        origin: TextRange,
        run: Task,
    ) -> Result<Option<Value>> {
        Ok(self.settle(machine, origin, run)?.ok())
    }

    fn try_sample_call(
        &self,
        machine: &mut Machine,
        comment: TextRange,
        place: usize,
        function: &Value,
        call: Task,
    ) -> Result<()> {
        self.sample_call(machine, comment, place, function, call)
    }

    fn try_example(
        &self,
        machine: &mut Machine,
        comment: TextRange,
        frame: &Frame,
        actual: &Code,
        expectation: &Expectation,
    ) -> Result<()> {
        self.example(machine, comment, frame, actual, expectation)
    }
}
