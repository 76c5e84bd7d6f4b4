//! A large array or object that differs a little from another, and shares the rest with it.
//!
//! That is what keeps `[*state, x]`, `[head, *tail]` and `{**state, (key): x}` from being quadratic
//! in a loop. A part is changed in place only if no other version holds it. One element can be read
//! directly. Whatever wants them all gets a flat copy, which is made once.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use archery::RcK;
use rpds::HashTrieMap;
use rustc_hash::FxBuildHasher;

use super::heap::{self, Charge};
use super::{Array, Holds, KeyLayout, List, Object, Str, Value};

/// Copying fewer elements or properties than these is quicker than sharing them.
const MIN_ELEMENTS: usize = 128;
const MIN_PROPERTIES: usize = 48;
/// About how many elements can be copied in the time of one change to the trie.
const COPIES_PER_CHANGE: usize = 16;
/// The changes are merged into a new base once they outnumber this share of it.
const BASE_PER_CHANGE: usize = 4;
const TRIE_DEGREE: u8 = 16;
const ENTRY_BYTES: usize = 112;
/// The nodes on one path of the trie, which a version shares with no other.
const VERSION_BYTES: usize = 640;

type Trie<Key, Entry> = HashTrieMap<Key, Entry, RcK, FxBuildHasher>;

fn trie<Key: Eq + std::hash::Hash, Entry>() -> Trie<Key, Entry> {
    Trie::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, TRIE_DEGREE)
}

/// A value in a trie. It counts its memory once, however many versions share it.
struct Stored(Value);

impl Stored {
    fn new(value: Value) -> Self {
        heap::allocate(ENTRY_BYTES);
        Self(value)
    }
}

impl Drop for Stored {
    fn drop(&mut self) {
        heap::free(ENTRY_BYTES);
        if self.0.owns_memory() {
            heap::drop_contents(std::mem::take(&mut self.0));
        }
    }
}

pub(crate) struct ArrayOverlay {
    /// Never an overlay itself.
    base: Rc<Array>,
    /// In positions of the base, which it may overhang at either end.
    span: Range<isize>,
    added: Trie<isize, Stored>,
    /// It may say more than is true, once elements have been left out.
    holds: Holds,
    flat: OnceCell<Rc<Array>>,
    _charge: Charge,
}

impl ArrayOverlay {
    pub(crate) fn pays(length: usize, change_count: usize) -> bool {
        length >= MIN_ELEMENTS && change_count * COPIES_PER_CHANGE <= length
    }

    pub(crate) fn of(array: &Rc<Array>) -> Self {
        let over = |base: &Rc<Array>| (base.clone(), 0..base.len() as isize, trie());
        let (base, span, added) = match array.overlay() {
            None => over(array),
            Some(old) if old.flat.get().is_some() || old.is_worn() => over(old.flat()),
            Some(old) => (old.base.clone(), old.span.clone(), old.added.clone()),
        };
        let _charge = Charge::new(VERSION_BYTES);
        Self { base, span, added, holds: array.holds(), flat: OnceCell::new(), _charge }
    }

    /// Whether it has many changes, or keeps alive much that it has left out.
    fn is_worn(&self) -> bool {
        self.added.size() * BASE_PER_CHANGE > self.len() || self.len() * 2 < self.base.len()
    }

    pub(crate) fn push_back(&mut self, value: Value) {
        self.put(self.span.end, value);
        self.span.end += 1;
    }

    pub(crate) fn push_front(&mut self, value: Value) {
        self.span.start -= 1;
        self.put(self.span.start, value);
    }

    fn put(&mut self, position: isize, value: Value) {
        self.holds = self.holds.and(value.holds());
        self.added.insert_mut(position, Stored::new(value));
    }

    pub(crate) fn keep(&mut self, range: Range<usize>) {
        let old = self.span.clone();
        self.span = old.start + range.start as isize..old.start + range.end as isize;
        for position in (old.start..self.span.start).chain(self.span.end..old.end) {
            // Removing copies a path even if it finds nothing.
            if self.added.contains_key(&position) {
                self.added.remove_mut(&position);
            }
        }
    }

    pub(crate) fn finish(self) -> Value {
        Value::Array(Array::overlaid(self.holds, self))
    }

    pub(super) fn len(&self) -> usize {
        self.span.len()
    }

    #[inline(never)]
    pub(super) fn get(&self, position: usize) -> Option<&Value> {
        if let Some(flat) = self.flat.get() {
            return flat.get(position);
        }
        let position = (position < self.len()).then(|| self.span.start + position as isize)?;
        let added = self.added.get(&position).map(|stored| &stored.0);
        added.or_else(|| self.base.get(position as usize))
    }

    /// Its elements, if that takes no copy.
    pub(super) fn ready_elements(&self) -> Option<&[Value]> {
        (self.added.is_empty() || self.flat.get().is_some()).then(|| self.elements())
    }

    #[inline(never)]
    pub(super) fn elements(&self) -> &[Value] {
        match self.added.is_empty() {
            true => &self.base[self.span.start as usize..self.span.end as usize],
            false => self.flat(),
        }
    }

    fn flat(&self) -> &Rc<Array> {
        self.flat.get_or_init(|| {
            heap::note_copies(self.len());
            let inherited =
                |position| usize::try_from(position).ok().and_then(|it| self.base.get(it));
            let inherited =
                self.span.clone().map(|it| inherited(it).map_or(Value::Null, Value::share));
            let mut elements: List = inherited.collect();
            for (position, stored) in &self.added {
                elements[position.abs_diff(self.span.start)].set(stored.0.share());
            }
            Array::new(elements)
        })
    }
}

pub(crate) struct ObjectOverlay {
    /// Always flat.
    base: Rc<Object>,
    /// Each key's place in the order, and its value. That is unset if the key has been removed.
    changes: Trie<Str, (usize, Stored)>,
    length: usize,
    next_place: usize,
    holds: Holds,
    flat: OnceCell<Rc<Object>>,
    _charge: Charge,
}

impl ObjectOverlay {
    pub(crate) fn pays(length: usize, change_count: usize) -> bool {
        length >= MIN_PROPERTIES && change_count * COPIES_PER_CHANGE <= length
    }

    pub(crate) fn of(object: &Rc<Object>) -> Self {
        let over = |base: &Rc<Object>| (base.clone(), trie(), base.len());
        let (base, changes, next_place) = match object.overlay() {
            None => over(object),
            Some(old) if old.flat.get().is_some() || old.is_worn() => over(old.flat()),
            Some(old) => (old.base.clone(), old.changes.clone(), old.next_place),
        };
        let (length, holds, _charge) = (object.len(), object.holds(), Charge::new(VERSION_BYTES));
        Self { base, changes, length, next_place, holds, flat: OnceCell::new(), _charge }
    }

    fn is_worn(&self) -> bool {
        self.changes.size().max(self.next_place - self.length) * BASE_PER_CHANGE > self.length
    }

    /// A key's place and its value.
    fn find(&self, key: &str) -> Option<(usize, &Value)> {
        match self.changes.get(key) {
            Some((place, stored)) => Some((*place, &stored.0)).filter(|_| !stored.0.is_unset()),
            None => self.base.layout().position(key).map(|it| (it, &self.base.values()[it])),
        }
    }

    pub(crate) fn insert(&mut self, key: Str, value: Value) {
        let place = self.find(&key).map_or(self.next_place, |(place, _)| place);
        if place == self.next_place {
            self.next_place += 1;
            self.length += 1;
        }
        self.holds = self.holds.and(value.holds());
        self.changes.insert_mut(key, (place, Stored::new(value)));
    }

    pub(crate) fn remove(&mut self, key: &Str) -> Option<Value> {
        let (place, value) = self.find(key).map(|(place, value)| (place, value.share()))?;
        self.length -= 1;
        self.changes.insert_mut(key.clone(), (place, Stored::new(Value::Unset)));
        Some(value)
    }

    pub(crate) fn finish(self) -> Rc<Object> {
        Object::overlaid(self.holds, self)
    }

    pub(super) fn len(&self) -> usize {
        self.length
    }

    #[inline(never)]
    pub(super) fn get(&self, key: &str) -> Option<&Value> {
        self.find(key).map(|(_, value)| value)
    }

    #[inline(never)]
    pub(super) fn flat(&self) -> &Rc<Object> {
        self.flat.get_or_init(|| {
            let layout = self.base.layout();
            let mut values: Vec<_> = self.base.values().iter().map(Value::share).collect();
            values.resize(self.next_place, Value::Unset);
            let mut new_keys = vec![None; self.next_place - layout.len()];
            for (key, (place, stored)) in &self.changes {
                if let Some(new) = place.checked_sub(layout.len()) {
                    new_keys[new] = Some(key);
                    // It may have been removed from its old place, and have come back.
                    if let Some(old) = layout.position(key) {
                        values[old].set(Value::Unset);
                    }
                }
                values[*place].set(stored.0.share());
            }
            heap::note_copies(values.len());
            if new_keys.is_empty() && self.length == layout.len() {
                return Object::new(layout.clone(), values);
            }
            heap::note_copies(values.len() * COPIES_PER_CHANGE / 4 + layout.key_bytes / 16);
            let keys = layout.keys().map(Some).chain(new_keys).zip(&values);
            let keys = keys.filter_map(|(key, value)| key.filter(|_| !value.is_unset()).cloned());
            let layout = KeyLayout::new(keys);
            values.retain(|value| !value.is_unset());
            Object::new(layout, values)
        })
    }
}
