//! The requests that only read the state, and the handler of each.
//!
//! tower-lsp would turn each result into a tree of values, which takes several times as long as
//! writing it. So they all pass through it as one method of our own, and their results as text.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{self, Error};
use tower_lsp::lsp_types::request::*;

use super::handlers::*;
use super::state::{Answer, Context};
use super::uris::ClientUris;

pub(super) const METHOD: &str = "kenpali/question";
/// The one key of a result that holds the text of the real one.
const TEXT: &str = "$text";

#[derive(Deserialize)]
pub(super) struct Question {
    method: String,
    params: Value,
}

struct Call<'a> {
    context: &'a Context,
    params: Value,
    uris: &'a ClientUris,
}

fn route(method: &str) -> Option<fn(Call<'_>) -> Answer<Value>> {
    Some(match method {
        DocumentDiagnosticRequest::METHOD => |call| call.to(diagnostics::handle),
        HoverRequest::METHOD => |call| call.to(hover::handle),
        InlayHintRequest::METHOD => |call| call.to(inlay_hints::handle),
        Formatting::METHOD => |call| call.to(formatting::document),
        RangeFormatting::METHOD => |call| call.to(formatting::range),
        OnTypeFormatting::METHOD => |call| call.to(formatting::on_new_line),
        GotoDefinition::METHOD => |call| call.to(definition::handle),
        Completion::METHOD => |call| call.to(completion::handle),
        SignatureHelpRequest::METHOD => |call| call.to(signature_help::handle),
        References::METHOD => |call| call.to(references::all),
        DocumentHighlightRequest::METHOD => |call| call.to(references::highlights),
        PrepareRenameRequest::METHOD => |call| call.to(rename::prepare),
        Rename::METHOD => |call| call.to(rename::handle),
        CodeActionRequest::METHOD => |call| call.to(code_actions::handle),
        DocumentSymbolRequest::METHOD => |call| call.to(symbols::in_document),
        WorkspaceSymbolRequest::METHOD => |call| call.to(symbols::in_workspace),
        CallHierarchyPrepare::METHOD => |call| call.to(call_hierarchy::prepare),
        CallHierarchyIncomingCalls::METHOD => |call| call.to(call_hierarchy::incoming),
        CallHierarchyOutgoingCalls::METHOD => |call| call.to(call_hierarchy::outgoing),
        SemanticTokensFullRequest::METHOD => |call| call.to(semantic_tokens::full),
        SemanticTokensRangeRequest::METHOD => |call| call.to(semantic_tokens::range),
        FoldingRangeRequest::METHOD => |call| call.to(folding::handle),
        SelectionRangeRequest::METHOD => |call| call.to(selection::handle),
        CodeLensRequest::METHOD => |call| call.to(code_lens::handle),
        _ => return None,
    })
}

/// Any other message stays as it is.
pub(super) fn wrap(request: jsonrpc::Request) -> jsonrpc::Request {
    let id = request.id().filter(|_| route(request.method()).is_some());
    let Some(id) = id.cloned() else { return request };
    let (method, _, params) = request.into_parts();
    jsonrpc::Request::build(METHOD)
        .id(id)
        .params(json!({ "method": method, "params": params }))
        .finish()
}

impl Question {
    pub(super) fn pulls_diagnostics(&self) -> bool {
        self.method == DocumentDiagnosticRequest::METHOD
    }

    pub(super) fn answer(self, context: &Context, uris: &ClientUris) -> Answer<Value> {
        let route = route(&self.method).ok_or_else(Error::method_not_found)?;
        route(Call { context, params: self.params, uris })
    }
}

impl Call<'_> {
    fn to<P: DeserializeOwned, R: Serialize>(
        self,
        handler: fn(&Context, P) -> Answer<R>,
    ) -> Answer<Value> {
        let params = serde_json::from_value(self.params);
        let params = params.map_err(|error| Error::invalid_params(error.to_string()))?;
        let result = handler(self.context, params)?;
        // Only in a tree can URIs be respelled.
        let written = match self.uris.are_unchanged() {
            true => serde_json::to_string(&result).map(|text| Value::from_iter([(TEXT, text)])),
            false => serde_json::to_value(result),
        };
        Ok(written.map_err(|_| Error::internal_error())?)
    }
}

/// The text of any outgoing message.
pub(super) fn body(mut message: Value, uris: &ClientUris) -> String {
    if let Some(result) = message["result"][TEXT].as_str() {
        return format!(r#"{{"jsonrpc":"2.0","id":{},"result":{result}}}"#, message["id"]);
    }
    uris.restore(&mut message);
    message.to_string()
}
