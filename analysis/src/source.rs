//! One version of a text, with where it came from.

use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use kenpali_syntax::{Edit, SourceId, TextRange, TextSize};

use crate::line_index::{ColumnUnit, LineIndex, Position};
use crate::read::{Decoded, Encoding};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    /// An absolute path without `.` or `..`, as [`Origin::file`] makes.
    File(PathBuf),
    /// Standard input, or a document that is not on disk. It sees the modules and the
    /// configuration that a file in `folder` would.
    Unsaved { name: String, folder: Option<PathBuf> },
}

impl Origin {
    pub fn file(path: &Path) -> Self {
        Self::File(normalize(path))
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Unsaved { .. } => None,
        }
    }

    pub fn file_name(&self) -> Option<String> {
        Some(self.path()?.file_name()?.to_string_lossy().into_owned())
    }

    pub fn folder(&self) -> Option<&Path> {
        match self {
            Self::File(path) => path.parent(),
            Self::Unsaved { folder, .. } => folder.as_deref(),
        }
    }
}

/// Links are left alone, so that a path keeps the spelling that the user knows it by.
pub(crate) fn normalize(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut normal = PathBuf::new();
    for component in absolute.components() {
        if component != Component::ParentDir {
            normal.push(component);
            continue;
        }
        // The parent of a link is that of its target.
        if normal.is_symlink() {
            normal = normal.canonicalize().unwrap_or(normal);
        }
        normal.pop();
    }
    normal
}

#[derive(Debug)]
pub struct Source {
    id: SourceId,
    origin: Origin,
    decoded: Decoded,
    revision: u64,
    lines: OnceLock<LineIndex>,
}

impl Source {
    pub(crate) fn new(id: SourceId, origin: Origin, decoded: Decoded) -> Self {
        static REVISIONS: AtomicU64 = AtomicU64::new(0);
        let revision = REVISIONS.fetch_add(1, Ordering::Relaxed);
        Self { id, origin, decoded, revision, lines: OnceLock::new() }
    }

    pub(crate) fn edited(&self, edit: &Edit) -> Self {
        let old = self.text();
        let text = [&old[..edit.span.start().into()], &edit.text, &old[edit.span.end().into()..]];
        let decoded = Decoded { text: text.concat(), encoding: self.encoding() };
        Self::new(self.id, self.origin.clone(), decoded)
    }

    pub fn id(&self) -> SourceId {
        self.id
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    pub fn text(&self) -> &str {
        &self.decoded.text
    }

    /// The whole text.
    pub fn span(&self) -> TextRange {
        TextRange::up_to(TextSize::of(self.text()))
    }

    pub fn encoding(&self) -> Encoding {
        self.decoded.encoding
    }

    /// A number that no other version of any source has.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The line that an offset is on, from 0.
    pub fn line_of(&self, offset: TextSize) -> u32 {
        self.lines().line_of(offset)
    }

    /// A line without its line end. Past the last line, the empty span at the end of the text.
    pub fn line_span(&self, line: u32) -> TextRange {
        self.lines().line_span(self.text(), line)
    }

    /// The line that an offset is on, without its line end.
    pub fn line_around(&self, offset: TextSize) -> TextRange {
        self.line_span(self.line_of(offset))
    }

    pub fn position(&self, offset: TextSize, unit: ColumnUnit) -> Position {
        self.lines().position(self.text(), offset, unit)
    }

    /// A position past the end of its line or of the text means that end, and one inside a
    /// character means that character's start.
    pub fn offset(&self, position: Position, unit: ColumnUnit) -> TextSize {
        self.lines().offset(self.text(), position, unit)
    }

    fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(self.text()))
    }
}
