//! `textDocument/formatting`, `rangeFormatting` and `onTypeFormatting`.
//!
//! The editor's tab settings play no part, so that it agrees with `kenpali-fmt --check`.

use tower_lsp::lsp_types::{
    DocumentFormattingParams, DocumentOnTypeFormattingParams, DocumentRangeFormattingParams, Range,
    TextEdit, Url,
};

use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn document(
    context: &Context,
    params: DocumentFormattingParams,
) -> Answer<Option<Vec<TextEdit>>> {
    Ok(edits(context, &params.text_document.uri, None))
}

pub(in crate::lsp) fn range(
    context: &Context,
    params: DocumentRangeFormattingParams,
) -> Answer<Option<Vec<TextEdit>>> {
    Ok(edits(context, &params.text_document.uri, Some(params.range)))
}

pub(in crate::lsp) fn on_new_line(
    context: &Context,
    params: DocumentOnTypeFormattingParams,
) -> Answer<Option<Vec<TextEdit>>> {
    Ok(context.cursor(&params.text_document_position).and_then(|(file, offset)| {
        Some(context.text_edits(&file, &[context.analysis.indentation(&file, offset)?]))
    }))
}

/// `None` if the file or its configuration has errors, which the editor shows already.
fn edits(context: &Context, uri: &Url, range: Option<Range>) -> Option<Vec<TextEdit>> {
    let file = context.file(uri)?;
    let config = context.analysis.config(&file);
    if !context.analysis.config_errors(&config).is_empty() {
        return None;
    }
    let span = range.map(|range| convert::span(&file, range, context.client.column_unit()));
    let edits = context.analysis.format_edits(&file, span)?;
    Some(context.text_edits(&file, &edits))
}
