//! The hash table behind sets and maps. It keeps insertion order, and any value can be a key.

use hashbrown::HashTable;

use super::key::{IS_EXACT, Key};
use super::{Str, Value, heap};

const ENTRY_BYTES: usize = 80;
/// So few gaps are not worth closing.
const MAX_IDLE_GAPS: usize = 16;

struct Entry {
    /// Unset once it is removed.
    key: Key,
    value: Value,
}

/// A removed entry leaves a gap, so that the others keep their order and their positions.
#[derive(Default)]
pub(crate) struct Table {
    positions: HashTable<u32>,
    entries: Vec<Entry>,
}

impl Table {
    pub(crate) fn len(&self) -> usize {
        self.positions.len()
    }

    #[inline(always)]
    fn position(&self, key: &Key) -> Option<usize> {
        match &key.value {
            Value::Number(_) => self.find_number(key.hash),
            Value::String(text) if text.as_word().is_some() => self.find_word(key.hash, text),
            Value::Array(_) if key.hash & IS_EXACT != 0 => self.find_exact_array(key.hash),
            _ => self.find_other(key),
        }
    }

    #[inline(never)]
    fn find_number(&self, hash: u64) -> Option<usize> {
        self.find(hash, |known| known.hash == hash && matches!(known.value, Value::Number(_)))
    }

    #[inline(never)]
    fn find_exact_array(&self, hash: u64) -> Option<usize> {
        self.find(hash, |known| known.hash == hash && matches!(known.value, Value::Array(_)))
    }

    #[inline(never)]
    fn find_word(&self, hash: u64, word: &Str) -> Option<usize> {
        self.find(hash, |known| matches!(&known.value, Value::String(it) if it.is_identical(word)))
    }

    #[inline(never)]
    fn find_other(&self, key: &Key) -> Option<usize> {
        self.find(key.hash, |known| known == key)
    }

    #[inline(always)]
    fn find(&self, hash: u64, is_wanted: impl Fn(&Key) -> bool) -> Option<usize> {
        let is_wanted =
            |&at: &u32| self.entries.get(at as usize).is_some_and(|it| is_wanted(&it.key));
        self.positions.find(hash, is_wanted).map(|&at| at as usize)
    }

    #[inline(always)]
    pub(crate) fn get(&self, key: &Key) -> Option<&Value> {
        self.position(key).map(|position| &self.entries[position].value)
    }

    /// Whether the key is new. An old one keeps its place, and takes the new spelling.
    #[inline(always)]
    pub(crate) fn insert(&mut self, key: Key, value: Value) -> bool {
        let Some(position) = self.position(&key) else {
            self.append(key.hash, key.value, value);
            return true;
        };
        let entry = &mut self.entries[position];
        entry.key.value.set(key.value);
        entry.value.set(value);
        false
    }

    #[inline(never)]
    fn append(&mut self, hash: u64, key: Value, value: Value) {
        heap::allocate(ENTRY_BYTES);
        self.entries.push(Entry { key: Key { hash, value: key }, value });
        if self.positions.len() == self.positions.capacity() {
            return self.index_anew();
        }
        let Self { positions, entries } = self;
        positions
            .insert_unique(hash, entries.len() as u32 - 1, |&at| entries[at as usize].key.hash);
    }

    pub(crate) fn remove(&mut self, key: &Key) {
        let Self { positions, entries } = self;
        let found = positions.find_entry(key.hash, |&at| entries[at as usize].key == *key);
        let Ok(found) = found else { return };
        let entry = &mut entries[found.remove().0 as usize];
        entry.key.value.set(Value::Unset);
        entry.value.set(Value::Unset);
        heap::free(ENTRY_BYTES);
        if entries.len() > 2 * positions.len() + MAX_IDLE_GAPS {
            self.index_anew();
            self.entries.shrink_to(2 * self.entries.len());
        }
    }

    /// Closes the gaps, and makes room. Unlike the index's own growth, it reads the entries in order.
    #[cold]
    fn index_anew(&mut self) {
        let Self { positions, entries } = self;
        entries.retain(|entry| !entry.key.value.is_unset());
        *positions = HashTable::with_capacity(entries.len() * 3 / 2 + 2);
        for (position, entry) in (0..).zip(entries.iter()) {
            positions.insert_unique(entry.key.hash, position, |&at| entries[at as usize].key.hash);
        }
    }

    pub(crate) fn entries(&self) -> impl ExactSizeIterator<Item = (&Value, &Value)> {
        let mut present = self.entries.iter().filter(|entry| !entry.key.value.is_unset());
        (0..self.len()).map(move |_| {
            let entry = present.next().expect("each position should have an entry");
            (&entry.key.value, &entry.value)
        })
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        heap::free(self.len() * ENTRY_BYTES);
        heap::drop_contents(std::mem::take(&mut self.entries));
    }
}
