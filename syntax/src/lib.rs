//! Text to trees: parsing, lowering to the shared AST, name resolution and formatting.
//!
//! This crate knows nothing of values, files or LSP. It is internal to the toolchain, and its API
//! may change in any release. A host application embeds `kenpali-eval` instead.
#![doc(hidden)]

pub mod ast;
pub mod convert;
mod diagnostic;
pub mod ejson;
mod format;
mod json;
mod kind;
mod language;
mod lexer;
mod literal;
mod lower;
mod parse;
mod parser;
mod reparse;
mod resolve;
mod stack;
mod suggest;
mod tree;
pub mod view;

pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity, SourceId};
pub use format::{FormatOptions, format, format_edits};
pub use json::{Shape, Vocabulary, lower_data, to_json};
pub use kind::SyntaxKind;
pub use language::Language;
pub use lexer::is_name;
pub use lower::{Comments, Lowered};
pub use parse::{MAX_FILE_BYTES, Parse};
pub use resolve::Names;
pub use rowan::{TextRange, TextSize};
pub use stack::with_stack;
pub use suggest::closest;
pub use tree::{Children, Syntax};
