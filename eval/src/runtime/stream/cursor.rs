//! Walking any collection, without making stream nodes for one that is already in memory.

use std::cell::OnceCell;
use std::rc::Rc;

use super::generators::Range;
use super::{Source, Stage, Step, Stream, fusion};
use crate::runtime::machine::{Callback, Machine, Result};
use crate::runtime::value::{Array, List, Str, Value};

#[derive(Clone)]
pub(crate) enum Cursor {
    Array(Rc<Array>, usize),
    /// With a byte offset.
    String(Str, usize),
    Stream(Stream),
    /// A stream of numbers that nothing else holds. It is never past its end.
    Range(Range),
}

/// An element that was passed before anyone asked for its value.
#[derive(Clone)]
pub(crate) enum Deferred {
    Ready(Value),
    FirstOf(Stream),
    /// A function, its argument and, once it is called, its result.
    Call(Callback, Value, OnceCell<Value>),
}

impl Deferred {
    #[inline]
    pub(crate) fn value(&self, machine: &mut Machine) -> Result<Value> {
        match self {
            Self::Ready(value) => Ok(value.share()),
            Self::FirstOf(stream) => stream.value(machine),
            Self::Call(_, _, result) if let Some(result) = result.get() => Ok(result.share()),
            Self::Call(function, argument, result) => {
                let value = function.call(machine, [argument.share()])?;
                Ok(result.get_or_init(|| value).share())
            }
        }
    }
}

impl From<Stream> for Cursor {
    #[inline]
    fn from(mut stream: Stream) -> Self {
        match stream.untouched_source().map(Source::stage) {
            Some(Stage::Range(range)) => Self::Range(*range),
            _ => Self::Stream(stream),
        }
    }
}

impl Cursor {
    pub(crate) const EMPTY: Self = Self::Stream(Stream::EMPTY);

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        match self {
            Self::Array(array, index) => *index >= array.len(),
            Self::String(text, offset) => *offset >= text.len(),
            Self::Stream(stream) => stream.is_empty(),
            Self::Range(_) => false,
        }
    }

    pub(super) fn is_in_memory(&self) -> bool {
        !matches!(self, Self::Stream(stream) if !stream.is_empty())
    }

    /// The step that gives its elements, if nothing else can see that.
    pub(super) fn stage(&mut self) -> Stage<'_> {
        let Self::Stream(stream) = self else { return Stage::Other };
        stream.untouched_source().map_or(Stage::Other, Source::stage)
    }

    /// The element here. The cursor must not be empty.
    #[inline(always)]
    pub(crate) fn value(&self, machine: &mut Machine) -> Result<Value> {
        match self {
            Self::Stream(stream) => stream.value(machine),
            Self::Range(range) => Ok(range.current.into()),
            Self::Array(array, index) => Ok(array.get(*index).map_or(Value::Null, Value::share)),
            Self::String(..) => Ok(self.unobserved_value().unwrap_or(Value::Null)),
        }
    }

    /// The element here, if taking it runs no code and leaves no mark that `display` could show.
    #[inline]
    pub(crate) fn unobserved_value(&self) -> Option<Value> {
        match self {
            Self::Array(array, index) => array.get(*index).map(Value::share),
            Self::String(text, offset) => text[*offset..].chars().next().map(Value::from),
            Self::Range(range) => Some(range.current.into()),
            Self::Stream(stream) if stream.is_shared() => stream.read_value(),
            Self::Stream(stream) => stream.ready_value(),
        }
    }

    /// Moves on, and tells whether there is an element there.
    #[inline(always)]
    pub(crate) fn advance(&mut self, machine: &mut Machine) -> Result<bool> {
        match self {
            Self::Range(range) => {
                machine.charge(1)?;
                if range.step() {
                    return Ok(true);
                }
                // A range owns nothing, but the compiler would call its drop.
                std::mem::forget(std::mem::replace(self, Self::EMPTY));
            }
            Self::Stream(stream) => stream.advance(machine)?,
            Self::Array(_, index) => {
                machine.charge(1)?;
                *index += 1;
            }
            Self::String(text, offset) => {
                machine.charge(1)?;
                *offset = text.ceil_char_boundary(*offset + 1);
            }
        }
        Ok(!self.is_empty())
    }

    /// The element here, which no node need remember, since [`Self::leave`] is sure to follow.
    #[inline(always)]
    pub(super) fn value_to_leave(&mut self, machine: &mut Machine) -> Result<Value> {
        if let Self::Stream(stream) = self
            && let Some(source) = stream.untouched_source()
        {
            return machine.nested(|machine| source.value(machine));
        }
        self.value(machine)
    }

    /// Moves on from the element that [`Self::value_to_leave`] has given.
    #[inline(always)]
    pub(super) fn leave(&mut self, machine: &mut Machine, element: &Value) -> Result<()> {
        match self {
            Self::Stream(stream) => stream.leave(machine, element),
            _ => self.advance(machine).map(drop),
        }
    }

    /// Computes the element here, and then moves on.
    #[inline]
    pub(crate) fn take(&mut self, machine: &mut Machine) -> Result<Value> {
        let value = self.value_to_leave(machine)?;
        self.leave(machine, &value)?;
        Ok(value)
    }

    /// Moves on, and leaves the element here to be computed later.
    #[inline]
    pub(crate) fn pass(&mut self, machine: &mut Machine) -> Result<Deferred> {
        let passed = match (self.defer(machine)?, &*self) {
            (None, Self::Stream(stream)) => Deferred::FirstOf(stream.clone()),
            (deferred, _) => deferred.unwrap_or(Deferred::Ready(Value::Null)),
        };
        self.advance(machine)?;
        Ok(passed)
    }

    /// See [`Source::defer`]. The caller must move on at once.
    #[inline]
    pub(super) fn defer(&self, machine: &mut Machine) -> Result<Option<Deferred>> {
        match self {
            Self::Stream(stream) => stream.defer(machine),
            _ => Ok(self.unobserved_value().map(Deferred::Ready)),
        }
    }

    /// Visits each element before moving on to the next.
    #[inline]
    pub(crate) fn drain(
        mut self,
        machine: &mut Machine,
        mut visit: impl FnMut(&mut Machine, Value) -> Result<()>,
    ) -> Result<()> {
        if let Self::Array(array, start) = &self
            && let Some(elements) = array.ready_elements()
        {
            return elements.iter().skip(*start).try_for_each(|element| {
                visit(machine, element.share())?;
                machine.charge(1)
            });
        }
        fusion::drain(&mut self, machine, &mut visit)
    }

    pub(crate) fn collect(self, machine: &mut Machine) -> Result<List> {
        let mut list = List::default();
        self.drain(machine, |_, value| {
            list.push(value);
            Ok(())
        })?;
        Ok(list)
    }

    pub(crate) fn into_stream(self) -> Stream {
        match self {
            Self::Stream(stream) => stream,
            Self::Range(range) => Stream::new(range),
            _ => Stream::new_if(!self.is_empty(), self),
        }
    }
}

impl Source for Cursor {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Cursor(self)
    }

    fn value(&self, machine: &mut Machine) -> Result<Value> {
        Self::value(self, machine)
    }

    fn advance(&mut self, machine: &mut Machine, _: Value) -> Result<Step> {
        Self::advance(self, machine).map(Step::moved_if)
    }

    fn ready_value(&self) -> Option<Value> {
        self.unobserved_value()
    }
}
