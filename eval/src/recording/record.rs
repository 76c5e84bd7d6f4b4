//! What a run keeps for one place. Recording only holds on to values; samples are taken later.

use std::rc::Rc;
use std::sync::Arc;

use kenpali_syntax::ast::ExprId;
use smallvec::SmallVec;

use super::trace::{FIRST_VALUES, Task, Trouble};
use crate::runtime::machine::{Cause, Probe, Routine};
use crate::runtime::sample::{STREAM_ELEMENTS, Sample, Sampler, visible};
use crate::runtime::value::compare::is_same;
use crate::runtime::value::{Holds, Value};

/// After this many runs, a place no longer compares the parts of its values, and keeps no streams.
const CLOSELY_WATCHED_RUNS: u64 = 500;
/// The parts of mutable values that may be copied, for one place and in all.
const SNAPSHOT_PARTS: (usize, usize) = (5_000, 2_000_000);

#[derive(Clone)]
pub(super) enum Held {
    Value(Value),
    /// A value that could change, or that was too costly to keep.
    Sample(Arc<Sample>),
}

pub(super) struct Record {
    /// It holds the count and the last value.
    probe: Rc<Probe>,
    pub(super) function: Option<ExprId>,
    /// How large its samples are.
    pub(super) scale: usize,
    seen: Seen,
}

/// All that a record has seen since it was last emptied.
#[derive(Default)]
pub(super) struct Seen {
    /// This and `last` are only up to date once the record is emptied.
    pub(super) count: u64,
    pub(super) last: Option<Held>,
    pub(super) first: SmallVec<[(Held, Task); 1]>,
    /// Whether `first` takes no more values.
    pub(super) has_others: bool,
    pub(super) trouble: Option<Trouble>,
    pub(super) columns: Vec<(usize, Result<Held, Trouble>)>,
    snapshot_parts: usize,
    pub(super) is_listed_as_stream: bool,
}

/// When a value came.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) task: Task,
    /// Which of its function's first calls is running, if any.
    pub(super) column: Option<usize>,
}

impl Record {
    pub(super) fn new(probe: Rc<Probe>, function: Option<ExprId>) -> Self {
        Self { probe, function, scale: 1, seen: Seen::default() }
    }

    /// Tells whether it has begun to hold a stream. `snapshot_parts` counts for all records.
    pub(super) fn add(&mut self, value: &Value, at: Moment, snapshot_parts: &mut usize) -> bool {
        let count = self.probe.count.get() + 1;
        self.probe.count.set(count);
        let column = at.column.filter(|&column| !self.has_column(column));
        let is_early = count <= CLOSELY_WATCHED_RUNS;
        let held = match value.holds() {
            holds if holds.has(Holds::MUTABLE) => {
                let is_affordable = count == 1
                    || (*snapshot_parts < SNAPSHOT_PARTS.1
                        && self.seen.snapshot_parts < SNAPSHOT_PARTS.0 * self.scale);
                (is_affordable || column.is_some()).then(|| self.snapshot(value, snapshot_parts))
            }
            holds if holds.has(Holds::STREAM) && !is_early && column.is_none() => None,
            _ => Some(Held::Value(value.clone())),
        };
        self.seen.columns.extend(column.zip(held.clone().map(Ok)));
        self.add_if_distinct(held.as_ref(), at.task, if is_early { 32 } else { 0 });
        let is_stream = matches!(held, Some(Held::Value(Value::Stream(_))));
        self.set_last(held);
        is_stream && !std::mem::replace(&mut self.seen.is_listed_as_stream, true)
    }

    fn has_column(&self, column: usize) -> bool {
        self.seen.columns.iter().any(|(known, _)| *known == column)
    }

    fn snapshot(&mut self, value: &Value, snapshot_parts: &mut usize) -> Held {
        let mut sampler = Sampler::new(None, self.scale);
        let sample = Arc::new(sampler.sample(value));
        self.seen.snapshot_parts += sampler.parts_taken;
        *snapshot_parts += sampler.parts_taken;
        Held::Sample(sample)
    }

    fn add_if_distinct(&mut self, held: Option<&Held>, task: Task, effort: u32) {
        let Seen { first, has_others, .. } = &mut self.seen;
        match held {
            _ if *has_others => {}
            Some(held) if first.iter().any(|(known, _)| looks_alike(known, held, effort)) => {}
            Some(held) if first.len() < FIRST_VALUES => {
                first.push((held.clone(), task));
                let is_boolean =
                    |it: &&(Held, Task)| matches!(it.0, Held::Value(Value::True | Value::False));
                if first.iter().filter(is_boolean).count() == 2 {
                    self.probe.routine.set(Routine::Booleans);
                }
            }
            _ => {
                *has_others = true;
                self.probe.routine.set(Routine::Everything);
            }
        }
    }

    pub(super) fn add_failure(&mut self, cause: Option<&Cause>, column: Option<usize>) {
        let column = column.filter(|&column| !self.has_column(column));
        if self.seen.trouble.is_none() || column.is_some() {
            let trouble = Trouble::of(cause);
            self.seen.columns.extend(column.map(|column| (column, Err(trouble.clone()))));
            self.seen.trouble.get_or_insert(trouble);
        }
    }

    fn take_last(&mut self) -> Option<Held> {
        let sample = self.seen.last.take();
        Some(self.probe.last.take()).filter(|value| !value.is_unset()).map(Held::Value).or(sample)
    }

    fn set_last(&mut self, held: Option<Held>) {
        let (value, sample) = match held {
            Some(Held::Value(value)) => (value, None),
            sample => (Value::Unset, sample),
        };
        self.probe.last.replace(value);
        self.seen.last = sample;
    }

    fn for_each_held(&mut self, visit: impl FnMut(&mut Held)) {
        let mut last = self.take_last();
        let first = self.seen.first.iter_mut().map(|(held, _)| held);
        let columns = self.seen.columns.iter_mut().filter_map(|(_, held)| held.as_mut().ok());
        first.chain(columns).chain(&mut last).for_each(visit);
        self.set_last(last);
    }

    /// Keeps only samples.
    pub(super) fn release_values(&mut self) {
        let scale = self.scale;
        self.for_each_held(|held| held.release(scale));
    }

    /// Lets go of streams that have computed all that a sample shows, and tells whether it still
    /// holds any.
    pub(super) fn release_long_streams(&mut self) -> bool {
        let (scale, mut holds_stream) = (self.scale, false);
        self.for_each_held(|held| match held {
            Held::Value(Value::Stream(stream)) if stream.has_computed(STREAM_ELEMENTS * scale) => {
                held.release(scale)
            }
            Held::Value(Value::Stream(_)) => holds_stream = true,
            _ => {}
        });
        self.seen.is_listed_as_stream = holds_stream;
        holds_stream
    }

    /// Starts it afresh, and gives what it had seen, if anything.
    pub(super) fn empty(&mut self) -> Option<Seen> {
        if self.probe.count.get() == 0 && self.seen.trouble.is_none() {
            return None;
        }
        let (count, last) = (self.probe.count.take(), self.take_last());
        self.probe.routine.take();
        Some(Seen { count, last, ..std::mem::take(&mut self.seen) })
    }
}

/// The probe may be reused by a later run.
impl Drop for Record {
    fn drop(&mut self) {
        self.empty();
    }
}

impl Held {
    fn release(&mut self, scale: usize) {
        if let Self::Value(value) = self
            && value.owns_memory()
        {
            *self = Self::Sample(Arc::new(Sampler::new(None, scale).sample(value)));
        }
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

/// A cheap test. Values that differ only beyond it are told apart by their samples, later.
fn looks_alike(a: &Held, b: &Held, mut effort: u32) -> bool {
    match (a, b) {
        (Held::Sample(a), Held::Sample(b)) => a == b,
        (Held::Value(a), Held::Value(b)) => values_look_alike(a, b, &mut effort),
        _ => false,
    }
}

fn values_look_alike(a: &Value, b: &Value, effort: &mut u32) -> bool {
    *effort = effort.saturating_sub(1);
    let mut all = |a: &[Value], b: &[Value]| {
        a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| *effort > 0 && values_look_alike(a, b, effort))
    };
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.get().to_bits() == b.get().to_bits(),
        (Value::Closure(a), Value::Closure(b)) => Rc::ptr_eq(&a.code, &b.code),
        (Value::Array(a), Value::Array(b)) if Rc::ptr_eq(a, b) => true,
        (Value::Object(a), Value::Object(b)) if Rc::ptr_eq(a, b) => true,
        // An overlay is too large to compare, and flattening it would cost the run steps.
        (Value::Array(a), Value::Array(b)) => a.overlay().or(b.overlay()).is_none() && all(a, b),
        (Value::Object(a), Value::Object(b)) => {
            a.overlay().or(b.overlay()).is_none()
                && a.layout().id == b.layout().id
                && all(a.values(), b.values())
        }
        _ => is_same(a, b),
    }
}
