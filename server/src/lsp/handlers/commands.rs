//! `workspace/executeCommand`. Each command but `kenpali.calls` gives `{ok, text}`.

use std::sync::Arc;

use kenpali_analysis::{CallChoice, File, Focus, Outcome, Refocused, TextSize, Trace};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Error;
use tower_lsp::lsp_types::{ExecuteCommandParams, Url};

use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

pub(in crate::lsp) const RUN: &str = "kenpali.run";
pub(in crate::lsp) const RUN_EXAMPLE: &str = "kenpali.runExample";
const EVALUATE_SELECTION: &str = "kenpali.evaluateSelection";
const SHOW_JSON: &str = "kenpali.showJson";
const SHOW_CODE: &str = "kenpali.showCode";
const SHOW_VALUE: &str = "kenpali.showValue";
pub(in crate::lsp) const CALLS: &str = "kenpali.calls";
const FOCUS_CALL: &str = "kenpali.focusCall";
pub(in crate::lsp) const ALL: [&str; 8] =
    [RUN, RUN_EXAMPLE, EVALUATE_SELECTION, SHOW_JSON, SHOW_CODE, SHOW_VALUE, CALLS, FOCUS_CALL];

pub(in crate::lsp) struct Reply {
    pub(in crate::lsp) json: Value,
    /// Every focus from now on, if the command changes any.
    pub(in crate::lsp) foci: Option<Vec<Focus>>,
}

#[derive(Default, Deserialize)]
struct PageOptions {
    skip: Option<u64>,
    filter: Option<String>,
}

impl From<Outcome> for Reply {
    fn from(outcome: Outcome) -> Self {
        let json = json!({ "ok": outcome.is_ok(), "text": outcome.unwrap_or_else(|text| text) });
        Self { json, foci: None }
    }
}

pub(in crate::lsp) fn handle(context: &Context, params: ExecuteCommandParams) -> Answer<Reply> {
    if !ALL.contains(&params.command.as_str()) {
        let message = format!("there is no command `{}`", params.command);
        return Err(Error::invalid_params(message).into());
    }
    let uri: Url = argument(&params, 0, "a document's URI")?;
    let file =
        context.file(&uri).ok_or_else(|| Error::invalid_params(format!("cannot read {uri}")))?;
    let (analysis, unit) = (&context.analysis, context.client.column_unit());
    let offset = || argument(&params, 1, "a position").map(|at| convert::offset(&file, at, unit));
    Ok(match params.command.as_str() {
        RUN => analysis.show_result(&file).into(),
        RUN_EXAMPLE => analysis.show_example(&file, argument(&params, 1, "a line number")?).into(),
        EVALUATE_SELECTION => {
            let span = convert::span(&file, argument(&params, 1, "a range")?, unit);
            analysis.show_selection(&file, span).into()
        }
        SHOW_JSON => analysis.show_json(&file).into(),
        SHOW_CODE => analysis.show_code(&file).into(),
        SHOW_VALUE => analysis.show_value(&file, &*trace(context, &file)?, offset()?)?.into(),
        CALLS => calls(context, &file, offset()?, &params)?,
        _ => focus_call(context, &file, offset()?, &params)?,
    })
}

/// A command asks for a run in so many words, so it gets one even where live values are off.
fn trace(context: &Context, file: &Arc<File>) -> Answer<Arc<Trace>> {
    match context.trace(file, super::PATIENCE) {
        Some(trace) => Ok(trace),
        None => Ok(Arc::new(context.analysis.trace(file)?)),
    }
}

fn calls(
    context: &Context,
    file: &Arc<File>,
    offset: TextSize,
    params: &ExecuteCommandParams,
) -> Answer<Reply> {
    let options: Option<PageOptions> = argument(params, 2, "an object with `skip` and `filter`")?;
    let PageOptions { skip, filter } = options.unwrap_or_default();
    let (trace, filter) = (trace(context, file)?, filter.unwrap_or_default());
    let page = context.analysis.calls(file, &trace, offset, skip.unwrap_or(0), &filter)?;
    let calls = page.calls.iter().map(|call| {
        json!({ "id": call.id, "label": call.label, "run": call.run, "focused": call.is_focused })
    });
    let json = json!({ "total": page.total, "calls": calls.collect::<Vec<_>>() });
    Ok(Reply { json, foci: None })
}

fn focus_call(
    context: &Context,
    file: &Arc<File>,
    offset: TextSize,
    params: &ExecuteCommandParams,
) -> Answer<Reply> {
    const WANTED: &str = "a call's id, `\"next\"`, `\"previous\"` or null";
    let choice = match params.arguments.get(2).and_then(Value::as_str) {
        Some("next") => CallChoice::Next,
        Some("previous") => CallChoice::Previous,
        _ => argument::<Option<u64>>(params, 2, WANTED)?.map_or(CallChoice::All, CallChoice::Id),
    };
    Ok(match context.analysis.focus_call(file, &*trace(context, file)?, offset, choice)? {
        Ok(Refocused { foci, summary }) => Reply { foci: Some(foci), ..Ok(summary).into() },
        Err(reason) => Err(reason).into(),
    })
}

/// One that is left out counts as null.
fn argument<T: DeserializeOwned>(
    params: &ExecuteCommandParams,
    index: usize,
    what: &str,
) -> Result<T, Error> {
    let given = T::deserialize(params.arguments.get(index).unwrap_or(&Value::Null)).ok();
    given.ok_or_else(|| {
        Error::invalid_params(format!(
            "argument {} of `{}` must be {what}",
            index + 1,
            params.command
        ))
    })
}
