//! Objects. Those built at the same place share one set of keys, their layout.

use std::cell::Cell;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::heap::{self, Charge};
use super::{Holds, ObjectOverlay, Str, Value, recent};
use crate::runtime::machine::{Machine, Result};

type Keys = IndexSet<Str, FxBuildHasher>;
pub(crate) type Values = SmallVec<[Value; 4]>;

/// Up to this many keys, looking at each is quicker than hashing.
const FEW_KEYS: usize = 12;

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
        self.keys.len()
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
    /// Both are empty if there is an overlay.
    layout: Rc<KeyLayout>,
    values: Values,
    overlay: Option<Box<ObjectOverlay>>,
    pub(crate) holds: Holds,
}

impl Object {
    /// `values` has one value for each key of `layout`, in its order.
    #[inline]
    pub(crate) fn new(layout: Rc<KeyLayout>, values: Values) -> Rc<Self> {
        let object = Rc::new(Self { layout, holds: Holds::of(&values), values, overlay: None });
        heap::allocate(object.bytes());
        object
    }

    /// The same. Allocating first saves writing the values twice.
    #[inline]
    pub(crate) fn build(
        layout: Rc<KeyLayout>,
        fill: impl FnOnce(&mut Values) -> Result<()>,
    ) -> Result<Rc<Self>> {
        let length = layout.len();
        let mut object =
            Rc::new(Self { layout, holds: Holds::DATA, values: Values::new(), overlay: None });
        if let Some(object) = Rc::get_mut(&mut object) {
            if length > object.values.inline_size() {
                object.values = Values::with_capacity(length);
            }
            let filled = fill(&mut object.values);
            heap::allocate(object.bytes());
            filled?;
            object.holds = Holds::of(&object.values);
        }
        Ok(object)
    }

    pub(super) fn overlaid(holds: Holds, overlay: ObjectOverlay) -> Rc<Self> {
        let (layout, overlay) = (recent::layout(&[]), Some(Box::new(overlay)));
        heap::allocate(heap::boxed_size::<Self>());
        Rc::new(Self { layout, holds, values: Values::new(), overlay })
    }

    pub(crate) fn overlay(&self) -> Option<&ObjectOverlay> {
        self.overlay.as_deref()
    }

    #[inline(always)]
    fn flat(&self) -> &Self {
        self.overlay().map_or(self, |overlay| overlay.flat())
    }

    #[inline]
    fn bytes(&self) -> usize {
        let spilled = if self.values.spilled() { self.values.len() } else { 0 };
        heap::boxed_size::<Self>() + spilled * size_of::<Value>()
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.overlay().map_or(self.values.len(), ObjectOverlay::len)
    }

    #[inline]
    pub(crate) fn layout(&self) -> &Rc<KeyLayout> {
        &self.flat().layout
    }

    #[inline]
    pub(crate) fn values(&self) -> &[Value] {
        &self.flat().values
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        match self.overlay() {
            Some(overlay) => overlay.get(key),
            None => self.layout.position(key).map(|position| &self.values[position]),
        }
    }

    /// `last_seen` is the id of the last layout that had the key, and its position there.
    #[inline(always)]
    pub(crate) fn get_again(&self, key: &Str, last_seen: &Cell<(u64, usize)>) -> Option<&Value> {
        let (layout, mut position) = last_seen.get();
        if layout != self.layout.id {
            let Some(found) = self.layout.position_of(key) else { return self.overlay()?.get(key) };
            position = found;
            last_seen.set((self.layout.id, position));
        }
        self.values.get(position)
    }

    pub(crate) fn entries(&self) -> impl ExactSizeIterator<Item = (&Str, &Value)> {
        self.layout().keys().zip(self.values())
    }
}

impl Drop for Object {
    #[inline]
    fn drop(&mut self) {
        heap::free(self.bytes());
        heap::drop_values(&mut self.values);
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
    values: Values,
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
    fn build_on(mut self, base: &Rc<Object>) -> Rc<Object> {
        let keys = self.few.drain(..).chain(self.many);
        if ObjectOverlay::pays(base.len(), self.values.len()) {
            let mut overlay = ObjectOverlay::of(base);
            keys.zip(self.values).for_each(|(key, value)| overlay.insert(key, value));
            return overlay.finish();
        }
        let mut whole = Self::default();
        heap::note_copies(4 * base.len() + base.layout().key_bytes / size_of::<Value>());
        whole.extend(base);
        keys.zip(self.values).for_each(|(key, value)| whole.insert(key, value));
        whole.build()
    }

    pub(crate) fn build(mut self) -> Rc<Object> {
        if let Some(base) = self.base.take() {
            return self.build_on(&base);
        }
        self.values.shrink_to_fit();
        let layout = match self.many.is_empty() {
            true => recent::layout(&self.few),
            false => KeyLayout::from_keys(self.many),
        };
        Object::new(layout, self.values)
    }

    pub(crate) fn finish(self) -> Value {
        Value::Object(self.build())
    }
}
