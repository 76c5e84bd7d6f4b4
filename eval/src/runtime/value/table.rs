//! The hash table behind sets and maps. It keeps insertion order, and any value can be a key.

use std::hash::{Hash, Hasher};

use hashlink::LinkedHashMap;
use hashlink::linked_hash_map::RawEntryMut;
use kenpali_syntax::with_stack;
use rustc_hash::{FxBuildHasher, FxHasher};

use super::compare::{identity, is_same};
use super::{Value, heap};
use crate::runtime::machine::{Machine, Result};

const ENTRY_BYTES: usize = 80;

pub(crate) struct Key {
    hash: u64,
    pub(crate) value: Value,
}

impl Key {
    /// Hashing walks the whole value under the budget, which also pays for comparing it later.
    #[inline]
    pub(crate) fn new(machine: &mut Machine, value: Value) -> Result<Self> {
        Ok(Self { hash: hash(machine, &value)?, value })
    }
}

fn hash(machine: &mut Machine, value: &Value) -> Result<u64> {
    let mut hasher = FxHasher::default();
    match value {
        Value::Number(number) => {
            // Adding zero turns -0 into 0, and all NaNs are one key.
            let number = number.get() + 0.0;
            let bits = if number.is_nan() { 1 } else { number.to_bits() };
            hasher.write_u64(bits ^ (bits >> 32));
        }
        Value::String(text) => {
            machine.charge_bytes(text.len())?;
            hasher.write(text.as_bytes());
        }
        Value::Array(array) => machine.nested(|machine| {
            machine.charge(array.len())?;
            hasher.write_usize(array.len());
            array.iter().try_for_each(|element| hash(machine, element).map(|h| hasher.write_u64(h)))
        })?,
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
fn is_same_key(a: &Value, b: &Value) -> bool {
    let nested = |a: &Value, b: &Value| match a {
        Value::Array(_) | Value::Object(_) => with_stack(|| is_same_key(a, b)),
        _ => is_same_key(a, b),
    };
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => {
            a.get() == b.get() || (a.get().is_nan() && b.get().is_nan())
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| nested(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.entries().all(|(key, a)| b.get(key).is_some_and(|b| nested(a, b)))
        }
        _ => is_same(a, b),
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && is_same_key(&self.value, &other.value)
    }
}

impl Eq for Key {}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

#[derive(Default)]
pub(crate) struct Table(LinkedHashMap<Key, Value, FxBuildHasher>);

impl Table {
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn get(&self, key: &Key) -> Option<&Value> {
        self.0.get(key)
    }

    /// Whether the key is new. An old one keeps its place, and takes the new spelling.
    pub(crate) fn insert(&mut self, key: Key, value: Value) -> bool {
        match self.0.raw_entry_mut().from_key(&key) {
            RawEntryMut::Occupied(mut entry) => {
                let (old_key, old_value) = entry.get_key_value_mut();
                *old_key = key;
                old_value.set(value);
                false
            }
            RawEntryMut::Vacant(entry) => {
                heap::allocate(ENTRY_BYTES);
                entry.insert(key, value);
                true
            }
        }
    }

    pub(crate) fn remove(&mut self, key: &Key) {
        if self.0.remove(key).is_some() {
            heap::free(ENTRY_BYTES);
        }
    }

    pub(crate) fn entries(&self) -> impl ExactSizeIterator<Item = (&Value, &Value)> {
        self.0.iter().map(|(key, value)| (&key.value, value))
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        heap::free(self.len() * ENTRY_BYTES);
        heap::drop_contents(std::mem::take(&mut self.0));
    }
}
