//! [`Analysis`], with one method for each question. Each file here has those of one topic.

mod checking;
mod debugging;
mod editing;
mod files;
mod manual;
mod running;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::runs::{Depth, Focus};
use crate::workspace::{Snapshot, Workspace};

/// Answers questions about a workspace as it was at one moment, on any thread.
///
/// A method that takes `trace` calls it only if values would help. The trace must be of the same
/// version of the file.
#[derive(Clone)]
pub struct Analysis {
    pub(crate) snapshot: Snapshot,
    foci: Arc<[Focus]>,
    depth: Depth,
}

/// The flag of [`Analysis::cancelled_by`] was set, and the work was left off.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cancelled;

pub type Cancellable<T> = Result<T, Cancelled>;

impl std::fmt::Display for Cancelled {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("the request was cancelled")
    }
}

impl std::error::Error for Cancelled {}

impl Analysis {
    /// Takes constant time. A closed file is as it was when this first asks for it.
    pub fn new(workspace: &Workspace) -> Self {
        Self { snapshot: Snapshot::new(workspace), foci: Arc::default(), depth: Depth::default() }
    }

    /// The same view, whose work stops once a flag is set.
    pub fn cancelled_by(&self, flag: Arc<AtomicBool>) -> Self {
        Self { snapshot: self.snapshot.cancelled_by(flag), ..self.clone() }
    }

    /// The same view, whose traces show these calls alone.
    pub fn focused_on(&self, foci: Arc<[Focus]>) -> Self {
        Self { foci, ..self.clone() }
    }

    /// The same view, whose traces keep this much.
    pub fn at_depth(&self, depth: Depth) -> Self {
        Self { depth, ..self.clone() }
    }

    pub fn foci(&self) -> &Arc<[Focus]> {
        &self.foci
    }

    pub fn is_cancelled(&self) -> bool {
        self.snapshot.is_cancelled()
    }

    fn unless_cancelled<T>(&self, answer: T) -> Cancellable<T> {
        if self.is_cancelled() { Err(Cancelled) } else { Ok(answer) }
    }
}
