//! `textDocument/definition`.

use kenpali_analysis::features::definition::{Definition, Link, definition, definition_by_run};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::library_pages;
use crate::lsp::state::Context;
use crate::lsp::transport::failed;

pub(in crate::lsp) fn handle(
    context: &Context,
    params: GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>> {
    let Some((file, offset)) = context.cursor(&params.text_document_position_params) else {
        return Ok(None);
    };
    let trace = || context.trace(&file, super::PATIENCE);
    let by_run = || definition_by_run(&context.snapshot, &file, offset, trace);
    let Some(Link { from, to }) = definition(&context.snapshot, &file, offset).or_else(by_run)
    else {
        return Ok(None);
    };
    let (uri, name, extent) = match to {
        Definition::Written { name, extent } => {
            let [range, extent] = [name.span, extent].map(|span| context.range(&name.file, span));
            (context.documents.uri(&name.file), range, extent)
        }
        Definition::Library { name, page, line } => {
            let path = library_pages::write(name, &page).map_err(|error| {
                failed(format!("Cannot write the page for `{name}` to the cache: {error}."))
            })?;
            let start = Range::new(Position::new(line, 0), Position::new(line, 0));
            (Url::from_file_path(path).ok(), start, start)
        }
    };
    Ok(uri.map(|uri| match context.client.has("textDocument.definition.linkSupport") {
        true => vec![LocationLink {
            origin_selection_range: Some(context.range(&file, from)),
            target_uri: uri,
            target_range: extent,
            target_selection_range: name,
        }]
        .into(),
        false => vec![Location::new(uri, name)].into(),
    }))
}
