//! The project's files, walked backwards: who uses this module?

use std::sync::Arc;

use kenpali_syntax::{Language, SourceId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::has_source_name;
use super::{File, Snapshot};
use crate::source::lock;

/// Larger files are data, and are only parsed when something asks about them.
const MAX_INDEXED_BYTES: u64 = 1 << 20;

impl Snapshot {
    pub(crate) fn index(&self, id: SourceId) {
        let size = || Some(self.vfs().metadata(self.origin(id)?.path()?).ok()?.size);
        if size().is_some_and(|size| size <= MAX_INDEXED_BYTES)
            && let Ok(file) = self.file(id)
        {
            file.module_names();
        }
    }

    /// The files, open or not, that reach a module or prelude through any chain of modules. The
    /// nearest come first, and those equally near are in order of path.
    pub(crate) fn users(&self, used: &Arc<File>) -> Vec<Arc<File>> {
        if used.language() != Language::KenpaliModule {
            return Vec::new();
        }
        if let Some(known) = lock(self.known_users()).get(&used.id()) {
            return known.clone();
        }
        let users = self.find_users(used);
        if !self.is_cancelled() {
            lock(self.known_users()).insert(used.id(), users.clone());
        }
        users
    }

    /// A module that the workspace ignores may still have a program beside it.
    fn neighbours(&self, module: &File) -> impl Iterator<Item = Arc<File>> {
        let (config, folder) = (self.config(module), module.origin().folder());
        let paths = folder.into_iter().flat_map(|folder| self.paths_in(folder));
        let sources = paths.filter(move |it| has_source_name(it) && !config.excludes(it, false));
        sources.filter_map(|path| self.file_at(&path).ok())
    }

    fn find_users(&self, used: &Arc<File>) -> Vec<Arc<File>> {
        let mut direct_users: FxHashMap<SourceId, Vec<Arc<File>>> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let files = self.files_around(&[used]).into_iter().chain(self.neighbours(used));
        for file in files.filter(|it| seen.insert(it.id())).take_while(|_| !self.is_cancelled()) {
            for module in self.used_by(&file) {
                direct_users.entry(module.id()).or_default().push(file.clone());
            }
        }
        let (mut users, mut ring) = (Vec::new(), vec![used.clone()]);
        let mut reached = FxHashSet::from_iter([used.id()]);
        while !ring.is_empty() {
            let next = ring.iter().filter_map(|file| direct_users.remove(&file.id())).flatten();
            ring = next.filter(|file| reached.insert(file.id())).collect();
            ring.sort_by(|left, right| left.origin().path().cmp(&right.origin().path()));
            users.extend_from_slice(&ring);
        }
        users
    }
}
