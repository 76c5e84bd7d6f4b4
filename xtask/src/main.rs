#![allow(clippy::print_stdout, clippy::print_stderr, reason = "tasks talk to a terminal")]

use std::process::ExitCode;

use clap::Parser;
use xtask::{bench, conformance, docs};

/// Development tasks of the Kenpali toolchain.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run case files through the `kenpali` binary, and print a count for each.
    Conformance(conformance::Options),
    /// Measure a release build beside its peers, and print each ratio with its target.
    Bench(bench::Options),
    /// Rewrite the generated pages of the manual.
    Docs,
    #[command(hide = true)]
    Measure(bench::measure::Options),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Conformance(options) => conformance::main(&options),
        Task::Bench(options) => bench::main(&options),
        Task::Docs => docs::main(),
        Task::Measure(options) => bench::measure::main(&options),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
