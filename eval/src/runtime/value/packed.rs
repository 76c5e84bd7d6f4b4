//! One word that is either a few bytes of text, or a counted pointer to more.
//!
//! A value's payload is one word, and safe Rust cannot put both in that.
#![expect(unsafe_code, reason = "no allocation for a short string; see docs/performance.md")]

use std::marker::PhantomData;
use std::num::NonZero;
use std::ptr::NonNull;
use std::rc::Rc;

use super::text::Text;

/// The text follows the word's low byte in memory, which needs little-endian order.
const CAPACITY: usize = if cfg!(target_endian = "little") { size_of::<usize>() - 1 } else { 0 };
const _: () = assert!(CAPACITY <= 7 && align_of::<Text>() >= 2);

/// Invariant: an even word came from `Rc::into_raw`, and owns one count of that `Rc`. An odd word is
/// no pointer: its low byte is `char_count << 4 | length << 1 | 1`, with `length <= CAPACITY`, and the
/// next `length` bytes are UTF-8.
#[repr(transparent)]
pub(super) struct Packed(NonNull<Text>, PhantomData<Rc<Text>>);

pub(super) enum Unpacked<'a> {
    Short { text: &'a str, char_count: usize },
    Long(&'a Text),
}

impl Packed {
    /// Gives nothing if the text does not fit.
    #[inline]
    pub(super) fn short(text: &str) -> Option<Self> {
        let length = text.len();
        if length > CAPACITY {
            return None;
        }
        let bytes = as_integer(text.as_bytes());
        // Each byte that continues a code point leaves a 1, and multiplying adds them up on top.
        const ONES: u64 = u64::from_ne_bytes([1; 8]);
        let continuations = ((bytes >> 7 & !bytes >> 6 & ONES).wrapping_mul(ONES) >> 56) as usize;
        let word = (bytes as usize) << 8 | (length - continuations) << 4 | length << 1;
        Some(Self(NonNull::without_provenance(NonZero::<usize>::MIN | word), PhantomData))
    }

    /// Gives nothing for any other character.
    #[inline(always)]
    pub(super) fn ascii(character: char) -> Option<Self> {
        let word = NonZero::<usize>::MIN | (character as usize) << 8 | 1 << 4 | 1 << 1;
        (character.is_ascii() && CAPACITY > 0)
            .then(|| Self(NonNull::without_provenance(word), PhantomData))
    }

    #[inline]
    pub(super) fn long(text: Rc<Text>) -> Self {
        // SAFETY: an `Rc` points to an allocation.
        Self(unsafe { NonNull::new_unchecked(Rc::into_raw(text).cast_mut()) }, PhantomData)
    }

    #[inline(always)]
    pub(super) fn short_word(&self) -> Option<usize> {
        Some(self.0.addr().get()).filter(|word| word & 1 == 1)
    }

    #[inline(always)]
    pub(super) fn is_identical(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    #[inline(always)]
    pub(super) fn unpack(&self) -> Unpacked<'_> {
        let Some(word) = self.short_word() else {
            // SAFETY: the word is even, so `self` keeps the text alive.
            return Unpacked::Long(unsafe { self.0.as_ref() });
        };
        // SAFETY: the word is odd, so these bytes lie within `self`, and are UTF-8.
        let text = unsafe {
            let start = std::ptr::from_ref(self).cast::<u8>().add(1);
            str::from_utf8_unchecked(std::slice::from_raw_parts(start, word >> 1 & 7))
        };
        Unpacked::Short { text, char_count: word >> 4 & 7 }
    }
}

/// Up to eight bytes in little-endian order, by loads that may overlap, and with no loop.
#[inline]
fn as_integer(bytes: &[u8]) -> u64 {
    let length = bytes.len();
    if let Some((&first, &last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        let [first, last] = [first, last].map(|four| u64::from(u32::from_le_bytes(four)));
        return first | last << (8 * (length - 4));
    }
    let at = |index: usize| u64::from(bytes[index]) << (8 * index);
    if length == 0 { 0 } else { at(0) | at(length / 2) | at(length - 1) }
}

impl Clone for Packed {
    #[inline]
    fn clone(&self) -> Self {
        if self.short_word().is_none() {
            // SAFETY: the word is even, so its `Rc` is alive. The copy owns the new count.
            unsafe { Rc::increment_strong_count(self.0.as_ptr()) };
        }
        Self(self.0, PhantomData)
    }
}

impl Drop for Packed {
    #[inline]
    fn drop(&mut self) {
        if self.short_word().is_none() {
            // SAFETY: the word is even, so it owns the count that it gives up.
            unsafe { Rc::decrement_strong_count(self.0.as_ptr()) };
        }
    }
}
