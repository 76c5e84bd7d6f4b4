//! `textDocument/signatureHelp`.

use tower_lsp::lsp_types::*;

use super::PATIENCE;
use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn handle(
    context: &Context,
    params: SignatureHelpParams,
) -> Answer<Option<SignatureHelp>> {
    Ok(context.cursor(&params.text_document_position_params).and_then(|(file, offset)| {
        let help =
            context.analysis.signature_help(&file, offset, || context.trace(&file, PATIENCE))?;
        let takes_offsets = context.client.takes_parameter_offsets;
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
        // An index that is absent or out of range means the first, so then none are listed.
        let parameters = help.active.map(|_| parameters);
        let active_parameter = help.active.map(|index| index as u32);
        let signature = SignatureInformation {
            label: help.label,
            documentation: convert::documentation(
                &help.documentation,
                &context.client.signature_format,
            ),
            parameters,
            active_parameter: None,
        };
        Some(SignatureHelp {
            signatures: vec![signature],
            active_signature: Some(0),
            active_parameter,
        })
    }))
}
