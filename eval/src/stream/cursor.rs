//! Walking any collection, without making stream nodes for one that is already in memory.

use std::rc::Rc;

use super::{Source, Step, Stream};
use crate::machine::{Machine, Result};
use crate::value::{Array, List, Str, Value};

#[derive(Clone)]
pub(crate) enum Cursor {
    Array(Rc<Array>, usize),
    /// With a byte offset.
    String(Str, usize),
    Stream(Stream),
}

/// An element that was passed before anyone asked for its value.
#[derive(Clone)]
pub(crate) enum Deferred {
    Ready(Value),
    FirstOf(Stream),
}

impl Deferred {
    #[inline]
    pub(crate) fn value(&self, machine: &mut Machine) -> Result<Value> {
        match self {
            Self::Ready(value) => Ok(value.share()),
            Self::FirstOf(stream) => stream.value(machine),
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
        }
    }

    /// The element here. The cursor must not be empty.
    #[inline]
    pub(crate) fn value(&self, machine: &mut Machine) -> Result<Value> {
        match self {
            Self::Stream(stream) => stream.value(machine),
            _ => Ok(self.unobserved_value().unwrap_or(Value::Null)),
        }
    }

    /// The element here, if taking it runs no code and leaves no mark that `display` could show.
    #[inline]
    pub(crate) fn unobserved_value(&self) -> Option<Value> {
        match self {
            Self::Array(array, index) => array.get(*index).map(Value::share),
            Self::String(text, offset) => text[*offset..].chars().next().map(Value::from),
            Self::Stream(stream) if stream.is_shared() => stream.read_value(),
            Self::Stream(stream) => stream.ready_value(),
        }
    }

    /// Moves on, and tells whether there is an element there.
    #[inline]
    pub(crate) fn advance(&mut self, machine: &mut Machine) -> Result<bool> {
        match self {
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

    /// Computes the element here, and then moves on.
    #[inline]
    pub(crate) fn take(&mut self, machine: &mut Machine) -> Result<Value> {
        let value = self.value(machine)?;
        self.advance(machine)?;
        Ok(value)
    }

    /// Moves on, and leaves the element here to be computed later.
    #[inline]
    pub(crate) fn pass(&mut self, machine: &mut Machine) -> Result<Deferred> {
        let passed = match (self.unobserved_value(), &*self) {
            (None, Self::Stream(stream)) => Deferred::FirstOf(stream.clone()),
            (value, _) => Deferred::Ready(value.unwrap_or(Value::Null)),
        };
        self.advance(machine)?;
        Ok(passed)
    }

    /// Visits each element before moving on to the next.
    #[inline]
    pub(crate) fn drain(
        mut self,
        machine: &mut Machine,
        mut visit: impl FnMut(&mut Machine, Value) -> Result<()>,
    ) -> Result<()> {
        while !self.is_empty() {
            let value = self.value(machine)?;
            visit(machine, value)?;
            self.advance(machine)?;
        }
        Ok(())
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
            _ => Stream::new_if(!self.is_empty(), self),
        }
    }
}

impl Source for Cursor {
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
