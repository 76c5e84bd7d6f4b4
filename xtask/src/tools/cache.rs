//! Installing a thing once, into a folder that outlasts the checkout.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::{project, shell};

/// Shared by every checkout, since VS Code alone takes a gigabyte.
pub(crate) fn cache() -> PathBuf {
    let base = env::var_os("XDG_CACHE_HOME").filter(|it| !it.is_empty()).map(PathBuf::from);
    let base = base.or_else(|| Some(env::home_dir()?.join(".cache")));
    base.unwrap_or_else(project::target).join("kenpali-xtask")
}

/// Runs `fill` on an empty `folder`, unless it has succeeded there before for this `version`.
pub(crate) fn once(folder: &Path, version: &str, fill: impl FnOnce() -> Result<()>) -> Result<()> {
    fs::create_dir_all(cache())?;
    let lock = File::create(cache().join("lock"))?;
    lock.lock()?;
    let stamp = folder.join(".installed");
    if fs::read_to_string(&stamp).is_ok_and(|installed| installed == version) {
        return Ok(());
    }
    eprintln!("Installing into {}", folder.display());
    shell::empty_folder(folder)?;
    fill()?;
    Ok(fs::write(stamp, version)?)
}
