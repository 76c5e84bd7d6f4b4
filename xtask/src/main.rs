#![allow(clippy::print_stdout, clippy::print_stderr, reason = "tasks talk to a terminal")]

use std::process::ExitCode;

use clap::Parser;
use xtask::conformance;

/// Development tasks of the Kenpali toolchain.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run case files through the `kenpali` binary, and print a count for each.
    Conformance(conformance::Options),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Conformance(options) => conformance::main(&options),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
