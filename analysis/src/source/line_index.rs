//! Byte offsets to lines and columns, and back. LF, CRLF and a lone CR each end a line.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use kenpali_syntax::{Edit, TextRange, TextSize};

/// What a column counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    CodePoint,
}

/// Both numbers start at 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// No column costs a scan of more than twice this many bytes.
const BLOCK: usize = 256;

/// Each method takes the text that the index was built from.
#[derive(Debug)]
pub(crate) struct LineIndex {
    starts: Vec<u32>,
    /// The line that was found last. Most answers list their places in order.
    latest: AtomicU32,
    /// For each unit, the width of the text before each block. Only long lines need it.
    block_widths: [OnceLock<Vec<u32>>; 3],
}

impl ColumnUnit {
    /// A character's whole width is counted at its first byte.
    fn width(self, bytes: &[u8]) -> u32 {
        let characters = || bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        let width = match self {
            Self::Utf8 => bytes.len(),
            Self::Utf16 => characters() + bytes.iter().filter(|&&byte| byte >= 0xF0).count(),
            Self::CodePoint => characters(),
        };
        width as u32
    }
}

/// The starts of the lines that follow a line end in `range`.
fn starts_after(text: &str, range: Range<usize>) -> impl Iterator<Item = u32> {
    let (bytes, first) = (text.as_bytes(), range.start);
    memchr::memchr2_iter(b'\n', b'\r', &bytes[range])
        .map(move |at| first + at)
        .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'))
        .map(|at| at as u32 + 1)
}

impl LineIndex {
    pub(crate) fn new(text: &str) -> Self {
        let starts = std::iter::once(0).chain(starts_after(text, 0..text.len())).collect();
        Self { starts, latest: 0.into(), block_widths: Default::default() }
    }

    /// The index of `text`, which is this one's text after an edit.
    pub(crate) fn edited(&self, edit: &Edit, text: &str) -> Self {
        let (start, old_end) = (u32::from(edit.span.start()), u32::from(edit.span.end()));
        let new_end = start + edit.text.len() as u32;
        // Whether a CR ends a line depends on the byte after it.
        let first = start.saturating_sub(1);
        let count_until = |offset| self.starts.partition_point(|&it| it <= offset);
        let (before, after) =
            (&self.starts[..count_until(first)], &self.starts[count_until(old_end)..]);
        let between: Vec<_> = starts_after(text, first as usize..new_end as usize).collect();
        let mut starts = [before, &between, after].concat();
        starts[before.len() + between.len()..]
            .iter_mut()
            .for_each(|it| *it = *it - old_end + new_end);
        Self { starts, latest: 0.into(), block_widths: Default::default() }
    }

    pub(crate) fn line_count(&self) -> u32 {
        self.starts.len() as u32
    }

    pub(crate) fn line_of(&self, offset: TextSize) -> u32 {
        let has_begun =
            |line: u32| self.starts.get(line as usize).is_some_and(|&it| it <= offset.into());
        let latest = self.latest.load(Ordering::Relaxed);
        let mut nearby = [latest, latest + 1, latest.saturating_sub(1)].into_iter();
        let line = nearby.find(|&line| has_begun(line) && !has_begun(line + 1));
        let line = line.unwrap_or_else(|| {
            self.starts.partition_point(|&start| start <= offset.into()) as u32 - 1
        });
        self.latest.store(line, Ordering::Relaxed);
        line
    }

    pub(crate) fn line_span(&self, text: &str, line: u32) -> TextRange {
        let Some(&start) = self.starts.get(line as usize) else {
            return TextRange::empty(TextSize::of(text));
        };
        let next = self.starts.get(line as usize + 1).map_or(text.len(), |&next| next as usize);
        let content = text[start as usize..next].trim_end_matches(['\n', '\r']);
        TextRange::at(start.into(), TextSize::of(content))
    }

    pub(crate) fn position(&self, text: &str, offset: TextSize, unit: ColumnUnit) -> Position {
        let line = self.line_of(offset);
        let span = self.line_span(text, line);
        let start = usize::from(span.start());
        let end = text.floor_char_boundary(offset.min(span.end()).into());
        let column = if end - start <= 2 * BLOCK {
            unit.width(&text.as_bytes()[start..end])
        } else {
            self.width_before(text, end, unit) - self.width_before(text, start, unit)
        };
        Position { line, column }
    }

    pub(crate) fn offset(&self, text: &str, position: Position, unit: ColumnUnit) -> TextSize {
        let span = self.line_span(text, position.line);
        let (mut offset, end) = (usize::from(span.start()), usize::from(span.end()));
        let mut remaining = position.column;
        if end - offset > 2 * BLOCK {
            let wanted = self.width_before(text, offset, unit).saturating_add(remaining);
            let block = self.blocks(text, unit).partition_point(|&width| width <= wanted) - 1;
            offset = text.floor_char_boundary((block * BLOCK).clamp(offset, end));
            remaining = wanted - self.width_before(text, offset, unit);
        }
        for character in text[offset..end].chars() {
            let next = offset + character.len_utf8();
            let width = unit.width(&text.as_bytes()[offset..next]);
            let Some(rest) = remaining.checked_sub(width) else { break };
            (offset, remaining) = (next, rest);
        }
        TextSize::new(offset as u32)
    }

    fn width_before(&self, text: &str, offset: usize, unit: ColumnUnit) -> u32 {
        let block = offset / BLOCK;
        self.blocks(text, unit)[block] + unit.width(&text.as_bytes()[block * BLOCK..offset])
    }

    fn blocks(&self, text: &str, unit: ColumnUnit) -> &[u32] {
        self.block_widths[unit as usize].get_or_init(|| {
            let totals = text.as_bytes().chunks(BLOCK).scan(0, |total, block| {
                *total += unit.width(block);
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::ColumnUnit::{CodePoint, Utf8, Utf16};
    use super::*;

    fn offset(text: &str, line: u32, column: u32, unit: ColumnUnit) -> u32 {
        LineIndex::new(text).offset(text, Position { line, column }, unit).into()
    }

    #[test]
    fn every_kind_of_line_end_ends_one_line() {
        let text = "a\nb\r\nc\rd";
        let index = LineIndex::new(text);
        let lines: Vec<_> = (0..5).map(|line| &text[index.line_span(text, line)]).collect();
        assert_eq!(lines, ["a", "b", "c", "d", ""]);
        assert_eq!(index.position(text, 4.into(), Utf8), Position { line: 1, column: 1 });
    }

    #[test]
    fn an_edited_index_equals_a_new_one() {
        let old = "\na\r\n\r\rb\n\n\r";
        let spans = (0..=old.len()).flat_map(|end| (0..=end).map(move |start| (start, end)));
        for (start, end) in spans {
            for typed in ["", "x", "\n", "\r", "\nx\r", "\r\n"] {
                let text = [&old[..start], typed, &old[end..]].concat();
                let span = TextRange::new((start as u32).into(), (end as u32).into());
                let edited = LineIndex::new(old).edited(&Edit::new(span, typed), &text);
                assert_eq!(edited.starts, LineIndex::new(&text).starts, "{text:?}");
            }
        }
    }

    #[test]
    fn wild_positions_are_clamped() {
        assert_eq!(offset("ab\r\ncd", 0, u32::MAX, Utf16), 2);
        assert_eq!(offset("ab\r\ncd", u32::MAX, 0, Utf16), 6);
        assert_eq!(offset("a😀b", 0, 2, Utf16), 1);
        assert_eq!(offset("a😀b", 0, 4, Utf8), 1);
        assert_eq!(offset(&format!("\n{}\nx", "é".repeat(900)), 1, u32::MAX, Utf16), 1801);
        let end = LineIndex::new("é").position("é", 99.into(), CodePoint);
        assert_eq!(end, Position { line: 0, column: 1 });
    }

    #[test]
    fn long_lines_agree_with_counting_from_the_start() {
        let line = "a£€😀x".repeat(200);
        let text = format!("é\n{line}\n{line}");
        let index = LineIndex::new(&text);
        for (at, _) in line.char_indices() {
            let before = &line[..at];
            let widths = [at, before.encode_utf16().count(), before.chars().count()];
            for (unit, width) in [Utf8, Utf16, CodePoint].into_iter().zip(widths) {
                let position = Position { line: 1, column: width as u32 };
                let offset = TextSize::new(at as u32 + 3);
                assert_eq!(index.position(&text, offset, unit), position);
                assert_eq!(index.offset(&text, position, unit), offset);
            }
        }
    }
}
