//! Feeding messages to tower-lsp's service, in place of its own `Server`.
//!
//! This loop promises what that one does not. Each handler runs up to its first `await` before
//! the next message is looked at, so edits and snapshots keep the client's order. A panic fails
//! one request. Every request is answered, and `exit` ends the loop at once.

use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender};
use tokio::task::JoinSet;
use tower::Service;
use tower_lsp::jsonrpc::{Error, ErrorCode, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::questions;
use super::uris::ClientUris;
use crate::framing::Frame;

/// How long requests that are under way get to finish when the session ends.
const GRACE: Duration = Duration::from_secs(1);

const SERVER_NOT_INITIALIZED: ErrorCode = ErrorCode::ServerError(-32002);
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

struct Dispatcher<S> {
    service: LspService<S>,
    phase: Phase,
    outgoing: UnboundedSender<Value>,
    under_way: JoinSet<()>,
}

/// Serves until `exit` or the end of either stream, and tells whether `shutdown` came first.
pub(super) async fn serve<S: LanguageServer>(
    service: LspService<S>,
    mut socket: ClientSocket,
    mut incoming: UnboundedReceiver<Frame>,
    outgoing: UnboundedSender<Value>,
    client_uris: &ClientUris,
) -> bool {
    let mut dispatcher =
        Dispatcher { service, phase: Phase::New, outgoing, under_way: JoinSet::new() };
    loop {
        let frame = tokio::select! {
            biased;
            () = dispatcher.outgoing.closed() => break,
            Some(request) = socket.next() => {
                _ = dispatcher.outgoing.send(without_null_params(json!(request)));
                continue;
            }
            Some(_) = dispatcher.under_way.join_next() => continue,
            frame = incoming.recv() => frame,
        };
        match frame {
            None => break,
            Some(Err(cause)) => dispatcher.refuse(Id::Null, error(ErrorCode::ParseError, cause)),
            Some(Ok(message)) if message["method"] == "exit" => break,
            Some(Ok(message)) if is_response(&message) => {
                _ = socket.send(lenient_response(&message)).await;
            }
            Some(Ok(message)) => {
                client_uris.remember(&message);
                dispatcher.dispatch(message).await;
            }
        }
    }
    _ = tokio::time::timeout(GRACE, dispatcher.under_way.join_all()).await;
    dispatcher.phase == Phase::ShutDown
}

impl<S: LanguageServer> Dispatcher<S> {
    async fn dispatch(&mut self, message: Value) {
        let id = message.get("id").map(|id| serde_json::from_value(id.clone()).unwrap_or(Id::Null));
        let request = match serde_json::from_value::<Request>(normalize(message)) {
            Ok(request) if !request.method().is_empty() => request,
            _ => return self.refuse(id.unwrap_or(Id::Null), Error::invalid_request()),
        };
        tracing::debug!(method = request.method(), ?id, "received");
        let next_phase = match (self.phase, request.method(), &id) {
            (Phase::New, "initialize", Some(_)) => Some(Phase::Running),
            (Phase::Running, "shutdown", Some(_)) => Some(Phase::ShutDown),
            (Phase::Running, ..) => None,
            (_, _, None) => return,
            (Phase::New, _, Some(id)) => {
                let refusal = error(SERVER_NOT_INITIALIZED, "the server is not initialized yet");
                return self.refuse(id.clone(), refusal);
            }
            (Phase::ShutDown, _, Some(id)) => {
                let refusal = error(ErrorCode::InvalidRequest, "the server has been shut down");
                return self.refuse(id.clone(), refusal);
            }
        };

        let outgoing = self.outgoing.clone();
        let handled = AssertUnwindSafe(self.service.call(questions::wrap(request))).catch_unwind();
        let mut answered = Box::pin(async move {
            let outcome = handled.await;
            let Some(id) = id else { return true };
            let response = match outcome {
                Ok(Ok(Some(response))) => response,
                // tower-lsp stays silent about an unknown request whose name starts with `$/`.
                Ok(_) => Response::from_error(id, Error::method_not_found()),
                Err(_) => Response::from_error(id, panicked()),
            };
            let succeeded = response.is_ok();
            _ = outgoing.send(response_json(response));
            succeeded
        });
        if let Some(next_phase) = next_phase {
            if answered.await {
                self.phase = next_phase;
            }
        } else if (&mut answered).now_or_never().is_none() {
            self.under_way.spawn(answered.map(drop));
        }
    }

    fn refuse(&self, id: Id, error: Error) {
        tracing::warn!(%id, %error, "refused a message");
        _ = self.outgoing.send(response_json(Response::from_error(id, error)));
    }
}

/// The answer to a request whose handler panicked. The panic itself went to standard error.
pub(super) fn panicked() -> Error {
    error(
        ErrorCode::InternalError,
        "a bug in kenpali failed this request; the server's log has details",
    )
}

/// The answer to a valid request that cannot be met. Editors show the reason.
pub(super) fn failed(reason: String) -> Error {
    error(REQUEST_FAILED, reason)
}

fn error(code: ErrorCode, message: impl Into<String>) -> Error {
    Error { code, message: message.into().into(), data: None }
}

/// Moves the result, which can be large, where serializing the response would copy it.
fn response_json(response: Response) -> Value {
    let (id, outcome) = response.into_parts();
    let mut message = json!({ "jsonrpc": "2.0", "id": id });
    match outcome {
        Ok(result) => message["result"] = result,
        Err(error) => message["error"] = json!(error),
    }
    message
}

fn is_response(message: &Value) -> bool {
    let has = |key| message.get(key).is_some();
    has("id") && !has("method") && !has("params")
}

/// Some clients leave out a null result, or send both a result and a null error.
fn lenient_response(message: &Value) -> Response {
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    match &message["error"] {
        Value::Null => Response::from_ok(id, message["result"].clone()),
        refusal => Response::from_error(id, error(ErrorCode::InternalError, refusal.to_string())),
    }
}

/// JSON-RPC has no null parameters, but tower-lsp sends them and some clients do too.
fn without_null_params(mut message: Value) -> Value {
    if let Some(fields) =
        message.as_object_mut().filter(|fields| fields.get("params") == Some(&Value::Null))
    {
        fields.remove("params");
    }
    message
}

/// Rewrites what real clients send into what tower-lsp accepts.
fn normalize(mut message: Value) -> Value {
    match message["method"].as_str() {
        Some("shutdown") => message["params"] = Value::Null,
        Some("initialized") => message["params"] = json!({}),
        Some("initialize") => {
            let Some(Value::Object(params)) = message.get_mut("params") else { return message };
            // lsp-types refuses a value that it does not know, and drops a capability that it does
            // not know. So they all travel untouched, in the one field that may hold anything.
            if let Some(capabilities) = params.get_mut("capabilities") {
                *capabilities = json!({ "experimental": capabilities.take() });
            }
            params.remove("trace");
        }
        _ => {}
    }
    without_null_params(message)
}

#[cfg(test)]
mod tests {
    use tokio::sync::mpsc::unbounded_channel;
    use tower_lsp::jsonrpc::Result;
    use tower_lsp::lsp_types::*;

    use super::*;
    use crate::lsp::state::State;

    /// Runs requests as the real backend does, with handlers that misbehave on demand.
    struct Faulty(State);

    #[tower_lsp::async_trait]
    impl LanguageServer for Faulty {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn initialized(&self, _: InitializedParams) {
            panic!("in a notification");
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }

        async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
            assert_ne!(params.command, "panic at once");
            let work = self.0.request(params.command, |context, command| {
                assert_ne!(command, "panic on a thread");
                while command == "wait" && !context.analysis.is_cancelled() {
                    std::thread::sleep(Duration::from_millis(1));
                }
                Ok(Some(command.into()))
            });
            work.await
        }
    }

    fn command(id: u32, command: &str) -> Value {
        let params = json!({ "command": command });
        json!({ "id": id, "method": "workspace/executeCommand", "params": params })
    }

    /// The result or error code of each request after `initialize`, by id.
    async fn answers(messages: Vec<Value>) -> Value {
        let (input, incoming) = unbounded_channel();
        let (outgoing, mut output) = unbounded_channel();
        let start = [
            json!({ "id": 0, "method": "initialize", "params": { "capabilities": {} } }),
            json!({ "method": "initialized" }),
        ];
        for mut message in start.into_iter().chain(messages) {
            message["jsonrpc"] = "2.0".into();
            input.send(Ok(message)).unwrap();
        }
        drop(input);
        let (service, socket) = LspService::new(|_| Faulty(State::default()));
        serve(service, socket, incoming, outgoing, &ClientUris::default()).await;
        let responses = std::iter::from_fn(|| output.try_recv().ok()).skip(1);
        let answer =
            |response: &Value| response.get("result").unwrap_or(&response["error"]["code"]).clone();
        responses.map(|response| (response["id"].to_string(), answer(&response))).collect()
    }

    #[tokio::test]
    async fn a_panic_fails_only_its_request() {
        let messages =
            vec![command(1, "panic at once"), command(2, "panic on a thread"), command(3, "fine")];
        assert_eq!(answers(messages).await, json!({ "1": -32603, "2": -32603, "3": "fine" }));
    }

    /// The runtime waits for its threads when the test ends, so the work must really stop.
    #[tokio::test]
    async fn slow_work_blocks_nothing_and_can_be_cancelled() {
        let cancel = json!({ "method": "$/cancelRequest", "params": { "id": 1 } });
        let messages = vec![command(1, "wait"), command(2, "fine"), cancel];
        assert_eq!(answers(messages).await, json!({ "1": -32800, "2": "fine" }));
    }
}
