//! The workspace, and one module per editor feature or lint.
//!
//! Plain data goes in and comes out: this crate knows nothing of LSP, tokio or terminals. It is
//! internal to the toolchain, and its API may change in any release.
#![doc(hidden)]

pub mod config;
pub mod diagnostics;
mod edits;
pub mod evaluation;
pub mod features;
mod file;
#[cfg(test)]
mod fixture;
mod known;
mod line_index;
pub mod manual;
mod navigate;
mod other_names;
pub mod read;
mod scope;
pub mod signature;
mod source;
mod workspace;

pub use file::{Export, File};
pub use known::{Known, Property};
pub use line_index::{ColumnUnit, Position};
pub use scope::{Module, Scope, Target};
pub use source::{Origin, Source};
pub use workspace::{Dependencies, Listing, Snapshot, Workspace};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex even if a holder panicked, so that one failed request does not fail the rest.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
