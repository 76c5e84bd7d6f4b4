//! Builds the VS Code extension into a .vsix that carries the server.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::tools::{self, Node};
use crate::{notices, project, shell};

pub(crate) struct Extension {
    pub(super) node: Node,
    pub(super) folder: PathBuf,
}

impl Extension {
    /// Installs Node and the extension's locked dependencies.
    pub(crate) fn prepare() -> Result<Extension> {
        let node = Node::install()?;
        let folder = project::root().join("editors/vscode");
        let lock = fs::read_to_string(folder.join("package-lock.json"))?;
        tools::once(&folder.join("node_modules"), &lock, || {
            shell::run(node.npm(&folder)?.args(["ci", "--include=dev"]))
        })?;
        Ok(Extension { node, folder })
    }

    /// One of the `scripts` of package.json. Further arguments go to the script.
    pub(super) fn script(&self, name: &str) -> Result<Command> {
        let mut command = self.node.npm(&self.folder)?;
        command.args(["run", name, "--"]);
        Ok(command)
    }

    /// Writes the .vsix into `destination`, and returns its path.
    pub(crate) fn package(&self, server: &Path, destination: &Path) -> Result<PathBuf> {
        let built = self.folder.join("dist");
        shell::empty_folder(&built)?;
        shell::copy(server, &built.join(format!("kenpali{EXE_SUFFIX}")))?;
        shell::copy(&project::root().join("LICENSE"), &self.folder.join("LICENSE"))?;
        let bundled = notices::of_npm(&self.node, &self.folder)?;
        let linked = notices::of_crate("kenpali", notices::HOST)?;
        fs::write(built.join(notices::FILE_NAME), bundled + &linked)?;
        shell::run(&mut self.script("build")?)?;

        let platform = platform();
        let vsix = destination.join(format!("kenpali-{}-{platform}.vsix", project::VERSION));
        shell::read(self.script("package")?.args(["--target", &platform, "--out"]).arg(&vsix))?;
        Ok(vsix)
    }
}

/// This system, as VS Code names it.
pub(crate) fn platform() -> String {
    let system = match OS {
        "macos" => "darwin",
        "windows" => "win32",
        other => other,
    };
    format!("{system}-{}", if ARCH == "aarch64" { "arm64" } else { "x64" })
}
