//! Strings, which count and index code points in constant time.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};

use compact_str::CompactString;

use super::packed::{Packed, Unpacked};
use super::text::{Text, skip};

/// Short text needs no allocation, and is compared as one word.
#[derive(Clone)]
pub(crate) struct Str(Packed);

impl Str {
    #[inline]
    pub(crate) fn char_count(&self) -> usize {
        match self.0.unpack() {
            Unpacked::Short { char_count, .. } => char_count,
            Unpacked::Long(text) => text.char_count,
        }
    }

    /// A number that no other string has, if this one is short.
    #[inline]
    pub(crate) fn as_word(&self) -> Option<usize> {
        self.0.short_word()
    }

    /// Whether they are one string, which two equal ones need not be.
    #[inline]
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        self.0.is_identical(&other.0)
    }

    /// The code points at these zero-based positions, as far as the string goes.
    #[inline(always)]
    pub(crate) fn chars_in(&self, positions: Range<usize>) -> &str {
        let start = if positions.start == 0 { 0 } else { self.offset_of(positions.start) };
        &self[start..self.offset_of(positions.end).max(start)]
    }

    /// The position must be within the string.
    #[inline]
    pub(crate) fn char_at(&self, position: usize) -> Self {
        let offset = self.offset_of(position);
        match self.as_bytes()[offset] {
            byte @ ..0x80 => char::from(byte).into(),
            _ => self[offset..self.ceil_char_boundary(offset + 1)].into(),
        }
    }

    #[inline(always)]
    fn offset_of(&self, position: usize) -> usize {
        match self.0.unpack() {
            Unpacked::Long(text) => text.offset_of(position),
            Unpacked::Short { text, char_count } if position >= char_count => text.len(),
            Unpacked::Short { text, char_count } if char_count == text.len() => position,
            Unpacked::Short { text, .. } => skip(text, 0, position),
        }
    }
}

impl From<CompactString> for Str {
    #[inline]
    fn from(text: CompactString) -> Self {
        Self(Packed::short(&text).unwrap_or_else(|| Packed::long(Text::new(text))))
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Self {
        Self(Packed::short(text).unwrap_or_else(|| Packed::long(Text::copied(text))))
    }
}

impl From<char> for Str {
    #[inline(always)]
    fn from(character: char) -> Self {
        match Packed::ascii(character) {
            Some(packed) => Self(packed),
            None => (&*character.encode_utf8(&mut [0; 4])).into(),
        }
    }
}

impl From<String> for Str {
    #[inline]
    fn from(text: String) -> Self {
        Self(Packed::short(&text).unwrap_or_else(|| Packed::long(Text::new(text.into()))))
    }
}

impl Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self.0.unpack() {
            Unpacked::Short { text, .. } => text,
            Unpacked::Long(text) => text.as_str(),
        }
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
        let are_long = self.as_word().is_none() && other.as_word().is_none();
        self.0.is_identical(&other.0) || (are_long && **self == **other)
    }
}

impl Eq for Str {}

impl Hash for Str {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::runtime::value::heap;

    const TEXT: &str = "[a\\x00é€😀]{0,9}|[aé€😀]{0,70}";

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn a_string_of_any_length_is_its_text(
            text in TEXT,
            other in TEXT,
            positions in prop::collection::vec(0..72usize, 8),
        ) {
            let before = heap::live_bytes();
            let original = Str::from(text.as_str());
            let string = original.clone();
            drop(original);
            prop_assert_eq!(&*string, &text);
            prop_assert_eq!(string.char_count(), text.chars().count());
            prop_assert!(string == Str::from(text.clone()));
            prop_assert_eq!(string == Str::from(other.as_str()), text == other);
            for position in positions {
                let expected: String = text.chars().skip(position).take(2).collect();
                prop_assert_eq!(string.chars_in(position..position + 2), expected);
            }
            drop(string);
            prop_assert_eq!(heap::live_bytes(), before);
        }
    }
}
