//! `textDocument/documentSymbol` and `workspace/symbol`.

use kenpali_analysis::File;
use kenpali_analysis::features::outline::{Item, Kind, outline, workspace_symbols};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::state::Context;

pub(in crate::lsp) fn in_document(
    context: &Context,
    params: DocumentSymbolParams,
) -> Result<Option<DocumentSymbolResponse>> {
    Ok(context.file(&params.text_document.uri).map(|file| {
        let items = outline(&file);
        if context.client.has("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport") {
            return nested(context, &file, items).into();
        }
        let mut symbols = Vec::new();
        let mut pending: Vec<_> = items.into_iter().rev().map(|item| (item, None)).collect();
        while let Some((Item { name, kind, span, children, .. }, container)) = pending.pop() {
            pending.extend(children.into_iter().rev().map(|child| (child, Some(name.clone()))));
            symbols.extend(context.location(&file, span).map(|at| flat(name, kind, at, container)));
        }
        symbols.into()
    }))
}

pub(in crate::lsp) fn in_workspace(
    context: &Context,
    params: WorkspaceSymbolParams,
) -> Result<Option<Vec<SymbolInformation>>> {
    let symbols =
        workspace_symbols(&context.snapshot, &params.query).into_iter().filter_map(|found| {
            let file = &found.place.file;
            let location = context.location(file, found.place.span)?;
            Some(flat(found.name, found.kind, location, file.origin().file_name()))
        });
    Ok(Some(symbols.collect()))
}

#[expect(deprecated, reason = "the struct has no default to leave the field to")]
fn nested(context: &Context, file: &File, items: Vec<Item>) -> Vec<DocumentSymbol> {
    let symbol = |Item { name, kind, detail, name_span, span, children }| DocumentSymbol {
        name,
        detail,
        kind: symbol_kind(kind),
        tags: None,
        deprecated: None,
        range: context.range(file, span),
        selection_range: context.range(file, name_span),
        children: Some(nested(context, file, children)).filter(|children| !children.is_empty()),
    };
    items.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the struct has no default to leave the field to")]
fn flat(
    name: String,
    kind: Kind,
    location: Location,
    container_name: Option<String>,
) -> SymbolInformation {
    SymbolInformation {
        name,
        kind: symbol_kind(kind),
        tags: None,
        deprecated: None,
        location,
        container_name,
    }
}

/// Every client knows these.
fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Variable => SymbolKind::VARIABLE,
        Kind::Method => SymbolKind::METHOD,
        Kind::Property => SymbolKind::PROPERTY,
    }
}
