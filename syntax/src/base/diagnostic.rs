//! The one diagnostic type, which feeds the terminal, JSON, SARIF and LSP.

use lean_string::LeanStr;
use rowan::{TextRange, TextSize};
use smallvec::SmallVec;
use thin_vec::ThinVec;

/// Names a source text. Whoever holds the texts gives out the numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Hint,
    Warning,
    Error,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    /// Kenpali's own error type, wherever there is one.
    pub code: LeanStr,
    pub severity: Severity,
    /// One sentence without a full stop, with code in backticks.
    pub message: String,
    pub span: TextRange,
    /// Other places that explain it, such as the callers of a failed call.
    pub labels: ThinVec<Label>,
    pub help: Option<LeanStr>,
    pub fixes: ThinVec<Fix>,
    /// The `details` of Kenpali's own error, less its position.
    pub details: ThinVec<(LeanStr, serde_json::Value)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Label {
    /// `None` for the source that the diagnostic itself is in.
    pub source: Option<SourceId>,
    pub span: TextRange,
    pub message: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: LeanStr,
    pub edits: SmallVec<[Edit; 1]>,
    /// Whether it cannot change a working program's result, so that `--fix` may apply it.
    pub safe: bool,
}

/// Replaces the text in `span`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub span: TextRange,
    pub text: LeanStr,
}

// A long file may have one of each for every line.
const _: () = assert!(size_of::<Diagnostic>() <= 96 && size_of::<Fix>() <= 56);

impl Fix {
    pub fn new(
        title: impl Into<LeanStr>,
        edits: impl IntoIterator<Item = Edit>,
        safe: bool,
    ) -> Self {
        Self { title: title.into(), edits: edits.into_iter().collect(), safe }
    }
}

impl Edit {
    pub fn new(span: TextRange, text: impl Into<LeanStr>) -> Self {
        Self { span, text: text.into() }
    }

    /// The one edit that does the work of several, which are in order and do not overlap.
    pub fn merged<'a>(text: &str, edits: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let mut edits = edits.into_iter();
        let first = edits.next()?;
        let (mut span, mut merged) = (first.span, first.text.to_string());
        for edit in edits {
            merged.push_str(&text[TextRange::new(span.end(), edit.span.start())]);
            merged.push_str(&edit.text);
            span = span.cover(edit.span);
        }
        Some(Self::new(span, merged))
    }

    /// Leaves out what it does not change in `text`.
    pub fn trimmed(self, text: &str) -> Self {
        let (old, new) = (&text[self.span], self.text.as_str());
        let same_bytes = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
        let start = old.floor_char_boundary(same_bytes);
        let (old, new) = (&old[start..], &new[start..]);
        let same_bytes =
            old.bytes().rev().zip(new.bytes().rev()).take_while(|(old, new)| old == new).count();
        let kept = old.len() - old.ceil_char_boundary(old.len() - same_bytes);
        let start = self.span.start() + TextSize::new(start as u32);
        Self::new(
            TextRange::at(start, TextSize::of(&old[..old.len() - kept])),
            &new[..new.len() - kept],
        )
    }
}

impl Diagnostic {
    pub fn error(code: impl Into<LeanStr>, span: TextRange, message: impl Into<String>) -> Self {
        Self {
            code: code.into(),
            severity: Severity::Error,
            message: message.into(),
            span,
            labels: ThinVec::new(),
            help: None,
            fixes: ThinVec::new(),
            details: ThinVec::new(),
        }
    }

    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.severity = severity;
        self
    }

    pub fn with_label(mut self, span: TextRange, message: impl Into<String>) -> Self {
        self.labels.push(Label { source: None, span, message: message.into() });
        self
    }

    pub fn with_help(mut self, help: impl Into<LeanStr>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    pub fn with_detail(mut self, key: &str, value: impl Into<serde_json::Value>) -> Self {
        self.details.push((key.into(), value.into()));
        self
    }

    /// For a format that has one text for each diagnostic.
    pub fn message_with_help(&self) -> String {
        let help = self.help.as_ref().map(|help| format!("\nhelp: {help}"));
        format!("{}{}", self.message, help.unwrap_or_default())
    }

    /// Moves every place that it names in its own source.
    pub fn map_spans(mut self, map: impl Fn(TextRange) -> TextRange) -> Self {
        let labels = self.labels.iter_mut().filter(|label| label.source.is_none());
        let labels = labels.map(|label| &mut label.span);
        let edits = self.fixes.iter_mut().flat_map(|fix| &mut fix.edits).map(|edit| &mut edit.span);
        for span in labels.chain(edits).chain([&mut self.span]) {
            *span = map(*span);
        }
        self
    }
}
