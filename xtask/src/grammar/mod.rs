//! Builds the tree-sitter grammar, tests it, and installs it for an editor.

mod compare;
pub(crate) mod install;
mod outline;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::{project, shell, tools};

#[derive(clap::Subcommand)]
pub enum Task {
    /// Run the grammar's own tests, and compare its trees with our parser's.
    Test {
        /// More case files and source files to compare on, or folders of them.
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Put the compiled grammar and its queries among your own files for an editor.
    Install { editor: install::Editor },
}

pub fn main(task: &Task) -> Result<()> {
    match task {
        Task::Test { paths } => test(paths),
        Task::Install { editor } => install::for_user(*editor),
    }
}

fn test(more: &[PathBuf]) -> Result<()> {
    let grammar = Grammar::build()?;
    shell::run(grammar.command("test").arg("--overview-only"))?;
    let ours = ["tests/cases", "examples", "syntax", "xtask/bench"];
    let ours = ours.map(|folder| project::root().join(folder));
    compare::run(&grammar, &[&ours, more].concat())
}

pub(crate) fn folder() -> PathBuf {
    project::root().join("editors/tree-sitter")
}

/// Writes the parser's C source into `src`, which is not committed.
pub(crate) fn generate(grammar: &Path) -> Result<()> {
    let mut tree_sitter = tools::TREE_SITTER.command()?;
    shell::run(tree_sitter.args(["generate", "--js-runtime", "native"]).current_dir(grammar))
}

pub(crate) struct Grammar {
    tree_sitter: PathBuf,
    folder: PathBuf,
    library: PathBuf,
}

impl Grammar {
    pub(crate) fn build() -> Result<Grammar> {
        generate(&folder())?;
        let (folder, library) = (folder(), project::target().join("kenpali-grammar"));
        let library = library.with_extension(std::env::consts::DLL_EXTENSION);
        let tree_sitter = tools::TREE_SITTER.find()?;
        shell::run(Command::new(&tree_sitter).args(["build", "-o"]).args([&library, &folder]))?;
        Ok(Grammar { tree_sitter, folder, library })
    }

    pub(crate) fn command(&self, verb: &str) -> Command {
        let mut command = Command::new(&self.tree_sitter);
        command.args([verb, "--lang-name", "kenpali", "--lib-path"]).arg(&self.library);
        command.current_dir(&self.folder);
        command
    }
}
