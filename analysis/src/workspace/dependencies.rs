//! What a file's diagnostics and values depend on, to tell when they are out of date.

use std::sync::Arc;

use kenpali_syntax::SourceId;
use rustc_hash::FxHashSet;

use super::{File, Snapshot};
use crate::source::ReadError;

/// The versions of the modules, preludes and configuration that a file reaches, at any depth,
/// and the places where one was looked for in vain. The file itself is not among them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Dependencies {
    revisions: Vec<(SourceId, Result<u64, ReadError>)>,
    /// A module, and the files that reach it.
    users: Option<(SourceId, Vec<SourceId>)>,
}

impl Dependencies {
    /// What a file's static diagnostics depend on.
    pub(crate) fn of(snapshot: &Snapshot, file: &Arc<File>) -> Self {
        Self::reached_from(snapshot, &snapshot.recorder(), file, &[])
    }

    /// What its values depend on: also its inputs, and for a module the files that use it.
    pub(crate) fn of_runs(snapshot: &Snapshot, file: &Arc<File>) -> Self {
        let users = snapshot.users(file);
        let ids = (file.id(), users.iter().map(|user| user.id()).collect());
        let recorder = snapshot.recorder();
        users.iter().chain([file]).for_each(|entry| _ = recorder.inputs(entry));
        Self { users: Some(ids), ..Self::reached_from(snapshot, &recorder, file, &users) }
    }

    /// `recorder` is a snapshot that is asked for nothing else.
    fn reached_from(
        snapshot: &Snapshot,
        recorder: &Snapshot,
        file: &Arc<File>,
        users: &[Arc<File>],
    ) -> Self {
        let mut pending: Vec<_> = users.iter().chain([file]).cloned().collect();
        let mut reached: FxHashSet<_> = pending.iter().map(|file| file.id()).collect();
        while let Some(file) = pending.pop() {
            pending
                .extend(recorder.used_by(&file).into_iter().filter(|it| reached.insert(it.id())));
        }
        reached.extend(recorder.seen());
        let mut others: Vec<_> = reached.into_iter().filter(|&id| id != file.id()).collect();
        others.sort();
        let revisions = others.into_iter().map(|id| (id, revision(snapshot, id))).collect();
        Self { revisions, users: None }
    }

    /// Costs one look at each closed file among them, and for a module's runs a walk of the project.
    pub(crate) fn are_current(&self, snapshot: &Snapshot) -> bool {
        let has_same_users = |(used, before): &(SourceId, Vec<SourceId>)| {
            let users = snapshot.file(*used).map(|used| snapshot.users(&used)).unwrap_or_default();
            users.iter().map(|user| user.id()).eq(before.iter().copied())
        };
        self.revisions.iter().all(|(id, seen)| revision(snapshot, *id) == *seen)
            && self.users.iter().all(has_same_users)
    }
}

fn revision(snapshot: &Snapshot, id: SourceId) -> Result<u64, ReadError> {
    snapshot.content(id).map(|content| content.source().revision())
}
