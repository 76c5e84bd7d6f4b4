//! `textDocument/signatureHelp`.

use kenpali_analysis::features::signature_help::signature_help;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::PATIENCE;
use crate::lsp::state::Context;

const SUPPORT: &str = "textDocument.signatureHelp.signatureInformation";

pub(in crate::lsp) fn handle(
    context: &Context,
    params: SignatureHelpParams,
) -> Result<Option<SignatureHelp>> {
    Ok(context.cursor(&params.text_document_position_params).and_then(|(file, offset)| {
        let help =
            signature_help(&context.snapshot, &file, offset, || context.trace(&file, PATIENCE))?;
        let takes_offsets =
            context.client.has(&format!("{SUPPORT}.parameterInformation.labelOffsetSupport"));
        // Offsets in a label count UTF-16 units, whatever positions count.
        let (mut byte, mut unit) = (0, 0);
        let mut advance = |to: usize| {
            unit += help.label[byte..to].encode_utf16().count() as u32;
            byte = to;
            unit
        };
        let parameters = help.parameters.into_iter().map(|(range, types)| ParameterInformation {
            label: match takes_offsets {
                true => ParameterLabel::LabelOffsets([advance(range.start), advance(range.end)]),
                false => ParameterLabel::Simple(help.label[range].to_owned()),
            },
            documentation: types.map(Documentation::String),
        });
        let parameters: Vec<_> = parameters.collect();
        // Leaving it out would mean the first.
        let active_parameter = Some(help.active.unwrap_or(parameters.len()) as u32);
        let signature = SignatureInformation {
            label: help.label,
            documentation: context
                .documentation(&help.documentation, &format!("{SUPPORT}.documentationFormat")),
            parameters: Some(parameters),
            active_parameter: None,
        };
        Some(SignatureHelp {
            signatures: vec![signature],
            active_signature: Some(0),
            active_parameter,
        })
    }))
}
