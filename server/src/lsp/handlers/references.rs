//! `textDocument/references` and `textDocument/documentHighlight`.

use kenpali_analysis::features::references::{self, Reference};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::state::Context;

pub(in crate::lsp) fn all(
    context: &Context,
    params: ReferenceParams,
) -> Result<Option<Vec<Location>>> {
    Ok(context.cursor(&params.text_document_position).map(|(file, offset)| {
        let found = references::references(&context.snapshot, &file, offset).into_iter();
        let wanted = found.filter(|it| params.context.include_declaration || !it.is_definition);
        wanted.filter_map(|it| context.location(&it.place.file, it.place.span)).collect()
    }))
}

pub(in crate::lsp) fn highlights(
    context: &Context,
    params: DocumentHighlightParams,
) -> Result<Option<Vec<DocumentHighlight>>> {
    Ok(context.cursor(&params.text_document_position_params).map(|(file, offset)| {
        let highlight = |Reference { place, is_definition }| DocumentHighlight {
            range: context.range(&file, place.span),
            kind: Some(if is_definition {
                DocumentHighlightKind::WRITE
            } else {
                DocumentHighlightKind::READ
            }),
        };
        references::highlights(&context.snapshot, &file, offset)
            .into_iter()
            .map(highlight)
            .collect()
    }))
}
