#![allow(clippy::print_stdout, clippy::print_stderr, reason = "tasks talk to a terminal")]

use std::process::ExitCode;

use clap::Parser;
use xtask::{bench, conformance, dist, docs, editors, fuzz, grammar, slips, web, workflows};

/// Development tasks of the Kenpali toolchain.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build everything, and open an example in VS Code or Neovim, in a throw-away profile.
    Try(editors::trial::Options),
    /// Build the playground, and serve it.
    Playground(web::Playground),
    /// Run case files through the `kenpali` binary, and print a count for each.
    Conformance(conformance::Options),
    /// Measure a release build beside its peers, and print each ratio with its target.
    Bench(bench::Options),
    /// Plant slips in working code, and print the share that `check --no-eval` finds.
    Slips(slips::Options),
    /// Fuzz the parsers, the formatter, the evaluator and the editor features.
    Fuzz(fuzz::Options),
    /// Rewrite the generated pages of the manual.
    Docs,
    /// Test the plugins in real Neovim, VS Code, Helix and Emacs, installing them if need be.
    Editors(editors::Options),
    /// Test or install the tree-sitter grammar.
    #[command(subcommand)]
    Grammar(grammar::Task),
    /// Build or test kenpali-wasm, codemirror-kenpali and the playground.
    #[command(subcommand)]
    Web(web::Task),
    /// Type-check and lint the TypeScript and Lua in editors/.
    LintEditors,
    /// Check the GitHub workflows, ours and the manual's, with actionlint.
    LintWorkflows,
    /// Make the packages of a release for this system, in target/dist.
    Dist(dist::Options),
    #[command(hide = true)]
    Measure(bench::measure::Options),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Conformance(options) => conformance::main(&options),
        Task::Bench(options) => bench::main(&options),
        Task::Slips(options) => slips::main(&options),
        Task::Fuzz(options) => fuzz::main(&options),
        Task::Docs => docs::main(),
        Task::Try(options) => editors::trial::main(&options),
        Task::Editors(options) => editors::main(&options),
        Task::Grammar(task) => grammar::main(&task),
        Task::Playground(options) => web::playground(&options),
        Task::Web(task) => web::main(&task),
        Task::LintEditors => editors::lint(),
        Task::LintWorkflows => workflows::lint(),
        Task::Dist(options) => dist::main(&options),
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
