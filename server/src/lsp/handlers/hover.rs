//! `textDocument/hover`.

use tower_lsp::lsp_types::{Hover, HoverContents, HoverParams};

use super::PATIENCE;
use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn handle(context: &Context, params: HoverParams) -> Answer<Option<Hover>> {
    Ok(context.cursor(&params.text_document_position_params).and_then(|(file, offset)| {
        let found = context.analysis.hover(&file, offset, || context.trace(&file, PATIENCE))?;
        let contents = convert::markup(&found.contents, &context.client.hover_format);
        let range = Some(context.range(&file, found.span));
        Some(Hover { contents: HoverContents::Markup(contents), range })
    }))
}
