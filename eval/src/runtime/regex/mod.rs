//! JavaScript's regular expressions without flags, matched within the machine's budget.
//!
//! No crate does both. `regress` cannot be stopped, and `fancy-regex` differs in what groups hold
//! after a repetition and in its syntax.

mod compile;
mod parse;
mod search;
mod set;

use std::cell::OnceCell;
use std::ops::Range;

use self::compile::Instructions;
use self::search::Search;
use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::heap::Charge;

/// About how much memory compiled code takes, for each byte of its pattern.
pub(crate) const BYTES_PER_BYTE: usize = 256;

pub(crate) struct Regex {
    pattern: Box<str>,
    /// As JavaScript reads it, in UTF-16 units.
    by_unit: Instructions,
    by_character: OnceCell<Option<Instructions>>,
    _charge: Charge,
}

/// The bytes of the whole match, and then of each group that took part.
pub(crate) type Match = Vec<Option<Range<usize>>>;

/// Which matches are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    All,
    /// The first, if it covers the whole text.
    Whole,
}

impl Regex {
    /// The error says what is wrong with the pattern.
    pub(crate) fn new(pattern: &str) -> std::result::Result<Self, String> {
        let by_unit =
            Instructions::new(&pattern.encode_utf16().map(u32::from).collect::<Vec<_>>())?;
        let _charge = Charge::new(pattern.len() * BYTES_PER_BYTE);
        Ok(Self { pattern: pattern.into(), by_unit, by_character: OnceCell::new(), _charge })
    }

    /// Each group's name and number.
    pub(crate) fn names(&self) -> &[(String, usize)] {
        &self.by_unit.names
    }

    /// Where JavaScript would give half of a character, this matches again by whole characters.
    pub(crate) fn find(
        &self,
        machine: &mut Machine,
        text: &str,
        extent: Extent,
    ) -> Result<Vec<Match>> {
        machine.reserve(text.len().saturating_mul(size_of::<u32>() + size_of::<usize>()))?;
        if let Some(matches) = find(machine, &self.by_unit, &Text::by_unit(text), extent)? {
            return Ok(matches);
        }
        let compile =
            || Instructions::new(&self.pattern.chars().map(u32::from).collect::<Vec<_>>()).ok();
        let instructions = self.by_character.get_or_init(compile).as_ref().unwrap_or(&self.by_unit);
        Ok(find(machine, instructions, &Text::by_character(text), extent)?.unwrap_or_default())
    }
}

struct Text {
    units: Vec<u32>,
    /// The byte at which each unit starts, and then the length. Empty for ASCII.
    offsets: Vec<usize>,
}

/// The offset of the second unit of a character.
const INSIDE: usize = usize::MAX;

impl Text {
    fn by_unit(text: &str) -> Self {
        if text.is_ascii() {
            return Self { units: text.bytes().map(u32::from).collect(), offsets: Vec::new() };
        }
        let starts =
            text.char_indices().flat_map(|(at, it)| [at, INSIDE].into_iter().take(it.len_utf16()));
        Self {
            units: text.encode_utf16().map(u32::from).collect(),
            offsets: starts.chain([text.len()]).collect(),
        }
    }

    fn by_character(text: &str) -> Self {
        let offsets = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
        Self { units: text.chars().map(u32::from).collect(), offsets }
    }

    fn bytes(&self, units: Range<usize>) -> Option<Range<usize>> {
        let offset =
            |unit: usize| Some(*self.offsets.get(unit).unwrap_or(&unit)).filter(|&it| it != INSIDE);
        Some(offset(units.start)?..offset(units.end)?)
    }
}

/// Gives nothing if a match or a group cuts a character in half.
fn find(
    machine: &mut Machine,
    instructions: &Instructions,
    text: &Text,
    extent: Extent,
) -> Result<Option<Vec<Match>>> {
    let (mut search, length) = (Search::new(instructions, &text.units), text.units.len());
    let last_start = if extent == Extent::Whole { 0 } else { length };
    let (mut matches, mut start) = (Vec::new(), 0);
    while let Some(mut groups) = search.first_match(machine, start..=last_start)? {
        let whole = groups[0].clone().unwrap_or_default();
        if extent == Extent::Whole && whole.end < length {
            break;
        }
        for group in groups.iter_mut().flatten() {
            let Some(bytes) = text.bytes(group.clone()) else { return Ok(None) };
            *group = bytes;
        }
        machine.charge(8 + groups.len())?;
        machine.ensure_room((matches.len() + 1) * size_of_val(&*groups))?;
        matches.push(groups);
        start = whole.end + usize::from(whole.is_empty());
    }
    Ok(Some(matches))
}
