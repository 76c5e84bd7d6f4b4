//! Objects. Those built at the same place share one set of keys, their layout.

use std::cell::Cell;
use std::convert::Infallible;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::heap::{self, Charge};
use super::{Holds, List, ObjectOverlay, Slots, Str, Value, recent};
use crate::runtime::machine::{Machine, Result};

type Keys = IndexSet<Str, FxBuildHasher>;

/// Up to this many keys, looking at each is quicker than hashing.
const FEW_KEYS: usize = 12;
/// So many values need no allocation of their own.
const FEW_VALUES: usize = 4;

thread_local! {
    static LAST_LAYOUT_ID: Cell<u64> = const { Cell::new(0) };
}

pub(crate) struct KeyLayout {
    /// Never zero and never reused, so code may remember where a layout keeps a key.
    pub(crate) id: u64,
    keys: Keys,
    pub(crate) key_bytes: usize,
    _charge: Charge,
}

impl KeyLayout {
    pub(crate) fn new(keys: impl IntoIterator<Item = Str>) -> Rc<Self> {
        Self::from_keys(keys.into_iter().collect())
    }

    fn from_keys(keys: Keys) -> Rc<Self> {
        LAST_LAYOUT_ID.set(LAST_LAYOUT_ID.get() + 1);
        let _charge = Charge::new(heap::boxed_size::<Self>() + keys.len() * 32);
        let key_bytes = keys.iter().map(|key| key.len()).sum();
        Rc::new(Self { id: LAST_LAYOUT_ID.get(), keys, key_bytes, _charge })
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.as_slice().len()
    }

    pub(crate) fn position(&self, key: &str) -> Option<usize> {
        self.keys.get_index_of(key)
    }

    /// Quicker for a key that is written in the program, since all its spellings are one string.
    #[inline]
    pub(crate) fn position_of(&self, key: &Str) -> Option<usize> {
        match self.len() {
            0..=FEW_KEYS => self.keys().position(|known| known == key),
            _ => self.position(key),
        }
    }

    pub(crate) fn keys(&self) -> impl ExactSizeIterator<Item = &Str> {
        self.keys.iter()
    }
}

pub(crate) struct Object {
    /// Empty if there is an overlay.
    layout: Rc<KeyLayout>,
    form: Form,
}

/// A tag of its own is quicker to test than one that is packed into a value's.
#[repr(u8)]
enum Form {
    Few(Holds, Slots<FEW_VALUES>),
    Many(Holds, List),
    Overlay(Holds, Box<ObjectOverlay>),
}

impl Object {
    /// There is one value for each key of `layout`, in its order.
    pub(crate) fn new(layout: Rc<KeyLayout>, values: impl IntoIterator<Item = Value>) -> Rc<Self> {
        let Ok(object) = Self::build(layout, |slots| {
            slots.iter_mut().zip(values).for_each(|(slot, value)| slot.fill(value));
            Ok::<_, Infallible>(())
        });
        object
    }

    /// `fill` gets an unset slot for each key, and must fill them all.
    #[inline(always)]
    pub(crate) fn build<E>(
        layout: Rc<KeyLayout>,
        fill: impl FnOnce(&mut [Value]) -> std::result::Result<(), E>,
    ) -> std::result::Result<Rc<Self>, E> {
        let mut object = match layout.len() {
            ..=FEW_VALUES => {
                heap::boxed(|| Self { layout, form: Form::Few(Holds::DATA, Slots::new()) })
            }
            length => {
                heap::boxed(|| Self { layout, form: Form::Many(Holds::DATA, List::unset(length)) })
            }
        };
        Self::change(&mut object, fill).transpose()?;
        Ok(object)
    }

    /// Changes the values in place, if it is flat and nothing else holds it.
    #[inline(always)]
    pub(crate) fn change<T>(
        this: &mut Rc<Self>,
        change: impl FnOnce(&mut [Value]) -> T,
    ) -> Option<T> {
        let Self { layout, form } = Rc::get_mut(this)?;
        let (holds, slots) = match form {
            Form::Few(holds, slots) => (holds, &mut slots[..layout.len()]),
            Form::Many(holds, list) => (holds, &mut **list),
            Form::Overlay(..) => return None,
        };
        let result = change(slots);
        *holds = Holds::of(&*slots);
        Some(result)
    }

    pub(super) fn overlaid(holds: Holds, overlay: ObjectOverlay) -> Rc<Self> {
        let (layout, overlay) = (recent::layout(&[]), Box::new(overlay));
        heap::boxed(|| Self { layout, form: Form::Overlay(holds, overlay) })
    }

    #[inline(always)]
    pub(crate) fn holds(&self) -> Holds {
        let (Form::Few(holds, _) | Form::Many(holds, _) | Form::Overlay(holds, _)) = self.form;
        holds
    }

    #[inline(always)]
    pub(crate) fn overlay(&self) -> Option<&ObjectOverlay> {
        if let Form::Overlay(_, overlay) = &self.form { Some(overlay) } else { None }
    }

    #[inline(always)]
    fn flat(&self) -> &Self {
        self.overlay().map_or(self, |overlay| overlay.flat())
    }

    /// Those past the last key are unset.
    #[inline(always)]
    fn slots(&self) -> &[Value] {
        match &self.form {
            Form::Few(_, slots) => &**slots,
            Form::Many(_, list) => list,
            Form::Overlay(..) => &[],
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.overlay().map_or(self.layout.len(), ObjectOverlay::len)
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Rc<KeyLayout> {
        &self.flat().layout
    }

    #[inline]
    pub(crate) fn values(&self) -> &[Value] {
        let flat = self.flat();
        &flat.slots()[..flat.layout.len()]
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        match self.overlay() {
            Some(overlay) => overlay.get(key),
            None => self.layout.position(key).map(|position| &self.slots()[position]),
        }
    }

    /// `last_seen` is the id of the last layout that had the key, and its position there.
    #[inline(always)]
    pub(crate) fn get_again(&self, key: &Str, last_seen: &Cell<(u64, usize)>) -> Option<&Value> {
        match last_seen.get() {
            (layout, position) if layout == self.layout.id => self.slots().get(position),
            _ => self.get_and_remember(key, last_seen),
        }
    }

    #[inline(never)]
    fn get_and_remember(&self, key: &Str, last_seen: &Cell<(u64, usize)>) -> Option<&Value> {
        let Some(position) = self.layout.position_of(key) else { return self.overlay()?.get(key) };
        last_seen.set((self.layout.id, position));
        self.slots().get(position)
    }

    pub(crate) fn entries(&self) -> impl ExactSizeIterator<Item = (&Str, &Value)> {
        self.layout().keys().zip(self.values())
    }
}

impl Drop for Object {
    #[inline]
    fn drop(&mut self) {
        heap::free(heap::boxed_size::<Self>());
    }
}

/// Builds an object whose keys are known only as it runs. A repeated key keeps its first place
/// and its last value.
#[derive(Default)]
pub(crate) struct ObjectBuilder {
    /// A large object that was spread first. The rest may be few enough to lie over it.
    base: Option<Rc<Object>>,
    /// The keys, until there are too many.
    few: SmallVec<[Str; FEW_KEYS]>,
    many: Keys,
    values: SmallVec<[Value; 8]>,
}

impl ObjectBuilder {
    pub(crate) fn insert(&mut self, key: Str, value: Value) {
        if self.few.len() == FEW_KEYS {
            self.many.extend(self.few.drain(..));
        }
        let position = if self.many.is_empty() {
            self.few.iter().position(|known| *known == key).unwrap_or_else(|| {
                self.few.push(key);
                self.few.len() - 1
            })
        } else {
            self.many.insert_full(key).0
        };
        match self.values.get_mut(position) {
            Some(earlier) => earlier.set(value),
            None => self.values.push(value),
        }
    }

    pub(crate) fn extend(&mut self, object: &Object) {
        object.entries().for_each(|(key, value)| self.insert(key.clone(), value.clone()));
    }

    /// The same, and pays for it.
    pub(crate) fn spread(&mut self, machine: &mut Machine, object: Rc<Object>) -> Result<()> {
        if self.base.is_none() && self.values.is_empty() && ObjectOverlay::pays(object.len(), 0) {
            self.base = Some(object);
            return machine.charge_changes(1);
        }
        machine.charge_keys(&object)?;
        self.extend(&object);
        Ok(())
    }

    #[inline(never)]
    fn build_on(mut self, base: Rc<Object>) -> Rc<Object> {
        let keys = self.few.drain(..).chain(self.many);
        if ObjectOverlay::pays(base.len(), self.values.len()) {
            let mut overlay = ObjectOverlay::of(&base);
            // If nothing else holds it, the changes are then made in place.
            drop(base);
            keys.zip(self.values).for_each(|(key, value)| overlay.insert(key, value));
            return overlay.finish();
        }
        let mut whole = Self::default();
        heap::note_copies(4 * base.len() + base.layout().key_bytes / size_of::<Value>());
        whole.extend(&base);
        keys.zip(self.values).for_each(|(key, value)| whole.insert(key, value));
        whole.build()
    }

    pub(crate) fn build(mut self) -> Rc<Object> {
        if let Some(base) = self.base.take() {
            return self.build_on(base);
        }
        let layout = match self.many.is_empty() {
            true => recent::layout(&self.few),
            false => KeyLayout::from_keys(self.many),
        };
        Object::new(layout, self.values.iter_mut().map(Value::take))
    }

    pub(crate) fn finish(self) -> Value {
        Value::Object(self.build())
    }
}
