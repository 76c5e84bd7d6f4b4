//! `textDocument/hover`.

use kenpali_analysis::features::hover::hover;
use kenpali_analysis::features::markup::Markup;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    Documentation, Hover, HoverContents, HoverParams, MarkupContent, MarkupKind,
};

use super::PATIENCE;
use crate::lsp::state::Context;

pub(in crate::lsp) fn handle(context: &Context, params: HoverParams) -> Result<Option<Hover>> {
    Ok(context.cursor(&params.text_document_position_params).and_then(|(file, offset)| {
        let found = hover(&context.snapshot, &file, offset, || context.trace(&file, PATIENCE))?;
        let contents = context.markup(&found.contents, "textDocument.hover.contentFormat");
        let range = Some(context.range(&file, found.span));
        Some(Hover { contents: HoverContents::Markup(contents), range })
    }))
}

impl Context {
    /// A client that lists no formats takes only a string.
    pub(in crate::lsp) fn documentation(
        &self,
        markup: &Markup,
        formats: &str,
    ) -> Option<Documentation> {
        (!markup.is_empty()).then(|| match self.client.has(formats) {
            true => Documentation::MarkupContent(self.markup(markup, formats)),
            false => Documentation::String(markup.to_plain()),
        })
    }

    /// `formats` is the capability that lists the formats that the client takes here, best first.
    pub(in crate::lsp) fn markup(&self, markup: &Markup, formats: &str) -> MarkupContent {
        let mut preferred = self.client.get(formats).as_array().into_iter().flatten();
        match preferred.find(|&format| format == "markdown" || format == "plaintext") {
            Some(format) if format == "markdown" => {
                MarkupContent { kind: MarkupKind::Markdown, value: markup.to_markdown() }
            }
            _ => MarkupContent { kind: MarkupKind::PlainText, value: markup.to_plain() },
        }
    }
}
