//! Tests the editor plugins in the real editors, and lints their source.

pub(crate) mod extension;
mod helix;
mod terminal;
pub mod trial;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use self::extension::Extension;
use crate::grammar::{self, Grammar};
use crate::project::{self, Profile};
use crate::{shell, tools};

#[derive(clap::Args)]
pub struct Options {
    /// Test only this editor.
    editor: Option<Editor>,
    /// Only the tests, or the scripts for screenshots, whose name contains this text.
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    /// Retake the screenshots in docs/images, instead of testing.
    #[arg(long, conflicts_with = "editor")]
    screenshots: bool,
    /// The `kenpali` to use, instead of a debug build of this checkout.
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Editor {
    #[value(alias = "nvim")]
    Neovim,
    Vscode,
    Helix,
    Emacs,
}

pub fn main(options: &Options) -> Result<()> {
    let server = project::binary(options.binary.as_deref(), Profile::Debug)?;
    if options.screenshots {
        let scripts = ["test/screenshots.mts", "test/screenshots-debugging.mts"].into_iter();
        let mut chosen = scripts.filter(|script| script.contains(&options.filter));
        return chosen.try_for_each(|script| drive_vscode(&server, &[script]));
    }
    let mut failures = Vec::new();
    for editor in options.editor.as_ref().map_or(Editor::value_variants(), std::slice::from_ref) {
        let (name, result) = match editor {
            Editor::Neovim => ("Neovim", test_neovim(&server, &options.filter)),
            Editor::Vscode => ("VS Code", test_vscode(&server, &options.filter)),
            Editor::Helix => ("Helix", helix::test(&server, &options.filter)),
            Editor::Emacs => ("Emacs", test_emacs(&server, &options.filter)),
        };
        failures.extend(result.err().map(|error| format!("{name}: {error:#}")));
    }
    ensure!(failures.is_empty(), "{}", failures.join("\n       "));
    Ok(())
}

/// Type-checks the TypeScript, and checks the style of it and of the Lua.
pub fn lint() -> Result<()> {
    let extension = Extension::prepare()?;
    for script in ["typecheck", "lint", "lint:lua"] {
        shell::run(&mut extension.script(script)?)?;
    }
    let luacheck = tools::system_tool(&["luacheck"], &["lua-check"])?;
    shell::run(Command::new(luacheck).args(["--quiet", "."]).current_dir(plugin()))
}

fn plugin() -> PathBuf {
    project::root().join("editors/nvim")
}

/// Neovim with this plugin as its only package, `server` on its PATH, and its files in `home`.
fn neovim_profile(server: &Path, home: &Path) -> Result<Command> {
    let data = if cfg!(windows) { "data/nvim-data" } else { "data/nvim" };
    shell::copy(&plugin(), &home.join(data).join("site/pack/kenpali/start/kenpali"))?;
    let mut command = tools::NEOVIM.command()?;
    for kind in ["config", "data", "state", "cache"] {
        command.env(format!("XDG_{}_HOME", kind.to_uppercase()), home.join(kind));
    }
    command.env("PATH", shell::path_preferring(server)?);
    command.env_remove("NVIM_APPNAME").env_remove("VIMINIT");
    Ok(command)
}

fn test_neovim(server: &Path, filter: &str) -> Result<()> {
    let home = tempfile::tempdir()?;
    let mut neovim = neovim_profile(server, home.path())?;
    let runtime = home.path().join("grammar");
    grammar::install::into(&Grammar::build()?, grammar::install::Editor::Neovim, &runtime)?;
    neovim.env("KENPALI_TEST_GRAMMAR", runtime);
    run_tests(neovim.args(["-l", "test/run.lua", filter]).current_dir(plugin()))
}

fn test_emacs(server: &Path, filter: &str) -> Result<()> {
    let home = tempfile::tempdir()?;
    let mut emacs = tools::EMACS.command()?;
    emacs.envs([("HOME", home.path()), ("TMPDIR", home.path())]);
    emacs.env("PATH", shell::path_preferring(server)?);
    emacs.args(["--quick", "--batch", "--directory", ".", "--load", "test.el", "--eval"]);
    emacs.arg(format!("(ert-run-tests-batch-and-exit {filter:?})"));
    run_tests(emacs.current_dir(project::root().join("editors/emacs")))
}

fn test_vscode(server: &Path, filter: &str) -> Result<()> {
    let pattern = format!("--test-name-pattern=.*{filter}");
    let tests = ["--test", "--test-reporter=spec", "--test-concurrency=1", &pattern];
    drive_vscode(server, &[&tests[..], &["test/*.test.mts"]].concat())
}

/// Runs Node on the extension's test folder, with a fresh .vsix and an editor to put it in.
fn drive_vscode(server: &Path, arguments: &[&str]) -> Result<()> {
    let extension = Extension::prepare()?;
    let code_server = extension.node.code_server()?;
    let scratch = tempfile::tempdir()?;
    let vsix = extension.package(server, scratch.path())?;
    let failures = project::target().join("editor-failures");
    shell::empty_folder(&failures)?;
    let mut node = tools::with_browser(&tools::NODE_OF_CODE_SERVER.find()?)?;
    node.args(arguments).current_dir(&extension.folder);
    node.env("KENPALI_TEST_VSIX", vsix).env("KENPALI_TEST_SERVER", server);
    node.env("KENPALI_TEST_CODE_SERVER", code_server);
    run_tests(node.env("KENPALI_TEST_FAILURES", failures))
}

fn run_tests(command: &mut Command) -> Result<()> {
    let status = command.status().context("cannot start the tests")?;
    ensure!(status.success(), "a test failed: see above");
    Ok(())
}
