//! End-to-end tests of the binaries, one module for each topic.
#![cfg(test)]

mod check;
mod check_fix;
mod command_line;
mod doc;
mod fmt;
mod lsp_definition;
mod lsp_diagnostics;
mod lsp_formatting;
mod lsp_protocol;
mod support;
mod writing;
