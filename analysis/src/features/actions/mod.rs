//! Code actions: the fixes of the diagnostics at the cursor, and the refactorings that apply there.

mod effects;
mod example;
mod extract;
mod fixes;
mod inline;
mod pipeline;
mod placing;
#[cfg(test)]
mod testing;

use std::sync::Arc;

use kenpali_eval::tooling::Trace;
use kenpali_syntax::{Diagnostic, Edit, TextRange};

use crate::{File, Scope, Snapshot};

pub use fixes::fix_all;

pub struct Action {
    pub title: String,
    pub kind: Kind,
    /// In order, and apart from each other.
    pub edits: Vec<Edit>,
}

pub enum Kind {
    Fix { diagnostic: Box<Diagnostic>, is_preferred: bool },
    Extract,
    Inline,
    Rewrite,
}

impl Action {
    fn new(title: impl Into<String>, kind: Kind, mut edits: Vec<Edit>) -> Self {
        edits.sort_by_key(|edit| (edit.span.start(), edit.span.end()));
        Self { title: title.into(), kind, edits }
    }
}

/// `trace`, if there is one, must be of this very version.
pub fn actions(
    snapshot: &Snapshot,
    file: &Arc<File>,
    range: TextRange,
    trace: Option<&Trace>,
) -> Vec<Action> {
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

pub(super) fn refactorings(scope: &Scope<'_>, range: TextRange) -> Vec<Action> {
    let offered = [
        extract::extract(scope, range),
        inline::inline(scope, range),
        pipeline::to_pipeline(scope.file, range),
        pipeline::to_calls(scope.file, range),
    ];
    offered.into_iter().flatten().collect()
}
