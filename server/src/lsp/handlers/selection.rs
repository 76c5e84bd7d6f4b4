//! `textDocument/selectionRange`.

use tower_lsp::lsp_types::{Range, SelectionRange, SelectionRangeParams};

use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn handle(
    context: &Context,
    params: SelectionRangeParams,
) -> Answer<Option<Vec<SelectionRange>>> {
    Ok(context.file(&params.text_document.uri).and_then(|file| {
        let ranges = params.positions.into_iter().map(|position| {
            let at =
                convert::span(&file, Range::new(position, position), context.client.column_unit());
            context.analysis.selection_ranges(&file, at.start()).into_iter().rfold(
                None,
                |parent, span| {
                    Some(SelectionRange {
                        range: context.range(&file, span),
                        parent: parent.map(Box::new),
                    })
                },
            )
        });
        ranges.collect()
    }))
}
