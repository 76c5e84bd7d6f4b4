//! `textDocument/codeLens`.

use kenpali_analysis::Lens;
use serde_json::json;
use tower_lsp::lsp_types::{CodeLens, CodeLensParams, Command};

use super::commands::{RUN, RUN_EXAMPLE};
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn handle(
    context: &Context,
    params: CodeLensParams,
) -> Answer<Option<Vec<CodeLens>>> {
    let uri = params.text_document.uri;
    Ok(context.file(&uri).map(|file| {
        let lens = |Lens { span, title, example }| {
            let (command, arguments) = match example {
                Some(line) => (RUN_EXAMPLE, vec![json!(uri), json!(line)]),
                None => (RUN, vec![json!(uri)]),
            };
            let command = Command::new(title.into(), command.into(), Some(arguments));
            CodeLens { range: context.range(&file, span), command: Some(command), data: None }
        };
        context.analysis.lenses(&file).into_iter().map(lens).collect()
    }))
}
