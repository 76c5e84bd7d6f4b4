//! The hash table behind sets and maps. It keeps insertion order, and any value can be a key.

use std::hash::Hasher;

use hashbrown::HashTable;
use kenpali_syntax::with_stack;
use rustc_hash::FxHasher;

use super::compare::{identity, is_same};
use super::{Str, Value, heap};
use crate::runtime::machine::{Machine, Result};

const ENTRY_BYTES: usize = 80;
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
/// So few gaps are not worth closing.
const MAX_IDLE_GAPS: usize = 16;

pub(crate) struct Key {
    hash: u64,
    pub(crate) value: Value,
}

impl Key {
    /// Hashing walks the whole value under the budget, which also pays for comparing it later.
    #[inline(always)]
    pub(crate) fn new(machine: &mut Machine, value: Value) -> Result<Self> {
        Ok(Self { hash: hash(machine, &value)?, value })
    }
}

#[inline(always)]
fn hash(machine: &mut Machine, value: &Value) -> Result<u64> {
    let bits = match value {
        Value::Number(number) if number.get().is_nan() => f64::NAN.to_bits(),
        // Adding zero turns -0 into 0.
        Value::Number(number) => (number.get() + 0.0).to_bits(),
        Value::String(text) if let Some(word) = text.as_word() => word as u64,
        Value::Array(array) => return hash_elements(machine, array),
        _ => return hash_contents(machine, value),
    };
    // Each step can be undone, so numbers with one hash are equal. A whole one's bits are at the top.
    let product = (bits ^ bits >> 32).wrapping_mul(MULTIPLIER);
    Ok(product ^ product >> 32)
}

#[inline(never)]
fn hash_elements(machine: &mut Machine, elements: &[Value]) -> Result<u64> {
    if machine.is_stack_low() {
        return machine.on_new_segment(|machine| hash_elements(machine, elements));
    }
    machine.charge(elements.len())?;
    let mut hasher = FxHasher::with_seed(elements.len());
    for element in elements {
        hasher.write_u64(hash(machine, element)?);
    }
    Ok(hasher.finish())
}

#[inline(never)]
fn hash_contents(machine: &mut Machine, value: &Value) -> Result<u64> {
    let mut hasher = FxHasher::default();
    match value {
        Value::String(text) => {
            machine.charge_bytes(text.len())?;
            hasher.write(text.as_bytes());
        }
        Value::Object(object) => machine.nested(|machine| {
            machine.charge_keys(object)?;
            // A sum does not depend on the order of the keys.
            let mut sum = 0u64;
            for (key, value) in object.entries() {
                let mut entry = FxHasher::default();
                entry.write(key.as_bytes());
                entry.write_u64(hash(machine, value)?);
                sum = sum.wrapping_add(entry.finish());
            }
            hasher.write_u64(sum);
            Ok(())
        })?,
        _ => hasher.write_usize(identity(value)),
    }
    Ok(hasher.finish())
}

/// Like `eq`, except that NaN finds itself.
#[inline(always)]
fn is_same_key(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => {
            a.get() == b.get() || (a.get().is_nan() && b.get().is_nan())
        }
        (Value::String(a), Value::String(b)) => a == b,
        (Value::Array(a), Value::Array(b)) => has_same_elements(a, b),
        _ => has_same_contents(a, b),
    }
}

#[inline(never)]
fn has_same_elements(a: &[Value], b: &[Value]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_part(a, b))
}

#[inline(always)]
fn is_same_part(a: &Value, b: &Value) -> bool {
    match a {
        Value::Array(_) | Value::Object(_) => is_same_nested_key(a, b),
        _ => is_same_key(a, b),
    }
}

#[inline(never)]
fn is_same_nested_key(a: &Value, b: &Value) -> bool {
    with_stack(|| is_same_key(a, b))
}

fn has_same_contents(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.entries().all(|(key, a)| b.get(key).is_some_and(|b| is_same_part(a, b)))
        }
        _ => is_same(a, b),
    }
}

impl PartialEq for Key {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && is_same_key(&self.value, &other.value)
    }
}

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
            _ => self.find_other(key),
        }
    }

    #[inline(never)]
    fn find_number(&self, hash: u64) -> Option<usize> {
        self.find(hash, |known| known.hash == hash && matches!(known.value, Value::Number(_)))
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
