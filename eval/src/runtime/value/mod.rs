//! Kenpali's values.

mod array;
mod class;
pub(crate) mod compare;
mod counted;
pub(crate) mod cycles;
pub(crate) mod display;
mod function;
pub(crate) mod heap;
mod holds;
mod instance;
pub(crate) mod json;
mod key;
mod list;
mod object;
mod overlay;
mod packed;
pub(crate) mod recent;
mod slots;
mod string;
mod table;
mod tags;
mod text;

use std::rc::Rc;

pub(crate) use array::Array;
pub(crate) use class::Protocol;
pub use class::{Class, Types};
pub(crate) use counted::Counted;
pub(crate) use function::{Callable, CallableKind, Cell, CellState, Closure, FunctionName};
pub(crate) use holds::Holds;
pub(crate) use instance::{CallName, ErrorValue, Instance, InstanceKind};
pub(crate) use key::Key;
pub(crate) use list::List;
pub(crate) use object::{KeyLayout, Object, ObjectBuilder};
pub(crate) use overlay::{ArrayOverlay, ObjectOverlay};
pub(crate) use recent::Recent;
pub(crate) use slots::Slots;
pub(crate) use string::Str;
pub(crate) use table::Table;
pub(crate) use tags::Tags;

use crate::runtime::signature::Builtin;
use crate::runtime::stream::Stream;

/// Every payload is one integer or pointer, so that a value travels in two registers.
#[derive(Default)]
pub(crate) enum Value {
    /// An empty slot: a missing argument, or a name whose definition failed. Programs never see it.
    #[default]
    Unset,
    Null,
    False,
    True,
    Number(Number),
    Class(Class),
    Protocol(Protocol),
    Builtin(&'static Builtin),
    String(Str),
    Array(Rc<Array>),
    Object(Rc<Object>),
    Closure(Rc<Closure>),
    Callable(Rc<Callable>),
    Stream(Stream),
    Instance(Rc<Instance>),
    /// Holds a name that is captured before it has a value. Programs never see it.
    Cell(Rc<Cell>),
}

/// Adding this to a number below 2^51 rounds it to a whole one, which is left in the low bits.
pub(crate) const ROUNDER: f64 = (3u64 << 51) as f64;

/// A float kept as its bits: a float payload would force values through memory.
#[derive(Clone, Copy)]
pub(crate) struct Number(u64);

impl Number {
    #[inline(always)]
    pub(crate) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline(always)]
    pub(crate) fn is_identical(self, other: Self) -> bool {
        self.0 == other.0
    }
}

impl Value {
    #[inline(always)]
    pub(crate) fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.get()),
            _ => None,
        }
    }

    /// The same with no drop.
    #[inline(always)]
    pub(crate) fn into_number(self) -> Result<f64, Self> {
        let Some(number) = self.as_number() else { return Err(self) };
        std::mem::forget(self);
        Ok(number)
    }

    #[inline(always)]
    pub(crate) fn into_boolean(self) -> Result<bool, Self> {
        let Some(boolean) = self.as_boolean() else { return Err(self) };
        std::mem::forget(self);
        Ok(boolean)
    }

    #[inline(always)]
    pub(crate) fn as_boolean(&self) -> Option<bool> {
        matches!(self, Self::True | Self::False).then_some(matches!(self, Self::True))
    }

    pub(crate) fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn is_unset(&self) -> bool {
        matches!(self, Self::Unset)
    }

    #[inline(always)]
    pub(crate) fn owns_memory(&self) -> bool {
        !matches!(
            self,
            Self::Unset
                | Self::Null
                | Self::False
                | Self::True
                | Self::Number(_)
                | Self::Class(_)
                | Self::Protocol(_)
                | Self::Builtin(_)
        )
    }

    /// Drops a value on a hot path. The compiler's own drop is a call even for a number.
    #[inline(always)]
    pub(crate) fn discard(self) {
        if self.owns_memory() { self.release() } else { std::mem::forget(self) }
    }

    /// Takes the value in registers, where the compiler's own drop wants it in memory.
    #[inline(never)]
    fn release(self) {
        match self {
            Self::String(text) => drop(text),
            Self::Array(array) => drop(array),
            Self::Object(object) => drop(object),
            Self::Closure(closure) => drop(closure),
            Self::Callable(callable) => drop(callable),
            Self::Stream(stream) => drop(stream),
            Self::Instance(instance) => drop(instance),
            Self::Cell(cell) => drop(cell),
            _ => std::mem::forget(self),
        }
    }

    /// Clones a value on a hot path, with the commonest case inline.
    #[inline(always)]
    pub(crate) fn share(&self) -> Self {
        match self {
            Self::Number(number) => Self::Number(*number),
            _ => self.clone(),
        }
    }

    /// The same with every case inline.
    #[inline(always)]
    pub(crate) fn copy(&self) -> Self {
        match self {
            Self::Unset => Self::Unset,
            Self::Null => Self::Null,
            Self::False => Self::False,
            Self::True => Self::True,
            Self::Number(number) => Self::Number(*number),
            Self::Class(class) => Self::Class(*class),
            Self::Protocol(protocol) => Self::Protocol(*protocol),
            Self::Builtin(builtin) => Self::Builtin(builtin),
            Self::String(text) => Self::String(text.clone()),
            Self::Array(array) => Self::Array(array.clone()),
            Self::Object(object) => Self::Object(object.clone()),
            Self::Closure(closure) => Self::Closure(closure.clone()),
            Self::Callable(callable) => Self::Callable(callable.clone()),
            Self::Stream(stream) => Self::Stream(stream.clone()),
            Self::Instance(instance) => Self::Instance(instance.clone()),
            Self::Cell(cell) => Self::Cell(cell.clone()),
        }
    }

    /// Fills the first slots, which own nothing, and gives the others.
    #[inline(always)]
    pub(crate) fn copy_into<'a>(slots: &'a mut [Self], values: &[Self]) -> &'a mut [Self] {
        let (first, others) = slots.split_at_mut(values.len());
        first.iter_mut().zip(values).for_each(|(slot, value)| slot.fill(value.share()));
        others
    }

    #[inline(always)]
    pub(crate) fn take(&mut self) -> Self {
        std::mem::take(self)
    }

    /// Sets a slot that is known to own nothing.
    #[inline(always)]
    pub(crate) fn fill(&mut self, value: Self) {
        debug_assert!(!self.owns_memory());
        std::mem::forget(std::mem::replace(self, value));
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, value: Self) {
        std::mem::replace(self, value).discard();
    }

    pub(crate) fn pair(first: Self, second: Self) -> Self {
        Self::Array(Array::pair(first, second))
    }

    pub(crate) fn object<'a>(entries: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        let mut builder = ObjectBuilder::default();
        entries.into_iter().for_each(|(key, value)| builder.insert(key.into(), value));
        builder.finish()
    }
}

impl Clone for Value {
    #[inline(never)]
    fn clone(&self) -> Self {
        self.copy()
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(number: f64) -> Self {
        Self::Number(Number(number.to_bits()))
    }
}

impl From<usize> for Value {
    #[inline]
    fn from(count: usize) -> Self {
        (count as f64).into()
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(condition: bool) -> Self {
        if condition { Self::True } else { Self::False }
    }
}

impl From<&str> for Value {
    #[inline]
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::String(text.into())
    }
}

impl From<char> for Value {
    #[inline]
    fn from(character: char) -> Self {
        Self::String(character.into())
    }
}

impl From<Str> for Value {
    fn from(text: Str) -> Self {
        Self::String(text)
    }
}

impl From<Stream> for Value {
    fn from(stream: Stream) -> Self {
        Self::Stream(stream.with_identity())
    }
}
