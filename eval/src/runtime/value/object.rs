//! Objects. Those built at the same place share one set of keys, their layout.

use std::cell::Cell;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::heap::{self, Charge};
use super::{Holds, Str, Value, recent};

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
    pub(crate) layout: Rc<KeyLayout>,
    values: Values,
    pub(crate) holds: Holds,
}

impl Object {
    /// `values` has one value for each key of `layout`, in its order.
    #[inline]
    pub(crate) fn new(layout: Rc<KeyLayout>, values: Values) -> Rc<Self> {
        let object = Rc::new(Self { layout, holds: Holds::of(&values), values });
        heap::allocate(object.bytes());
        object
    }

    #[inline]
    fn bytes(&self) -> usize {
        let spilled = if self.values.spilled() { self.values.len() } else { 0 };
        heap::boxed_size::<Self>() + spilled * size_of::<Value>()
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub(crate) fn values(&self) -> &[Value] {
        &self.values
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        self.layout.position(key).map(|position| &self.values[position])
    }

    pub(crate) fn entries(&self) -> impl ExactSizeIterator<Item = (&Str, &Value)> {
        self.layout.keys().zip(&self.values)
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

    pub(crate) fn build(self) -> Rc<Object> {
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
