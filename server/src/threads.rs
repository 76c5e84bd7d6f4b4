//! What all of our threads have in common.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The stack of every thread that works on trees, some of whose operations recurse. Only the
/// part that is used takes memory.
pub(crate) const STACK_BYTES: usize = 64 << 20;

/// Locks a mutex even if a holder panicked, so that one failed request does not fail the rest.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
