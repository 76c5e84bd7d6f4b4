//! End-to-end tests of the binaries, one module for each topic.
#![cfg(test)]

mod check;
mod check_fix;
mod command_line;
mod support;
