//! Compiled code: a tree of Rust closures, with the simplest leaves inline.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{SourceId, with_stack};

use crate::runtime::machine::{Machine, Probe, Result};
use crate::runtime::value::{Closure, FunctionName, Str, Value};

/// One call of a function. Its arguments are its first slots, and its local names the others.
pub(crate) struct Frame<'a> {
    pub(crate) slots: &'a mut [Value],
    pub(crate) closure: &'a Rc<Closure>,
}

pub(crate) trait Evaluate {
    fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value>;

    /// The same code with a probe built in, which saves a recorded run a call for each value.
    fn probed(self: Box<Self>, probe: Rc<Probe>) -> Code;
}

impl<F: Fn(&mut Machine, &mut Frame) -> Result<Value> + 'static> Evaluate for F {
    #[inline(always)]
    fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self(machine, frame)
    }

    fn probed(self: Box<Self>, probe: Rc<Probe>) -> Code {
        Code::Boxed(Box::new(Probed(*self, probe)))
    }
}

struct Probed<F>(F, Rc<Probe>);

impl<F: Evaluate + 'static> Evaluate for Probed<F> {
    fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        let result = self.0.run(machine, frame);
        machine.noting(&self.1, result)
    }

    fn probed(self: Box<Self>, probe: Rc<Probe>) -> Code {
        Code::Boxed(self).wrapped_in_probe(probe)
    }
}

/// A read of a local name.
pub(crate) struct Slot {
    pub(crate) index: u32,
    /// Emptying the slot then lets a stream forget the elements that it has passed.
    pub(crate) is_last_use: bool,
    pub(crate) probe: Option<Rc<Probe>>,
}

impl Slot {
    /// Does all that reading does, if that needs no call. Or else it does nothing.
    #[inline(always)]
    pub(crate) fn read_number(&self, machine: &Machine, frame: &Frame) -> Option<f64> {
        let value = frame.slots.get(self.index as usize)?;
        let number = value.as_number()?;
        self.probe
            .as_ref()
            .is_none_or(|probe| machine.notes_quickly(probe, value))
            .then_some(number)
    }

    #[inline(always)]
    pub(crate) fn read(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        let value = match &mut frame.slots[self.index as usize] {
            &mut Value::Number(number) => {
                if let Some(probe) = &self.probe {
                    machine.note_number(probe, number);
                }
                return Ok(Value::Number(number));
            }
            value if self.is_last_use => std::mem::take(value),
            value => value.share(),
        };
        match &self.probe {
            None => Ok(value),
            Some(probe) => machine.noting_slowly(probe, Ok(value)),
        }
    }
}

pub(crate) enum Code {
    Boxed(Box<dyn Evaluate>),
    Slot(Slot),
    Leaf(Leaf),
}

/// What stays the same throughout a call. With few kinds of code, telling them apart needs no table.
pub(crate) enum Leaf {
    Captured(usize),
    Constant(Value),
}

impl Leaf {
    #[inline(always)]
    pub(crate) fn get<'a>(&'a self, closure: &'a Closure) -> &'a Value {
        match self {
            Self::Captured(index) => &closure.captures[*index],
            Self::Constant(value) => value,
        }
    }
}

impl Code {
    pub(crate) const NULL: Self = Self::of(Value::Null);

    pub(crate) fn new(run: impl Fn(&mut Machine, &mut Frame) -> Result<Value> + 'static) -> Self {
        Self::Boxed(Box::new(run))
    }

    pub(crate) const fn of(constant: Value) -> Self {
        Self::Leaf(Leaf::Constant(constant))
    }

    pub(crate) fn slot(index: usize, is_last_use: bool) -> Self {
        Self::Slot(Slot { index: index as u32, is_last_use, probe: None })
    }

    #[inline(always)]
    pub(crate) fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        match self {
            Self::Boxed(code) => code.run(machine, frame),
            Self::Slot(slot) => slot.read(machine, frame),
            Self::Leaf(leaf) => Ok(leaf.get(frame.closure).share()),
        }
    }

    /// Code that also notes its value or its failure.
    pub(crate) fn probed(self, probe: Rc<Probe>) -> Self {
        match self {
            Self::Boxed(code) => code.probed(probe),
            Self::Slot(slot) if slot.probe.is_none() => {
                Self::Slot(Slot { probe: Some(probe), ..slot })
            }
            _ => self.wrapped_in_probe(probe),
        }
    }

    fn wrapped_in_probe(self, probe: Rc<Probe>) -> Self {
        let run = move |machine: &mut Machine, frame: &mut Frame| self.run(machine, frame);
        Self::Boxed(Box::new(Probed(run, probe)))
    }

    #[inline(always)]
    pub(crate) fn push(&self, machine: &mut Machine, frame: &mut Frame) -> Result<()> {
        let value = self.run(machine, frame)?;
        machine.stack.push(value);
        Ok(())
    }

    pub(crate) fn constant(&self) -> Option<&Value> {
        match self {
            Self::Leaf(Leaf::Constant(value)) => Some(value),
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
    pub(crate) fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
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
    /// A call with so many positional arguments and no others needs no arranging.
    pub(crate) direct_arities: Range<usize>,
}

impl FunctionCode {
    /// Whether these arguments, the last of them named by `names`, are its first slots as they come.
    #[inline(always)]
    pub(crate) fn takes_in_order(&self, count: usize, names: &[Str]) -> bool {
        if names.is_empty() {
            return self.direct_arities.contains(&count);
        }
        let (&PositionalSlots::Each(positional), NamedSlots::Each(keys)) =
            (&self.positional, &self.named)
        else {
            return false;
        };
        count == positional + names.len()
            && count >= self.required.len()
            && names.len() <= keys.len()
            && names.iter().zip(keys).all(|(name, key)| name.is_identical(key))
    }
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
