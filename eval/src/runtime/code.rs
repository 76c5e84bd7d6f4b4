//! Compiled code: a tree of Rust closures, with the simplest leaves inline.

use std::cell::Cell;
use std::rc::Rc;

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{SourceId, with_stack};

use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::{Closure, FunctionName, Str, Value};

/// One call of a function. Its slots are on the machine's stack, from `base` up.
pub(crate) struct Frame<'a> {
    pub(crate) base: usize,
    pub(crate) closure: &'a Rc<Closure>,
}

type Evaluate = dyn Fn(&mut Machine, &Frame) -> Result<Value>;

pub(crate) enum Code {
    Local(usize),
    /// The last use of a slot. Emptying it lets a stream forget the elements that it has passed.
    Take(usize),
    Captured(usize),
    Constant(Value),
    Boxed(Box<Evaluate>),
}

impl Code {
    pub(crate) const NULL: Self = Self::Constant(Value::Null);

    pub(crate) fn new(run: impl Fn(&mut Machine, &Frame) -> Result<Value> + 'static) -> Self {
        Self::Boxed(Box::new(run))
    }

    #[inline(always)]
    pub(crate) fn run(&self, machine: &mut Machine, frame: &Frame) -> Result<Value> {
        match self {
            Self::Local(slot) => Ok(machine.stack[frame.base + slot].share()),
            Self::Take(slot) => Ok(std::mem::take(&mut machine.stack[frame.base + slot])),
            Self::Captured(index) => Ok(frame.closure.captures[*index].share()),
            Self::Constant(value) => Ok(value.share()),
            Self::Boxed(run) => run(machine, frame),
        }
    }

    #[inline(always)]
    pub(crate) fn push(&self, machine: &mut Machine, frame: &Frame) -> Result<()> {
        let value = self.run(machine, frame)?;
        machine.stack.push(value);
        Ok(())
    }

    pub(crate) fn constant(&self) -> Option<&Value> {
        match self {
            Self::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The same code, which makes sure of the native stack when it is run or dropped.
    pub(crate) fn guarded(self) -> Self {
        if !matches!(self, Self::Boxed(_)) {
            return self;
        }
        let guard = Guarded(self);
        Self::new(move |machine, frame| machine.nested(|machine| guard.run(machine, frame)))
    }
}

pub(crate) struct Guarded(pub(crate) Code);

impl Guarded {
    #[inline(always)]
    pub(crate) fn run(&self, machine: &mut Machine, frame: &Frame) -> Result<Value> {
        self.0.run(machine, frame)
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        with_stack(|| self.0 = Code::NULL);
    }
}

pub(crate) struct FunctionCode {
    pub(crate) name: Rc<FunctionName>,
    /// Where it is written, unless the compiler made it.
    pub(crate) written_at: Cell<Option<(SourceId, ExprId)>>,
    /// The steps that a call pays, in proportion to the size of the body.
    pub(crate) cost: usize,
    pub(crate) frame_size: usize,
    pub(crate) body: Guarded,
    pub(crate) positional: PositionalSlots,
    pub(crate) named: NamedSlots,
    /// The names of the first slots, which the body uses without checking that they were given.
    pub(crate) required: Box<[Str]>,
    /// A call with this many positional arguments and no others needs no arranging.
    pub(crate) direct_arity: usize,
}

/// How positional arguments arrive.
pub(crate) enum PositionalSlots {
    /// In a slot each, unset if missing.
    Each(usize),
    /// As one array.
    Gathered,
}

/// How named arguments arrive, after the positional ones.
pub(crate) enum NamedSlots {
    Each(Box<[Str]>),
    /// As one object.
    Gathered,
}
