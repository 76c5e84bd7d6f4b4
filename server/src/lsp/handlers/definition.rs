//! `textDocument/definition`.

use kenpali_analysis::features::definition::{Link, definition};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, LocationLink};

use crate::lsp::state::Context;

pub(in crate::lsp) fn handle(
    context: &Context,
    params: GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>> {
    Ok(context.cursor(&params.text_document_position_params).and_then(|(file, offset)| {
        let Link { from, to, extent } = definition(&context.snapshot, &file, offset)?;
        let location = context.location(&to.file, to.span)?;
        if !context.client.has("textDocument.definition.linkSupport") {
            return Some(vec![location].into());
        }
        let link = LocationLink {
            origin_selection_range: Some(context.range(&file, from)),
            target_uri: location.uri,
            target_range: context.range(&to.file, extent),
            target_selection_range: location.range,
        };
        Some(vec![link].into())
    }))
}
