//! Where this checkout is, and how its binaries are built.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Profile {
    Debug,
    Release,
}

pub(crate) fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

pub(crate) fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

pub(crate) fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

/// The `kenpali` that the caller named, or else one built from this checkout.
pub(crate) fn binary(given: Option<&Path>, profile: Profile) -> Result<PathBuf> {
    let Some(given) = given else { return build(profile) };
    ensure!(given.is_file(), "there is no binary at {}", given.display());
    Ok(std::path::absolute(given)?)
}

/// Builds both binaries, and returns the path of `kenpali`.
pub(crate) fn build(profile: Profile) -> Result<PathBuf> {
    let mut command = cargo();
    command.args(["build", "--bins", "--message-format=json-render-diagnostics"]);
    match profile {
        // The features of a whole-workspace build match those of `cargo test --workspace`, so
        // the two share their compiled dependencies.
        Profile::Debug if cfg!(unix) => command.arg("--workspace"),
        Profile::Debug => command.args(["--package", "kenpali"]),
        Profile::Release => command.args(["--package", "kenpali", "--release"]),
    };
    let output = command.stderr(Stdio::inherit()).output().context("cannot start cargo")?;
    ensure!(output.status.success(), "the build failed");
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .filter_map(|message| message["executable"].as_str().map(PathBuf::from))
        .find(|path| path.ends_with(format!("kenpali{EXE_SUFFIX}")))
        .context("cargo built no `kenpali` binary")
}
