//! The language server and the command line.

mod cli;
mod disk;
mod lsp;
mod threads;

pub use cli::{format_main, main};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
