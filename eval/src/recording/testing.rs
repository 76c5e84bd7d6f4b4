//! A file's examples and sample calls, run as tests.

use std::cell::RefCell;
use std::rc::Rc;

use kenpali_syntax::{Diagnostic, SourceId};

use super::difference::{Difference, differences};
use super::recorder::Recorder;
use super::tasks::{self, Finished};
use super::{Detail, Inputs, Task, Trouble, Verdict, Watch};
use crate::compile::{Plan, ProgramCheckpoints, Step, services};
use crate::runtime::machine::{Limits, Machine, Trail};
use crate::runtime::program::Program;
use crate::runtime::sample::{Sample, Sampler};

/// How much larger than a hover's the samples of results are.
const SCALE: usize = 50;

pub struct TestOptions<'a> {
    pub tasks: &'a [Task],
    pub counts_checkpoints: bool,
    /// Reads the streams that examples give, to fill in [`Tested::result`].
    pub samples_results: bool,
}

pub struct Tested {
    pub task: Task,
    pub verdict: Verdict,
    /// Empty if it only needs something that failed earlier.
    pub problems: Vec<Diagnostic>,
    pub differences: Vec<Difference>,
    pub result: Option<Result<Sample, Trouble>>,
}

#[derive(Default)]
pub struct TestRun {
    /// A sample call is left out if the program has no result to call.
    pub tested: Vec<Tested>,
    /// All that went wrong in the run, the top level's first.
    pub problems: Vec<Diagnostic>,
    /// How often each of a file's [`crate::tooling::Checkpoints`] was reached.
    pub counts: Vec<(SourceId, Vec<u64>)>,
}

/// Runs a program's statements, and then some of its tasks. Gives nothing if it is cancelled.
pub fn test(
    mut program: Program,
    inputs: &Inputs,
    limits: &Limits,
    options: &TestOptions<'_>,
) -> Option<TestRun> {
    // Code with checkpoints must not be kept for other runs.
    program.units.iter_mut().for_each(|unit| unit.text = None);
    let mut machine = Machine::new(limits, Box::new(|_| {}), services(&program));
    let checkpoints = options.counts_checkpoints.then(|| ProgramCheckpoints::of(&program));
    machine.trail = checkpoints.as_ref().map(|it| Trail::new(it.count, None));
    let mut plan = Plan::new(&mut machine, &program, checkpoints.as_ref(), |_, _| {});
    plan.steps.retain(|(_, step)| match step {
        // A module's definition counts as covered only if a test needs it.
        Step::Export(..) => false,
        Step::Statement(_) | Step::Result(_) => true,
        Step::SampleCall(index, _) | Step::Input(index) => {
            options.tasks.contains(&Task::SampleCall(*index))
        }
        Step::Example(index, ..) => options.tasks.contains(&Task::Example(*index)),
    });
    machine.budget.forgive_memory();
    let watch = Watch::new(program.units[0].source, Detail::Diagnostics);
    let recorder = Rc::new(RefCell::new(Recorder::new(&watch)));
    machine.observer = Some(recorder.clone());

    let mut tested = Vec::new();
    let mut keep = |machine: &mut Machine, finished: Finished| {
        let Finished { task, verdict, problems, actual, expected } = finished;
        let compared = actual.as_ref().and_then(|it| it.as_ref().ok()).zip(expected.as_ref());
        let differences = compared.map(|(actual, expected)| differences(actual, expected));
        let result = actual
            .filter(|_| options.samples_results)
            .map(|actual| actual.map(|value| Sampler::new(Some(machine), SCALE).sample(&value)));
        let differences = differences.unwrap_or_default();
        tested.push(Tested { task, verdict, problems, differences, result });
    };
    let trace = tasks::run(&mut machine, &recorder, &mut plan, &program, inputs, &mut keep)?;

    let mut counts = Vec::new();
    if let Some((checkpoints, trail)) = checkpoints.zip(machine.trail.take()) {
        counts.extend(program.units.iter().zip(checkpoints.units).map(|(unit, (first, own))| {
            (unit.source, trail.counts[first..][..own.in_code].to_vec())
        }));
    }
    Some(TestRun { tested, problems: trace.diagnostics, counts })
}
