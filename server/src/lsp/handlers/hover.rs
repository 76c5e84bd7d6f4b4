//! `textDocument/hover`.

use std::time::Instant;

use tower_lsp::lsp_types::{Hover, HoverContents, HoverParams};

use super::PATIENCE;
use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn handle(context: &Context, params: HoverParams) -> Answer<Option<Hover>> {
    Ok(context.cursor(&params.text_document_position_params).and_then(|(file, offset)| {
        let deadline = Instant::now() + PATIENCE;
        let patience = || deadline.saturating_duration_since(Instant::now());
        let trace = |depth| context.trace_at(depth, &file, patience());
        let found = context.analysis.hover(&file, offset, trace)?;
        let contents = convert::markup(&found.contents, &context.client.hover_format);
        let range = Some(context.range(&file, found.span));
        Some(Hover { contents: HoverContents::Markup(contents), range })
    }))
}
