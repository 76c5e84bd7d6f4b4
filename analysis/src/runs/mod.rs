//! Running a file: gathering the modules that it reaches, and tracing it under its budget.

pub(crate) mod draft;

use std::sync::Arc;

use kenpali_eval::Limits;
use kenpali_eval::tooling::{self, Detail, Program, Trace, Unit, Verdict};
use kenpali_syntax::{Comments, Diagnostic, Names, SourceId};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::config::Eval;
use crate::workspace::{File, Snapshot};

/// A file with every module that it can reach.
pub(crate) fn program(snapshot: &Snapshot, file: &Arc<File>, comments: Comments) -> Program {
    let mut files = Files::default();
    files.add(file, Unit::MAIN);
    let preludes = snapshot.preludes(file);
    let prelude = preludes.iter().map(|prelude| files.add(prelude, stem(prelude))).collect();
    let mut units = Vec::new();
    while let Some((file, name)) = files.list.get(units.len()).cloned() {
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
    list: Vec<(Arc<File>, SmolStr)>,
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

fn unit(file: &File, name: SmolStr, comments: Comments) -> Unit {
    let (mut ast, mut names) = (file.ast().clone(), file.names().clone());
    let mut syntax_errors: Vec<_> = file.syntax_errors().cloned().collect();
    // A mistake in an example must not stop the program.
    let has_comments = !ast.examples.is_empty() || !ast.sample_calls.is_empty();
    if matches!(comments, Comments::Skip) && (has_comments || !syntax_errors.is_empty()) {
        let lowered = file.parse().lower(Comments::Skip);
        syntax_errors = [file.parse().errors(), &lowered.errors].concat();
        (names, ast) = (Arc::new(Names::resolve(&lowered.ast)), Arc::new(lowered.ast));
    }
    Unit { source: file.id(), name, ast, names, syntax_errors, imports: FxHashMap::default() }
}

/// Runs a file and its examples under the configured budget. Gives nothing if it is cancelled.
pub(crate) fn trace(snapshot: &Snapshot, file: &Arc<File>, detail: Detail<'_>) -> Option<Trace> {
    let budget = snapshot.config(file).eval;
    let mut limits = Limits::default();
    limits.steps = Some(budget.steps);
    limits.memory_bytes = Eval::bytes_in(budget.memory_mib);
    limits.cancel = Some(snapshot.cancel_flag().clone());
    tooling::trace(&program(snapshot, file, Comments::Read), &limits, detail)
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
            && !trace.verdicts.contains(&Verdict::Unfinished);
        Self { diagnostics: trace.diagnostics.clone(), is_complete }
    }
}

#[cfg(test)]
mod tests;
