//! Any value as the key of a table: its hash, and when two keys are the same.

use std::hash::Hasher;

use kenpali_syntax::with_stack;
use rustc_hash::FxHasher;

use super::compare::{identity, is_same};
use super::{ROUNDER, Value};
use crate::runtime::machine::{Machine, Result};

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
const COORDINATE_BITS: u32 = 28;
/// An array's hash has this bit if no other array has that hash. A set of places on a grid is then
/// searched without reading its arrays, each of which would be a miss of the processor's cache.
pub(super) const IS_EXACT: u64 = 1 << (2 * COORDINATE_BITS);

pub(crate) struct Key {
    pub(super) hash: u64,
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
    if let [x, y] = elements
        && let Some((x, y)) = coordinate(x).zip(coordinate(y))
    {
        return Ok(exact_hash(x << COORDINATE_BITS | y));
    }
    let mut hasher = FxHasher::with_seed(elements.len());
    for element in elements {
        hasher.write_u64(hash(machine, element)?);
    }
    Ok(hasher.finish() & !IS_EXACT)
}

/// The bits of a small whole number.
#[inline(always)]
fn coordinate(value: &Value) -> Option<u64> {
    const SHIFT: f64 = ROUNDER + (1 << (COORDINATE_BITS - 1)) as f64;
    let number = value.as_number()?;
    let bits = (number + SHIFT).to_bits().wrapping_sub(ROUNDER.to_bits());
    (bits < 1 << COORDINATE_BITS && number + SHIFT - SHIFT == number).then_some(bits)
}

/// The bits below [`IS_EXACT`] are mixed in steps that can be undone, and those above are spare.
#[inline(always)]
fn exact_hash(coordinates: u64) -> u64 {
    let product = (coordinates ^ coordinates >> COORDINATE_BITS).wrapping_mul(MULTIPLIER);
    let low = product & (IS_EXACT - 1);
    (product ^ low >> COORDINATE_BITS) | IS_EXACT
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
