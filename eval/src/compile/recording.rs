//! What watched code asks of the recording that it runs into.

use std::rc::Rc;

use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{ExprId, Node};
use smol_str::SmolStr;

use super::{Code, Frame};
use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Node(Node),
    /// What the program gave, even if a statement before its result failed.
    Result,
    /// The result of an `// arguments:` comment.
    SampleCall(usize),
}

pub(crate) enum Expectation {
    Anything,
    Value(Code),
    Error(SmolStr),
}

pub(crate) type Task<'a> = &'a dyn Fn(&mut Machine) -> Result<Value>;

/// A recording wraps the busiest code itself, so that running it takes no call through this trait.
pub(crate) trait Recording {
    /// The number by which the other methods know a place.
    fn place(&self, place: Place) -> usize;

    /// The `watch` of a function whose calls are wanted.
    fn add_function(&self, id: ExprId) -> usize;

    /// Code that also records its value or its failure.
    fn recorded(self: Rc<Self>, place: usize, code: Code) -> Code;

    /// A function's body, which first records its leading slots at `places`.
    fn recording_arguments(self: Rc<Self>, places: Box<[usize]>, body: Code) -> Code;

    fn record(&self, place: usize, value: &Value);

    /// Notes at a place the fault that the machine holds.
    fn record_failure(&self, machine: &Machine, place: usize);

    /// Notes that an ordinary run would be over.
    fn end_program(&self);

    /// Whether a block may run its other statements after the fault that the machine holds.
    fn may_go_on(&self, machine: &Machine) -> bool;

    /// Runs code and reports its failure. Only cancellation gets past.
    fn protect(&self, machine: &mut Machine, origin: TextRange, run: Task)
    -> Result<Option<Value>>;

    fn try_sample_call(
        &self,
        machine: &mut Machine,
        comment: TextRange,
        place: usize,
        function: &Value,
        call: Task,
    ) -> Result<()>;

    fn try_example(
        &self,
        machine: &mut Machine,
        comment: TextRange,
        frame: &Frame,
        actual: &Code,
        expectation: &Expectation,
    ) -> Result<()>;
}
