//! Recursion that cannot overflow the stack.

/// WebAssembly runs on its engine's stack, which is small, and which it can neither see nor grow.
/// So there the limits on nesting are lower.
pub const HAS_FIXED_STACK: bool = cfg!(target_family = "wasm");

/// Runs one level of a recursive walk, on a fresh stack segment if this one is nearly full.
///
/// A pipeline of 5,000 steps is an AST 5,000 deep, so every recursive walk needs this.
#[inline]
pub fn with_stack<R>(walk: impl FnOnce() -> R) -> R {
    if HAS_FIXED_STACK { walk() } else { stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, walk) }
}
