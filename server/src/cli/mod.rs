//! The command line: one module for each command, and the pieces that they share.

mod check;
mod convert;
mod data;
mod diff;
mod doc;
mod fmt;
mod input;
mod output;
mod parse;
mod process;
mod render;
mod report;
mod run;
mod test;
mod trace;
mod write;

use std::env;
use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::{CommandFactory, Parser, Subcommand};

use process::Status;

/// The language server and tools for Kenpali
#[derive(Parser)]
#[command(name = "kenpali", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program and print its result
    Run(run::Args),
    /// Print a file with the value of each definition and pipeline step beside it
    Trace(trace::Args),
    /// Find mistakes in files and folders
    Check(check::Args),
    /// Run the examples in files and folders
    Test(test::Args),
    /// Format files and folders in place
    Fmt(fmt::Args),
    /// Print a file's syntax tree as Kenpali JSON
    Parse(parse::Args),
    /// Print any dialect of Kenpali as Kenpali Code, or as today's Kenpali JSON
    Convert(convert::Args),
    /// Explain a function of the library or a diagnostic code
    Doc(doc::Args),
    /// Start the language server, which an editor talks to
    Lsp {
        /// Talk over standard input and output, which is the default
        #[arg(long)]
        stdio: bool,
        /// Exit when this process ends
        #[arg(long = "clientProcessId", value_name = "ID")]
        client_process_id: Option<u32>,
    },
    /// Start the debugger, which an editor talks to
    Dap(data::InputArg),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// The `kenpali` binary.
pub fn main() -> ExitCode {
    process::run(|| match Cli::parse_from(arguments()).command {
        Command::Run(args) => run::run(&args),
        Command::Trace(args) => trace::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Parse(args) => parse::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Doc(args) => doc::run(&args),
        Command::Lsp { stdio: _, client_process_id } => lsp(client_process_id),
        Command::Dap(data) => dap(&data),
        Command::Completions { shell } => completions(shell),
    })
}

fn arguments() -> impl Iterator<Item = OsString> {
    let takes_paths = env::args_os().nth(1).is_some_and(|it| it == "check" || it == "fmt");
    env::args_os().map(move |it| if takes_paths { input::as_path_if_a_source(it) } else { it })
}

/// The `kenpali-fmt` binary.
pub fn format_main() -> ExitCode {
    process::run(|| {
        fmt::run(&fmt::Args::parse_from(env::args_os().map(input::as_path_if_a_source)))
    })
}

fn lsp(client_process_id: Option<u32>) -> Result<Status> {
    let was_shut_down = crate::lsp::run(client_process_id)?;
    Ok(if was_shut_down { Status::Success } else { Status::Problems })
}

fn dap(data: &data::InputArg) -> Result<Status> {
    let is_piped = data.input.as_deref().is_some_and(input::is_standard_input);
    ensure!(!is_piped, "standard input carries the protocol, so `--input` needs a file");
    crate::dap::run(data.input(true)).map(|()| Status::Success)
}

fn completions(shell: clap_complete::Shell) -> Result<Status> {
    // The generator panics if a write fails, as one to a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "kenpali", &mut script);
    output::to_stdout(|out| out.write_all(&script))?;
    Ok(Status::Success)
}
