//! `textDocument/definition`.

use kenpali_analysis::{Link, LinkTarget};
use tower_lsp::lsp_types::*;

use crate::lsp::library_pages;
use crate::lsp::state::{Answer, Context};
use crate::lsp::transport::failed;

pub(in crate::lsp) fn handle(
    context: &Context,
    params: GotoDefinitionParams,
) -> Answer<Option<GotoDefinitionResponse>> {
    let Some((file, offset)) = context.cursor(&params.text_document_position_params) else {
        return Ok(None);
    };
    let trace = || context.trace(&file, super::PATIENCE);
    let Some(Link { from, to }) = context.analysis.definition(&file, offset, trace) else {
        return Ok(None);
    };
    let (uri, name, extent) = match to {
        LinkTarget::Written { name, extent } => {
            let [range, extent] = [name.span, extent].map(|span| context.range(&name.source, span));
            (context.documents.uri(&name.source), range, extent)
        }
        LinkTarget::Library { name, page, line } => {
            let path = library_pages::write(name, &page).map_err(|error| {
                failed(format!("Cannot write the page for `{name}` to the cache: {error}."))
            })?;
            let start = Range::new(Position::new(line, 0), Position::new(line, 0));
            (Url::from_file_path(path).ok(), start, start)
        }
    };
    Ok(uri.map(|uri| match context.client.takes_definition_links {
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
