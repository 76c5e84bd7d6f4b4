//! `textDocument/foldingRange`.

use std::cmp::Reverse;

use kenpali_analysis::features::folding::{Fold, folds};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind, FoldingRangeParams};

use crate::lsp::state::Context;

pub(in crate::lsp) fn handle(
    context: &Context,
    params: FoldingRangeParams,
) -> Result<Option<Vec<FoldingRange>>> {
    Ok(context.file(&params.text_document.uri).map(|file| {
        let mut folds = folds(&file);
        if let Some(limit) = context.client.get("textDocument.foldingRange.rangeLimit").as_u64() {
            folds.sort_by_key(|fold| Reverse(fold.last - fold.first));
            folds.truncate(limit.try_into().unwrap_or(usize::MAX));
            folds.sort_by_key(|fold| fold.first);
        }
        let range = |Fold { first, last, is_comment }| FoldingRange {
            start_line: first,
            end_line: last,
            kind: is_comment.then_some(FoldingRangeKind::Comment),
            ..Default::default()
        };
        folds.into_iter().map(range).collect()
    }))
}
