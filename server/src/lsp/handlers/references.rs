//! `textDocument/references` and `textDocument/documentHighlight`.

use kenpali_analysis::Reference;
use tower_lsp::lsp_types::*;

use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn all(
    context: &Context,
    params: ReferenceParams,
) -> Answer<Option<Vec<Location>>> {
    let Some((file, offset)) = context.cursor(&params.text_document_position) else {
        return Ok(None);
    };
    let found = context.analysis.references(&file, offset)?.into_iter();
    let wanted = found.filter(|it| params.context.include_declaration || !it.is_definition);
    Ok(Some(wanted.filter_map(|it| context.location(&it.place.source, it.place.span)).collect()))
}

pub(in crate::lsp) fn highlights(
    context: &Context,
    params: DocumentHighlightParams,
) -> Answer<Option<Vec<DocumentHighlight>>> {
    Ok(context.cursor(&params.text_document_position_params).map(|(file, offset)| {
        let highlight = |Reference { place, is_definition }| DocumentHighlight {
            range: context.range(&file, place.span),
            kind: Some(if is_definition {
                DocumentHighlightKind::WRITE
            } else {
                DocumentHighlightKind::READ
            }),
        };
        context.analysis.highlights(&file, offset).into_iter().map(highlight).collect()
    }))
}
