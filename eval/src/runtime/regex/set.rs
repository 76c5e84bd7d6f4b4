//! Sets of characters.

type Ranges = [(u32, u32)];

pub(super) const DIGITS: &Ranges = &[(0x30, 0x39)];
pub(super) const WORD: &Ranges = &[(0x30, 0x39), (0x41, 0x5a), (0x5f, 0x5f), (0x61, 0x7a)];
pub(super) const LINE_ENDS: &Ranges = &[(0xa, 0xa), (0xd, 0xd), (0x2028, 0x2029)];
pub(super) const SPACES: &Ranges = &[
    (0x9, 0xd),
    (0x20, 0x20),
    (0xa0, 0xa0),
    (0x1680, 0x1680),
    (0x2000, 0x200a),
    (0x2028, 0x2029),
    (0x202f, 0x202f),
    (0x205f, 0x205f),
    (0x3000, 0x3000),
    (0xfeff, 0xfeff),
];

#[derive(Clone)]
pub(super) struct Set {
    ascii: u128,
    /// In order and apart, each with both of its ends.
    pub(super) ranges: Vec<(u32, u32)>,
}

impl Set {
    pub(super) fn new(ranges: &Ranges) -> Self {
        let mut sorted = ranges.to_vec();
        sorted.sort_unstable();
        sorted.dedup_by(|next, kept| {
            let overlaps = next.0 <= kept.1 + 1;
            if overlaps {
                kept.1 = kept.1.max(next.1);
            }
            overlaps
        });
        let members = sorted.iter().flat_map(|&(first, last)| first..=last.min(127));
        Self { ascii: members.fold(0, |bits, member| bits | 1 << member), ranges: sorted }
    }

    pub(super) fn of(unit: u32) -> Self {
        Self::new(&[(unit, unit)])
    }

    pub(super) fn complement(&self) -> Self {
        let starts = [0].into_iter().chain(self.ranges.iter().map(|range| range.1 + 1));
        let ends = self.ranges.iter().map(|range| range.0).chain([u32::from(char::MAX) + 1]);
        let gaps = starts.zip(ends).filter(|(start, end)| start < end);
        Self::new(&gaps.map(|(start, end)| (start, end - 1)).collect::<Vec<_>>())
    }

    #[inline]
    pub(super) fn contains(&self, unit: u32) -> bool {
        if unit < 128 {
            return self.ascii >> unit & 1 == 1;
        }
        let after = self.ranges.partition_point(|range| range.0 <= unit);
        after > 0 && unit <= self.ranges[after - 1].1
    }
}
