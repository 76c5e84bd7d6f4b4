//! Kenpali JSON: a view of JSON trees, lowering from today's dialect, and writing it.

mod lower;
mod value;
mod write;

pub(crate) use lower::lower;
pub use write::to_json;
