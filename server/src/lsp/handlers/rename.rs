//! `textDocument/prepareRename` and `textDocument/rename`.

use kenpali_analysis::features::rename::{prepare_rename, rename};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::state::Context;
use crate::lsp::transport::failed;

pub(in crate::lsp) fn prepare(
    context: &Context,
    params: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let Some((file, offset)) = context.cursor(&params) else { return Ok(None) };
    let span = prepare_rename(&context.snapshot, &file, offset).map_err(failed)?;
    Ok(Some(PrepareRenameResponse::Range(context.range(&file, span))))
}

pub(in crate::lsp) fn handle(
    context: &Context,
    params: RenameParams,
) -> Result<Option<WorkspaceEdit>> {
    let Some((file, offset)) = context.cursor(&params.text_document_position) else {
        return Ok(None);
    };
    let files = rename(&context.snapshot, &file, offset, &params.new_name).map_err(failed)?;
    Ok(Some(context.workspace_edit(files.iter().map(|it| (&*it.file, &it.edits[..])))))
}
