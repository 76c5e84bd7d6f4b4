//! Builds the VS Code extension into a .vsix that carries the server.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::tools::{self, Node};
use crate::{project, shell};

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
        fs::write(built.join("third-party-licences.txt"), self.bundled_licences()?)?;
        shell::run(&mut self.script("build")?)?;

        let platform = platform();
        let vsix = destination.join(format!("kenpali-{}-{platform}.vsix", project::VERSION));
        shell::read(self.script("package")?.args(["--target", &platform, "--out"]).arg(&vsix))?;
        Ok(vsix)
    }

    fn bundled_licences(&self) -> Result<String> {
        let mut list = self.node.npm(&self.folder)?;
        let packages = shell::read(list.args(["ls", "--omit=dev", "--all", "--parseable"]))?;
        let mut text = String::new();
        // The first is the extension itself.
        for package in packages.lines().skip(1).map(Path::new) {
            for entry in fs::read_dir(package)? {
                let entry = entry?;
                if entry.file_name().to_string_lossy().to_lowercase().starts_with("licen") {
                    let name = package.file_name().unwrap_or_default().display();
                    text += &format!("== {name} ==\n\n{}\n", fs::read_to_string(entry.path())?);
                }
            }
        }
        Ok(text)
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
