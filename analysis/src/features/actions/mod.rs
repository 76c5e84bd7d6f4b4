//! Code actions: the fixes of the diagnostics at the cursor, and the refactorings that apply there.

mod effects;
mod example;
mod extract;
mod fixes;
mod inline;
mod pipeline;
#[cfg(test)]
mod testing;

use std::sync::Arc;

use kenpali_eval::tooling::Trace;
use kenpali_syntax::{Diagnostic, Edit, TextRange};

use crate::semantics::Scope;
use crate::workspace::{File, Snapshot};

pub(crate) use fixes::fix_all;

pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    /// In order, and apart from each other.
    pub edits: Vec<Edit>,
}

pub enum ActionKind {
    Fix { diagnostic: Box<Diagnostic>, is_preferred: bool },
    Extract,
    Inline,
    Rewrite,
}

impl Action {
    fn new(title: impl Into<String>, kind: ActionKind, mut edits: Vec<Edit>) -> Self {
        edits.sort_by_key(|edit| (edit.span.start(), edit.span.end()));
        Self { title: title.into(), kind, edits }
    }
}

pub(crate) fn actions(
    snapshot: &Snapshot,
    file: &Arc<File>,
    range: TextRange,
    trace: impl FnOnce(bool) -> Option<Arc<Trace>>,
) -> Vec<Action> {
    // A diagnostic that the user can see comes from a run that has ended. An example needs its value.
    let is_on_example = file.ast().examples.iter().any(|it| it.span.intersect(range).is_some());
    let trace = trace(is_on_example);
    let trace = trace.as_deref();
    let scope = Scope::new(snapshot, file);
    let mut actions = fixes::at(&scope, range, trace);
    if file.language().is_code() {
        if let Some(trace) = trace {
            actions.extend(
                example::result(file, range, trace)
                    .or_else(|| example::from_call(file, range, trace)),
            );
        }
        actions.extend(refactorings(&scope, range));
    }
    actions
}

fn refactorings(scope: &Scope<'_>, range: TextRange) -> Vec<Action> {
    let offered = [
        extract::extract(scope, range),
        inline::inline(scope, range),
        pipeline::to_pipeline(scope.file, range),
        pipeline::to_calls(scope.file, range),
    ];
    offered.into_iter().flatten().collect()
}
