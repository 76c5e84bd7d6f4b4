//! The contents of a long string.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use compact_str::CompactString;

use super::heap;

/// The distance in code points between the offsets that non-ASCII text remembers.
const MARK_SPACING: usize = 16;

pub(super) struct Text {
    text: CompactString,
    pub(super) char_count: usize,
    marks: OnceCell<Box<Marks>>,
}

struct Marks {
    offsets: Box<[usize]>,
    /// The last position that was asked for, and its offset. A loop asks for its neighbour next.
    last: Cell<(usize, usize)>,
}

impl Text {
    #[inline]
    pub(super) fn new(text: CompactString) -> Rc<Self> {
        Self::counted(count_chars(&text), text)
    }

    #[inline(never)]
    pub(super) fn copied(text: &str) -> Rc<Self> {
        Self::counted(count_chars(text), CompactString::new(text))
    }

    #[inline(always)]
    fn counted(char_count: usize, text: CompactString) -> Rc<Self> {
        heap::allocate(heap::boxed_size::<Self>() + text.len());
        Rc::new(Self { text, char_count, marks: OnceCell::new() })
    }

    #[inline]
    pub(super) fn as_str(&self) -> &str {
        &self.text
    }

    /// Where the code point at a position starts, or else the end.
    #[inline]
    pub(super) fn offset_of(&self, position: usize) -> usize {
        if position >= self.char_count {
            return self.text.len();
        }
        if self.char_count == self.text.len() { position } else { self.search(position) }
    }

    fn search(&self, position: usize) -> usize {
        if position < MARK_SPACING {
            return skip(&self.text, 0, position);
        }
        let marks = self.marks.get_or_init(|| {
            let offsets = self.text.char_indices().map(|(offset, _)| offset).step_by(MARK_SPACING);
            Box::new(Marks { offsets: offsets.collect(), last: Cell::default() })
        });
        let (last, last_offset) = marks.last.get();
        let offset = match position.wrapping_sub(last) {
            ahead @ 0..=3 => skip(&self.text, last_offset, ahead),
            usize::MAX => self.text.floor_char_boundary(last_offset - 1),
            _ => skip(&self.text, marks.offsets[position / MARK_SPACING], position % MARK_SPACING),
        };
        marks.last.set((position, offset));
        offset
    }
}

/// The offset that lies so many code points on, which must be there.
#[inline]
pub(super) fn skip(text: &str, start: usize, count: usize) -> usize {
    // The first byte of a code point tells its length.
    let step = |offset: usize, _| match text.as_bytes()[offset] {
        ..0x80 => offset + 1,
        first => offset + first.leading_ones() as usize,
    };
    (0..count).fold(start, step)
}

#[inline]
fn count_chars(text: &str) -> usize {
    match text.len() {
        // The standard library's count pays only on long text.
        ..32 if text.is_ascii() => text.len(),
        ..32 => text.bytes().filter(|&byte| byte & 0xC0 != 0x80).count(),
        _ => text.chars().count(),
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        heap::free(heap::boxed_size::<Self>() + self.text.len());
    }
}
