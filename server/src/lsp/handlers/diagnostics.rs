//! `textDocument/diagnostic`: the static diagnostics, for a client that pulls them.

use kenpali_analysis::diagnostics::check;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::state::Context;

pub(in crate::lsp) fn handle(
    context: &Context,
    params: DocumentDiagnosticParams,
) -> Result<DocumentDiagnosticReportResult> {
    let file = context.file(&params.text_document.uri);
    let items = file.map(|file| context.diagnostics(&file, &check(&context.snapshot, &file)));
    let report = FullDocumentDiagnosticReport { result_id: None, items: items.unwrap_or_default() };
    let report = RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: report,
    };
    Ok(DocumentDiagnosticReport::Full(report).into())
}
