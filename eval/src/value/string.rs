//! Strings, which count and index code points in constant time.

use std::borrow::Borrow;
use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};
use std::rc::Rc;

use compact_str::CompactString;

use super::heap;

/// The distance in code points between the offsets that a long non-ASCII string remembers.
const MARK_SPACING: usize = 32;

#[derive(Clone)]
pub(crate) struct Str(Rc<Text>);

struct Text {
    text: CompactString,
    char_count: usize,
    marks: OnceCell<Box<[usize]>>,
}

impl Text {
    fn bytes(&self) -> usize {
        heap::boxed_size::<Self>() + self.text.len()
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        heap::free(self.bytes());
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

    fn offset_of(&self, position: usize) -> usize {
        if position >= self.char_count() {
            return self.len();
        }
        if self.char_count() == self.len() {
            return position;
        }
        let start = match position / MARK_SPACING {
            0 => 0,
            mark => self.marks()[mark],
        };
        let mut offsets = self[start..].char_indices().map(|(offset, _)| start + offset);
        offsets.nth(position % MARK_SPACING).unwrap_or(self.len())
    }

    fn marks(&self) -> &[usize] {
        let offsets = self.char_indices().map(|(offset, _)| offset);
        self.0.marks.get_or_init(|| offsets.step_by(MARK_SPACING).collect())
    }
}

impl From<CompactString> for Str {
    fn from(text: CompactString) -> Self {
        let char_count = if text.is_ascii() { text.len() } else { text.chars().count() };
        let text = Text { text, char_count, marks: OnceCell::new() };
        heap::allocate(text.bytes());
        Self(Rc::new(text))
    }
}

impl From<&str> for Str {
    fn from(text: &str) -> Self {
        CompactString::new(text).into()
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
