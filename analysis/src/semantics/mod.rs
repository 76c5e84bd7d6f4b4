//! What the code means, without running it: what a name refers to, what a value is, and which
//! parameter an argument goes to.

pub(crate) mod forms;
pub(crate) mod fuzzy;
pub(crate) mod graph;
pub(crate) mod infer;
pub(crate) mod navigate;
pub(crate) mod other_names;
mod scope;
pub(crate) mod signature;
pub(crate) mod symbol;
pub(crate) mod vocabulary;

pub(crate) use infer::Known;
pub(crate) use scope::{Scope, Target};
