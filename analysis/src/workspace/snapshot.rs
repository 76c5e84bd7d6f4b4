//! An unchanging view of the workspace, for any thread.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use kenpali_syntax::{Language, SourceId};
use rustc_hash::FxHashMap;

use super::Workspace;
use super::store::{Content, Loaded};
use crate::config::{self, Config};
use crate::read::{Decoded, ReadError};
use crate::{File, Origin, Source, lock};

/// Open documents are as they were when it was taken. A closed file is as it was when this
/// snapshot first asked for it, so a new snapshot notices changes on disk without a watcher.
#[derive(Clone)]
pub struct Snapshot(Arc<Inner>);

struct Inner {
    workspace: Workspace,
    seen: Mutex<FxHashMap<SourceId, Loaded>>,
    configs: Mutex<FxHashMap<PathBuf, Arc<Config>>>,
}

impl Snapshot {
    pub(super) fn new(workspace: Workspace) -> Self {
        Self(Arc::new(Inner { workspace, seen: Mutex::default(), configs: Mutex::default() }))
    }

    /// The same for every version of a file, whether or not it exists.
    pub fn id(&self, origin: &Origin) -> SourceId {
        self.workspace().store.id(origin)
    }

    pub fn origin(&self, id: SourceId) -> Option<Origin> {
        self.workspace().store.origin(id)
    }

    /// An open document, or else the file on disk.
    pub fn file(&self, id: SourceId) -> Result<Arc<File>, ReadError> {
        match self.content(id)? {
            Content::Code(file) => Ok(file),
            Content::Config(..) => Err(ReadError::Other("it is not source code".into())),
        }
    }

    pub fn file_at(&self, path: &Path) -> Result<Arc<File>, ReadError> {
        self.file(self.id(&Origin::file(path)))
    }

    /// The text of a source file or of a kenpali.toml.
    pub fn source(&self, id: SourceId) -> Option<Arc<Source>> {
        self.content(id).ok().map(|content| content.source().clone())
    }

    /// A file to analyse against this snapshot, which other files do not see and which the
    /// workspace does not keep.
    pub fn detached_file(&self, origin: Origin, text: Decoded, language: Language) -> Arc<File> {
        Arc::new(File::new(Source::new(self.id(&origin), origin, text), language))
    }

    /// The configuration that applies to a source.
    pub fn config(&self, source: &Source) -> Arc<Config> {
        source.origin().folder().map(|folder| self.config_in(folder)).unwrap_or_default()
    }

    /// The nearest kenpali.toml in or above an absolute folder, or else the defaults.
    pub fn config_in(&self, folder: &Path) -> Arc<Config> {
        if let Some(config) = lock(&self.0.configs).get(folder) {
            return config.clone();
        }
        let origin = Origin::File(folder.join(config::FILE_NAME));
        let id = self.id(&origin);
        let config = match self.content(id) {
            Ok(Content::Config(_, config)) => config,
            Ok(Content::Code(_)) | Err(ReadError::NotFound) => {
                folder.parent().map(|parent| self.config_in(parent)).unwrap_or_default()
            }
            Err(error) => {
                let source = Source::new(id, origin, Decoded::default());
                Arc::new(Config::unreadable(Arc::new(source), &error))
            }
        };
        lock(&self.0.configs).entry(folder.to_owned()).or_insert(config).clone()
    }

    pub(crate) fn used_modules(&self) -> &FxHashMap<String, SourceId> {
        &self.workspace().used_modules
    }

    pub(crate) fn open_paths(&self) -> impl Iterator<Item = &Path> {
        self.workspace().open.values().filter_map(|content| content.source().origin().path())
    }

    pub(super) fn workspace(&self) -> &Workspace {
        &self.0.workspace
    }

    pub(super) fn content(&self, id: SourceId) -> Loaded {
        if let Some(loaded) = lock(&self.0.seen).get(&id) {
            return loaded.clone();
        }
        let loaded = match self.workspace().open.get(&id) {
            Some(content) => Ok(content.clone()),
            None => self.workspace().store.load(id),
        };
        lock(&self.0.seen).entry(id).or_insert(loaded).clone()
    }

    /// Every source that this snapshot was asked for, found or not.
    pub(super) fn seen(&self) -> Vec<SourceId> {
        lock(&self.0.seen).keys().copied().collect()
    }
}
