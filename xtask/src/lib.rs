//! Development tasks, run as `cargo xtask NAME`. The end-to-end tests use [`conformance`] too.
#![allow(clippy::print_stdout, clippy::print_stderr, reason = "tasks talk to a terminal")]

pub mod bench;
pub mod conformance;
pub mod dist;
pub mod docs;
pub mod editors;
pub mod fuzz;
pub mod grammar;
mod notices;
mod project;
mod shell;
pub mod slips;
mod tools;
pub mod web;
pub mod workflows;
