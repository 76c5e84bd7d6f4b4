//! Text to trees: parsing, lowering to the shared AST, name resolution and formatting.
//!
//! This crate knows nothing of values, files or LSP. It is internal to the toolchain, and its API
//! may change in any release. A host application embeds `kenpali-eval` instead.
#![doc(hidden)]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

pub mod ast;
mod base;
pub mod convert;
mod digest;
mod format;
mod ignores;
mod languages;
mod parse;
mod parser;
mod reparse;
mod sections;
mod tree;

pub use ast::resolve::Names;
pub use ast::{Comments, Lowered};
pub use base::diagnostic::{Diagnostic, Edit, Fix, Label, Severity, SourceId};
pub use base::directive::Directive;
pub use base::language::Language;
pub use base::stack::{HAS_FIXED_STACK, with_stack};
pub use base::suggest::closest;
pub use digest::Digest;
pub use format::{FormatOptions, format, format_edits};
pub use ignores::IgnoreComment;
pub use languages::ejson;
pub use languages::json::{DataPart, DataReader, NodeForm, Vocabulary, to_json};
pub use parse::Parse;
pub use parser::MAX_FILE_BYTES;
pub use parser::lexer::is_name;
pub use parser::lexical::lookalike;
pub use rowan::{TextRange, TextSize};
pub use sections::Sections;
pub use tree::kind::SyntaxKind;
pub use tree::{Children, Syntax, view};
