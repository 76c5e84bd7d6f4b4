//! End-to-end tests of the binaries, one module for each topic.
#![cfg(test)]

mod cases;
mod check;
mod check_fix;
mod command_line;
mod dap_looking;
mod dap_running;
mod doc;
mod files;
mod fmt;
mod input;
mod languages;
mod layers;
mod lsp_actions;
mod lsp_calls;
mod lsp_completion;
mod lsp_definition;
mod lsp_diagnostics;
mod lsp_endurance;
mod lsp_formatting;
mod lsp_half_typed;
mod lsp_live_values;
mod lsp_project_values;
mod lsp_protocol;
mod lsp_reading_values;
mod lsp_rename;
mod lsp_structure;
mod manual;
mod paths;
mod run;
mod services;
mod support;
mod test;
mod writing;
