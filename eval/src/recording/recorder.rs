//! What a run keeps for each place. Recording only holds on to values; samples are taken later.

use std::rc::Rc;
use std::sync::Arc;

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{Diagnostic, TextRange};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{CallSample, Observation, Place, Places, Printed, Trouble, Verdict};
use crate::runtime::failure::Failure;
use crate::runtime::machine::Cause;
use crate::runtime::sample::{STREAM_ELEMENTS, Sample, Sampler};
use crate::runtime::value::compare::is_same;
use crate::runtime::value::{Holds, Str, Value};

const FIRST_VALUES: usize = 3;
/// After this many runs, a place no longer compares the parts of its values, and keeps no streams.
const CLOSELY_WATCHED_RUNS: u64 = 500;
/// The parts of mutable values that may be copied, for one place and in all.
const SNAPSHOT_PARTS: (usize, usize) = (5_000, 2_000_000);
const WATCHED_CALLS: usize = 12;
const WATCHED_ARGUMENTS: usize = 8;
/// The lines kept for one call, and for the whole program.
const PRINTED_LINES: (usize, usize) = (20, 1000);
const PRINTED_CHARACTERS: usize = 1000;
const STREAMS_CHECKED_AT_ONCE: usize = 16;

pub(super) enum Held {
    Value(Value),
    /// A value that could change, or that was too costly to keep.
    Sample(Arc<Sample>),
}

impl Held {
    fn release(&mut self) {
        if let Self::Value(value) = self
            && value.owns_memory()
        {
            *self = Self::Sample(Arc::new(Sampler::passive().sample(value)));
        }
    }
}

#[derive(Default)]
pub(super) struct Record {
    pub(super) count: u64,
    /// Unset if it is in `last_sample`, or was not kept.
    last: Value,
    /// Whether `first` takes no more values.
    pub(super) has_others: bool,
    has_both_booleans: bool,
    last_sample: Option<Arc<Sample>>,
    pub(super) first: SmallVec<[Held; 1]>,
    pub(super) trouble: Option<Trouble>,
    snapshot_parts: usize,
    is_listed_as_stream: bool,
}

impl Record {
    pub(super) fn take_last(&mut self) -> Option<Held> {
        match std::mem::take(&mut self.last) {
            Value::Unset => self.last_sample.take().map(Held::Sample),
            value => Some(Held::Value(value)),
        }
    }

    fn set_last(&mut self, held: Option<Held>) {
        (self.last, self.last_sample) = match held {
            Some(Held::Value(value)) => (value, None),
            Some(Held::Sample(sample)) => (Value::Unset, Some(sample)),
            None => (Value::Unset, None),
        };
    }

    fn for_each_held(&mut self, mut visit: impl FnMut(&mut Held)) {
        let mut last = self.take_last();
        self.first.iter_mut().chain(&mut last).for_each(&mut visit);
        self.set_last(last);
    }
}

pub(super) struct WatchedFunction {
    pub(super) id: ExprId,
    pub(super) calls: Vec<WatchedCall>,
}

/// Each value has a record of its own.
pub(super) struct WatchedCall {
    arguments: Vec<(Option<String>, usize)>,
    has_more_arguments: bool,
    result: usize,
}

impl WatchedCall {
    pub(super) fn sample(&self, observations: &[Observation]) -> Option<CallSample> {
        let value = |index: usize| observations.get(index)?.first.first().cloned();
        let trouble = || observations.get(self.result)?.trouble.clone();
        let result = value(self.result).map(Ok).or_else(|| trouble().map(Err))?;
        let arguments = self.arguments.iter().map(|(name, at)| Some((name.clone(), value(*at)?)));
        let arguments = arguments.collect::<Option<_>>()?;
        Some(CallSample { arguments, has_more_arguments: self.has_more_arguments, result })
    }
}

#[derive(Default)]
pub(super) struct Recorder {
    records: Vec<Record>,
    pub(super) places: Places,
    pub(super) functions: Vec<WatchedFunction>,
    /// The records that hold a stream, and the next of them to check.
    streams: (Vec<usize>, usize),
    snapshot_parts: usize,
    pub(super) printed: FxHashMap<ExprId, Printed>,
    output: Printed,
    /// Whether an ordinary run would be over by now.
    has_ended: bool,
    pub(super) recoveries: u32,
    pub(super) stops: u32,
    pub(super) was_cut_short: bool,
    /// Each with the statement or comment that was being run.
    pub(super) failures: Vec<(Failure, TextRange)>,
    pub(super) failed_examples: Vec<Diagnostic>,
    pub(super) verdicts: Vec<Verdict>,
}

impl Recorder {
    pub(super) fn place(&mut self, place: Place) -> usize {
        self.places.get(place).unwrap_or_else(|| {
            let record = self.record_once(None);
            self.places.insert(place, record);
            record
        })
    }

    pub(super) fn add_function(&mut self, id: ExprId) -> usize {
        self.functions.push(WatchedFunction { id, calls: Vec::new() });
        self.functions.len() - 1
    }

    #[inline(always)]
    pub(super) fn record(&mut self, place: usize, value: &Value) {
        let record = &mut self.records[place];
        record.count += 1;
        match (value, &mut record.last) {
            (Value::Number(new), Value::Number(last))
                if record.has_others || new.get().to_bits() == last.get().to_bits() =>
            {
                *last = *new
            }
            _ => self.record_other(place, value),
        }
    }

    /// Out of line, so that code that records a number has no registers to save.
    #[inline(never)]
    fn record_other(&mut self, place: usize, value: &Value) {
        let record = &mut self.records[place];
        let is_quick = match value {
            Value::True | Value::False => record.has_others || record.has_both_booleans,
            _ => record.has_others && !value.holds().has(Holds::CHANGING),
        };
        if is_quick { record.last.set(value.share()) } else { self.record_closely(place, value) }
    }

    #[inline(never)]
    fn record_closely(&mut self, place: usize, value: &Value) {
        let record = &mut self.records[place];
        let (holds, is_early) = (value.holds(), record.count <= CLOSELY_WATCHED_RUNS);
        let held = if holds.has(Holds::MUTABLE) {
            let is_affordable =
                record.snapshot_parts < SNAPSHOT_PARTS.0 && self.snapshot_parts < SNAPSHOT_PARTS.1;
            is_affordable.then(|| {
                let mut sampler = Sampler::passive();
                let sample = Arc::new(sampler.sample(value));
                record.snapshot_parts += sampler.parts_taken;
                self.snapshot_parts += sampler.parts_taken;
                Held::Sample(sample)
            })
        } else {
            (is_early || !holds.has(Holds::STREAM)).then(|| Held::Value(value.clone()))
        };
        if let Some(Held::Value(Value::Stream(_))) = held
            && !std::mem::replace(&mut record.is_listed_as_stream, true)
        {
            self.streams.0.push(place);
        }
        let effort = if is_early { 32 } else { 0 };
        match &held {
            _ if record.has_others => {}
            Some(held) if record.first.iter().any(|known| looks_alike(known, held, effort)) => {}
            Some(held) if record.first.len() < FIRST_VALUES => {
                record.first.push(match held {
                    Held::Value(value) => Held::Value(value.clone()),
                    Held::Sample(sample) => Held::Sample(sample.clone()),
                });
                let is_boolean =
                    |held: &&Held| matches!(held, Held::Value(Value::True | Value::False));
                record.has_both_booleans = record.first.iter().filter(is_boolean).count() == 2;
            }
            _ => record.has_others = true,
        }
        record.set_last(held);
    }

    fn record_once(&mut self, value: Option<&Value>) -> usize {
        self.records.push(Record::default());
        let place = self.records.len() - 1;
        value.inspect(|value| self.record(place, value));
        place
    }

    #[cold]
    pub(super) fn record_failure(&mut self, place: usize, cause: Option<&Cause>) {
        self.records[place].trouble.get_or_insert_with(|| match cause {
            Some(Cause::Error(error)) => {
                let kind = error.as_error().map_or("", |error| error.kind.chars_in(0..100));
                Trouble::Failed(crate::runtime::sample::visible(kind).into())
            }
            Some(Cause::Limit(_)) => Trouble::Stopped,
            Some(Cause::Flaw(_) | Cause::Dependent) | None => Trouble::Dependent,
        });
    }

    /// Keeps the arguments of a call, and gives the place for its result.
    pub(super) fn record_call(&mut self, watch: usize, given: &[Value], names: &[Str]) -> usize {
        let unnamed = std::iter::repeat_n(None, given.len() - names.len());
        let labels = unnamed.chain(names.iter().map(|name| Some(name.to_string())));
        let labelled = labels.zip(given).take(WATCHED_ARGUMENTS);
        let arguments =
            labelled.map(|(name, value)| (name, self.record_once(Some(value)))).collect();
        let has_more_arguments = given.len() > WATCHED_ARGUMENTS;
        let result = self.record_once(None);
        self.functions[watch].calls.push(WatchedCall { arguments, has_more_arguments, result });
        result
    }

    pub(super) fn has_enough_calls(&self, watch: usize) -> bool {
        self.functions[watch].calls.len() >= WATCHED_CALLS
    }

    pub(super) fn record_count(&self) -> usize {
        self.records.len()
    }

    /// Gives the records that hold anything, each with its index, and starts them afresh.
    pub(super) fn take_records(&mut self) -> Vec<(usize, Record)> {
        self.streams.0.clear();
        let records = self.records.iter_mut().enumerate();
        let used = records.filter(|(_, record)| record.count > 0 || record.trouble.is_some());
        used.map(|(index, record)| (index, std::mem::take(record))).collect()
    }

    /// `call` is the call that printed, if that is in the watched file.
    pub(super) fn record_output(&mut self, call: Option<ExprId>, line: &str) {
        let add = |printed: &mut Printed, kept: usize| {
            printed.line_count += 1;
            if printed.first_lines.len() < kept {
                printed.first_lines.push(line.chars().take(PRINTED_CHARACTERS).collect());
            }
        };
        if let Some(call) = call {
            add(self.printed.entry(call).or_default(), PRINTED_LINES.0);
        }
        if !self.has_ended {
            add(&mut self.output, PRINTED_LINES.1);
        }
    }

    /// Notes that an ordinary run would be over, and gives what it would have printed.
    pub(super) fn end_program(&mut self) -> &Printed {
        self.has_ended = true;
        &self.output
    }

    /// Keeps only samples, when memory is short.
    pub(super) fn release_values(&mut self) {
        self.records.iter_mut().for_each(|record| record.for_each_held(Held::release));
    }

    /// Lets go of streams that have computed all that a sample shows. Holding a stream's start
    /// would keep every element after it.
    pub(super) fn release_long_streams(&mut self) {
        let (places, next) = &mut self.streams;
        for _ in 0..places.len().min(STREAMS_CHECKED_AT_ONCE) {
            *next = next.checked_sub(1).unwrap_or(usize::MAX).min(places.len() - 1);
            let (record, mut holds_stream) = (&mut self.records[places[*next]], false);
            record.for_each_held(|held| match held {
                Held::Value(Value::Stream(stream)) if stream.has_computed(STREAM_ELEMENTS) => {
                    held.release()
                }
                Held::Value(Value::Stream(_)) => holds_stream = true,
                _ => {}
            });
            if !holds_stream {
                record.is_listed_as_stream = false;
                places.swap_remove(*next);
            }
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
        (Value::Array(a), Value::Array(b)) => Rc::ptr_eq(a, b) || all(a, b),
        (Value::Object(a), Value::Object(b)) => {
            Rc::ptr_eq(a, b) || (a.layout.id == b.layout.id && all(a.values(), b.values()))
        }
        _ => is_same(a, b),
    }
}
