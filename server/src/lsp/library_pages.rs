//! The read-only files that go-to-definition opens for the library's functions.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, fs};

use tempfile::NamedTempFile;

/// A page's folder is named after its text, so versions of the server can share the cache, and
/// `Display` and `display` stay apart on any file system.
pub(super) fn write(name: &str, text: &str) -> io::Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let folder = cache_folder().join(format!("kenpali/library/{:016x}", hasher.finish()));
    let stem = name.replace(|it: char| !it.is_alphanumeric(), "_");
    let path = folder.join(format!("{stem}.md"));
    if fs::read(&path).is_ok_and(|written| written == text.as_bytes()) {
        return Ok(path);
    }
    fs::create_dir_all(&folder)?;
    let mut file = NamedTempFile::new_in(&folder)?;
    file.write_all(text.as_bytes())?;
    let file = file.persist(&path)?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)?;
    Ok(path)
}

fn cache_folder() -> PathBuf {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let in_home = || Some(env::home_dir()?.join(".cache")).filter(|path| path.is_absolute());
    variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(in_home)
        .unwrap_or_else(env::temp_dir)
}
