//! `textDocument/completion`.

use kenpali_analysis::{Completion, CompletionKind};
use tower_lsp::lsp_types::*;

use super::PATIENCE;
use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) const TRIGGERS: [&str; 5] = [".", "/", "|", "\"", " "];

pub(in crate::lsp) fn handle(
    context: &Context,
    params: CompletionParams,
) -> Answer<Option<CompletionResponse>> {
    let Some((file, offset)) = context.cursor(&params.text_document_position) else {
        return Ok(None);
    };
    // A space closes the list that `|` opened, so it opens that again, and no other.
    let is_space = params.context.and_then(|it| it.trigger_character).is_some_and(|it| it == " ");
    if is_space && !file.text()[..offset.into()].ends_with("| ") {
        return Ok(None);
    }
    let found = context.analysis.completions(&file, offset, || context.trace(&file, PATIENCE));
    let takes_snippets = context.client.takes_snippets;
    let gap = if file.text()[..offset.into()].ends_with('|') { " " } else { "" };
    let item = |(rank, completion): (usize, Completion)| {
        let Completion {
            label,
            kind,
            span,
            word_end,
            text,
            snippet,
            filter,
            detail,
            documentation,
        } = completion;
        let snippet = snippet.filter(|_| takes_snippets);
        let format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
        let text = format!("{gap}{}", snippet.unwrap_or(text));
        let insert = context.range(&file, span);
        let edit = match context.client.takes_replace_ranges {
            true => {
                let replace = context.range(&file, span.cover_offset(word_end));
                InsertReplaceEdit { new_text: text, insert, replace }.into()
            }
            false => TextEdit::new(insert, text).into(),
        };
        CompletionItem {
            // Neovim shows every item that has an edit and no filter, whatever was typed.
            filter_text: filter.or_else(|| Some(label.clone())),
            label,
            kind: Some(item_kind(kind)),
            detail,
            documentation: convert::documentation(
                &documentation,
                &context.client.completion_format,
            ),
            sort_text: Some(format!("{rank:04}")),
            insert_text_format: format,
            text_edit: Some(edit),
            ..Default::default()
        }
    };
    let items = found.items.into_iter().enumerate().map(item).collect();
    Ok(Some(CompletionList { is_incomplete: found.is_incomplete, items }.into()))
}

/// Every client knows these.
fn item_kind(kind: CompletionKind) -> CompletionItemKind {
    match kind {
        CompletionKind::Function => CompletionItemKind::FUNCTION,
        CompletionKind::Method => CompletionItemKind::METHOD,
        CompletionKind::Variable => CompletionItemKind::VARIABLE,
        CompletionKind::Class => CompletionItemKind::CLASS,
        CompletionKind::Module => CompletionItemKind::MODULE,
        CompletionKind::Property => CompletionItemKind::PROPERTY,
        CompletionKind::Parameter => CompletionItemKind::FIELD,
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
    }
}
