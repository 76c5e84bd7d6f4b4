//! Compiles wasm/ to WebAssembly.

use std::path::PathBuf;

use anyhow::Result;

use crate::project::{self, Profile};
use crate::{shell, tools};

const TARGET: &str = "wasm32-unknown-unknown";

/// Returns the path of the module.
pub(super) fn build(profile: Profile) -> Result<PathBuf> {
    let profile = if profile == Profile::Debug { "wasm-dev" } else { "wasm" };
    // A folder of its own, since the compiler may not be the one that built the rest.
    let folder = project::target().join("web");
    let mut cargo = tools::cargo_for(TARGET)?;
    cargo.args(["build", "--locked", "--package", "kenpali-wasm", "--target", TARGET]);
    shell::run(cargo.args(["--profile", profile, "--target-dir"]).arg(&folder))?;
    Ok(folder.join(TARGET).join(profile).join("kenpali_wasm.wasm"))
}
