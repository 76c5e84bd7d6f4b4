//! What all snapshots share: the numbering of sources, and the files already read from disk.

use std::fs::{self, Metadata};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use kenpali_syntax::{Edit, Language, SourceId};
use rustc_hash::FxHashMap;

use crate::config::{self, Config};
use crate::read::{ReadError, read_path};
use crate::{File, Origin, Source, lock};

/// The coarsest clock of a common file system. A file read sooner than this after it was written
/// can change again and keep its time.
const CLOCK_TICK: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub(super) enum Content {
    Code(Arc<File>),
    Config(Arc<Source>, Arc<Config>),
}

pub(super) type Loaded = Result<Content, ReadError>;

impl Content {
    pub(super) fn new(source: Source, language: Language) -> Self {
        if source.origin().path().is_some_and(|path| path.ends_with(config::FILE_NAME)) {
            return Self::config(source);
        }
        Self::Code(Arc::new(File::new(source, language)))
    }

    fn config(source: Source) -> Self {
        let source = Arc::new(source);
        Self::Config(source.clone(), Arc::new(Config::parse(source)))
    }

    pub(super) fn source(&self) -> &Arc<Source> {
        match self {
            Self::Code(file) => file.source(),
            Self::Config(source, _) => source,
        }
    }

    pub(super) fn edited(&self, edit: &Edit) -> Self {
        match self {
            Self::Code(file) => Self::Code(Arc::new(file.edited(edit))),
            Self::Config(source, _) => Self::config(source.edited(edit)),
        }
    }
}

#[derive(Default)]
pub(super) struct Store {
    numbering: Mutex<Numbering>,
    disk: Mutex<FxHashMap<SourceId, Cached>>,
}

#[derive(Default)]
struct Numbering {
    ids: FxHashMap<Origin, SourceId>,
    origins: Vec<Origin>,
}

struct Cached {
    /// `None` if the file was too new for its stamp to be trusted.
    stamp: Option<Stamp>,
    content: Content,
}

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    modified: SystemTime,
    size: u64,
}

impl Stamp {
    fn settled(metadata: &Metadata) -> Option<Self> {
        let modified = metadata.modified().ok()?;
        let age = modified.elapsed().unwrap_or_else(|ahead| ahead.duration());
        (age > CLOCK_TICK).then_some(Self { modified, size: metadata.len() })
    }
}

impl Store {
    pub(super) fn id(&self, origin: &Origin) -> SourceId {
        let mut numbering = lock(&self.numbering);
        if let Some(&id) = numbering.ids.get(origin) {
            return id;
        }
        let id = SourceId(numbering.origins.len() as u32);
        numbering.origins.push(origin.clone());
        numbering.ids.insert(origin.clone(), id);
        id
    }

    pub(super) fn origin(&self, id: SourceId) -> Option<Origin> {
        lock(&self.numbering).origins.get(id.0 as usize).cloned()
    }

    /// What is on disk now. An unchanged file keeps its version, and so its trees.
    pub(super) fn load(&self, id: SourceId) -> Loaded {
        let Some(Origin::File(path)) = self.origin(id) else { return Err(ReadError::NotFound) };
        self.refresh(id, &path).inspect_err(|_| _ = lock(&self.disk).remove(&id))
    }

    fn refresh(&self, id: SourceId, path: &Path) -> Loaded {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            // Opening a pipe or a device could wait for ever.
            return Err(ReadError::Other("it is not a regular file".into()));
        }
        let stamp = Stamp::settled(&metadata);
        let is_current = |cached: &&Cached| stamp.is_some() && cached.stamp == stamp;
        if let Some(cached) = lock(&self.disk).get(&id).filter(is_current) {
            return Ok(cached.content.clone());
        }
        let decoded = read_path(path)?;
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
            Content::new(source, language.unwrap_or(Language::KenpaliModule))
        });
        disk.insert(id, Cached { stamp, content: content.clone() });
        Ok(content)
    }
}
