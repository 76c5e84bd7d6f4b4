//! What a file's diagnostics and values depend on, to tell when they are out of date.

use std::sync::Arc;

use kenpali_syntax::SourceId;
use rustc_hash::FxHashSet;

use super::{File, Snapshot};
use crate::source::ReadError;

/// The versions of the modules, preludes and configuration that a file reaches, at any depth,
/// and the places where one was looked for in vain. The file itself is not among them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Dependencies(Vec<(SourceId, Result<u64, ReadError>)>);

impl Dependencies {
    pub(crate) fn of(snapshot: &Snapshot, file: &Arc<File>) -> Self {
        let recorder = Snapshot::new(snapshot.workspace());
        let mut reached = FxHashSet::from_iter([file.id()]);
        let mut pending = vec![file.clone()];
        while let Some(file) = pending.pop() {
            pending
                .extend(recorder.used_by(&file).into_iter().filter(|it| reached.insert(it.id())));
        }
        let mut others = recorder.seen();
        others.retain(|&id| id != file.id());
        others.sort();
        Self(others.into_iter().map(|id| (id, revision(snapshot, id))).collect())
    }

    /// Costs one look at the disk for each closed file among them.
    pub(crate) fn are_current(&self, snapshot: &Snapshot) -> bool {
        self.0.iter().all(|(id, seen)| revision(snapshot, *id) == *seen)
    }
}

fn revision(snapshot: &Snapshot, id: SourceId) -> Result<u64, ReadError> {
    snapshot.content(id).map(|content| content.source().revision())
}
