//! The wheel that server/pyproject.toml describes.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::{notices, project, shell, tools};

pub(super) fn build(dist: &Path) -> Result<()> {
    let mut maturin = tools::MATURIN.command()?;
    let server = project::root().join("server");
    // A wheel's licence files must lie beside its pyproject.toml.
    let licences = server.join(notices::FILE_NAME);
    fs::write(&licences, notices::of_crate("kenpali", notices::HOST)?)?;
    maturin.args(["build", "--release", "--locked", "--target-dir"]).arg(project::target());
    let built = shell::run(maturin.arg("--out").arg(dist).current_dir(server));
    fs::remove_file(licences)?;
    built
}
