//! `textDocument/prepareCallHierarchy`, and the calls to and from an item.

use std::sync::Arc;

use kenpali_analysis::{CallEdge, CallItem, File, Source, TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn prepare(
    context: &Context,
    params: CallHierarchyPrepareParams,
) -> Answer<Option<Vec<CallHierarchyItem>>> {
    Ok(context.cursor(&params.text_document_position_params).and_then(|(file, offset)| {
        Some(vec![item(context, context.analysis.call_item(&file, offset)?)?])
    }))
}

pub(in crate::lsp) fn incoming(
    context: &Context,
    params: CallHierarchyIncomingCallsParams,
) -> Answer<Option<Vec<CallHierarchyIncomingCall>>> {
    let Some((file, name)) = locate(context, &params.item) else { return Ok(None) };
    let Some(name) = name else { return Ok(Some(Vec::new())) };
    let call = |CallEdge { other, spans }| {
        let from_ranges = ranges(context, &other.location.source, spans);
        Some(CallHierarchyIncomingCall { from: item(context, other)?, from_ranges })
    };
    Ok(Some(context.analysis.incoming_calls(&file, name)?.into_iter().filter_map(call).collect()))
}

pub(in crate::lsp) fn outgoing(
    context: &Context,
    params: CallHierarchyOutgoingCallsParams,
) -> Answer<Option<Vec<CallHierarchyOutgoingCall>>> {
    Ok(locate(context, &params.item).map(|(file, name)| {
        let call = |CallEdge { other, spans }| {
            let from_ranges = ranges(context, &file, spans);
            Some(CallHierarchyOutgoingCall { to: item(context, other)?, from_ranges })
        };
        context.analysis.outgoing_calls(&file, name).into_iter().filter_map(call).collect()
    }))
}

fn ranges(context: &Context, source: &Source, spans: Vec<TextRange>) -> Vec<Range> {
    spans.into_iter().map(|span| context.range(source, span)).collect()
}

fn item(context: &Context, item: CallItem) -> Option<CallHierarchyItem> {
    let source = &item.location.source;
    let uri = context.documents.uri(source)?;
    let kind = if item.name.is_some() { SymbolKind::FUNCTION } else { SymbolKind::FILE };
    let file_name = || source.origin().file_name().unwrap_or_else(|| uri.to_string());
    let (name, name_span) = item.name.unwrap_or_else(|| (file_name(), TextRange::default()));
    Some(CallHierarchyItem {
        name,
        kind,
        tags: None,
        detail: item.parameters,
        uri,
        range: context.range(source, item.location.span),
        selection_range: context.range(source, name_span),
        data: None,
    })
}

/// An item's file, and where its name is unless it is the whole file. `None` if an edit has moved
/// the function since the item was made.
fn locate(context: &Context, item: &CallHierarchyItem) -> Option<(Arc<File>, Option<TextSize>)> {
    let file = context.file(&item.uri)?;
    if item.kind == SymbolKind::FILE {
        return Some((file, None));
    }
    let offset = convert::span(&file, item.selection_range, context.client.column_unit()).start();
    let (name, _) = context.analysis.call_item(&file, offset)?.name?;
    (name == item.name).then_some((file, Some(offset)))
}
