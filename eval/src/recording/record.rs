//! What a run keeps for one place. Recording only holds on to values; samples are taken later.

use std::rc::Rc;
use std::sync::Arc;

use kenpali_syntax::ast::ExprId;
use smallvec::SmallVec;
use thin_vec::ThinVec;

use super::held::{Held, Streams};
use super::trace::{FIRST_VALUES, Task, Trouble};
use crate::runtime::machine::{Cause, EARLY_RUNS, Probe, Routine};
use crate::runtime::sample::{Sampler, visible};
use crate::runtime::value::{Holds, Value};

/// An overview keeps a place's streams and mutable values only so often. A stream that is kept
/// cannot be fused, and a mutable value must be copied.
const COSTLY_RUNS: u64 = 20;
/// The parts of mutable values that may be copied, for one place and in all.
pub(super) const SNAPSHOT_PARTS: (usize, usize) = (5_000, 2_000_000);

pub(super) struct Record {
    /// It holds the count and the last value.
    pub(super) probe: Rc<Probe>,
    pub(super) function: Option<ExprId>,
    /// Whether its probe stands in the code, and was not made for a task or a call.
    pub(super) is_in_code: bool,
    /// How large its samples are.
    pub(super) scale: usize,
    /// Since it was last emptied into the journal.
    seen: Option<Box<Seen>>,
    /// What the journal has passed on.
    pub(super) total: Option<Box<Seen>>,
}

/// What a record has seen in some part of a run.
#[derive(Clone, Default)]
pub(super) struct Seen {
    /// This and `last` are only up to date once the record is emptied.
    pub(super) count: u64,
    pub(super) last: Option<Held>,
    pub(super) first: SmallVec<[(Held, Task); 1]>,
    /// Whether `first` takes no more values.
    pub(super) has_others: bool,
    /// Whether its later values were only counted.
    pub(super) is_partial: bool,
    pub(super) trouble: Option<Trouble>,
    pub(super) columns: ThinVec<(usize, Result<Held, Trouble>)>,
    snapshot_parts: usize,
}

/// When a value came.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) task: Task,
    /// Which of its function's first calls is running, if any.
    pub(super) column: Option<usize>,
    /// Whether a place that runs very often need only be counted.
    pub(super) is_overview: bool,
}

/// What all records share.
#[derive(Default)]
pub(super) struct Holdings {
    pub(super) snapshot_parts: usize,
    pub(super) streams: Streams,
}

impl Record {
    pub(super) fn new(probe: Rc<Probe>, function: Option<ExprId>) -> Self {
        Self { probe, function, is_in_code: false, scale: 1, seen: None, total: None }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.seen.is_none()
    }

    pub(super) fn add(&mut self, value: &Value, at: Moment, all: &mut Holdings) {
        let (probe, count) = (&self.probe, self.probe.count.get() + 1);
        probe.count.set(count);
        // All that follows comes to this for a place's first plain value, which is often its only one.
        if self.seen.is_none() && at.column.is_none() && !value.holds().has(Holds::CHANGING) {
            let first = SmallVec::from_buf([(Held::Value(value.clone()), at.task)]);
            self.seen = Some(Box::new(Seen { first, ..Seen::default() }));
            return probe.replace_last(value.clone()).discard();
        }
        let seen = self.seen.get_or_insert_default();
        let column = at.column.filter(|&column| !seen.has_column(column));
        // Later, a place no longer compares the parts of its values, and keeps no streams.
        let is_early = count <= EARLY_RUNS;
        let held = match value.holds() {
            holds if holds.has(Holds::MUTABLE) => {
                let is_affordable = count == 1
                    || (all.snapshot_parts < SNAPSHOT_PARTS.1
                        && seen.snapshot_parts < SNAPSHOT_PARTS.0 * self.scale);
                (is_affordable || column.is_some()).then(|| seen.snapshot(value, self.scale, all))
            }
            holds if holds.has(Holds::STREAM) => {
                (is_early || column.is_some()).then(|| all.streams.hold(value, self.scale))
            }
            _ => Some(Held::Value(value.clone())),
        };
        if let Some((column, held)) = column.zip(held.as_ref()) {
            seen.columns.push((column, Ok(held.clone())));
        }
        let effort = if is_early { 32 } else { 0 };
        if seen.add_if_distinct(held.as_ref(), at.task, |a, b| a.looks_like(b, effort)) {
            probe.set_routine(if seen.has_others { Routine::Everything } else { Routine::Repeats });
        } else if !seen.has_others && matches!(held, Some(Held::Value(_))) {
            probe.know(value);
        }
        if held.is_none() && !is_early {
            let is_mutable = value.holds().has(Holds::MUTABLE);
            let unkept = if is_mutable { Routine::Mutables } else { Routine::Streams };
            probe.set_routine(probe.routine().max(unkept));
        }
        // A hint needs no more than its first distinct values, or the columns of its function.
        let has_columns = self.function.is_some() && at.column.is_none();
        let is_costly = value.holds().has(Holds::CHANGING);
        let has_run_often = count >= if is_costly { COSTLY_RUNS } else { EARLY_RUNS };
        seen.is_partial |= at.is_overview && has_run_often && (seen.has_others || has_columns);
        if seen.is_partial {
            probe.open_gate();
        }
        let (value, other) = match held {
            _ if seen.is_partial => (Value::Unset, None),
            Some(Held::Value(value)) => (value, None),
            other => (Value::Unset, other),
        };
        if other.is_some() {
            probe.keep_last_with_observer();
        }
        probe.replace_last(value);
        seen.last = other;
    }

    pub(super) fn add_failure(&mut self, cause: Option<&Cause>, column: Option<usize>) {
        let seen = self.seen.get_or_insert_default();
        let column = column.filter(|&column| !seen.has_column(column));
        if seen.trouble.is_none() || column.is_some() {
            let trouble = Trouble::of(cause);
            column.into_iter().for_each(|column| seen.columns.push((column, Err(trouble.clone()))));
            seen.trouble.get_or_insert(trouble);
        }
    }

    /// Moves the last value out of the probe.
    fn take_last(&mut self) {
        let last = self.probe.replace_last(Value::Unset);
        if let Some(seen) = self.seen.as_mut().filter(|_| !last.is_unset()) {
            seen.last = Some(Held::Value(last));
            self.probe.keep_last_with_observer();
        }
    }

    /// Keeps only samples.
    pub(super) fn release_values(&mut self) {
        self.take_last();
        self.probe.forget_known();
        self.seen.iter_mut().chain(&mut self.total).for_each(|it| it.release_values(self.scale));
    }

    /// Starts it afresh, and gives what it had seen, if anything.
    pub(super) fn empty(&mut self) -> Option<Box<Seen>> {
        self.take_last();
        let mut seen = self.seen.take()?;
        seen.count = self.probe.count.get();
        self.probe.restart();
        Some(seen)
    }

    pub(super) fn absorb(&mut self, later: Box<Seen>) {
        match &mut self.total {
            Some(total) => total.absorb(*later, self.scale),
            none => *none = Some(later),
        }
    }
}

impl Seen {
    fn has_column(&self, column: usize) -> bool {
        self.columns.iter().any(|(known, _)| *known == column)
    }

    fn snapshot(&mut self, value: &Value, scale: usize, all: &mut Holdings) -> Held {
        let mut sampler = Sampler::new(None, scale);
        let sample = Arc::new(sampler.sample(value));
        self.snapshot_parts += sampler.parts_taken;
        all.snapshot_parts += sampler.parts_taken;
        Held::Sample(sample)
    }

    /// Tells whether that was news. Without a value, one has come that could not be kept.
    fn add_if_distinct(
        &mut self,
        held: Option<&Held>,
        task: Task,
        are_alike: impl Fn(&Held, &Held) -> bool,
    ) -> bool {
        match held {
            _ if self.has_others => return false,
            Some(held) if self.first.iter().any(|(it, _)| are_alike(it, held)) => return false,
            Some(held) if self.first.len() < FIRST_VALUES => self.first.push((held.clone(), task)),
            _ => self.has_others = true,
        }
        true
    }

    fn absorb(&mut self, later: Self, scale: usize) {
        for (held, task) in &later.first {
            self.add_if_distinct(Some(held), *task, |a, b| a.shows_the_same_as(b, scale));
        }
        self.has_others |= later.has_others;
        self.is_partial |= later.is_partial;
        if later.count > 0 {
            (self.count, self.last) = (self.count + later.count, later.last);
        }
        self.trouble = self.trouble.take().or(later.trouble);
        for (column, held) in later.columns {
            if !self.has_column(column) {
                self.columns.push((column, held));
            }
        }
    }

    pub(super) fn held(&mut self) -> impl Iterator<Item = &mut Held> {
        let first = self.first.iter_mut().map(|(held, _)| held);
        let columns = self.columns.iter_mut().filter_map(|(_, held)| held.as_mut().ok());
        first.chain(&mut self.last).chain(columns)
    }

    pub(super) fn release_values(&mut self, scale: usize) {
        self.held().for_each(|held| held.release(scale));
    }
}

/// The probe may be reused by a later run.
impl Drop for Record {
    fn drop(&mut self) {
        self.probe.stop();
    }
}

impl Trouble {
    pub(super) fn of(cause: Option<&Cause>) -> Self {
        match cause {
            Some(Cause::Error(error)) => {
                let kind = error.as_error().map_or("", |error| error.kind.chars_in(0..100));
                Self::Failed(visible(kind).into())
            }
            Some(Cause::Limit(_)) => Self::Stopped,
            Some(Cause::Flaw(_) | Cause::Dependent) | None => Self::Dependent,
        }
    }
}
