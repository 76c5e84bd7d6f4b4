//! One budgeted run of a file, which records what the code of one file evaluates to.
//!
//! A run is repeatable. To look at another call, or at more of a value, run again and ask for that.
//! Only `reuse` keeps anything for later, and no trace shows it.

mod calls;
mod difference;
mod held;
mod journal;
mod places;
mod reader;
mod record;
mod recorder;
mod reuse;
mod tasks;
mod testing;
mod trace;
mod viewer;

use std::cell::RefCell;
use std::rc::Rc;

pub use calls::{CallQuery, Pick};
pub use difference::Difference;
use kenpali_syntax::SourceId;
use kenpali_syntax::ast::ExprId;
pub use places::Place;
use recorder::Recorder;
use reuse::Reuse;
pub use testing::{TestOptions, TestRun, Tested, test};
pub use trace::{
    COLUMNS, CallList, CallSample, Calls, Caught, Observation, Printed, Provenance, Task, Trace,
    Trouble, Verdict,
};

use crate::compile::{Plan, services};
use crate::runtime::input::Input;
use crate::runtime::machine::{Limits, Machine};
use crate::runtime::program::{Natives, Program};

/// What to record.
#[derive(Clone)]
pub struct Watch {
    /// The file that is run, or any that it reaches.
    pub source: SourceId,
    pub detail: Detail,
    /// Functions of which one call alone is recorded, with the closures that it makes. That call
    /// has this [`CallSample::ordinal`], or is not in this run.
    pub foci: Vec<(ExprId, Option<u64>)>,
    pub query: Option<CallQuery>,
}

/// The data to call a program's result with.
#[derive(Clone)]
pub enum Inputs {
    /// What each sample call of the first unit names. One without an input is passed over.
    OfComments(Vec<Option<Input>>),
    /// In place of all those calls. It counts as the one after the last.
    Given(Input),
}

impl Default for Inputs {
    fn default() -> Self {
        Self::OfComments(Vec::new())
    }
}

/// How much of a trace is wanted.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Detail {
    Diagnostics,
    /// What hints show. A place that runs very often is only counted after its first values.
    Overview,
    /// Each place's first distinct values and its last.
    Values,
    /// The same, with samples of these places that are `scale` times as large.
    Closely {
        places: Vec<Place>,
        scale: usize,
    },
}

impl Watch {
    pub fn new(source: SourceId, detail: Detail) -> Self {
        Self { source, detail, foci: Vec::new(), query: None }
    }
}

/// Runs a file and its examples. Gives nothing if the run is cancelled.
pub fn trace(program: &Program, inputs: &Inputs, limits: &Limits, watch: &Watch) -> Option<Trace> {
    let attempt = |may_replay| attempt(program, inputs, limits, watch, may_replay);
    match attempt(true)? {
        (trace, true) => Some(trace),
        _ => attempt(false).map(|(trace, _)| trace),
    }
}

/// Also tells whether the trace is surely that of a run that replays nothing.
fn attempt(
    program: &Program,
    inputs: &Inputs,
    limits: &Limits,
    watch: &Watch,
    may_replay: bool,
) -> Option<(Trace, bool)> {
    let mut machine = Machine::new(limits, Box::new(|_| {}), services(program));
    let natives = Natives::default();
    let (entry, is_watched) = (&program.units[0], watch.detail != Detail::Diagnostics);
    // Streams are read in the order of their places' code, which the two plans share only here.
    let is_order_kept = !is_watched || (entry.source == watch.source && entry.runs_in_order());
    let mut recorder = Recorder::new(watch);
    program.units.iter().for_each(|unit| recorder.make_room(unit));
    let mut plan = match entry.text.is_none() && is_order_kept {
        true => Plan::step_by_step(&mut machine, program, &natives, is_watched),
        false => {
            Plan::new(&mut machine, program, None, |machine, it| recorder.add_piece(machine, it))
        }
    };
    if machine.budget.is_cancelled() {
        return None;
    }
    // Reused code was paid for by an earlier run, so no code counts.
    machine.budget.forgive_memory();
    let recorder = Rc::new(RefCell::new(recorder));
    machine.observer = Some(recorder.clone());
    if entry.text.is_some() && limits.time.is_none() {
        recorder.borrow_mut().reuse = Some(Box::new(Reuse::new(&mut plan, limits, may_replay)));
    }

    let mut trace = tasks::run(&mut machine, &recorder, &mut plan, program, inputs, &mut |_, _| {});
    let reuse = recorder.borrow_mut().reuse.take();
    if let Some(trace) = trace.as_mut().filter(|_| is_watched) {
        viewer::add_values(trace, &mut machine, &recorder, program);
    }
    let is_sure = reuse.is_none_or(|reuse| reuse.finish(&machine.budget, trace.as_mut()));
    trace.filter(|_| !machine.budget.is_cancelled()).map(|trace| (trace, is_sure))
}
