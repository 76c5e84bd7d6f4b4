//! `workspace/executeCommand`. Each command gives `{ok, text}`.

use serde::Serialize;
use serde::de::DeserializeOwned;
use tower_lsp::jsonrpc::Error;
use tower_lsp::lsp_types::{ExecuteCommandParams, Url};

use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) const RUN: &str = "kenpali.run";
pub(in crate::lsp) const RUN_EXAMPLE: &str = "kenpali.runExample";
const EVALUATE_SELECTION: &str = "kenpali.evaluateSelection";
const SHOW_JSON: &str = "kenpali.showJson";
pub(in crate::lsp) const ALL: [&str; 4] = [RUN, RUN_EXAMPLE, EVALUATE_SELECTION, SHOW_JSON];

#[derive(Serialize)]
pub(in crate::lsp) struct Reply {
    pub(in crate::lsp) ok: bool,
    pub(in crate::lsp) text: String,
}

pub(in crate::lsp) fn handle(context: &Context, params: ExecuteCommandParams) -> Answer<Reply> {
    if !ALL.contains(&params.command.as_str()) {
        return Err(
            Error::invalid_params(format!("there is no command `{}`", params.command)).into()
        );
    }
    let uri: Url = argument(&params, 0, "a document's URI")?;
    let file =
        context.file(&uri).ok_or_else(|| Error::invalid_params(format!("cannot read {uri}")))?;
    let analysis = &context.analysis;
    let outcome = match params.command.as_str() {
        RUN => analysis.show_result(&file),
        RUN_EXAMPLE => analysis.show_example(&file, argument(&params, 1, "a line number")?),
        EVALUATE_SELECTION => {
            let range = argument(&params, 1, "a range")?;
            analysis
                .show_selection(&file, convert::span(&file, range, context.client.column_unit()))
        }
        _ => analysis.show_json(&file),
    };
    Ok(Reply { ok: outcome.is_ok(), text: outcome.unwrap_or_else(|text| text) })
}

fn argument<T: DeserializeOwned>(
    params: &ExecuteCommandParams,
    index: usize,
    what: &str,
) -> Result<T, Error> {
    let given = params.arguments.get(index).and_then(|value| T::deserialize(value).ok());
    given.ok_or_else(|| {
        Error::invalid_params(format!(
            "argument {} of `{}` must be {what}",
            index + 1,
            params.command
        ))
    })
}
