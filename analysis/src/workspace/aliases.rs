//! One file under several names: links, and spellings that the file system does not tell apart.
//!
//! Each name is a source of its own, since it finds its modules and configuration from its own
//! folder. But all have one text, and an edit goes to only one of them.

use std::path::Path;
use std::sync::Arc;

use kenpali_syntax::SourceId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{File, Snapshot, Workspace};
use crate::source::{FileIdentity, Metadata, Source, Vfs};

/// The files on disk that the open documents are of.
#[derive(Default)]
pub(super) struct OpenFiles {
    ids: FxHashMap<FileIdentity, SourceId>,
    /// They spare most other files a second call of the file system.
    sizes: FxHashSet<u64>,
}

impl OpenFiles {
    pub(super) fn new(workspace: &Workspace) -> Self {
        let mut open: Vec<_> = workspace.open.values().map(|it| it.content.source()).collect();
        open.sort_by_key(|source| source.id());
        let (vfs, mut files) = (workspace.store.vfs(), Self::default());
        for source in open {
            if let Some(path) = source.origin().path()
                && let Some(identity) = vfs.identity(path)
                && let Ok(metadata) = vfs.metadata(path)
            {
                files.ids.insert(identity, source.id());
                files.sizes.insert(metadata.size);
            }
        }
        files
    }

    /// The open document that a closed file is another name of.
    pub(super) fn named(&self, vfs: &dyn Vfs, path: &Path, metadata: Metadata) -> Option<SourceId> {
        let identity = self.sizes.contains(&metadata.size).then(|| vfs.identity(path))??;
        self.ids.get(&identity).copied()
    }
}

impl Snapshot {
    fn identity(&self, file: &File) -> Option<FileIdentity> {
        self.vfs().identity(file.origin().path()?)
    }

    /// Whether a place in one is a place in the other.
    pub(crate) fn is_same_file(&self, one: &File, other: &File) -> bool {
        one.id() == other.id()
            || (one.language() == other.language()
                && one.text() == other.text()
                && self.identity(one).is_some_and(|it| Some(it) == self.identity(other)))
    }

    /// A file's other names, among some files and the modules that they use.
    pub(crate) fn aliases(&self, file: &File, among: &[Arc<File>]) -> Vec<Arc<File>> {
        let mut seen = FxHashSet::from_iter([file.id()]);
        let all = among.iter().flat_map(|it| self.used_by(it).into_iter().chain([it.clone()]));
        all.filter(|other| seen.insert(other.id()) && self.is_same_file(file, other)).collect()
    }

    /// Names that differ only in letter case have the same neighbours, so the open one serves for
    /// all. Otherwise a run would pass by the file that is being watched.
    pub(super) fn in_open_case(&self, file: Arc<File>) -> Arc<File> {
        let is_respelled = |open: &Source| match (open.origin().path(), file.origin().path()) {
            (Some(open), Some(path)) => open.as_os_str().eq_ignore_ascii_case(path) && open != path,
            _ => false,
        };
        let mut open = self.workspace().open.values();
        if open.any(|it| is_respelled(it.content.source())) { self.as_opened(file) } else { file }
    }

    /// The name under which a file is open, since the editor holds its latest text.
    pub(crate) fn as_opened(&self, file: Arc<File>) -> Arc<File> {
        let closed =
            file.origin().path().filter(|_| self.workspace().open_source(file.id()).is_none());
        let alias =
            |path| self.open_files().named(self.vfs(), path, self.vfs().metadata(path).ok()?);
        let open = closed.and_then(alias).and_then(|id| self.file(id).ok());
        open.filter(|open| self.is_same_file(open, &file)).unwrap_or(file)
    }
}
