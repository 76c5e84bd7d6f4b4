//! Turning the values that a recorder holds into samples, after the run.

use std::cell::RefCell;
use std::sync::Arc;

use kenpali_syntax::SourceId;

use super::calls::{KeptCall, WatchedFunction};
use super::held::Held;
use super::reader::Reader;
use super::record::Seen;
use super::recorder::Recorder;
use super::trace::{CallList, CallSample, Calls, Observation, Provenance, SHOWN_CALLS, Trace};
use crate::runtime::machine::Machine;
use crate::runtime::program::Program;
use crate::runtime::sample::Sample;

/// The share of the step budget that sampling may use after the run.
const SAMPLING_DIVISOR: u64 = 2;

struct Viewer<'a> {
    machine: &'a mut Machine,
    recorder: &'a RefCell<Recorder>,
    entry: SourceId,
    reader: Reader,
    observations: Vec<Observation>,
}

pub(super) fn add_values(
    trace: &mut Trace,
    machine: &mut Machine,
    recorder: &RefCell<Recorder>,
    program: &Program,
) {
    let mut reader = Reader::new(&machine.budget.limits, SAMPLING_DIVISOR);
    reader.language = program.units[0].ast.dialect;
    let (entry, observations) = (program.units[0].source, Vec::new());
    let mut viewer = Viewer { machine, recorder, entry, reader, observations };
    let mut picked = Vec::new();
    // Reading streams runs code. Where the program itself never did, those values are all we have.
    for is_from_sampling in [false, true] {
        let (later, now) = viewer.empty_records(is_from_sampling);
        if is_from_sampling {
            trace.caught = std::mem::take(&mut recorder.borrow_mut().caught);
        }
        picked.extend(later);
        viewer.observe(now, is_from_sampling);
    }
    let glimpses = std::mem::take(&mut recorder.borrow_mut().journal.glimpses);
    viewer.observe(glimpses, true);
    viewer.observe(picked, false);

    trace.steps_used = trace.steps_used.saturating_add(viewer.reader.steps_used);
    trace.observations = viewer.observations;
    add_calls(trace, &mut recorder.borrow_mut());
}

type Emptied = Vec<(usize, Box<Seen>)>;

impl Viewer<'_> {
    /// Gives what the records of picked calls have seen, and what the others have: first outcomes,
    /// then the places in the code, and then calls.
    fn empty_records(&mut self, is_last_time: bool) -> (Emptied, Emptied) {
        let recorder = &mut *self.recorder.borrow_mut();
        recorder.pass_on_all(self.machine);
        recorder.holdings.streams = Default::default();
        let close =
            if is_last_time { WatchedFunction::close } else { WatchedFunction::close_if_called };
        recorder.functions.iter_mut().for_each(close);
        let new_records = recorder.records[self.observations.len()..].iter();
        self.observations
            .extend(new_records.map(|it| Observation { function: it.function, ..<_>::default() }));

        let (mut picked, mut others) = (Vec::new(), Vec::new());
        let Recorder { records, picked_records, outcome_records, .. } = recorder;
        let mut empty = |index: usize| Some((index, records[index].total.take()?));
        picked_records.sort_unstable();
        picked.extend(picked_records.iter().filter_map(|&index| empty(index)));
        others.extend(outcome_records.iter().filter_map(|&index| empty(index)));
        others.reserve(if is_last_time { 0 } else { records.len() });
        let mut calls = Vec::new();
        for (index, record) in records.iter_mut().enumerate() {
            let list = if record.is_in_code { &mut others } else { &mut calls };
            record.total.take().into_iter().for_each(|seen| list.push((index, seen)));
        }
        others.append(&mut calls);
        (picked, others)
    }

    fn observe(&mut self, emptied: Emptied, is_from_sampling: bool) {
        let mut observations = std::mem::take(&mut self.observations);
        for (index, mut seen) in emptied {
            let new = &mut observations[index];
            if !new.has_run() && !self.machine.budget.is_cancelled() {
                (new.is_from_sampling, new.trouble) = (is_from_sampling, seen.trouble.take());
                let scale = self.recorder.borrow().records[index].scale;
                self.add_samples(new, &seen, scale);
            }
        }
        self.observations = observations;
    }

    fn add_samples(&mut self, new: &mut Observation, seen: &Seen, scale: usize) {
        (new.count, new.has_others, new.is_partial) =
            (seen.count, seen.has_others, seen.is_partial);
        for &(ref held, task) in &seen.first {
            // What reading it runs belongs to the same task.
            self.recorder.borrow_mut().task = task;
            let sample = self.sample(held, scale);
            if !new.first.contains(&sample) {
                new.first.push(sample);
                new.provenances.push(Provenance { entry: self.entry, task });
            }
        }
        new.last = match seen.count {
            1 => new.first.first().cloned(),
            _ => seen.last.as_ref().map(|held| self.sample(held, scale)),
        };
        for (column, held) in &seen.columns {
            let sample = held.as_ref().map(|it| self.sample(it, scale)).map_err(Clone::clone);
            new.columns.push((*column, sample));
        }
    }

    fn sample(&mut self, held: &Held, scale: usize) -> Arc<Sample> {
        held.sample_with(|value| {
            if self.reader.is_lazy(value) {
                self.machine.budget.restart();
            }
            self.reader.read(self.machine, value, scale)
        })
    }
}

fn add_calls(trace: &mut Trace, recorder: &mut Recorder) {
    let sample = |&call: &usize| sampled(&recorder.calls[call], &trace.observations);
    for function in &recorder.functions {
        let mut first: Vec<CallSample> = Vec::new();
        for call in function.kept.iter().filter_map(sample) {
            if first.len() < SHOWN_CALLS && !first.iter().any(|known| known.is_like(&call)) {
                first.push(call);
            }
        }
        let is_focused = function.focus.is_some();
        trace.calls.insert(
            function.id,
            Calls { count: function.count(), listed: function.listed(), first, is_focused },
        );
    }
    if let Some(inquiry) = recorder.inquiry.take() {
        trace.call_list = CallList {
            total: inquiry.total,
            picked: inquiry.picked.iter().filter_map(sample).collect(),
            matches: inquiry.matches.into_sorted_vec(),
        };
    }
    trace.places = std::mem::take(&mut recorder.places);
}

fn sampled(call: &KeptCall, observations: &[Observation]) -> Option<CallSample> {
    let value = |index: usize| observations.get(index)?.first.first().cloned();
    let trouble = || observations.get(call.result)?.trouble.clone();
    let result = value(call.result).map(Ok).or_else(|| trouble().map(Err))?;
    let arguments = call.arguments.iter().map(|(name, at)| Some((name.clone(), value(*at)?)));
    Some(CallSample { arguments: arguments.collect::<Option<_>>()?, result, ..call.sample.clone() })
}
