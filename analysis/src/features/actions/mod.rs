//! Code actions: the fixes of the diagnostics at the cursor, and the refactorings that apply there.

mod fixes;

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
    fixes::at(&scope, range, trace)
}
