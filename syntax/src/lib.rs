//! Text to trees: parsing, lowering to the shared AST, name resolution and formatting.
//!
//! This crate knows nothing of values, files or LSP. It is internal to the toolchain, and its API
//! may change in any release. A host application embeds `kenpali-eval` instead.
#![doc(hidden)]

pub mod ast;
mod diagnostic;
mod language;
mod resolve;
mod stack;

pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity, SourceId};
pub use language::Language;
pub use resolve::Names;
pub use rowan::{TextRange, TextSize};
pub use stack::with_stack;
