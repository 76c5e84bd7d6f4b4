//! The project's files, walked backwards: who uses this module?

use std::sync::Arc;

use kenpali_syntax::SourceId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{File, Snapshot};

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
        let mut direct_users: FxHashMap<SourceId, Vec<Arc<File>>> = FxHashMap::default();
        for file in self.files_around(&[used]).into_iter().take_while(|_| !self.is_cancelled()) {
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
