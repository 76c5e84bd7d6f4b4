//! The programs that come from the system's own packages.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::shell;

/// The first of `programs` on PATH, after installing the Debian `packages` if there is none.
pub(crate) fn system_tool(programs: &[&str], packages: &[&str]) -> Result<PathBuf> {
    let find = || programs.iter().find_map(|program| which::which(program).ok());
    if find().is_none() {
        apt_install(packages)?;
    }
    find().with_context(|| format!("`{}` is not on PATH", programs[0]))
}

fn apt_install(packages: &[&str]) -> Result<()> {
    if which::which("apt-get").is_err() {
        bail!("install {} with your system's package manager first", packages.join(" and "));
    }
    eprintln!("Installing {} with apt-get", packages.join(", "));
    let is_root = shell::read(Command::new("id").arg("-u"))?.trim() == "0";
    let apt = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
        command
    };
    shell::run(apt().arg("update"))?;
    shell::run(apt().args(["install", "--yes", "--no-install-recommends"]).args(packages))
}
