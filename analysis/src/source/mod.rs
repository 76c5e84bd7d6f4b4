//! Texts: where they come from, how they are read, and where their lines are.

mod input;
mod line_index;
mod memory;
mod read;
mod vfs;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use kenpali_syntax::{Edit, SourceId, TextRange, TextSize};

pub use input::InputFormat;
use line_index::LineIndex;
pub use line_index::{ColumnUnit, Position};
pub use memory::MemoryVfs;
pub use read::{Decoded, Encoding, ReadError};
pub(crate) use vfs::normalize;
pub use vfs::{EntryKind, FileIdentity, Metadata, Vfs};

/// Some editors send it as part of the text.
pub(crate) const BYTE_ORDER_MARK: &str = "\u{FEFF}";
/// Longer code is not quoted in a message.
const LONGEST_EXCERPT: u32 = 40;

/// Locks a mutex even if a holder panicked, so that one failed request does not fail the rest.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A stretch of some text.
#[derive(Debug, Clone)]
pub struct Location {
    pub source: Arc<Source>,
    pub span: TextRange,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    /// An absolute path without `.` or `..`, as [`Origin::file`] makes.
    File(PathBuf),
    /// Standard input, or a document that is not on disk. It sees the modules and the
    /// configuration that a file in `folder` would.
    Unsaved { name: String, folder: Option<PathBuf> },
}

impl Origin {
    pub fn file(vfs: &dyn Vfs, absolute: &Path) -> Self {
        Self::File(normalize(vfs, absolute))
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

/// One version of a text.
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
        let lines = self.lines.get().map(|lines| lines.edited(edit, &decoded.text));
        let lines = lines.map(OnceLock::from).unwrap_or_default();
        Self { lines, ..Self::new(self.id, self.origin.clone(), decoded) }
    }

    /// A stretch of the text, as a text of its own.
    pub(crate) fn excerpted(&self, span: TextRange) -> Self {
        Self::new(self.id, self.origin.clone(), self.text()[span].to_owned().into())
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

    /// Without the white space and the separators at its ends.
    pub(crate) fn trimmed(&self, span: TextRange) -> TextRange {
        let kept = self.text()[span]
            .trim_end_matches(|last: char| last.is_whitespace() || ";,".contains(last));
        TextRange::new(
            span.start() + TextSize::of(kept) - TextSize::of(kept.trim_start()),
            span.start() + TextSize::of(kept),
        )
    }

    /// Whether only white space comes before an offset on its line.
    pub(crate) fn starts_line(&self, offset: TextSize) -> bool {
        let is_indent = |it: char| it.is_whitespace() && it != '\n' && it != '\r';
        let before = self.text()[..offset.into()].trim_end_matches(is_indent);
        before.ends_with(['\n', '\r']) || matches!(before, "" | BYTE_ORDER_MARK)
    }

    /// What ends the file's lines, going by the first.
    pub(crate) fn line_end(&self) -> &str {
        let gap = TextRange::new(self.line_span(0).end(), self.line_span(1).start());
        if gap.is_empty() { "\n" } else { &self.text()[gap] }
    }

    /// The white space that starts the line that an offset is on.
    pub(crate) fn indentation(&self, offset: TextSize) -> &str {
        let line = &self.text()[self.line_around(offset)];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// Code to quote in a message, or `…` if it is long.
    pub(crate) fn excerpt(&self, span: TextRange) -> &str {
        let text = &self.text()[span];
        let is_short = span.len() <= LONGEST_EXCERPT.into() && !text.contains(['\n', '\r', '`']);
        if is_short { text } else { "…" }
    }

    fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(self.text()))
    }
}

impl AsRef<str> for Source {
    fn as_ref(&self) -> &str {
        self.text()
    }
}
