//! Rust for a target other than this system.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::from_conda_forge;
use crate::{project, shell};

const CONDA_VERSION: &str = "1.96.0";

/// Cargo at the root of the checkout, with a compiler that has the standard library of `target`.
pub(crate) fn cargo_for(target: &str) -> Result<Command> {
    let mut cargo = project::cargo();
    let mut rustc = Command::new("rustc");
    let library = shell::read(rustc.args(["--print", "target-libdir", "--target", target]))?;
    if !Path::new(library.trim()).is_dir() {
        let rust = format!("rust={CONDA_VERSION}");
        let library = format!("rust-std-{target}={CONDA_VERSION}");
        let advice = format!("run `rustup target add {target}`, or put `micromamba` on PATH");
        let rustc = from_conda_forge("rustc", &[&rust, &library], &advice)?;
        // Its linker is beside it.
        cargo.env("PATH", shell::path_preferring(&rustc)?).env("RUSTC", rustc);
    }
    Ok(cargo)
}
