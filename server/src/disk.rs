//! The machine's own file system, behind [`Vfs`].

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use kenpali_analysis::{
    Decoded, EntryKind, FileIdentity, Input, InputFormat, Metadata, Origin, ReadError, Vfs,
    Workspace,
};

/// The coarsest clock of a common file system. A file read sooner than this after it was written
/// can change again and keep its time.
const CLOCK_TICK: Duration = Duration::from_secs(2);

struct Disk;

pub(crate) fn workspace() -> Workspace {
    Workspace::new(Arc::new(Disk))
}

/// A relative path starts at the current folder.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn origin(path: &Path) -> Origin {
    Origin::file(&Disk, &absolute(path))
}

pub(crate) fn read(path: &Path) -> Result<Decoded, ReadError> {
    Decoded::from_path(&Disk, &absolute(path))
}

pub(crate) fn input(format: InputFormat, name: String, path: &Path) -> Input {
    format.stored_input(name, Arc::new(Disk), absolute(path))
}

impl Vfs for Disk {
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let metadata = fs::metadata(path)?;
        let (kind, size) = (kind(metadata.file_type()), metadata.len());
        Ok(Metadata { kind, size, stamp: settled_time(&metadata) })
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(fs::File::open(path)?))
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<(OsString, EntryKind)>> {
        let describe = |entry: fs::DirEntry| Ok((entry.file_name(), kind(entry.file_type()?)));
        fs::read_dir(folder)?.map(|entry| describe(entry?)).collect()
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        // On Windows, std's own would start with `\\?\`, and so lie outside every project.
        path.is_symlink().then(|| dunce::canonicalize(path).ok())?
    }

    fn identity(&self, path: &Path) -> Option<FileIdentity> {
        identity_of(path, &fs::metadata(path).ok()?)
    }
}

/// What a name leads to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Found {
    pub(crate) kind: EntryKind,
    pub(crate) identity: Option<FileIdentity>,
    /// Whether the name is a link to it.
    pub(crate) is_linked: bool,
    size: u64,
}

impl Found {
    pub(crate) fn at(path: &Path) -> Option<Self> {
        let own = fs::symlink_metadata(path).ok()?;
        let is_linked = own.is_symlink();
        let target = if is_linked { fs::metadata(path).ok()? } else { own };
        let (kind, identity) = (kind(target.file_type()), identity_of(path, &target));
        Some(Self { kind, identity, is_linked, size: target.len() })
    }

    /// `path` is the absolute one that it was found at.
    pub(crate) fn read(self, path: &Path) -> Result<Decoded, ReadError> {
        Decoded::from_path_of_size(&Disk, path, self.size)
    }
}

#[cfg(unix)]
fn identity_of(_: &Path, metadata: &fs::Metadata) -> Option<FileIdentity> {
    use std::os::unix::fs::MetadataExt;
    let identity = FileIdentity(u128::from(metadata.dev()) << 64 | u128::from(metadata.ino()));
    // Some network file systems give every file the number 0.
    (metadata.ino() != 0).then_some(identity)
}

#[cfg(not(unix))]
fn identity_of(path: &Path, _: &fs::Metadata) -> Option<FileIdentity> {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(path.canonicalize().ok()?);
    Some(FileIdentity(hash.into()))
}

fn kind(file_type: fs::FileType) -> EntryKind {
    match file_type {
        _ if file_type.is_file() => EntryKind::File,
        _ if file_type.is_dir() => EntryKind::Folder,
        _ if file_type.is_symlink() => EntryKind::Link,
        _ => EntryKind::Special,
    }
}

fn settled_time(metadata: &fs::Metadata) -> Option<u128> {
    let modified = metadata.modified().ok()?;
    let age = modified.elapsed().unwrap_or_else(|ahead| ahead.duration());
    let since_epoch = modified.duration_since(UNIX_EPOCH).ok()?;
    (age > CLOCK_TICK).then_some(since_epoch.as_nanos())
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use kenpali_analysis::Analysis;

    use super::*;

    #[test]
    fn link_cycles_and_pipes_do_not_hang() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::create_dir(path("folder.kpc")).unwrap();
        fs::write(path("folder.kpc/inner.kpc"), "").unwrap();
        fs::write(path("main.kpc"), "1").unwrap();
        symlink(folder.path(), path("cycle")).unwrap();
        symlink("self.kpc", path("self.kpc")).unwrap();
        symlink("main.kpc", path("alias.kpc")).unwrap();
        let made = std::process::Command::new("mkfifo").arg(path("pipe.kpcm")).status();
        assert!(made.unwrap().success());

        let analysis = Analysis::new(&workspace());
        let listed = analysis.list(&[folder.path().to_owned()]).files;
        assert_eq!(listed, ["alias.kpc", "folder.kpc/inner.kpc", "main.kpc"].map(path));
        let pipe = analysis.file(analysis.id(&origin(&path("pipe.kpcm"))));
        assert_eq!(pipe.err().unwrap().to_string(), "it is not a regular file");
    }
}
