//! The files of a project: open documents laid over a file system, snapshots of both, and which
//! file uses which.

mod aliases;
mod data;
mod dependencies;
mod file;
mod listing;
mod modules;
mod snapshot;
mod store;
mod tables;
#[cfg(test)]
mod tests;
mod users;

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use kenpali_syntax::{Edit, Language, SourceId};
use rustc_hash::FxHashMap;

pub use dependencies::Dependencies;
pub(crate) use file::Export;
pub use file::File;
pub use listing::Listing;
pub(crate) use modules::{BUILTIN_MODULES, Module};
pub(crate) use snapshot::Snapshot;
use store::{Content, Store};
pub(crate) use tables::{Property, SHORT_LIST};

use crate::source::{Decoded, Origin, Source, Vfs, normalize};

/// What the editor or the command line has said. A clone shares what has been read and computed.
#[derive(Clone)]
pub struct Workspace {
    store: Arc<Store>,
    open: Arc<FxHashMap<SourceId, OpenDocument>>,
    folders: Arc<[PathBuf]>,
    used_modules: Arc<FxHashMap<String, SourceId>>,
}

#[derive(Clone)]
struct OpenDocument {
    content: Content,
    /// See [`Snapshot::kept`].
    kept: Arc<OnceLock<Arc<dyn Any + Send + Sync>>>,
    is_view: bool,
}

impl Workspace {
    pub fn new(vfs: Arc<dyn Vfs>) -> Self {
        let (open, folders, used_modules) = Default::default();
        Self { store: Arc::new(Store::new(vfs)), open, folders, used_modules }
    }

    /// Each is absolute.
    pub fn set_folders(&mut self, folders: impl IntoIterator<Item = PathBuf>) {
        self.folders = folders.into_iter().map(|it| normalize(self.store.vfs(), &it)).collect();
    }

    /// Opens a module under its file's stem, ahead of every other module of that name.
    pub fn use_module(&mut self, path: &Path, text: Decoded) -> SourceId {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = file_name.split('.').next().unwrap_or_default().to_owned();
        let id = self.open(Origin::file(self.store.vfs(), path), text, Language::KenpaliModule);
        Arc::make_mut(&mut self.used_modules).insert(name, id);
        id
    }

    /// Lays a text over whatever is in the file system. `language` does not matter for a
    /// kenpali.toml.
    pub fn open(&mut self, origin: Origin, text: Decoded, language: Language) -> SourceId {
        let id = self.store.id(&origin);
        let content = Content::new(Source::new(id, origin, text), language, self.store.vfs());
        Arc::make_mut(&mut self.open)
            .insert(id, OpenDocument { content, kept: Arc::default(), is_view: false });
        id
    }

    /// Keeps an open document out of the project, as befits an old version of a file. It sees the
    /// project's modules, but nothing looks for uses in it.
    pub fn mark_as_view(&mut self, id: SourceId) {
        if let Some(document) = Arc::make_mut(&mut self.open).get_mut(&id) {
            document.is_view = true;
        }
    }

    /// The current text of an open document.
    pub fn open_source(&self, id: SourceId) -> Option<&Arc<Source>> {
        self.open.get(&id).map(|document| document.content.source())
    }

    /// Changes an open document. The span must lie on character boundaries of its current text.
    pub fn edit(&mut self, id: SourceId, edit: &Edit) {
        if let Some(document) = Arc::make_mut(&mut self.open).get_mut(&id) {
            document.content = document.content.edited(edit, self.store.vfs());
        }
    }

    pub fn close(&mut self, id: SourceId) {
        Arc::make_mut(&mut self.open).remove(&id);
    }
}
