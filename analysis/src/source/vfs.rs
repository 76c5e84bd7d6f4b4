//! The one way to a file system.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

/// Every path is absolute.
pub trait Vfs: Send + Sync {
    /// What is at a path, after following links.
    fn metadata(&self, path: &Path) -> io::Result<Metadata>;

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;

    /// What a folder holds, in any order, without following links.
    fn entries(&self, folder: &Path) -> io::Result<Vec<(OsString, EntryKind)>>;

    /// Where a path leads in the end, if its last part is a link.
    fn link_target(&self, path: &Path) -> Option<PathBuf>;

    /// A file system in which each file has one name need not tell.
    fn identity(&self, _: &Path) -> Option<FileIdentity> {
        None
    }
}

/// The same for each name of a file, for as long as nothing replaces the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileIdentity(pub u128);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Metadata {
    pub kind: EntryKind,
    pub size: u64,
    /// A number that differs after any change of the contents. Without one, the file is read
    /// again each time.
    pub stamp: Option<u128>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    File,
    Folder,
    Link,
    /// A pipe or a device, which could keep a reader waiting for ever.
    Special,
}

/// Removes `.` and `..`. Links are left alone, so that a path keeps the spelling that the user
/// knows it by.
pub(crate) fn normalize(vfs: &dyn Vfs, absolute: &Path) -> PathBuf {
    let mut normal = PathBuf::with_capacity(absolute.as_os_str().len());
    for component in absolute.components() {
        if component != Component::ParentDir {
            normal.push(component);
            continue;
        }
        // The parent of a link is that of its target.
        normal = vfs.link_target(&normal).unwrap_or(normal);
        normal.pop();
    }
    normal
}
