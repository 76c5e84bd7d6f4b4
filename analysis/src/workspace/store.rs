//! What all snapshots share: the numbering of sources, and the files already read from disk.

use std::any::Any;
use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use indexmap::IndexSet;
use kenpali_syntax::{Edit, Language, SourceId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::File;
use crate::config::Config;
use crate::source::{Decoded, EntryKind, Metadata, Origin, ReadError, Source, Vfs, lock};

#[derive(Clone)]
pub(super) enum Content {
    Code(Arc<File>),
    Config(Arc<Source>, Arc<Config>),
}

pub(super) type Loaded = Result<Content, ReadError>;

impl Content {
    pub(super) fn new(source: Source, language: Language, vfs: &dyn Vfs) -> Self {
        if source.origin().path().is_some_and(|path| path.ends_with(Config::FILE_NAME)) {
            return Self::config(source, vfs);
        }
        Self::Code(Arc::new(File::new(source, language)))
    }

    fn config(source: Source, vfs: &dyn Vfs) -> Self {
        let source = Arc::new(source);
        Self::Config(source.clone(), Arc::new(Config::parse(source, vfs)))
    }

    pub(super) fn source(&self) -> &Arc<Source> {
        match self {
            Self::Code(file) => file.source(),
            Self::Config(source, _) => source,
        }
    }

    pub(super) fn edited(&self, edit: &Edit, vfs: &dyn Vfs) -> Self {
        match self {
            Self::Code(file) => Self::Code(Arc::new(file.edited(edit))),
            Self::Config(source, _) => Self::config(source.edited(edit), vfs),
        }
    }
}

pub(super) struct Store {
    vfs: Arc<dyn Vfs>,
    numbering: Mutex<Numbering>,
    disk: Mutex<FxHashMap<SourceId, Cached>>,
    /// See [`super::Snapshot::shared`].
    pub(super) shared: OnceLock<Arc<dyn Any + Send + Sync>>,
}

#[derive(Default)]
struct Numbering {
    origins: IndexSet<Arc<Origin>, FxBuildHasher>,
    /// The same for paths as they are spelled, which are much quicker to hash and compare.
    spellings: FxHashMap<OsString, SourceId>,
}

struct Cached {
    metadata: Metadata,
    content: Content,
}

impl Store {
    pub(super) fn new(vfs: Arc<dyn Vfs>) -> Self {
        Self { vfs, numbering: Mutex::default(), disk: Mutex::default(), shared: OnceLock::new() }
    }

    pub(super) fn vfs(&self) -> &dyn Vfs {
        &*self.vfs
    }

    pub(super) fn shared_vfs(&self) -> Arc<dyn Vfs> {
        self.vfs.clone()
    }

    pub(super) fn id(&self, origin: &Origin) -> SourceId {
        let origins = &mut lock(&self.numbering).origins;
        let index = origins.get_index_of(origin);
        SourceId(index.unwrap_or_else(|| origins.insert_full(Arc::new(origin.clone())).0) as u32)
    }

    /// For any absolute path.
    pub(super) fn id_at(&self, path: &Path) -> SourceId {
        if let Some(&id) = lock(&self.numbering).spellings.get(path.as_os_str()) {
            return id;
        }
        let origin = Origin::file(self.vfs(), path);
        let id = self.id(&origin);
        // Where `..` leads depends on links, which can change.
        if origin.path().map(Path::as_os_str) == Some(path.as_os_str()) {
            lock(&self.numbering).spellings.insert(path.into(), id);
        }
        id
    }

    pub(super) fn origin(&self, id: SourceId) -> Option<Arc<Origin>> {
        lock(&self.numbering).origins.get_index(id.0 as usize).cloned()
    }

    /// What is on disk now, unless `alias` finds that it is another name of an open document. An
    /// unchanged file keeps its version, and so its trees.
    pub(super) fn load<'a>(
        &self,
        id: SourceId,
        alias: impl FnOnce(&Path, Metadata) -> Option<&'a Arc<Source>>,
    ) -> Loaded {
        let origin = self.origin(id);
        let path = origin.as_deref().and_then(Origin::path).ok_or(ReadError::NotFound)?;
        let load = |metadata| match alias(path, metadata) {
            Some(open) => {
                let decoded = Decoded { text: open.text().to_owned(), encoding: open.encoding() };
                Ok(self.keep(id, path, decoded, Metadata { stamp: None, ..metadata }))
            }
            None => self.refresh(id, path, metadata),
        };
        let metadata = self.vfs.metadata(path).map_err(ReadError::from);
        metadata.and_then(load).inspect_err(|_| _ = lock(&self.disk).remove(&id))
    }

    fn refresh(&self, id: SourceId, path: &Path, metadata: Metadata) -> Loaded {
        if metadata.kind != EntryKind::File {
            // Opening a pipe or a device could wait for ever.
            return Err(ReadError::Other("it is not a regular file".into()));
        }
        let is_current = |cached: &&Cached| metadata.stamp.is_some() && cached.metadata == metadata;
        if let Some(cached) = lock(&self.disk).get(&id).filter(is_current) {
            return Ok(cached.content.clone());
        }
        let decoded = Decoded::from_path_of_size(self.vfs(), path, metadata.size)?;
        Ok(self.keep(id, path, decoded, metadata))
    }

    fn keep(&self, id: SourceId, path: &Path, decoded: Decoded, metadata: Metadata) -> Content {
        // Held from comparing to storing, so that threads that read the same text share a version.
        let mut disk = lock(&self.disk);
        let unchanged = disk.get(&id).map(|cached| cached.content.clone()).filter(|content| {
            let source = content.source();
            source.text() == decoded.text && source.encoding() == decoded.encoding
        });
        let content = unchanged.unwrap_or_else(|| {
            // A prelude can have any name.
            let language = Language::from_file_name(&path.to_string_lossy());
            let source = Source::new(id, Origin::File(path.to_owned()), decoded);
            Content::new(source, language.unwrap_or(Language::KenpaliModule), self.vfs())
        });
        disk.insert(id, Cached { metadata, content: content.clone() });
        content
    }
}
