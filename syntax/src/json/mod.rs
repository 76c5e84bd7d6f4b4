//! The documents that are JSON: Kenpali JSON in its three dialects, and crlf.

mod crlf;
mod current;
mod dialect;
mod lowerer;
mod node;
mod older;
mod value;
mod vocabulary;
mod write;

pub(crate) use lowerer::lower;
pub use lowerer::lower_data;
pub use vocabulary::{Shape, Vocabulary};
pub(crate) use write::literal_text;
pub use write::to_json;
