//! What every command has in common: its thread, its exit status and its last words.

use std::process::ExitCode;
use std::thread;

use anyhow::Result;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use super::output;
use crate::threads::STACK_BYTES;

/// The worst status of several is their maximum.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Success = 0,
    /// A problem in the user's code.
    Problems = 1,
    /// A problem with the call, the configuration or a file.
    Failure = 2,
}

/// Runs a command on an ample stack. An `Err` is printed, and is a [`Status::Failure`].
pub(super) fn run(command: fn() -> Result<Status>) -> ExitCode {
    let outcome = match thread::Builder::new().stack_size(STACK_BYTES).spawn(command) {
        // A panic has already printed its message.
        Ok(thread) => thread.join().unwrap_or(Ok(Status::Failure)),
        Err(error) => Err(anyhow::Error::new(error).context("cannot start a thread")),
    };
    let status = outcome.unwrap_or_else(|error| {
        output::error(&format!("{error:#}"));
        Status::Failure
    });
    ExitCode::from(status as u8)
}

/// Maps in parallel and keeps the order, with progress on a terminal. A single item starts no threads.
pub(super) fn map_in_parallel<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Result<Vec<R>> {
    if items.len() <= 1 {
        return Ok(items.iter().map(work).collect());
    }
    let progress = output::progress_bar(items.len());
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build()?;
    let results = items.par_iter().with_max_len(1).map(&work).inspect(|_| progress());
    Ok(pool.install(|| results.collect()))
}
