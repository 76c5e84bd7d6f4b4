//! One file under several names: links, and spellings that the file system does not tell apart.
//!
//! Each name is a source of its own, since it finds its modules and configuration from its own
//! folder. But all have one text, and an edit goes to only one of them.

use std::sync::Arc;

use kenpali_syntax::SourceId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{File, Snapshot, Workspace};
use crate::source::{FileIdentity, Source};

impl Workspace {
    pub(super) fn open_identities(&self) -> FxHashMap<FileIdentity, SourceId> {
        let mut open: Vec<_> = self.open.values().map(|it| it.content.source()).collect();
        open.sort_by_key(|source| source.id());
        let identity = |source: &Source| self.store.vfs().identity(source.origin().path()?);
        open.into_iter().filter_map(|source| Some((identity(source)?, source.id()))).collect()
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
        let open = self.open_alias(file.id()).and_then(|id| self.file(id).ok());
        open.filter(|open| self.is_same_file(open, &file)).unwrap_or(file)
    }
}
