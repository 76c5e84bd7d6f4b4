//! Strict JSON, what its documents' front ends share, and Kenpali JSON in its three dialects.

mod current;
mod data;
mod dialect;
pub(super) mod lowerer;
pub(super) mod node;
mod older;
mod parser;
pub(super) mod value;
pub(super) mod vocabulary;
mod write;

pub use data::{DataPart, DataReader};
pub(crate) use dialect::{ambiguity, is_name_of_2023};
pub(crate) use lowerer::lower;
pub(crate) use parser::StrictJson;
pub use vocabulary::{NodeForm, Vocabulary};
pub(crate) use write::literal_text;
pub use write::to_json;
