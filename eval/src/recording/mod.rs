//! One budgeted run of a file, which records what every part of it evaluates to.

mod places;
mod recorder;
mod tasks;
mod watcher;

use std::rc::Rc;
use std::sync::Arc;

use kenpali_syntax::ast::{Dialect, ExprId};
use kenpali_syntax::{Diagnostic, TextRange};
use places::Places;
use recorder::{Held, Record, Recorder};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::SmolStr;
use watcher::Watcher;

use crate::compile::{Entry, Linker, Place, Recording, SERVICES};
use crate::runtime::machine::{Limits, Machine};
use crate::runtime::program::{Natives, Program};
use crate::runtime::sample::{Sample, Sampler};
use crate::runtime::value::compare::identity;
use crate::runtime::value::{Holds, Value};

/// The shares of the step budget that sampling may use: for one value, and for all.
const SAMPLING_DIVISORS: (u64, u64) = (50, 2);
const SHOWN_CALLS: usize = 4;
const CLOSE_SCALE: usize = 50;

/// What happened at one place.
#[derive(Debug, Clone, Default)]
pub struct Observation {
    /// How many times it gave a value.
    pub count: u64,
    /// Its first distinct values.
    pub first: SmallVec<[Arc<Sample>; 2]>,
    /// Whether it may have had other values than those.
    pub has_others: bool,
    /// Absent for a stream or a mutable value at a place that ran very often.
    pub last: Option<Arc<Sample>>,
    /// Why it gave no value, the first time that it gave none.
    pub trouble: Option<Trouble>,
    /// Whether it ran only when streams were read to show their elements.
    pub is_from_sampling: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Trouble {
    /// With the error's type.
    Failed(SmolStr),
    Stopped,
    /// It needs code that failed or that has a syntax error.
    Dependent,
}

#[derive(Debug, Clone, PartialEq)]
pub struct CallSample {
    /// Named ones come last, with their names.
    pub arguments: Vec<(Option<String>, Arc<Sample>)>,
    pub has_more_arguments: bool,
    pub result: Result<Arc<Sample>, Trouble>,
}

/// What `write` and `debug` printed.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Printed {
    pub first_lines: Vec<String>,
    pub line_count: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It ran, and gave what it says if it says anything.
    Passed,
    Failed,
    /// It spent its budget, or needs something that failed.
    Unfinished,
}

#[derive(Debug, Default)]
pub struct Trace {
    places: Places,
    /// Code that could have been recorded but never ran has an empty one.
    observations: Vec<Observation>,
    calls: FxHashMap<ExprId, Vec<CallSample>>,
    printed: FxHashMap<ExprId, Printed>,
    /// What the program printed before it ended or first failed.
    pub output: Printed,
    /// One for each example, in order.
    pub verdicts: Vec<Verdict>,
    /// Whether some code stopped for want of budget, or of a value that failed elsewhere.
    pub was_cut_short: bool,
    /// Each is placed in the file that was run.
    pub diagnostics: Vec<Diagnostic>,
}

impl Trace {
    pub fn at(&self, place: Place) -> Option<&Observation> {
        self.observations.get(self.places.get(place)?)
    }

    /// The first distinct calls of a function expression, unless it is a branch that was inlined.
    pub fn calls(&self, function: ExprId) -> Option<&[CallSample]> {
        self.calls.get(&function).map(Vec::as_slice)
    }

    pub fn printed(&self, call: ExprId) -> Option<&Printed> {
        self.printed.get(&call)
    }
}

/// How much of a trace is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail<'a> {
    Diagnostics,
    Values,
    /// Much larger samples, of these places alone.
    Closely(&'a [Place]),
}

/// Runs a file and its examples. Gives nothing if the run is cancelled.
pub fn trace(program: &Program, limits: &Limits, detail: Detail) -> Option<Trace> {
    let mut machine = Machine::new(limits, Box::new(|_| {}), SERVICES);
    let watcher = Watcher::new(program.units[0].source);
    machine.observer = Some(watcher.clone());
    let recording: Rc<dyn Recording> = watcher.clone();
    let (main, _) =
        Linker::link(&mut machine, program, &Natives::default(), Entry::Watch(&recording));
    if let Err(unwind) = machine.call_with(&main, []) {
        // The call itself can fail only for want of memory for the file's own constants.
        let fault = machine.take_fault(unwind);
        watcher.report(&machine, fault, TextRange::default());
    }
    let mut trace = outcome(&mut watcher.recorder(), program);
    match detail {
        Detail::Diagnostics => {}
        Detail::Values => add_values(&mut trace, &mut machine, &watcher, program, 1, |_| true),
        Detail::Closely(places) => {
            let indexes: Vec<_> =
                places.iter().map(|&place| watcher.recorder().place(place)).collect();
            add_values(&mut trace, &mut machine, &watcher, program, CLOSE_SCALE, |index| {
                indexes.contains(&index)
            });
        }
    }
    watcher.finish();
    (!machine.budget.is_cancelled()).then_some(trace)
}

/// All that a trace holds but its values.
fn outcome(recorder: &mut Recorder, program: &Program) -> Trace {
    Trace {
        verdicts: std::mem::take(&mut recorder.verdicts),
        output: recorder.end_program().clone(),
        printed: std::mem::take(&mut recorder.printed),
        diagnostics: diagnostics(recorder, program),
        was_cut_short: recorder.was_cut_short,
        ..Trace::default()
    }
}

fn diagnostics(recorder: &mut Recorder, program: &Program) -> Vec<Diagnostic> {
    let failures = std::mem::take(&mut recorder.failures).into_iter();
    let mut diagnostics: Vec<_> =
        failures.map(|(failure, origin)| failure.in_main_file(program, origin)).collect();
    diagnostics.append(&mut recorder.failed_examples);
    let mut seen = FxHashSet::default();
    diagnostics.retain(|diagnostic| seen.insert((diagnostic.span, diagnostic.code.clone())));
    diagnostics
}

fn add_values(
    trace: &mut Trace,
    machine: &mut Machine,
    watcher: &Watcher,
    program: &Program,
    scale: usize,
    is_wanted: impl Fn(usize) -> bool,
) {
    let steps = machine.budget.limits.steps.unwrap_or(u64::MAX);
    let mut viewer = Viewer {
        steps_each: steps / SAMPLING_DIVISORS.0,
        steps_left: steps / SAMPLING_DIVISORS.1,
        scale,
        is_json: program.units[0].ast.dialect.is_some_and(Dialect::has_json_values),
        known: FxHashMap::default(),
    };
    let mut observations = Vec::new();
    // Reading streams runs code. Where the program itself never did, those values are all we have.
    for is_from_sampling in [false, true] {
        let records = watcher.recorder().take_records();
        observations.resize_with(watcher.recorder().record_count(), Observation::default);
        for (index, record) in records {
            let seen = &mut observations[index];
            let is_new = seen.count == 0 && seen.trouble.is_none();
            if is_new && is_wanted(index) && !machine.budget.is_cancelled() {
                *seen = Observation { is_from_sampling, ..viewer.observe(machine, record) };
            }
        }
    }
    let recorder = watcher.finish();
    for function in &recorder.functions {
        let mut calls = Vec::new();
        for call in function.calls.iter().filter_map(|call| call.sample(&observations)) {
            if calls.len() < SHOWN_CALLS && !calls.contains(&call) {
                calls.push(call);
            }
        }
        trace.calls.insert(function.id, calls);
    }
    trace.places = recorder.places;
    trace.observations = observations;
}

/// Turns the values that the recorder holds into samples, after the run.
struct Viewer {
    steps_each: u64,
    steps_left: u64,
    scale: usize,
    is_json: bool,
    /// By address. Holding the value keeps the address from being used again.
    known: FxHashMap<usize, (Value, Arc<Sample>)>,
}

impl Viewer {
    fn observe(&mut self, machine: &mut Machine, mut record: Record) -> Observation {
        let (mut first, last) = (SmallVec::new(), record.take_last());
        for held in record.first {
            let sample = self.sample(machine, held);
            if !first.contains(&sample) {
                first.push(sample);
            }
        }
        let last = match record.count {
            1 => first.first().cloned(),
            _ => last.map(|held| self.sample(machine, held)),
        };
        let (count, trouble, has_others) = (record.count, record.trouble, record.has_others);
        Observation { count, first, has_others, last, trouble, is_from_sampling: false }
    }

    fn sample(&mut self, machine: &mut Machine, held: Held) -> Arc<Sample> {
        let value = match held {
            Held::Sample(sample) => return sample,
            Held::Value(
                value
                @ (Value::Array(_) | Value::Object(_) | Value::Stream(_) | Value::Instance(_)),
            ) => value,
            Held::Value(value) => return Arc::new(Sampler::new(None, self.scale).sample(&value)),
        };
        if let Some((_, sample)) = self.known.get(&identity(&value)) {
            return sample.clone();
        }
        let steps = self.steps_each.min(self.steps_left);
        let sample = Arc::new(if value.holds().has(Holds::STREAM) && steps > 0 {
            machine.budget.restart();
            machine.budget.set_steps(steps);
            let sample = Sampler::new(Some(machine), self.scale).sample(&value);
            self.steps_left -= steps - machine.budget.remaining_steps().min(steps);
            sample
        } else if self.is_json {
            Sampler::new(None, self.scale).sample(&value).into_json()
        } else {
            Sampler::new(None, self.scale).sample(&value)
        });
        self.known.insert(identity(&value), (value, sample.clone()));
        sample
    }
}
