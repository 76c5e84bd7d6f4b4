//! The npm workspace at the root of the checkout.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::{PUBLISHED, WASM, module};
use crate::project::{self, Profile};
use crate::shell;
use crate::tools::{self, Node};

/// Having one means that they are built.
pub(super) struct Packages {
    node: Node,
}

impl Packages {
    pub(super) fn build(profile: Profile) -> Result<Packages> {
        let (root, packages) = (project::root(), Packages { node: Node::install()? });
        let lock = shell::text(&root.join("package-lock.json"))?;
        tools::once(&root.join("node_modules"), &lock, || {
            shell::run(packages.npm(root)?.args(["ci", "--include=dev"]))
        })?;
        let module = module::build(profile)?;
        for package in PUBLISHED {
            shell::empty_folder(&root.join(package).join("dist"))?;
        }
        shell::copy(&module, &root.join(WASM).join("dist/kenpali.wasm"))?;
        shell::run(&mut packages.script("build")?)?;
        Ok(packages)
    }

    pub(super) fn npm(&self, folder: &Path) -> Result<Command> {
        self.node.npm(folder)
    }

    /// One of the `scripts` of package.json.
    pub(super) fn script(&self, name: &str) -> Result<Command> {
        let mut command = self.npm(project::root())?;
        command.args(["run", name]);
        Ok(command)
    }

    pub(super) fn node(&self) -> Command {
        let mut command = Command::new(&self.node.program);
        command.current_dir(project::root());
        command
    }

    /// Node, for scripts that drive Chromium.
    pub(super) fn with_browser(&self) -> Result<Command> {
        let mut command = tools::with_browser(&self.node.program)?;
        command.current_dir(project::root());
        Ok(command)
    }
}
