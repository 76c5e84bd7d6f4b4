//! crlf documents and their VO expressions. They are strict JSON.

mod lower;
pub(super) mod vocabulary;

pub(crate) use lower::lower;
