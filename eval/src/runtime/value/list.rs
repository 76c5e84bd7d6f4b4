//! Arrays, and the growable list behind them.

use std::convert::Infallible;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use smallvec::SmallVec;

use super::{ArrayOverlay, Counted, Holds, Value, heap};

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

    pub(crate) fn shrink_to_fit(&mut self) {
        heap::free(self.bytes());
        self.0.shrink_to_fit();
        heap::allocate(self.bytes());
    }

    #[inline]
    pub(crate) fn extend_from_slice(&mut self, values: &[Value]) {
        values.iter().for_each(|value| self.push(value.share()));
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

/// As a slice it is flat, which may cost an overlay a copy. Its own methods never do.
pub(crate) struct Array(Form);

enum Form {
    Flat(Holds, List),
    Overlay(Holds, Box<ArrayOverlay>),
    Counted(Holds, Box<Counted>),
}

impl Array {
    #[inline]
    pub(crate) fn new(elements: List) -> Rc<Self> {
        heap::allocate(heap::boxed_size::<Self>());
        Rc::new(Self(Form::Flat(Holds::of(elements.iter()), elements)))
    }

    /// Allocating first saves writing the elements twice.
    #[inline]
    pub(crate) fn build<E>(
        capacity: usize,
        fill: impl FnOnce(&mut List) -> Result<(), E>,
    ) -> Result<Rc<Self>, E> {
        heap::allocate(heap::boxed_size::<Self>());
        let mut array = Rc::new(Self(Form::Flat(Holds::DATA, List::default())));
        if let Some(Self(Form::Flat(holds, elements))) = Rc::get_mut(&mut array) {
            if capacity > elements.0.inline_size() {
                *elements = List::with_capacity(capacity);
            }
            fill(elements)?;
            *holds = Holds::of(elements.iter());
        }
        Ok(array)
    }

    #[inline(never)]
    pub(super) fn pair(first: Value, second: Value) -> Rc<Self> {
        heap::allocate(heap::boxed_size::<Self>());
        let holds = first.holds().and(second.holds());
        let mut array = Rc::new(Self(Form::Flat(holds, [Value::Unset, Value::Unset].into())));
        if let Some(Self(Form::Flat(_, elements))) = Rc::get_mut(&mut array) {
            elements[0].fill(first);
            elements[1].fill(second);
        }
        array
    }

    pub(super) fn overlaid(holds: Holds, overlay: ArrayOverlay) -> Rc<Self> {
        heap::allocate(heap::boxed_size::<Self>());
        Rc::new(Self(Form::Overlay(holds, Box::new(overlay))))
    }

    pub(crate) fn counted(numbers: Counted) -> Rc<Self> {
        heap::allocate(heap::boxed_size::<Self>());
        Rc::new(Self(Form::Counted(Holds::DATA, Box::new(numbers))))
    }

    pub(crate) fn overlay(&self) -> Option<&ArrayOverlay> {
        match &self.0 {
            Form::Flat(..) | Form::Counted(..) => None,
            Form::Overlay(_, overlay) => Some(overlay),
        }
    }

    #[inline(always)]
    pub(crate) fn holds(&self) -> Holds {
        let (Form::Flat(holds, _) | Form::Overlay(holds, _) | Form::Counted(holds, _)) = self.0;
        holds
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        match &self.0 {
            Form::Flat(_, elements) => elements.len(),
            Form::Overlay(_, overlay) => overlay.len(),
            Form::Counted(_, counted) => counted.len,
        }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> Option<&Value> {
        match &self.0 {
            Form::Flat(_, elements) => elements.get(position),
            Form::Overlay(_, overlay) => overlay.get(position),
            Form::Counted(_, counted) => counted.elements().get(position),
        }
    }

    /// Its first elements, if it has so many and is flat.
    #[inline(always)]
    pub(crate) fn first_flat(&self, count: usize) -> Option<&[Value]> {
        if let Form::Flat(_, elements) = &self.0 { elements.get(..count) } else { None }
    }

    /// For a reader who may stop early.
    pub(crate) fn one_by_one(&self) -> impl ExactSizeIterator<Item = Value> {
        (0..self.len()).map(|position| self.get(position).map_or(Value::Null, Value::share))
    }

    /// The elements, copied only if something else holds them.
    pub(crate) fn into_list(mut self: Rc<Self>) -> List {
        match Rc::get_mut(&mut self) {
            Some(Self(Form::Flat(_, elements))) => std::mem::take(elements),
            _ => self.iter().cloned().collect(),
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
        match &self.0 {
            Form::Flat(_, elements) => elements,
            Form::Overlay(_, overlay) => overlay.elements(),
            Form::Counted(_, counted) => counted.elements(),
        }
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
        let values = values.into_iter();
        let Ok(array) = Array::build(values.size_hint().0, |list| {
            values.for_each(|value| list.push(value));
            Ok::<_, Infallible>(())
        });
        Self::Array(array)
    }
}
