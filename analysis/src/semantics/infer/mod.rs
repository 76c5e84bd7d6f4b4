//! Inference: the shapes that values can have, and the places where none of them works.

mod keys;
mod order;
mod query;
pub(crate) mod shape;
mod summaries;
#[cfg(test)]
mod tests;
mod walk;
mod written;

pub(crate) use keys::{Doubt, KeyPlace};
pub(crate) use query::MAX_SEARCHED_BYTES;
pub(crate) use shape::Shape;
pub(crate) use summaries::{StatementId, Summaries};
pub(crate) use walk::{Finding, Problem, Role, Spot};
pub(crate) use written::{Known, written_types};
