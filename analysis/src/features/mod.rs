//! The editor's features, one module each.

pub mod actions;
pub mod completion;
pub mod definition;
mod describe;
mod draft;
mod fuzzy;
pub mod hover;
pub mod live_values;
pub mod markup;
mod observed;
pub mod references;
pub mod rename;
pub mod results;
pub mod signature_help;
mod symbol;

use std::sync::Arc;

use kenpali_syntax::TextRange;

use crate::File;

/// A stretch of some file.
#[derive(Clone)]
pub struct Place {
    pub file: Arc<File>,
    pub span: TextRange,
}
