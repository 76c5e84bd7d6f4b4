//! Arrays, in each of the forms that hold their elements.

use std::convert::Infallible;
use std::ops::Deref;
use std::rc::Rc;

use super::{ArrayOverlay, Counted, Holds, List, Slots, Value, heap};

/// Pairs are everywhere in Kenpali, so two elements fit without an allocation of their own.
const FEW: usize = 2;

/// As a slice it is flat, which may cost an overlay a copy. Its own methods never do.
pub(crate) struct Array {
    length: usize,
    holds: Holds,
    form: Form,
}

enum Form {
    Few(Slots<FEW>),
    Many(List),
    Overlay(Box<ArrayOverlay>),
    Counted(Box<Counted>),
}

impl Array {
    #[inline(always)]
    fn allocate(length: usize, holds: Holds, form: Form) -> Rc<Self> {
        heap::allocate(heap::boxed_size::<Self>());
        Rc::new(Self { length, holds, form })
    }

    pub(crate) fn new(mut elements: List) -> Rc<Self> {
        if elements.len() > FEW {
            return Self::allocate(elements.len(), Holds::of(&*elements), Form::Many(elements));
        }
        Self::filled(elements.len(), |slots| slots.swap_with_slice(&mut elements))
    }

    /// `fill` gets so many unset slots, and must fill them all.
    #[inline(always)]
    pub(crate) fn build<E>(
        length: usize,
        fill: impl FnOnce(&mut [Value]) -> Result<(), E>,
    ) -> Result<Rc<Self>, E> {
        // Allocating first saves writing the elements twice.
        let mut array = match length {
            ..=FEW => Self::allocate(length, Holds::DATA, Form::Few(Slots::new())),
            _ => Self::allocate(length, Holds::DATA, Form::Many(List::unset(length))),
        };
        if let Some(Self { holds, form, .. }) = Rc::get_mut(&mut array) {
            let slots = match form {
                Form::Few(slots) => &mut slots[..length],
                Form::Many(list) => list,
                Form::Overlay(_) | Form::Counted(_) => &mut [][..],
            };
            fill(slots)?;
            *holds = Holds::of(&*slots);
        }
        Ok(array)
    }

    /// The same, where nothing can fail.
    #[inline(always)]
    pub(crate) fn filled(length: usize, fill: impl FnOnce(&mut [Value])) -> Rc<Self> {
        let Ok(array) = Self::build(length, |slots| {
            fill(slots);
            Ok::<_, Infallible>(())
        });
        array
    }

    /// The elements of one slice, and then those of another.
    pub(crate) fn joining(front: &[Value], back: &[Value]) -> Rc<Self> {
        Self::filled(front.len() + back.len(), |slots| {
            let rest = Value::copy_into(slots, front);
            Value::copy_into(rest, back);
        })
    }

    #[inline(never)]
    pub(super) fn pair(first: Value, second: Value) -> Rc<Self> {
        Self::filled(2, |slots| {
            slots[0].fill(first);
            slots[1].fill(second);
        })
    }

    pub(super) fn overlaid(holds: Holds, overlay: ArrayOverlay) -> Rc<Self> {
        Self::allocate(overlay.len(), holds, Form::Overlay(Box::new(overlay)))
    }

    pub(crate) fn counted(numbers: Counted) -> Rc<Self> {
        Self::allocate(numbers.len, Holds::DATA, Form::Counted(Box::new(numbers)))
    }

    pub(crate) fn overlay(&self) -> Option<&ArrayOverlay> {
        if let Form::Overlay(overlay) = &self.form { Some(overlay) } else { None }
    }

    #[inline(always)]
    pub(crate) fn holds(&self) -> Holds {
        self.holds
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Its elements, if they lie side by side already.
    #[inline(always)]
    pub(crate) fn as_flat(&self) -> Option<&[Value]> {
        match &self.form {
            Form::Few(slots) => slots.get(..self.length),
            Form::Many(list) => Some(list),
            Form::Overlay(_) | Form::Counted(_) => None,
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> Option<&Value> {
        match self.as_flat() {
            Some(elements) => elements.get(position),
            None => self.look_up(position),
        }
    }

    #[inline(never)]
    fn look_up(&self, position: usize) -> Option<&Value> {
        self.overlay().map_or_else(|| self.flattened().get(position), |it| it.get(position))
    }

    #[inline(never)]
    fn flattened(&self) -> &[Value] {
        match &self.form {
            Form::Overlay(overlay) => overlay.elements(),
            Form::Counted(counted) => counted.elements(),
            Form::Few(_) | Form::Many(_) => self.as_flat().unwrap_or_default(),
        }
    }

    /// For a reader who may stop early.
    pub(crate) fn one_by_one(&self) -> impl ExactSizeIterator<Item = Value> {
        (0..self.len()).map(|position| self.get(position).map_or(Value::Null, Value::share))
    }

    /// The elements, copied only if something else holds them.
    pub(crate) fn into_list(mut self: Rc<Self>) -> List {
        match Rc::get_mut(&mut self) {
            Some(Self { form: Form::Many(list), .. }) => std::mem::take(list),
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
        self.as_flat().unwrap_or_else(|| self.flattened())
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
        match values.size_hint() {
            (least, Some(most)) if least == most => Self::Array(Array::filled(most, |slots| {
                slots.iter_mut().zip(values).for_each(|(slot, value)| slot.fill(value));
            })),
            _ => List::from_iter(values).into(),
        }
    }
}
