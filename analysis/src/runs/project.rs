//! The runs that give a file its values: its own, and for a module those of the files that use it.

use std::sync::Arc;

use kenpali_eval::tooling::{CallQuery, Detail, Trace, Watch};
use kenpali_syntax::ast::{ExprId, ExprKind};
use kenpali_syntax::{Severity, SourceId};
use rustc_hash::FxHashSet;

use crate::workspace::{File, Snapshot};

/// The users of a module share one budget, of which each costs at least this part. So however many
/// there are, a keystroke runs no more than this.
const MAX_USERS: u64 = 32;

/// One call of one function, in the run of `entry`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct FocusedCall {
    pub(crate) function: ExprId,
    pub(crate) entry: SourceId,
    pub(crate) ordinal: u64,
}

/// A way to run everything that reaches a file, as often as there are questions about it.
pub(crate) struct Replay<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) file: &'a Arc<File>,
    pub(crate) foci: Vec<FocusedCall>,
}

impl<'a> Replay<'a> {
    /// Of the same runs as an earlier trace, with the same calls in focus.
    pub(crate) fn of(snapshot: &'a Snapshot, file: &'a Arc<File>, trace: &Trace) -> Self {
        let foci = trace.functions().filter_map(|(function, calls)| {
            let call = calls.focused()?;
            Some(FocusedCall { function, entry: call.provenance.entry, ordinal: call.ordinal })
        });
        Self { snapshot, file, foci: foci.collect() }
    }

    /// What all of the runs saw, together. Gives nothing if it is cancelled.
    pub(crate) fn trace(&self, detail: Detail) -> Option<Trace> {
        let mut all: Option<Trace> = None;
        let add = |trace| match &mut all {
            Some(all) => all.absorb(trace),
            None => all = Some(trace),
        };
        let runs_left_out = self.for_each_run(&detail, |_| None, add)?;
        all.map(|mut all| {
            all.runs_left_out = runs_left_out;
            all
        })
    }

    /// Runs the file itself and then its users, while the budget lasts. `query` is asked before
    /// each run, with its number. Gives how many were left out or cut short for others' sake.
    pub(crate) fn for_each_run(
        &self,
        detail: &Detail,
        mut query: impl FnMut(usize) -> Option<CallQuery>,
        mut visit: impl FnMut(Trace),
    ) -> Option<usize> {
        let Self { snapshot, file, .. } = *self;
        let mut run = |number, entry: &Arc<File>, steps| {
            let own_call = |it: &FocusedCall| (it.entry == entry.id()).then_some(it.ordinal);
            let foci = self.foci.iter().map(|it| (it.function, own_call(it))).collect();
            let watch =
                Watch { source: file.id(), detail: detail.clone(), foci, query: query(number) };
            super::run(snapshot, entry, &watch, steps)
        };
        let budget = snapshot.config(file).eval.steps;
        visit(run(0, file, budget)?);

        let (mut steps_left, mut left_out) = (budget, 0);
        for (number, user) in (1..).zip(self.entries()) {
            let own = snapshot.config(&user).eval;
            if !own.enabled || steps_left == 0 {
                left_out += 1;
                continue;
            }
            let mut trace = run(number, &user, own.steps.min(steps_left))?;
            // A stop says something about the code only if it had all of its own budget.
            if steps_left < own.steps {
                trace.diagnostics.retain(|found| found.severity == Severity::Error);
                left_out += usize::from(trace.has_spent_budget);
            }
            steps_left =
                steps_left.saturating_sub(trace.steps_used.max(budget.div_ceil(MAX_USERS)));
            visit(trace);
        }
        (!snapshot.is_cancelled()).then_some(left_out)
    }

    /// The users that run anything, nearest first. Of the direct ones, those that name a definition
    /// that no earlier one names go ahead, so that one budget reaches as much as it can.
    fn entries(&self) -> Vec<Arc<File>> {
        let mut users = self.snapshot.users(self.file);
        users.retain(|user| user.ast().result().is_some() || !user.ast().examples.is_empty());
        let module = self.file.origin().path().and_then(|path| path.file_stem()?.to_str());
        let mut named = FxHashSet::default();
        let mut names_another = |user: &Arc<File>| {
            let before = named.len();
            named.extend(user.names().members.iter().filter_map(
                |&id| match &user.ast()[id].kind {
                    ExprKind::Member(it) if Some(&*it.module.text) == module => {
                        Some(it.name.text.clone())
                    }
                    _ => None,
                },
            ));
            named.len() > before
        };
        let (ahead, others): (Vec<_>, Vec<_>) = users.into_iter().partition(&mut names_another);
        [ahead, others].concat()
    }
}
