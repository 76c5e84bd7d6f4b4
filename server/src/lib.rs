//! The language server, the debug adapter and the command line.

mod allocator;
mod arguments;
mod cli;
mod dap;
mod disk;
mod framing;
mod lsp;
mod threads;

pub use cli::{format_main, main};

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;
