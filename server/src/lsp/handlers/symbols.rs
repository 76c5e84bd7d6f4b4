//! `textDocument/documentSymbol` and `workspace/symbol`.

use kenpali_analysis::{File, OutlineItem, OutlineKind};
use tower_lsp::lsp_types::*;

use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn in_document(
    context: &Context,
    params: DocumentSymbolParams,
) -> Answer<Option<DocumentSymbolResponse>> {
    Ok(context.file(&params.text_document.uri).map(|file| {
        let items = context.analysis.outline(&file);
        if context.client.nests_symbols {
            return nested(context, &file, items).into();
        }
        let mut symbols = Vec::new();
        let mut pending: Vec<_> = items.into_iter().rev().map(|item| (item, None)).collect();
        while let Some((OutlineItem { name, kind, span, children, .. }, container)) = pending.pop()
        {
            pending.extend(children.into_iter().rev().map(|child| (child, Some(name.clone()))));
            symbols.extend(context.location(&file, span).map(|at| flat(name, kind, at, container)));
        }
        symbols.into()
    }))
}

pub(in crate::lsp) fn in_workspace(
    context: &Context,
    params: WorkspaceSymbolParams,
) -> Answer<Option<Vec<SymbolInformation>>> {
    let symbols =
        context.analysis.workspace_symbols(&params.query)?.into_iter().filter_map(|found| {
            let file = &found.place.source;
            let location = context.location(file, found.place.span)?;
            Some(flat(found.name, found.kind, location, file.origin().file_name()))
        });
    Ok(Some(symbols.collect()))
}

#[expect(deprecated, reason = "the struct has no default to leave the field to")]
fn nested(context: &Context, file: &File, items: Vec<OutlineItem>) -> Vec<DocumentSymbol> {
    let symbol = |OutlineItem { name, kind, detail, name_span, span, children }| DocumentSymbol {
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
    kind: OutlineKind,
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
fn symbol_kind(kind: OutlineKind) -> SymbolKind {
    match kind {
        OutlineKind::Function => SymbolKind::FUNCTION,
        OutlineKind::Variable => SymbolKind::VARIABLE,
        OutlineKind::Method => SymbolKind::METHOD,
        OutlineKind::Property => SymbolKind::PROPERTY,
    }
}
