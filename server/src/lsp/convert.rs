//! Between LSP's types and those of the analysis.

use std::sync::Arc;

use kenpali_analysis::{
    ColumnUnit, Diagnostic, Edit, File, Markup, Severity, Source, TextRange, TextSize,
};
use tower_lsp::lsp_types::{
    self as lsp, Documentation, Location, MarkupContent, MarkupKind, Range,
    TextDocumentPositionParams, Url,
};

use super::state::Context;

pub(super) fn offset(source: &Source, position: lsp::Position, unit: ColumnUnit) -> TextSize {
    let position = kenpali_analysis::Position { line: position.line, column: position.character };
    source.offset(position, unit)
}

/// Any range gives a valid span, even one that runs backwards or past the end.
pub(super) fn span(source: &Source, range: Range, unit: ColumnUnit) -> TextRange {
    let [start, end] = [range.start, range.end].map(|position| offset(source, position, unit));
    TextRange::new(start.min(end), start.max(end))
}

/// A client that lists no formats takes only a string.
pub(super) fn documentation(text: &Markup, format: &Option<MarkupKind>) -> Option<Documentation> {
    (!text.is_empty()).then(|| match format {
        Some(_) => Documentation::MarkupContent(markup(text, format)),
        None => Documentation::String(text.to_plain()),
    })
}

pub(super) fn markup(text: &Markup, format: &Option<MarkupKind>) -> MarkupContent {
    let kind = format.clone().unwrap_or(MarkupKind::PlainText);
    let value = if kind == MarkupKind::Markdown { text.to_markdown() } else { text.to_plain() };
    MarkupContent { kind, value }
}

impl Context {
    /// `None` for a file that cannot be read, and for a kenpali.toml.
    pub(super) fn file(&self, uri: &Url) -> Option<Arc<File>> {
        self.analysis.file(self.documents.id(uri)).ok()
    }

    pub(super) fn cursor(&self, at: &TextDocumentPositionParams) -> Option<(Arc<File>, TextSize)> {
        let file = self.file(&at.text_document.uri)?;
        let offset = offset(&file, at.position, self.client.column_unit());
        Some((file, offset))
    }

    pub(super) fn position(&self, source: &Source, offset: TextSize) -> lsp::Position {
        let position = source.position(offset, self.client.column_unit());
        lsp::Position::new(position.line, position.column)
    }

    pub(super) fn range(&self, source: &Source, span: TextRange) -> Range {
        Range::new(self.position(source, span.start()), self.position(source, span.end()))
    }

    pub(super) fn location(&self, source: &Source, span: TextRange) -> Option<Location> {
        Some(Location::new(self.documents.uri(source)?, self.range(source, span)))
    }

    pub(super) fn text_edits(&self, source: &Source, edits: &[Edit]) -> Vec<lsp::TextEdit> {
        edits
            .iter()
            .map(|edit| lsp::TextEdit::new(self.range(source, edit.span), edit.text.to_string()))
            .collect()
    }

    /// With the versions of open documents, if the client can refuse an edit that comes too late.
    pub(super) fn workspace_edit<'a>(
        &self,
        files: impl IntoIterator<Item = (&'a Source, &'a [Edit])>,
    ) -> lsp::WorkspaceEdit {
        let files = files.into_iter().filter_map(|(file, edits)| {
            let version = self.documents.get(file.id()).map(|document| document.version);
            Some((self.documents.uri(file)?, version, self.text_edits(file, edits)))
        });
        if !self.client.takes_versioned_edits {
            return lsp::WorkspaceEdit::new(files.map(|(uri, _, edits)| (uri, edits)).collect());
        }
        let changes = files.map(|(uri, version, edits)| lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
        });
        let document_changes = Some(lsp::DocumentChanges::Edits(changes.collect()));
        lsp::WorkspaceEdit { document_changes, ..Default::default() }
    }

    pub(super) fn diagnostics(
        &self,
        source: &Source,
        found: &[Diagnostic],
    ) -> Vec<lsp::Diagnostic> {
        found.iter().map(|diagnostic| self.diagnostic(source, diagnostic)).collect()
    }

    fn diagnostic(&self, source: &Source, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let related = diagnostic.labels.iter().filter_map(|label| {
            let location = match label.source {
                Some(other) => self.location(&*self.analysis.source(other)?, label.span),
                None => self.location(source, label.span),
            };
            Some(lsp::DiagnosticRelatedInformation {
                location: location?,
                message: label.message.clone(),
            })
        });
        let has_related = !diagnostic.labels.is_empty() && self.client.shows_related_information;
        let fades = self.client.fades_unnecessary_code
            && ["unusedName", "unusedIgnore"].contains(&diagnostic.code.as_str());
        lsp::Diagnostic {
            range: self.range(source, diagnostic.span),
            severity: Some(match diagnostic.severity {
                Severity::Hint => lsp::DiagnosticSeverity::HINT,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.to_string())),
            source: Some("kenpali".into()),
            message: diagnostic.message_with_help(),
            related_information: has_related.then(|| related.collect()),
            tags: fades.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }
}
