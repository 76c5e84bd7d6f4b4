//! Kenpali Code. Its lexer is the shared one, from which the other languages' tokens differ.

pub(crate) mod examples;
mod lower;
mod parser;

pub(crate) use lower::{FileLowerer, PIPELINE_ARG, lower};
pub(crate) use parser::Code;
