//! `textDocument/diagnostic`: the static diagnostics, for a client that pulls them.

use tower_lsp::lsp_types::*;

use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn handle(
    context: &Context,
    params: DocumentDiagnosticParams,
) -> Answer<DocumentDiagnosticReportResult> {
    let file = context.file(&params.text_document.uri);
    let items = match file {
        Some(file) => context.diagnostics(&file, &context.analysis.diagnostics(&file)?),
        None => Vec::new(),
    };
    let report = FullDocumentDiagnosticReport { result_id: None, items };
    let report = RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: report,
    };
    Ok(DocumentDiagnosticReport::Full(report).into())
}
