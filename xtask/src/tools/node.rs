//! Node, and the packages that come through npm.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::{NODE, cache, once};
use crate::{project, shell};

const CODE_SERVER: &str = "code-server@4.139.1";

pub(crate) struct Node {
    pub(crate) program: PathBuf,
    npm: PathBuf,
}

impl Node {
    pub(crate) fn install() -> Result<Node> {
        let program = NODE.find()?;
        let npm = which::which_in("npm", Some(shell::path_preferring(&program)?), project::root());
        Ok(Node { program, npm: npm.context("`npm` is not on PATH")? })
    }

    /// npm in `folder`. No package's install script runs.
    pub(crate) fn npm(&self, folder: &Path) -> Result<Command> {
        let mut command = Command::new(&self.npm);
        command.args(["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]);
        command.current_dir(folder).env("PATH", shell::path_preferring(&self.program)?);
        Ok(command)
    }

    fn add(&self, folder: &Path, package: &str) -> Result<()> {
        // Without a manifest here, npm would install into some parent folder.
        fs::write(folder.join("package.json"), "{}")?;
        shell::run(self.npm(folder)?.args(["install", package]))
    }

    /// Real VS Code, served to a browser. Returns the script that starts it.
    pub(crate) fn code_server(&self) -> Result<PathBuf> {
        let folder = cache().join("code-server");
        let package = folder.join("node_modules/code-server");
        once(&folder, CODE_SERVER, || {
            self.add(&folder, CODE_SERVER)?;
            for part in ["lib/vscode", "lib/vscode/extensions"] {
                shell::run(self.npm(&package.join(part))?.args(["install", "--omit=dev"]))?;
            }
            Ok(())
        })?;
        Ok(package.join("out/node/entry.js"))
    }
}
