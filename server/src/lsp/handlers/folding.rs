//! `textDocument/foldingRange`.

use std::cmp::Reverse;

use kenpali_analysis::Fold;
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind, FoldingRangeParams};

use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn handle(
    context: &Context,
    params: FoldingRangeParams,
) -> Answer<Option<Vec<FoldingRange>>> {
    Ok(context.file(&params.text_document.uri).map(|file| {
        let mut folds = context.analysis.folds(&file);
        if let Some(limit) = context.client.max_folds {
            folds.sort_by_key(|fold| Reverse(fold.last - fold.first));
            folds.truncate(limit);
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
