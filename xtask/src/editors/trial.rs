//! Opens a copy of the examples in an editor, in a profile that leaves the user's own untouched.

use std::env;
use std::fs;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::extension::Extension;
use super::{neovim_profile, plugin};
use crate::project::{self, Profile};
use crate::shell;

const EXAMPLE: &str = "orders.kpc";

const VSCODE_SETTINGS: &str = r#"{
  "editor.formatOnSave": true,
  "editor.minimap.enabled": false,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden"
}
"#;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Editor {
    #[value(alias = "nvim")]
    Neovim,
    Vscode,
}

#[derive(clap::Args)]
pub struct Options {
    /// The default is VS Code if it is installed and can open a window, and otherwise Neovim.
    editor: Option<Editor>,
    /// The `kenpali` to use, instead of a release build of this checkout.
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

pub fn main(options: &Options) -> Result<()> {
    let code = ["code", "codium", "code-insiders"]
        .iter()
        .find_map(|name| which::which(name).ok().filter(|program| !is_remote(program)));
    let code = match options.editor {
        Some(Editor::Vscode) => Some(code.context("no desktop VS Code's `code` is on PATH")?),
        Some(Editor::Neovim) => None,
        // Building the extension takes npm.
        None => code.filter(|_| has_screen() && which::which("npm").is_ok()),
    };
    eprintln!("Building Kenpali");
    let server = project::binary(options.binary.as_deref(), Profile::Release)?;
    let home = project::target().join("try");
    shell::empty_folder(&home)?;
    shell::copy(&project::root().join("examples"), &home.join("examples"))?;
    match code {
        Some(code) => open_vscode(&code, &server, &home),
        None => open_neovim(&server, &home),
    }
}

/// Over SSH or in WSL, `code` ignores the profile's options, and would install into the user's own.
fn is_remote(code: &Path) -> bool {
    code.parent().is_some_and(|folder| folder.ends_with("remote-cli"))
        || (env::var_os("WSL_DISTRO_NAME").is_some() && code.starts_with("/mnt"))
}

fn has_screen() -> bool {
    !cfg!(target_os = "linux")
        || ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| env::var_os(name).is_some())
}

fn open_vscode(code: &Path, server: &Path, home: &Path) -> Result<()> {
    let vsix = Extension::prepare()?.package(server, home)?;
    fs::create_dir_all(home.join("data/User"))?;
    fs::write(home.join("data/User/settings.json"), VSCODE_SETTINGS)?;
    let path = shell::path_preferring(server)?;
    let profile = || {
        let mut command = Command::new(code);
        command.arg("--user-data-dir").arg(home.join("data"));
        command.arg("--extensions-dir").arg(home.join("extensions")).env("PATH", &path);
        command
    };
    shell::run(profile().arg("--install-extension").arg(vsix))?;
    let examples = home.join("examples");
    shell::run(
        profile().arg("--disable-workspace-trust").arg(&examples).arg(examples.join(EXAMPLE)),
    )
}

fn open_neovim(server: &Path, home: &Path) -> Result<()> {
    let mut command = neovim_profile(server, home)?;
    shell::copy(&plugin().join("minimal.lua"), &home.join("config/nvim/init.lua"))?;
    if !std::io::stdout().is_terminal() {
        println!("Everything is ready. Run this again in a terminal to open Neovim.");
        return Ok(());
    }
    shell::run(command.arg(EXAMPLE).current_dir(home.join("examples")))
}
