//! Dropping each summary as soon as no later walk can read it.
//!
//! A walk reads the summaries of the statements that it uses. If it follows a call into one of
//! those, it also reads what that one uses.

use super::{StatementId, Summaries};

pub(super) struct Forgetter {
    /// For each statement, how many uses of it a walk may still come to.
    uses_left: Vec<u32>,
    needless: Vec<StatementId>,
}

impl Forgetter {
    pub(super) fn new(summaries: &Summaries) -> Self {
        let mut uses_left = vec![0; summaries.id_limit()];
        let uses = summaries.all().flat_map(|(_, it)| summaries.uses.get(it.uses));
        uses.for_each(|&used| uses_left[used as usize] += 1);
        Self { uses_left, needless: Vec::new() }
    }

    /// Call it for each component, once that is walked.
    pub(super) fn passed(&mut self, summaries: &mut Summaries, members: &[StatementId]) {
        // In a cycle, one statement's value may hold another's functions, so all of it stays.
        let &[id] = members else { return };
        if !summaries.can_be_entered(id) {
            self.end_uses(summaries, id);
        }
        self.needless.extend((self.uses_left[id as usize] == 0).then_some(id));
        while let Some(needless) = self.needless.pop() {
            if summaries.can_be_entered(needless) {
                self.end_uses(summaries, needless);
            }
            summaries.forget(needless);
        }
    }

    fn end_uses(&mut self, summaries: &Summaries, user: StatementId) {
        let uses = summaries.get(user).map_or(&[][..], |it| summaries.uses.get(it.uses));
        for &used in uses {
            self.uses_left[used as usize] -= 1;
            self.needless.extend((self.uses_left[used as usize] == 0).then_some(used));
        }
    }
}

impl Summaries {
    /// Whether a statement's value holds a function whose calls are followed.
    fn can_be_entered(&self, id: StatementId) -> bool {
        let summary = self.get(id).and_then(|it| self.summary(it)).filter(|it| it.height > 0);
        summary.is_some_and(|it| it.shape.get().is_none_or(|shape| shape.opaque_print().is_none()))
    }

    /// Its findings and excuses stay.
    fn forget(&mut self, id: StatementId) {
        let statement = self.statements[id as usize].as_mut();
        let Some(summary) = statement.and_then(|it| it.summary.take()) else { return };
        if self.kept.get(summary).has_remarks
            && let Some(remarks) = self.remarks.get_mut(&id)
        {
            remarks.names = Default::default();
            if remarks.findings.is_empty() && remarks.excuses.is_empty() {
                self.remarks.remove(&id);
            }
        }
        self.kept.remove(summary);
    }
}
