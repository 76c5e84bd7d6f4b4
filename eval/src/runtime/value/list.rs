//! Arrays, and the growable list behind them.

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Holds, Value, heap};

/// A vector of values that counts its memory and drops without deep recursion.
///
/// Pairs are everywhere in Kenpali, so two elements fit without an allocation of their own.
#[derive(Default)]
pub(crate) struct List(SmallVec<[Value; 2]>);

impl List {
    #[inline]
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        let list = Self(SmallVec::with_capacity(capacity));
        heap::allocate(list.bytes());
        list
    }

    #[inline]
    fn bytes(&self) -> usize {
        if self.0.spilled() { self.0.capacity() * size_of::<Value>() } else { 0 }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, value: Value) {
        if self.0.len() == self.0.capacity() {
            self.reserve(1);
        }
        self.0.push(value);
    }

    pub(crate) fn pop(&mut self) -> Option<Value> {
        self.0.pop()
    }

    #[inline(never)]
    fn reserve(&mut self, additional: usize) {
        heap::free(self.bytes());
        self.0.reserve(additional);
        heap::allocate(self.bytes());
    }

    pub(crate) fn extend_from_slice(&mut self, values: &[Value]) {
        self.reserve(values.len());
        self.0.extend(values.iter().map(Value::share));
    }
}

impl Drop for List {
    #[inline]
    fn drop(&mut self) {
        heap::free(self.bytes());
        heap::drop_values(&mut self.0);
    }
}

impl Deref for List {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl DerefMut for List {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.0
    }
}

impl From<[Value; 2]> for List {
    #[inline]
    fn from(pair: [Value; 2]) -> Self {
        Self(SmallVec::from_buf(pair))
    }
}

impl FromIterator<Value> for List {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        let values = values.into_iter();
        let mut list = Self::with_capacity(values.size_hint().0);
        values.for_each(|value| list.push(value));
        list
    }
}

pub(crate) struct Array {
    elements: List,
    pub(crate) holds: Holds,
}

impl Array {
    #[inline]
    pub(crate) fn new(elements: List) -> Rc<Self> {
        heap::allocate(heap::boxed_size::<Self>());
        Rc::new(Self { holds: Holds::of(elements.iter()), elements })
    }

    /// The elements, copied only if something else holds the array.
    pub(crate) fn into_list(mut self: Rc<Self>) -> List {
        match Rc::get_mut(&mut self) {
            Some(array) => std::mem::take(&mut array.elements),
            None => self.iter().cloned().collect(),
        }
    }
}

impl Drop for Array {
    #[inline]
    fn drop(&mut self) {
        heap::free(heap::boxed_size::<Self>());
    }
}

impl Deref for Array {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.elements
    }
}

impl From<List> for Value {
    #[inline]
    fn from(elements: List) -> Self {
        Self::Array(Array::new(elements))
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        List::from_iter(values).into()
    }
}
