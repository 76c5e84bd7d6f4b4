//! The editor's features, one module each.

pub mod definition;

use std::sync::Arc;

use kenpali_syntax::TextRange;

use crate::File;

/// A stretch of some file.
#[derive(Clone)]
pub struct Place {
    pub file: Arc<File>,
    pub span: TextRange,
}
