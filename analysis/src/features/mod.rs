//! The editor's features, one module each.

pub mod definition;
pub mod hover;
pub mod live_values;
pub mod markup;
mod observed;
pub mod results;

use std::sync::Arc;

use kenpali_syntax::TextRange;

use crate::File;

/// A stretch of some file.
#[derive(Clone)]
pub struct Place {
    pub file: Arc<File>,
    pub span: TextRange,
}
