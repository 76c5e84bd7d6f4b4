//! Compiled code: a tree of Rust closures, with the simplest leaves inline.

use std::cell::Cell;
use std::hint::cold_path;
use std::ops::Range;
use std::rc::Rc;

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{SourceId, with_stack};

use crate::runtime::machine::{Machine, Probe, Result, SMALL_FRAME};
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

/// A read of a name that is local or captured.
pub(crate) struct NameRead {
    /// Captures come after any slot, so the check of a slot's index also tells the two apart.
    index: u32,
    /// Emptying the slot then lets a stream forget the elements that it has passed.
    is_last_use: bool,
    probe: Option<Rc<Probe>>,
}

impl NameRead {
    const FIRST_CAPTURE: u32 = 1 << 31;

    pub(crate) fn is_captured(&self) -> bool {
        self.index >= Self::FIRST_CAPTURE
    }

    /// Only looks. [`Self::finish`] does the rest of reading.
    #[inline(always)]
    pub(crate) fn peek<'a>(&self, frame: &'a Frame) -> &'a Value {
        match frame.slots.get(self.index as usize) {
            Some(value) => value,
            None => self.capture(frame.closure),
        }
    }

    /// The same if it [is captured](Self::is_captured).
    #[inline(always)]
    pub(crate) fn capture<'a>(&self, closure: &'a Closure) -> &'a Value {
        closure.capture((self.index ^ Self::FIRST_CAPTURE) as usize)
    }

    /// Call it after using a value that is not unset.
    #[inline(always)]
    pub(crate) fn finish(&self, machine: &Machine, frame: &mut Frame) {
        if let Some(probe) = &self.probe {
            machine.note_value(probe, self.peek(frame));
        }
        if self.is_last_use {
            frame.slots[self.index as usize].set(Value::Unset);
        }
    }

    /// Does all that reading does, if it gives a number and needs no call. Or else it does nothing.
    #[inline(always)]
    pub(crate) fn number(&self, machine: &Machine, frame: &Frame) -> Option<f64> {
        let number = self.peek(frame).as_number()?;
        self.probe.as_ref().is_none_or(|it| it.counts(machine.view)).then_some(number)
    }

    #[inline(always)]
    pub(crate) fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        match self.number(machine, frame) {
            Some(number) => Ok(number.into()),
            None => self.any_value(machine, frame),
        }
    }

    #[inline(never)]
    pub(crate) fn any_value(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        let value = match frame.slots.get_mut(self.index as usize) {
            Some(slot) if self.is_last_use => slot.take(),
            _ => self.peek(frame).copy(),
        };
        match &self.probe {
            None => Ok(value),
            Some(probe) if !value.is_unset() && probe.counts(machine.view) => Ok(value),
            Some(probe) => machine.noting_slowly(probe, Ok(value)),
        }
    }
}

pub(crate) enum Code {
    Boxed(Box<dyn Evaluate>),
    Name(NameRead),
    Constant(Value),
}

impl Code {
    pub(crate) const NULL: Self = Self::of(Value::Null);

    pub(crate) fn new(run: impl Fn(&mut Machine, &mut Frame) -> Result<Value> + 'static) -> Self {
        Self::Boxed(Box::new(run))
    }

    pub(crate) const fn of(constant: Value) -> Self {
        Self::Constant(constant)
    }

    pub(crate) fn slot(index: usize, is_last_use: bool) -> Self {
        Self::Name(NameRead { index: index as u32, is_last_use, probe: None })
    }

    pub(crate) fn captured(index: usize) -> Self {
        Self::slot(NameRead::FIRST_CAPTURE as usize + index, false)
    }

    #[inline(always)]
    pub(crate) fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        match self {
            Self::Boxed(code) => code.run(machine, frame),
            Self::Name(read) => read.run(machine, frame),
            Self::Constant(value) => Ok(value.share()),
        }
    }

    /// The same in less code, for a place that seldom holds a leaf.
    #[inline(always)]
    pub(crate) fn run_compound(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        if let Self::Boxed(code) = self {
            return code.run(machine, frame);
        }
        cold_path();
        self.run_out_of_line(machine, frame)
    }

    #[inline(never)]
    fn run_out_of_line(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self.run(machine, frame)
    }

    /// Code that also notes its value or its failure.
    pub(crate) fn probed(self, probe: Rc<Probe>) -> Self {
        match self {
            Self::Boxed(code) => code.probed(probe),
            Self::Name(read) if read.probe.is_none() => {
                Self::Name(NameRead { probe: Some(probe), ..read })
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
        machine.push(value);
        Ok(())
    }

    /// Runs each code into its slot, which owns nothing.
    #[inline(always)]
    pub(crate) fn fill(
        codes: &[Self],
        slots: &mut [Value],
        machine: &mut Machine,
        frame: &mut Frame,
    ) -> Result<()> {
        for (slot, code) in slots.iter_mut().zip(codes) {
            slot.fill(code.run(machine, frame)?);
        }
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
    pub(crate) fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self.0.run_compound(machine, frame)
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        with_stack(|| self.0 = Code::NULL);
    }
}

pub(crate) struct FunctionCode {
    pub(crate) name: FunctionName,
    /// Where it is written, unless the compiler made it.
    pub(crate) written_at: Cell<Option<(SourceId, ExprId)>>,
    /// The steps that a call pays, in proportion to the size of the body.
    pub(crate) cost: u32,
    pub(crate) frame_size: u32,
    pub(crate) body: Guarded,
    pub(crate) parameters: Rc<Parameters>,
    /// A bit for each of the [`Parameters::direct_arities`], if the frame is a small one.
    pub(crate) quick_arities: u8,
}

// A long file holds a million of these, each behind two counts.
const _: () = assert!(size_of::<FunctionCode>() <= 80);

/// How a function takes its arguments. Functions that do so alike share one.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Parameters {
    pub(crate) positional: PositionalSlots,
    pub(crate) named: NamedSlots,
    /// The names of the first slots, which the body uses without checking that they were given.
    pub(crate) required: Box<[Str]>,
    /// A call with so many positional arguments and no others needs no arranging.
    pub(crate) direct_arities: Range<usize>,
}

impl FunctionCode {
    /// Whether it takes these arguments in order, and in a small frame.
    #[inline(always)]
    pub(crate) fn enters_quickly(&self, count: usize, names: &[Str]) -> bool {
        match names {
            [] => self.quick_arities >> count & 1 == 1,
            _ => {
                self.frame_size as usize <= SMALL_FRAME
                    && self.parameters.take_in_order(count, names)
            }
        }
    }
}

impl Parameters {
    pub(crate) fn new(
        positional: PositionalSlots,
        named: NamedSlots,
        required: Box<[Str]>,
    ) -> Self {
        let direct_arities = match (&positional, &named) {
            (&PositionalSlots::Each(count), NamedSlots::Each(_)) => required.len()..count + 1,
            _ => 0..0,
        };
        Self { positional, named, required, direct_arities }
    }

    pub(crate) fn none() -> Self {
        Self::new(PositionalSlots::Each(0), NamedSlots::Each(Box::default()), Box::default())
    }

    /// Whether these arguments, the last of them named by `names`, are its first slots as they come.
    #[inline(always)]
    pub(crate) fn take_in_order(&self, count: usize, names: &[Str]) -> bool {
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
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum PositionalSlots {
    /// In a slot each, unset if missing.
    Each(usize),
    /// As one array.
    Gathered,
}

/// How named arguments arrive, after the positional ones.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum NamedSlots {
    Each(Box<[Str]>),
    /// As one object.
    Gathered,
}
