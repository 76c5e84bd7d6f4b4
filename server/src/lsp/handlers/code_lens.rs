//! `textDocument/codeLens`.

use kenpali_analysis::{Lens, LensAction};
use serde_json::json;
use tower_lsp::lsp_types::{CodeLens, CodeLensParams, Command};

use super::commands::{CALLS, RUN, RUN_EXAMPLE};
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) fn handle(
    context: &Context,
    params: CodeLensParams,
) -> Answer<Option<Vec<CodeLens>>> {
    let uri = params.text_document.uri;
    Ok(context.file(&uri).map(|file| {
        let lens = |Lens { span, title, action }| {
            let range = context.range(&file, span);
            let (command, arguments) = match action {
                LensAction::RunFile => (RUN, vec![json!(uri)]),
                LensAction::RunExample(line) => (RUN_EXAMPLE, vec![json!(uri), json!(line)]),
                LensAction::ListCalls => (CALLS, vec![json!(uri), json!(range.start)]),
            };
            let command = Command::new(title, command.into(), Some(arguments));
            CodeLens { range, command: Some(command), data: None }
        };
        let trace = context.settings.live_values.then(|| context.trace(&file, super::PATIENCE));
        let lenses = context.analysis.lenses(&file, trace.flatten().as_deref());
        lenses.into_iter().map(lens).collect()
    }))
}
