//! What the walks of statements gave. One that is forgotten makes room for another.

use std::num::NonZeroU32;

use super::super::shape::KeptShape;

#[derive(Default)]
pub(super) struct Summary {
    /// A fingerprint of all that it was worked out from.
    pub(super) inputs: u64,
    /// A fingerprint of all that its users can see.
    pub(super) outputs: u64,
    /// That of the statement's one name, or of an expression.
    pub(super) shape: KeptShape,
    /// How many statements a call of one of its functions may lead through.
    pub(super) height: u8,
    pub(super) has_remarks: bool,
}

/// Counted from one.
#[derive(Clone, Copy)]
pub(super) struct SummaryId(NonZeroU32);

impl SummaryId {
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Default)]
pub(super) struct Kept {
    summaries: Vec<Summary>,
    free: Vec<SummaryId>,
}

impl Kept {
    /// The place of an empty one.
    pub(super) fn add(&mut self) -> SummaryId {
        self.free.pop().unwrap_or_else(|| {
            let id = NonZeroU32::MIN.saturating_add(self.summaries.len() as u32);
            self.summaries.push(Summary::default());
            SummaryId(id)
        })
    }

    pub(super) fn get(&self, id: SummaryId) -> &Summary {
        &self.summaries[id.index()]
    }

    pub(super) fn get_mut(&mut self, id: SummaryId) -> &mut Summary {
        &mut self.summaries[id.index()]
    }

    pub(super) fn remove(&mut self, id: SummaryId) {
        *self.get_mut(id) = Summary::default();
        self.free.push(id);
    }
}
