//! `textDocument/inlayHint`.

use std::time::Duration;

use kenpali_analysis::LiveValue;
use tower_lsp::lsp_types::{InlayHint, InlayHintParams};

use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

/// How long to wait for the run: briefly, if the client can be told to ask again when it ends.
const PATIENCE: Duration = Duration::from_secs(1);
const PATIENCE_WITHOUT_REFRESH: Duration = Duration::from_secs(10);

pub(in crate::lsp) fn handle(
    context: &Context,
    params: InlayHintParams,
) -> Answer<Option<Vec<InlayHint>>> {
    let Some(file) = context.file(&params.text_document.uri) else { return Ok(None) };
    let patience =
        if context.client.refreshes_inlay_hints { PATIENCE } else { PATIENCE_WITHOUT_REFRESH };
    let trace = context.settings.live_values.then(|| context.trace(&file, patience)).flatten();
    let Some(trace) = trace else { return Ok(Some(Vec::new())) };
    let within = convert::span(&file, params.range, context.client.column_unit());
    let hint = |LiveValue { offset, label, tooltip }| InlayHint {
        position: context.position(&file, offset),
        label: label.into(),
        kind: None,
        text_edits: None,
        tooltip: tooltip.map(Into::into),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    let values = context.analysis.live_values(
        &file,
        &trace,
        within,
        context.settings.live_values_max_length,
    );
    Ok(Some(values.into_iter().map(hint).collect()))
}
