//! The files of a project: open documents laid over the disk, and snapshots of both.

mod dependencies;
mod listing;
mod snapshot;
mod store;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kenpali_syntax::{Edit, Language, SourceId};
use rustc_hash::FxHashMap;

pub use dependencies::Dependencies;
pub use listing::Listing;
pub use snapshot::Snapshot;
use store::{Content, Store};

use crate::read::Decoded;
use crate::source::normalize;
use crate::{Origin, Source};

/// What the editor or the command line has said. Analysis reads it through a [`Snapshot`].
#[derive(Clone, Default)]
pub struct Workspace {
    store: Arc<Store>,
    open: Arc<FxHashMap<SourceId, Content>>,
    folders: Arc<[PathBuf]>,
    used_modules: Arc<FxHashMap<String, SourceId>>,
}

impl Workspace {
    /// Takes constant time.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot::new(self.clone())
    }

    pub fn set_folders(&mut self, folders: impl IntoIterator<Item = PathBuf>) {
        self.folders = folders.into_iter().map(|folder| normalize(&folder)).collect();
    }

    /// Opens a module under its file's stem, ahead of every other module of that name.
    pub fn use_module(&mut self, path: &Path, text: Decoded) -> SourceId {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let id = self.open(Origin::file(path), text, Language::KenpaliModule);
        Arc::make_mut(&mut self.used_modules).insert(name, id);
        id
    }

    /// Lays a text over whatever is on disk. `language` does not matter for a kenpali.toml.
    pub fn open(&mut self, origin: Origin, text: Decoded, language: Language) -> SourceId {
        let id = self.store.id(&origin);
        let content = Content::new(Source::new(id, origin, text), language);
        Arc::make_mut(&mut self.open).insert(id, content);
        id
    }

    /// The current text of an open document.
    pub fn open_source(&self, id: SourceId) -> Option<&Arc<Source>> {
        self.open.get(&id).map(Content::source)
    }

    /// Changes an open document. The span must lie on character boundaries of its current text.
    pub fn edit(&mut self, id: SourceId, edit: &Edit) {
        if let Some(content) = Arc::make_mut(&mut self.open).get_mut(&id) {
            *content = content.edited(edit);
        }
    }

    pub fn close(&mut self, id: SourceId) {
        Arc::make_mut(&mut self.open).remove(&id);
    }
}
