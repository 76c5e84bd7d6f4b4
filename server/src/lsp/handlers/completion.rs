//! `textDocument/completion`.

use kenpali_analysis::features::completion::{Completion, Kind, completions};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::PATIENCE;
use crate::lsp::state::Context;

pub(in crate::lsp) const TRIGGERS: [&str; 4] = [".", "/", "|", "\""];

pub(in crate::lsp) fn handle(
    context: &Context,
    params: CompletionParams,
) -> Result<Option<CompletionResponse>> {
    let Some((file, offset)) = context.cursor(&params.text_document_position) else {
        return Ok(None);
    };
    let found = completions(&context.snapshot, &file, offset, || context.trace(&file, PATIENCE));
    let takes_snippets =
        context.client.has("textDocument.completion.completionItem.snippetSupport");
    let gap = if file.text()[..offset.into()].ends_with('|') { " " } else { "" };
    let item = |(rank, completion): (usize, Completion)| {
        let Completion { label, kind, span, text, snippet, filter, detail, documentation } =
            completion;
        let snippet = snippet.filter(|_| takes_snippets);
        let format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
        let text = format!("{gap}{}", snippet.unwrap_or(text));
        CompletionItem {
            // Neovim shows every item that has an edit and no filter, whatever was typed.
            filter_text: filter.or_else(|| Some(label.clone())),
            label,
            kind: Some(item_kind(kind)),
            detail,
            documentation: context.documentation(
                &documentation,
                "textDocument.completion.completionItem.documentationFormat",
            ),
            sort_text: Some(format!("{rank:04}")),
            insert_text_format: format,
            text_edit: Some(TextEdit::new(context.range(&file, span), text).into()),
            ..Default::default()
        }
    };
    let items = found.items.into_iter().enumerate().map(item).collect();
    Ok(Some(CompletionList { is_incomplete: found.is_incomplete, items }.into()))
}

/// Every client knows these.
fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Method => CompletionItemKind::METHOD,
        Kind::Variable => CompletionItemKind::VARIABLE,
        Kind::Class => CompletionItemKind::CLASS,
        Kind::Module => CompletionItemKind::MODULE,
        Kind::Property => CompletionItemKind::PROPERTY,
        Kind::Parameter => CompletionItemKind::FIELD,
        Kind::Keyword => CompletionItemKind::KEYWORD,
    }
}
