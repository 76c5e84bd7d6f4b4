//! Arrays, in each of the forms that hold their elements.

use std::convert::Infallible;
use std::ops::Deref;
use std::rc::Rc;

use super::{ArrayOverlay, Counted, Holds, List, Slots, Value, heap};

/// Pairs are everywhere in Kenpali, so two elements fit without an allocation of their own.
const FEW: usize = 2;

/// As a slice it is flat, which may cost an overlay a copy. Its own methods never do.
pub(crate) struct Array(Form);

/// A tag of its own is quicker to test than one that is packed into a value's.
#[repr(u8)]
enum Form {
    /// With how many there are.
    Few(Holds, u8, Slots<FEW>),
    Many(Holds, List),
    Overlay(Holds, Box<ArrayOverlay>),
    Counted(Holds, Box<Counted>),
}

impl Array {
    pub(crate) fn new(mut elements: List) -> Rc<Self> {
        if elements.len() > FEW {
            let holds = Holds::of(&*elements);
            return heap::boxed(|| Self(Form::Many(holds, elements)));
        }
        Self::filled(elements.len(), |slots| slots.swap_with_slice(&mut elements))
    }

    /// `fill` gets so many unset slots, and must fill them all.
    #[inline(always)]
    pub(crate) fn build<E>(
        length: usize,
        fill: impl FnOnce(&mut [Value]) -> Result<(), E>,
    ) -> Result<Rc<Self>, E> {
        let mut array = match length {
            ..=FEW => heap::boxed(|| Self(Form::Few(Holds::DATA, length as u8, Slots::new()))),
            _ => heap::boxed(|| Self(Form::Many(Holds::DATA, List::unset(length)))),
        };
        let (holds, slots) = match Rc::get_mut(&mut array) {
            Some(Self(Form::Few(holds, _, slots))) => (holds, &mut slots[..length]),
            Some(Self(Form::Many(holds, list))) => (holds, &mut list[..length]),
            _ => unreachable!("a new array is flat, and has one holder"),
        };
        fill(slots)?;
        *holds = Holds::of(&*slots);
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
        let holds = Holds::of(front).and(Holds::of(back));
        Self::from_slices(front.len() + back.len(), holds, [front, back].into_iter())
    }

    /// For a caller who knows how many elements the slices have, and what those hold.
    #[inline(always)]
    pub(crate) fn from_slices<'a>(
        length: usize,
        holds: Holds,
        slices: impl Iterator<Item = &'a [Value]>,
    ) -> Rc<Self> {
        if length <= FEW {
            return Self::filled(length, |slots| _ = slices.fold(slots, Value::copy_into));
        }
        let mut elements = Vec::with_capacity(length);
        slices.for_each(|slice| elements.extend(slice.iter().map(Value::share)));
        heap::boxed(|| Self(Form::Many(holds, elements.into())))
    }

    #[inline(never)]
    pub(super) fn pair(first: Value, second: Value) -> Rc<Self> {
        Self::filled(2, |slots| {
            slots[0].fill(first);
            slots[1].fill(second);
        })
    }

    pub(super) fn overlaid(holds: Holds, overlay: ArrayOverlay) -> Rc<Self> {
        heap::boxed(|| Self(Form::Overlay(holds, Box::new(overlay))))
    }

    pub(crate) fn counted(numbers: Counted) -> Rc<Self> {
        heap::boxed(|| Self(Form::Counted(Holds::DATA, Box::new(numbers))))
    }

    pub(crate) fn overlay(&self) -> Option<&ArrayOverlay> {
        if let Form::Overlay(_, overlay) = &self.0 { Some(overlay) } else { None }
    }

    #[inline(always)]
    pub(crate) fn holds(&self) -> Holds {
        use Form::{Counted, Few, Many, Overlay};
        let (Few(holds, ..) | Many(holds, _) | Overlay(holds, _) | Counted(holds, _)) = self.0;
        holds
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.as_flat().map_or_else(|| self.count(), <[_]>::len)
    }

    #[inline(never)]
    fn count(&self) -> usize {
        match &self.0 {
            Form::Overlay(_, overlay) => overlay.len(),
            Form::Counted(_, counted) => counted.len,
            Form::Few(..) | Form::Many(..) => self.len(),
        }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Its elements, if they lie side by side already.
    #[inline(always)]
    pub(crate) fn as_flat(&self) -> Option<&[Value]> {
        match &self.0 {
            Form::Few(_, length, slots) => slots.get(..usize::from(*length)),
            Form::Many(_, list) => Some(list),
            Form::Overlay(..) | Form::Counted(..) => None,
        }
    }

    /// The same, but it also looks through an overlay.
    #[inline]
    pub(crate) fn ready_elements(&self) -> Option<&[Value]> {
        self.as_flat().or_else(|| self.overlay()?.ready_elements())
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
        match &self.0 {
            Form::Overlay(_, overlay) => overlay.elements(),
            Form::Counted(_, counted) => counted.elements(),
            Form::Few(..) | Form::Many(..) => self.as_flat().unwrap_or_default(),
        }
    }

    /// For a reader who may stop early.
    pub(crate) fn one_by_one(&self) -> impl ExactSizeIterator<Item = Value> {
        (0..self.len()).map(|position| self.get(position).map_or(Value::Null, Value::share))
    }

    /// The elements, copied only if something else holds them.
    pub(crate) fn into_list(mut self: Rc<Self>) -> List {
        match Rc::get_mut(&mut self) {
            Some(Self(Form::Many(_, list))) => std::mem::take(list),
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
