//! An unchanging view of the workspace, for any thread.

use std::any::Any;
use std::ffi::OsString;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use kenpali_syntax::{Diagnostic, Language, SourceId};
use rustc_hash::FxHashMap;

use super::aliases::OpenFiles;
use super::store::{Content, Loaded};
use super::{File, Workspace};
use crate::config::Config;
use crate::source::{Decoded, Origin, ReadError, Source, Vfs, lock};

/// Open documents are as they were when it was taken. A closed file is as it was when this
/// snapshot first asked for it, so a new snapshot notices changes on disk without a watcher.
#[derive(Clone)]
pub(crate) struct Snapshot {
    view: Arc<View>,
    cancel: Arc<AtomicBool>,
}

struct View {
    workspace: Workspace,
    /// Set if files come from another snapshot.
    original: Option<Snapshot>,
    seen: Mutex<FxHashMap<SourceId, Loaded>>,
    open_files: OnceLock<OpenFiles>,
    /// By folder.
    configs: Mutex<FxHashMap<OsString, Arc<Config>>>,
    users: KnownUsers,
}

pub(super) type KnownUsers = Mutex<FxHashMap<SourceId, Vec<Arc<File>>>>;

impl Snapshot {
    /// Takes constant time.
    pub(crate) fn new(workspace: &Workspace) -> Self {
        Self::viewing(workspace.clone(), None)
    }

    /// One with the same files, which has [seen](Self::seen) none of them yet.
    pub(super) fn recorder(&self) -> Self {
        Self::viewing(self.workspace().clone(), Some(self.clone()))
    }

    fn viewing(workspace: Workspace, original: Option<Self>) -> Self {
        let (seen, open_files, configs, users) = Default::default();
        let view = Arc::new(View { workspace, original, seen, open_files, configs, users });
        Self { view, cancel: Arc::default() }
    }

    /// The same view, for work that stops once a flag is set.
    pub(crate) fn cancelled_by(&self, cancel: Arc<AtomicBool>) -> Self {
        Self { view: self.view.clone(), cancel }
    }

    pub(crate) fn cancel_flag(&self) -> &Arc<AtomicBool> {
        &self.cancel
    }

    /// Long loops ask this, and then leave off with a result that nobody may use.
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// What a higher layer keeps for a document from one version to the next, while it is open.
    /// Any other file gets a new one each time.
    pub(crate) fn kept<T: Any + Default + Send + Sync>(&self, id: SourceId) -> Arc<T> {
        let document = self.workspace().open.get(&id);
        let kept = document.map(|it| it.kept.get_or_init(|| Arc::new(T::default())).clone());
        kept.and_then(|kept| kept.downcast().ok()).unwrap_or_default()
    }

    /// What a higher layer keeps for all snapshots of the workspace.
    pub(crate) fn shared<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let shared = self.workspace().store.shared.get_or_init(|| Arc::new(T::default()));
        shared.clone().downcast().unwrap_or_default()
    }

    pub(crate) fn vfs(&self) -> &dyn Vfs {
        self.workspace().store.vfs()
    }

    /// The same for every version of a file, whether or not it exists.
    pub(crate) fn id(&self, origin: &Origin) -> SourceId {
        self.workspace().store.id(origin)
    }

    pub(crate) fn origin(&self, id: SourceId) -> Option<Arc<Origin>> {
        self.workspace().store.origin(id)
    }

    /// An open document, or else the file on disk.
    pub(crate) fn file(&self, id: SourceId) -> Result<Arc<File>, ReadError> {
        match self.content(id)? {
            Content::Code(file) => Ok(file),
            Content::Config(..) => Err(ReadError::Other("it is not source code".into())),
        }
    }

    pub(crate) fn file_at(&self, path: &Path) -> Result<Arc<File>, ReadError> {
        self.file(self.workspace().store.id_at(path)).map(|file| self.in_open_case(file))
    }

    /// The text of a source file or of a kenpali.toml.
    pub(crate) fn source(&self, id: SourceId) -> Option<Arc<Source>> {
        self.content(id).ok().map(|content| content.source().clone())
    }

    /// A file to analyse against this snapshot, which other files do not see and which the
    /// workspace does not keep.
    pub(crate) fn detached_file(
        &self,
        origin: Origin,
        text: Decoded,
        language: Language,
    ) -> Arc<File> {
        Arc::new(File::new(Source::new(self.id(&origin), origin, text), language))
    }

    /// The configuration that applies to a source.
    pub(crate) fn config(&self, source: &Source) -> Arc<Config> {
        source.origin().folder().map(|folder| self.config_in(folder)).unwrap_or_default()
    }

    /// The nearest kenpali.toml in or above an absolute folder, or else the defaults.
    pub(crate) fn config_in(&self, folder: &Path) -> Arc<Config> {
        if let Some(config) = lock(&self.view.configs).get(folder.as_os_str()) {
            return config.clone();
        }
        let origin = Origin::File(folder.join(Config::FILE_NAME));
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
        lock(&self.view.configs).entry(folder.into()).or_insert(config).clone()
    }

    /// What is wrong with a kenpali.toml, in order. The spans are in [`Config::source`].
    pub(crate) fn config_errors(&self, config: &Config) -> Vec<Diagnostic> {
        config.errors(|prelude| self.file_at(prelude).map(drop))
    }

    pub(super) fn known_users(&self) -> &KnownUsers {
        &self.view.users
    }

    pub(super) fn workspace(&self) -> &Workspace {
        &self.view.workspace
    }

    pub(super) fn open_files(&self) -> &OpenFiles {
        self.view.open_files.get_or_init(|| OpenFiles::new(self.workspace()))
    }

    pub(crate) fn is_view(&self, id: SourceId) -> bool {
        self.workspace().open.get(&id).is_some_and(|document| document.is_view)
    }

    pub(super) fn content(&self, id: SourceId) -> Loaded {
        if let Some(loaded) = lock(&self.view.seen).get(&id) {
            return loaded.clone();
        }
        let loaded = match self.workspace().open.get(&id) {
            Some(document) => Ok(document.content.clone()),
            None if let Some(original) = &self.view.original => original.content(id),
            None => self.workspace().store.load(id, |path, metadata| {
                self.workspace().open_source(self.open_files().named(self.vfs(), path, metadata)?)
            }),
        };
        lock(&self.view.seen).entry(id).or_insert(loaded).clone()
    }

    /// Every source that this snapshot was asked for, found or not.
    pub(super) fn seen(&self) -> Vec<SourceId> {
        lock(&self.view.seen).keys().copied().collect()
    }
}
