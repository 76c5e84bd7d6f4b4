//! What a file's diagnostics and values depend on, to tell when they are out of date.

use std::sync::Arc;

use kenpali_syntax::SourceId;
use kenpali_syntax::ast::ExprKind;
use rustc_hash::FxHashSet;

use super::Snapshot;
use crate::read::ReadError;
use crate::{File, Module, Scope};

/// The versions of the modules, preludes and configuration that a file reaches, at any depth,
/// and the places where one was looked for in vain. The file itself is not among them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Dependencies(Vec<(SourceId, Result<u64, ReadError>)>);

impl Dependencies {
    pub fn of(snapshot: &Snapshot, file: &Arc<File>) -> Self {
        let recorder = snapshot.workspace().snapshot();
        let mut reached = FxHashSet::from_iter([file.id()]);
        let mut pending = vec![file.clone()];
        while let Some(file) = pending.pop() {
            let scope = Scope::new(&recorder, &file);
            let modules = file.names().members.iter().filter_map(|&id| {
                let ExprKind::Member(member) = &file.ast()[id].kind else { return None };
                match scope.module(&member.module.text) {
                    Ok(Module::File(module)) => Some(module),
                    _ => None,
                }
            });
            let used = modules.chain(scope.preludes().iter().cloned());
            pending.extend(used.filter(|used| reached.insert(used.id())));
        }
        let mut others = recorder.seen();
        others.retain(|&id| id != file.id());
        others.sort();
        Self(others.into_iter().map(|id| (id, revision(snapshot, id))).collect())
    }

    /// Costs one look at the disk for each closed file among them.
    pub fn are_current(&self, snapshot: &Snapshot) -> bool {
        self.0.iter().all(|(id, seen)| revision(snapshot, *id) == *seen)
    }
}

fn revision(snapshot: &Snapshot, id: SourceId) -> Result<u64, ReadError> {
    snapshot.content(id).map(|content| content.source().revision())
}
