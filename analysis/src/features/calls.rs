//! A function's calls: listing and searching them, and showing one alone.

use std::sync::Arc;

use kenpali_eval::tooling::{CallSample, Trace};
use kenpali_syntax::TextSize;
use kenpali_syntax::ast::ExprId;

use crate::render::observed;
use crate::render::provenance::Narrator;
use crate::runs::calls::{self, Found};
use crate::runs::{Focus, Replay};
use crate::workspace::{File, Snapshot};

const PAGE: u64 = 100;
const NO_FUNCTION: &str = "There is no function here.";

#[derive(Debug, Default, PartialEq, Eq)]
pub struct CallPage {
    /// How many calls there are, or how many of them match.
    pub total: u64,
    /// In the order entered.
    pub calls: Vec<ListedCall>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct ListedCall {
    pub id: u64,
    /// Such as `fact(3) → 6`.
    pub label: String,
    /// Which run made it, in words.
    pub run: String,
    pub is_focused: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CallChoice {
    Id(u64),
    /// Without a focus, the first.
    Next,
    /// Without a focus, the last.
    Previous,
    All,
}

/// Every focus from now on, and a sentence that says what is shown.
pub struct Refocused {
    pub foci: Vec<Focus>,
    pub summary: String,
}

/// A function of a file, and the trace of that file.
pub(crate) struct CallBrowser<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) file: &'a Arc<File>,
    pub(crate) trace: &'a Trace,
    pub(crate) offset: TextSize,
}

impl CallBrowser<'_> {
    /// `filter` is looked for in the labels, in any letter case. Gives nothing if it is cancelled.
    pub(crate) fn page(&self, skip: u64, filter: &str) -> Option<CallPage> {
        let Some(function) = self.function() else { return Some(CallPage::default()) };
        let (name, ranks) = (self.name(function), skip..skip.saturating_add(PAGE));
        let Found { total, calls } = match filter.to_lowercase() {
            wanted if wanted.is_empty() => self.replay().calls_at(function, ranks)?,
            wanted => {
                let name = name.clone();
                let test = move |it: &CallSample| {
                    observed::call(&name, it).to_lowercase().contains(&wanted)
                };
                self.replay().search(function, test, ranks)?
            }
        };
        let narrator = Narrator { snapshot: self.snapshot, file: self.file, trace: self.trace };
        let identity = |call: &CallSample| (call.provenance.entry, call.ordinal);
        let focused = self.trace.calls(function).and_then(|calls| calls.focused()).map(identity);
        let listed = calls.iter().map(|(id, call)| ListedCall {
            id: *id,
            label: observed::call(&name, call),
            run: narrator.run(call.provenance),
            is_focused: focused == Some(identity(call)),
        });
        Some(CallPage { total, calls: listed.collect() })
    }

    /// The inner result is the reason that nothing changes.
    pub(crate) fn focus(
        &self,
        foci: &[Focus],
        choice: CallChoice,
    ) -> Option<Result<Refocused, String>> {
        let Some((function, calls)) =
            self.function().and_then(|id| Some((id, self.trace.calls(id)?)))
        else {
            return Some(Err(NO_FUNCTION.into()));
        };
        let refocused = |call, summary| {
            Some(Ok(Refocused { foci: calls::refocused(foci, self.file, function, call), summary }))
        };
        let (rank, last) = (calls.focused().map(|call| call.rank), calls.listed.saturating_sub(1));
        let at = |rank: u64| self.replay().calls_at(function, rank..rank + 1);
        let found = match choice {
            CallChoice::All => return refocused(None, "Showing all calls.".into()),
            _ if calls.listed == 0 => return Some(Err("No run has called this function.".into())),
            CallChoice::Id(id) => self.replay().call_with_id(function, id)?,
            CallChoice::Next => at(rank.filter(|&rank| rank < last).map_or(0, |rank| rank + 1))?,
            CallChoice::Previous => at(rank.and_then(|rank| rank.checked_sub(1)).unwrap_or(last))?,
        };
        match found.calls.first() {
            Some((_, call)) => refocused(Some(call), observed::call(&self.name(function), call)),
            None => Some(Err("This function has no such call. The code may have changed.".into())),
        }
    }

    fn function(&self) -> Option<ExprId> {
        calls::function_at(self.file, self.trace, self.offset)
    }

    fn name(&self, function: ExprId) -> String {
        observed::function_name(self.file, function)
    }

    fn replay(&self) -> Replay<'_> {
        Replay::of(self.snapshot, self.file, self.trace)
    }
}
