//! Recursion that cannot overflow the stack.

/// Runs one level of a recursive walk, on a fresh stack segment if this one is nearly full.
///
/// A pipeline of 5,000 steps is an AST 5,000 deep, so every recursive walk needs this.
#[inline]
pub fn with_stack<R>(walk: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, walk)
}
