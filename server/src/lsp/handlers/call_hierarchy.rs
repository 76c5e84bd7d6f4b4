//! `textDocument/prepareCallHierarchy`, and the calls to and from an item.

use kenpali_analysis::File;
use kenpali_analysis::features::call_hierarchy::{Caller, Calls};
use kenpali_syntax::TextRange;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::state::Context;

pub(in crate::lsp) fn prepare(
    context: &Context,
    params: CallHierarchyPrepareParams,
) -> Result<Option<Vec<CallHierarchyItem>>> {
    Ok(context.cursor(&params.text_document_position_params).and_then(|(file, offset)| {
        Some(vec![item(context, &Caller::at(&context.snapshot, &file, offset)?)?])
    }))
}

pub(in crate::lsp) fn incoming(
    context: &Context,
    params: CallHierarchyIncomingCallsParams,
) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
    Ok(caller(context, &params.item).map(|called| {
        let call = |Calls { other, spans }| {
            let from_ranges = ranges(context, &other.file, spans);
            Some(CallHierarchyIncomingCall { from: item(context, &other)?, from_ranges })
        };
        called.incoming(&context.snapshot).into_iter().filter_map(call).collect()
    }))
}

pub(in crate::lsp) fn outgoing(
    context: &Context,
    params: CallHierarchyOutgoingCallsParams,
) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
    Ok(caller(context, &params.item).map(|caller| {
        let call = |Calls { other, spans }| {
            let from_ranges = ranges(context, &caller.file, spans);
            Some(CallHierarchyOutgoingCall { to: item(context, &other)?, from_ranges })
        };
        caller.outgoing(&context.snapshot).into_iter().filter_map(call).collect()
    }))
}

fn ranges(context: &Context, file: &File, spans: Vec<TextRange>) -> Vec<Range> {
    spans.into_iter().map(|span| context.range(file, span)).collect()
}

fn item(context: &Context, caller: &Caller) -> Option<CallHierarchyItem> {
    let (file, uri) = (&caller.file, context.documents.uri(&caller.file)?);
    let (name, kind, name_span) = match caller.name() {
        Some((name, span)) => (name.to_owned(), SymbolKind::FUNCTION, span),
        None => (
            file.origin().file_name().unwrap_or_else(|| uri.to_string()),
            SymbolKind::FILE,
            TextRange::default(),
        ),
    };
    Some(CallHierarchyItem {
        name,
        kind,
        tags: None,
        detail: caller.parameters(),
        uri,
        range: context.range(file, caller.span()),
        selection_range: context.range(file, name_span),
        data: None,
    })
}

/// `None` if an edit has moved the function since its item was made.
fn caller(context: &Context, item: &CallHierarchyItem) -> Option<Caller> {
    let file = context.file(&item.uri)?;
    if item.kind == SymbolKind::FILE {
        return Some(Caller::whole_file(file));
    }
    let offset = convert::span(&file, item.selection_range, context.client.column_unit()).start();
    Caller::at(&context.snapshot, &file, offset)
        .filter(|it| it.name().is_some_and(|(name, _)| name == item.name))
}
