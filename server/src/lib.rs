//! The language server and the command line.

mod cli;
mod lsp;

pub use cli::{format_main, main};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The stack of every thread that works on trees, some of whose operations recurse. Only the
/// part that is used takes memory.
const STACK_BYTES: usize = 64 << 20;
