//! A file system in memory, for tests and for hosts without a disk.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{EntryKind, Metadata, Vfs, lock};

/// A folder exists as long as it holds a file.
#[derive(Default)]
pub struct MemoryVfs(Mutex<Files>);

#[derive(Default)]
struct Files {
    /// Each with the number of the write that made it.
    by_path: BTreeMap<PathBuf, (u128, Arc<[u8]>)>,
    writes: u128,
}

impl MemoryVfs {
    pub fn write(&self, path: impl Into<PathBuf>, contents: impl AsRef<[u8]>) {
        let files = &mut *lock(&self.0);
        files.writes += 1;
        files.by_path.insert(path.into(), (files.writes, contents.as_ref().into()));
    }

    pub fn remove(&self, path: &Path) {
        lock(&self.0).by_path.remove(path);
    }
}

impl Files {
    /// The paths of the files in a folder at any depth, from that folder.
    fn below<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = &'a Path> {
        let from_folder = self.by_path.range(folder.to_owned()..);
        from_folder.map_while(move |(path, _)| path.strip_prefix(folder).ok())
    }
}

impl Vfs for MemoryVfs {
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let files = lock(&self.0);
        if let Some((write, contents)) = files.by_path.get(path) {
            let size = contents.len() as u64;
            return Ok(Metadata { kind: EntryKind::File, size, stamp: Some(*write) });
        }
        files.below(path).next().ok_or(ErrorKind::NotFound)?;
        Ok(Metadata { kind: EntryKind::Folder, size: 0, stamp: None })
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let (_, contents) = lock(&self.0).by_path.get(path).cloned().ok_or(ErrorKind::NotFound)?;
        Ok(Box::new(Cursor::new(contents)))
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<(OsString, EntryKind)>> {
        let entry = |relative: &Path| {
            let mut parts = relative.iter();
            let name = parts.next()?.to_owned();
            Some((name, parts.next().map_or(EntryKind::File, |_| EntryKind::Folder)))
        };
        let mut entries: Vec<_> = lock(&self.0).below(folder).filter_map(entry).collect();
        entries.dedup();
        Ok(entries)
    }

    fn link_target(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}
