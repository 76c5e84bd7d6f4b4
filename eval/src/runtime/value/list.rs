//! The growable list behind arrays.

use std::ops::{Deref, DerefMut};

use super::{Value, heap};

/// A vector of values that counts its memory and drops without deep recursion.
#[derive(Default)]
pub(crate) struct List(Vec<Value>);

impl List {
    #[inline]
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Vec::with_capacity(capacity).into()
    }

    #[inline]
    pub(super) fn unset(length: usize) -> Self {
        Vec::from_iter((0..length).map(|_| Value::Unset)).into()
    }

    #[inline]
    fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<Value>()
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, value: Value) {
        if self.0.len() == self.0.capacity() {
            return self.grow_for(value);
        }
        self.0.push(value);
    }

    #[inline(never)]
    fn grow_for(&mut self, value: Value) {
        heap::free(self.bytes());
        self.0.push(value);
        heap::allocate(self.bytes());
    }

    pub(crate) fn pop(&mut self) -> Option<Value> {
        self.0.pop()
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        heap::free(self.bytes());
        self.0.shrink_to_fit();
        heap::allocate(self.bytes());
    }
}

impl Drop for List {
    #[inline]
    fn drop(&mut self) {
        heap::free(self.bytes());
        heap::drop_values(&mut self.0);
        // What is left owns nothing.
        std::mem::take(&mut self.0).into_iter().for_each(std::mem::forget);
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

impl From<Vec<Value>> for List {
    #[inline]
    fn from(values: Vec<Value>) -> Self {
        let list = Self(values);
        heap::allocate(list.bytes());
        list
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
