//! Strings, which count and index code points in constant time.

use std::borrow::Borrow;
use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};
use std::rc::Rc;

use compact_str::CompactString;

use super::heap;

/// The distance in code points between the offsets that a long non-ASCII string remembers.
const MARK_SPACING: usize = 16;

#[derive(Clone)]
pub(crate) struct Str(Rc<Text>);

struct Text {
    text: CompactString,
    char_count: usize,
    marks: OnceCell<Box<[usize]>>,
}

impl Drop for Text {
    fn drop(&mut self) {
        heap::free(heap::boxed_size::<Self>() + self.text.len());
    }
}

impl Str {
    pub(crate) fn char_count(&self) -> usize {
        self.0.char_count
    }

    /// The code points at these zero-based positions, as far as the string goes.
    pub(crate) fn chars_in(&self, positions: Range<usize>) -> &str {
        let start = self.offset_of(positions.start);
        &self[start..self.offset_of(positions.end).max(start)]
    }

    /// The position must be within the string.
    #[inline]
    pub(crate) fn char_at(&self, position: usize) -> char {
        self[self.offset_of(position)..].chars().next().unwrap_or_default()
    }

    #[inline]
    fn offset_of(&self, position: usize) -> usize {
        if position >= self.char_count() {
            return self.len();
        }
        if self.char_count() == self.len() {
            return position;
        }
        self.offset_from_mark(position)
    }

    fn offset_from_mark(&self, position: usize) -> usize {
        let start = match position / MARK_SPACING {
            0 => 0,
            mark => self.marks()[mark],
        };
        // The first byte of a code point tells its length.
        let bytes = self.as_bytes();
        let next = |offset: usize, _| offset + bytes[offset].leading_ones().max(1) as usize;
        (0..position % MARK_SPACING).fold(start, next)
    }

    fn marks(&self) -> &[usize] {
        let offsets = self.char_indices().map(|(offset, _)| offset);
        self.0.marks.get_or_init(|| offsets.step_by(MARK_SPACING).collect())
    }

    #[inline]
    fn new(char_count: usize, text: CompactString) -> Self {
        heap::allocate(heap::boxed_size::<Text>() + text.len());
        Self(Rc::new(Text { text, char_count, marks: OnceCell::new() }))
    }
}

#[inline]
fn count_chars(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

impl From<CompactString> for Str {
    fn from(text: CompactString) -> Self {
        Self::new(count_chars(&text), text)
    }
}

impl From<&str> for Str {
    fn from(text: &str) -> Self {
        Self::new(count_chars(text), CompactString::new(text))
    }
}

impl From<String> for Str {
    fn from(text: String) -> Self {
        CompactString::from(text).into()
    }
}

impl Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0.text
    }
}

impl Borrow<str> for Str {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || (self.char_count() == other.char_count() && **self == **other)
    }
}

impl Eq for Str {}

impl Hash for Str {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}
