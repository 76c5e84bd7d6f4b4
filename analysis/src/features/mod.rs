//! The editor's features, one module each.

pub mod actions;
pub mod call_hierarchy;
pub mod completion;
pub mod definition;
mod describe;
mod draft;
pub mod folding;
mod fuzzy;
pub mod hover;
#[cfg(test)]
mod language_tests;
pub mod lenses;
pub mod live_values;
pub mod markup;
#[cfg(test)]
mod meaning;
mod observed;
pub mod outline;
pub mod references;
pub mod rename;
pub mod results;
pub mod selection;
pub mod semantic_tokens;
pub mod signature_help;
mod symbol;
mod vocabulary;

use std::sync::Arc;

use kenpali_syntax::TextRange;

use crate::File;

/// A stretch of some file.
#[derive(Clone)]
pub struct Place {
    pub file: Arc<File>,
    pub span: TextRange,
}
