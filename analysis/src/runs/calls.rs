//! Finding calls of one function, by running again.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use kenpali_eval::tooling::{CallQuery, CallSample, Detail, Pick, Trace};
use kenpali_syntax::TextSize;
use kenpali_syntax::ast::ExprId;

use super::{Focus, Replay};
use crate::workspace::File;

/// The low bits of a call's id are the time at which it was entered, and the rest tell which run.
const TIME_BITS: u32 = 40;

#[derive(Default)]
pub(crate) struct Found {
    pub(crate) total: u64,
    /// Each with its id.
    pub(crate) calls: Vec<(u64, CallSample)>,
}

/// The innermost function at an offset. A function's name, in its definition, is a part of it.
pub(crate) fn function_at(file: &File, trace: &Trace, offset: TextSize) -> Option<ExprId> {
    let spans = trace.functions().map(|(id, _)| {
        let span = file.ast()[id].span;
        (file.name_of(id).map_or(span, |(_, name)| name.cover(span)), id)
    });
    let around = spans.filter(|(span, _)| span.contains_inclusive(offset));
    around.min_by_key(|&(span, id)| (span.len(), id)).map(|(_, id)| id)
}

impl Replay<'_> {
    /// The calls at some places in the list, which has each run's in the order entered.
    pub(crate) fn calls_at(&self, function: ExprId, ranks: Range<u64>) -> Option<Found> {
        let from =
            |before: u64| ranks.start.saturating_sub(before)..ranks.end.saturating_sub(before);
        self.pick(function, |_, before| Pick::Ranks(from(before)))
    }

    pub(crate) fn call_with_id(&self, function: ExprId, id: u64) -> Option<Found> {
        let (run, time) = ((id >> TIME_BITS) as usize, id & ((1 << TIME_BITS) - 1));
        self.pick(
            function,
            |number, _| if number == run { Pick::Time(time) } else { Pick::Ranks(0..0) },
        )
    }

    /// The same as [`Self::calls_at`], in the list of those that pass a test.
    pub(crate) fn search(
        &self,
        function: ExprId,
        test: impl Fn(&CallSample) -> bool + 'static,
        ranks: Range<u64>,
    ) -> Option<Found> {
        let pick = Pick::Search(Rc::new(test), ranks.end.try_into().unwrap_or(usize::MAX));
        let (mut total, mut wanted) = (0, Vec::new());
        let query = |_| Some(CallQuery { function, pick: pick.clone() });
        self.for_each_run(&Detail::Overview, query, |trace| {
            let matches = (total..).zip(trace.call_list.matches);
            let in_page = matches.filter(|(rank, _)| ranks.contains(rank));
            wanted.push(in_page.map(|(_, ordinal)| ordinal).collect::<Vec<_>>());
            total += trace.call_list.total;
        })?;
        if wanted.iter().all(Vec::is_empty) {
            return Some(Found { total, calls: Vec::new() });
        }
        let ordinals = |run: usize, _| Pick::Ordinals(wanted.get(run).cloned().unwrap_or_default());
        Some(Found { total, ..self.pick(function, ordinals)? })
    }

    /// `pick` is told the number of each run, and how many calls the runs before it have listed.
    fn pick(&self, function: ExprId, pick: impl Fn(usize, u64) -> Pick) -> Option<Found> {
        let (run, total, mut calls) = (Cell::new(0), Cell::new(0), Vec::new());
        let query = |number| {
            run.set(number as u64);
            Some(CallQuery { function, pick: pick(number, total.get()) })
        };
        self.for_each_run(&Detail::Overview, query, |trace| {
            let picked = trace.call_list.picked.into_iter();
            calls.extend(picked.map(|call| (run.get() << TIME_BITS | call.time, call)));
            total.set(total.get() + trace.call_list.total);
        })?;
        Some(Found { total: total.get(), calls })
    }
}

/// The foci with a function's own replaced. Those of the functions inside it go too, since they
/// were on closures of another call.
pub(crate) fn refocused(
    foci: &[Focus],
    file: &File,
    function: ExprId,
    call: Option<&CallSample>,
) -> Vec<Focus> {
    let span = file.ast()[function].span;
    let is_inside = |it: &Focus| {
        it.function_in(file).is_some_and(|id| span.contains_range(file.ast()[id].span))
    };
    let others = foci.iter().filter(|focus| !is_inside(focus)).cloned();
    others.chain(call.and_then(|call| Focus::new(file, function, call))).collect()
}
