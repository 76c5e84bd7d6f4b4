//! `textDocument/prepareRename` and `textDocument/rename`.

use tower_lsp::lsp_types::*;

use crate::lsp::state::{Answer, Context};
use crate::lsp::transport::failed;

pub(in crate::lsp) fn prepare(
    context: &Context,
    params: TextDocumentPositionParams,
) -> Answer<Option<PrepareRenameResponse>> {
    let Some((file, offset)) = context.cursor(&params) else { return Ok(None) };
    let span = context.analysis.prepare_rename(&file, offset)?.map_err(failed)?;
    Ok(Some(PrepareRenameResponse::Range(context.range(&file, span))))
}

pub(in crate::lsp) fn handle(
    context: &Context,
    params: RenameParams,
) -> Answer<Option<WorkspaceEdit>> {
    let Some((file, offset)) = context.cursor(&params.text_document_position) else {
        return Ok(None);
    };
    let files = context.analysis.rename(&file, offset, &params.new_name)?.map_err(failed)?;
    Ok(Some(context.workspace_edit(files.iter().map(|it| (&**it.file, &it.edits[..])))))
}
