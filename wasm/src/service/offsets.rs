//! Offsets in bytes, to and from those of a JavaScript string.

use kenpali_analysis::TextSize;

/// Each character of a text that is not ASCII, in order.
pub(super) struct Offsets(Vec<Character>);

struct Character {
    start: Place,
    end: Place,
}

#[derive(Clone, Copy, Default)]
struct Place {
    bytes: u32,
    units: u32,
}

impl Offsets {
    pub(super) fn new(text: &str) -> Self {
        let (mut characters, mut end) = (Vec::new(), Place::default());
        for character in text.chars() {
            let start = end;
            end.bytes += character.len_utf8() as u32;
            end.units += character.len_utf16() as u32;
            if !character.is_ascii() {
                characters.push(Character { start, end });
            }
        }
        Self(characters)
    }

    pub(super) fn to_units(&self, offset: TextSize) -> u32 {
        self.place(offset.into(), |place| place.bytes).units
    }

    pub(super) fn to_bytes(&self, units: u32) -> TextSize {
        self.place(units, |place| place.units).bytes.into()
    }

    /// An offset inside a character means its start.
    fn place(&self, offset: u32, measure: fn(Place) -> u32) -> Place {
        let before = &self.0[..self.0.partition_point(|it| measure(it.start) <= offset)];
        let anchor = match before.last() {
            Some(last) if offset < measure(last.end) => return last.start,
            last => last.map(|it| it.end).unwrap_or_default(),
        };
        let ascii = offset - measure(anchor);
        Place { bytes: anchor.bytes.saturating_add(ascii), units: anchor.units + ascii }
    }
}
