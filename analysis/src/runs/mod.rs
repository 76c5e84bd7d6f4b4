//! Which runs reach a file, and what they saw.

pub(crate) mod calls;
pub(crate) mod draft;
mod focus;
mod project;

use std::sync::Arc;

use kenpali_eval::Limits;
use kenpali_eval::tooling::{self, Detail, Input, Inputs, Program, Trace, Unit, Verdict, Watch};
use kenpali_syntax::ast::{Ident, SampleCall, SampleData};
use kenpali_syntax::{Comments, Diagnostic, Names, Severity, SourceId};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;

pub use focus::Focus;
pub(crate) use focus::trace;
pub(crate) use project::Replay;

use crate::config::Eval;
use crate::source::ReadError;
use crate::workspace::{File, Snapshot};

/// How much a trace keeps of a place that runs very often.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Depth {
    /// Its first values and its count, which is all that a hint shows.
    #[default]
    Overview,
    /// Also its last value, and whether it ever had another. That takes a look at every one.
    Full,
}

impl Depth {
    fn detail(self) -> Detail {
        match self {
            Self::Overview => Detail::Overview,
            Self::Full => Detail::Values,
        }
    }
}

/// A file with every module that it can reach.
pub(crate) fn program(snapshot: &Snapshot, file: &Arc<File>, comments: Comments) -> Program {
    let (mut files, is_unedited) = (Files::default(), file.is_unedited());
    files.add(file, Unit::MAIN);
    let preludes = snapshot.preludes(file);
    let prelude = preludes.iter().map(|prelude| files.add(prelude, stem(prelude))).collect();
    let mut units = Vec::new();
    while let Some((file, name)) = files.list.get(units.len()).cloned() {
        if is_unedited {
            file.lower_without_tree();
        }
        let mut unit = unit(&file, name, comments);
        for (name, module) in snapshot.imports(&file) {
            unit.imports.insert(name.into(), files.add(&module, name));
        }
        units.push(unit);
    }
    Program { units, prelude }
}

#[derive(Default)]
struct Files {
    list: Vec<(Arc<File>, LeanStr)>,
    positions: FxHashMap<SourceId, usize>,
}

impl Files {
    fn add(&mut self, file: &Arc<File>, name: &str) -> usize {
        *self.positions.entry(file.id()).or_insert_with(|| {
            let name = if name == Unit::MAIN && is_module(file) { stem(file) } else { name };
            self.list.push((file.clone(), name.into()));
            self.list.len() - 1
        })
    }
}

fn is_module(file: &File) -> bool {
    file.language() == kenpali_syntax::Language::KenpaliModule
}

fn stem(file: &File) -> &str {
    file.origin().path().and_then(|path| path.file_stem()?.to_str()).unwrap_or(Unit::MAIN)
}

fn unit(file: &File, name: LeanStr, comments: Comments) -> Unit {
    let (mut ast, mut names) = (file.ast().clone(), file.names().clone());
    let mut syntax_errors: Vec<_> = file.syntax_errors().cloned().collect();
    // A mistake in an example must not stop the program.
    let has_comments = !ast.examples.is_empty() || !ast.sample_calls.is_empty();
    if matches!(comments, Comments::Skip) && (has_comments || !syntax_errors.is_empty()) {
        let lowered = file.lower_without_comments();
        syntax_errors = lowered.errors;
        (names, ast) = (Arc::new(Names::resolve(&lowered.ast)), Arc::new(lowered.ast));
    }
    let is_reusable = file.language().is_code() && ast.dialect.is_none();
    let text = is_reusable.then(|| file.source().clone() as _);
    Unit { source: file.id(), name, ast, names, syntax_errors, text, imports: FxHashMap::default() }
}

/// Runs a file and its examples under its own budget. Gives nothing if it is cancelled.
pub(crate) fn trace_alone(snapshot: &Snapshot, file: &Arc<File>, detail: Detail) -> Option<Trace> {
    run(snapshot, file, &Watch::new(file.id(), detail), snapshot.config(file).eval.steps)
}

/// The same with values, but calls the program's result with an input and not as its comments say.
pub(crate) fn trace_with_input(
    snapshot: &Snapshot,
    file: &Arc<File>,
    input: Input,
    depth: Depth,
) -> Option<Trace> {
    let (watch, steps) = (Watch::new(file.id(), depth.detail()), snapshot.config(file).eval.steps);
    run_with(snapshot, file, &Inputs::Given(input), &watch, steps)
}

fn run(snapshot: &Snapshot, entry: &Arc<File>, watch: &Watch, steps: u64) -> Option<Trace> {
    let inputs = snapshot.inputs(entry);
    let readable = inputs.iter().map(|input| input.clone()?.ok()).collect();
    let mut trace = run_with(snapshot, entry, &Inputs::OfComments(readable), watch, steps)?;
    if watch.source == entry.id() {
        let named = entry.ast().sample_calls.iter().zip(inputs);
        trace.diagnostics.extend(named.filter_map(|(call, input)| input_warning(call, &input?)));
    }
    Some(trace)
}

/// Only a warning, since the comment may have been meant as prose.
fn input_warning(call: &SampleCall, input: &Result<Input, ReadError>) -> Option<Diagnostic> {
    let SampleData::Input(Ident { text: path, span }) = &call.with else { return None };
    let message = match input {
        Ok(input) => input.warning()?.to_string(),
        Err(error) => format!("cannot read {path}: {error}"),
    };
    Some(Diagnostic::error(Input::ERROR, *span, message).with_severity(Severity::Warning))
}

fn run_with(
    snapshot: &Snapshot,
    entry: &Arc<File>,
    inputs: &Inputs,
    watch: &Watch,
    steps: u64,
) -> Option<Trace> {
    let mut program = program(snapshot, entry, Comments::Read);
    // The code of a file's last run is not worth keeping.
    if watch.detail == Detail::Diagnostics || entry.is_unedited() {
        program.units.iter_mut().for_each(|unit| unit.text = None);
    }
    tooling::trace(&program, inputs, &limits(snapshot, entry, steps), watch)
}

pub(crate) fn limits(snapshot: &Snapshot, entry: &File, steps: u64) -> Limits {
    let mut limits = Limits::default();
    limits.steps = Some(steps);
    limits.memory_bytes = Eval::bytes_in(snapshot.config(entry).eval.memory_mib);
    limits.cancel = Some(snapshot.cancel_flag().clone());
    limits
}

/// What evaluating a file reported.
#[derive(Default)]
pub struct RunFindings {
    pub diagnostics: Vec<Diagnostic>,
    /// Whether nothing cut it short, so that a code that it did not report is truly absent.
    pub is_complete: bool,
}

impl RunFindings {
    pub fn of(file: &File, trace: &Trace) -> Self {
        let is_complete = file.syntax_errors().next().is_none()
            && !trace.was_cut_short
            && trace.runs_left_out == 0
            && !trace.verdicts.contains(&Verdict::Unfinished);
        Self { diagnostics: trace.diagnostics.clone(), is_complete }
    }
}

#[cfg(test)]
mod tests;
