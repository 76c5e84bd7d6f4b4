//! A small LSP client that drives the real server. Documents are named by their path in the
//! project, or by a URI.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use super::{KENPALI, Project};

/// Only a test that fails waits this long.
pub(super) const PATIENCE: Duration = Duration::from_secs(60);

const DOCUMENT_REQUESTS: [&str; 20] = [
    "codeAction",
    "codeLens",
    "completion",
    "definition",
    "diagnostic",
    "documentHighlight",
    "documentSymbol",
    "foldingRange",
    "formatting",
    "hover",
    "inlayHint",
    "prepareCallHierarchy",
    "prepareRename",
    "rangeFormatting",
    "references",
    "rename",
    "selectionRange",
    "semanticTokens/full",
    "semanticTokens/range",
    "signatureHelp",
];

pub(crate) struct Client {
    pub(crate) project: Project,
    /// The result of `initialize`.
    pub(crate) server: Value,
    /// What `workspace/configuration` is answered with.
    pub(crate) settings: Value,
    /// The messages that have arrived, and that no test has waited for.
    pub(crate) unread: VecDeque<Value>,
    process: Child,
    messages: Receiver<Value>,
    last_id: i64,
    last_version: i64,
}

impl Client {
    /// A server that has not been initialized.
    pub(crate) fn spawn(project: Project) -> Self {
        Self::spawn_with(project, "--stdio")
    }

    pub(crate) fn spawn_with(project: Project, option: &str) -> Self {
        let mut command = project.command(KENPALI);
        let mut process = command.args(["lsp", option]).stderr(Stdio::inherit()).spawn().unwrap();
        let messages = messages_of(&mut process);
        let (server, settings, unread) = Default::default();
        Self { project, server, settings, unread, process, messages, last_id: 0, last_version: 0 }
    }

    /// An initialized server on a [`Project`], for a client with these capabilities.
    pub(crate) fn start(files: &str, capabilities: Value) -> Self {
        let mut client = Self::spawn(Project::new(files));
        client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("") }));
        client
    }

    pub(crate) fn initialize(&mut self, params: Value) {
        self.server = self.request("initialize", params);
        self.notify("initialized", json!({}));
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.to_owned() } else { self.project.uri(name) }
    }

    pub(crate) fn send_frame(&mut self, body: &str) {
        write_frame(&mut self.process, body);
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_frame(&message.to_string());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// Sends a request without waiting, and returns its id.
    pub(crate) fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.send(json!({ "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    pub(crate) fn response(&mut self, id: i64) -> Value {
        self.wait_for(|message| message["id"] == id && message.get("method").is_none())
    }

    /// The result of a request that must succeed.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("{method} failed: {response}")).clone()
    }

    /// The error of a request that must fail.
    pub(crate) fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        let response = self.response(id);
        response.get("error").unwrap_or_else(|| panic!("{method} succeeded: {response}")).clone()
    }

    /// Sends every request about a document, at a position and on the range from `start` to there.
    /// None may fail, except that a rename may be refused.
    pub(crate) fn ask_everything(&mut self, at: &Value, start: &Value) {
        let position = &at["position"];
        let params = with(
            at,
            json!({
                "range": { "start": start, "end": position },
                "positions": [position],
                "context": { "diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false },
                "options": { "tabSize": 4, "insertSpaces": true },
                "newName": "other",
            }),
        );
        let ids = DOCUMENT_REQUESTS
            .map(|method| self.send_request(&format!("textDocument/{method}"), params.clone()));
        for (method, id) in DOCUMENT_REQUESTS.into_iter().zip(ids) {
            let error = self.response(id)["error"].take();
            let is_refused_rename = method.ends_with("ename") && error["code"] == -32803;
            assert!(error.is_null() || is_refused_rename, "{method} at {at}: {error}");
        }
    }

    /// The first message that matches. The server's requests are answered meanwhile.
    pub(crate) fn wait_for(&mut self, matches: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&matches) {
            return self.unread.remove(index).unwrap();
        }
        loop {
            let received = self.messages.recv_timeout(PATIENCE);
            let message =
                received.unwrap_or_else(|error| panic!("{error}; unread: {:#?}", self.unread));
            if let (Some(id), Some(method)) = (message.get("id"), message["method"].as_str()) {
                let settings = (method == "workspace/configuration").then_some([&self.settings]);
                self.send(json!({ "id": id, "result": settings }));
            }
            if matches(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    /// The parameters of the server's next request or notification of this method.
    pub(crate) fn wait_for_call(&mut self, method: &str) -> Value {
        self.wait_for(|message| message["method"] == method)["params"].take()
    }

    /// Opens a document with the text that is on disk.
    pub(crate) fn open(&mut self, name: &str) {
        self.open_with(name, &self.project.read(name));
    }

    /// Opens a document, and returns the parameters for a request at its `$0`, in UTF-16.
    pub(crate) fn open_with(&mut self, name: &str, text: &str) -> Value {
        self.last_version += 1;
        let uri = self.uri(name);
        let document = json!({
            "uri": uri, "languageId": "kenpali", "version": self.last_version, "text": text.replace("$0", ""),
        });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        let before = &text[..text.find("$0").unwrap_or(0)];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        json!({ "textDocument": { "uri": uri }, "position": position })
    }

    /// Replaces the text between two `[line, character]` positions, and returns the new version.
    pub(crate) fn edit(&mut self, name: &str, start: [u32; 2], end: [u32; 2], text: &str) -> i64 {
        let [start, end] = [start, end].map(|[line, at]| json!({ "line": line, "character": at }));
        self.last_version += 1;
        let params = json!({
            "textDocument": { "uri": self.uri(name), "version": self.last_version },
            "contentChanges": [{ "range": { "start": start, "end": end }, "text": text }],
        });
        self.notify("textDocument/didChange", params);
        self.last_version
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Pulls a document's diagnostics, each as `code line:start-line:end`.
    pub(crate) fn pull(&mut self, name: &str) -> Vec<String> {
        let params = json!({ "textDocument": { "uri": self.uri(name) } });
        summarize(&self.request("textDocument/diagnostic", params)["items"])
    }

    /// Waits until these diagnostics, written as for `pull`, are pushed. Returns the parameters.
    pub(crate) fn expect_pushed(&mut self, name: &str, expected: &[&str]) -> Value {
        let uri = self.uri(name);
        loop {
            let mut pushed = self.wait_for(|message| {
                message["method"] == "textDocument/publishDiagnostics"
                    && message["params"]["uri"] == uri
            });
            let found = summarize(&pushed["params"]["diagnostics"]);
            if found == expected {
                return pushed["params"].take();
            }
            eprintln!("waiting for {expected:?} in {name}, after {found:?}");
        }
    }

    #[cfg(target_os = "linux")]
    pub(crate) fn resident_bytes(&self) -> usize {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
        line.trim().trim_end_matches(" kB").parse::<usize>().unwrap() << 10
    }

    pub(crate) fn close_input(&mut self) {
        self.process.stdin = None;
    }

    /// Waits for the server to exit.
    pub(crate) fn exit_status(&mut self) -> i32 {
        loop {
            match self.messages.recv_timeout(PATIENCE) {
                Ok(message) => self.unread.push_back(message),
                Err(RecvTimeoutError::Timeout) => panic!("the server is still running"),
                Err(RecvTimeoutError::Disconnected) => {
                    return self.process.wait().unwrap().code().unwrap();
                }
            }
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// A range within one line.
pub(crate) fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

/// A request's parameters, and some more.
pub(crate) fn with(params: &Value, more: Value) -> Value {
    let [params, more] = [params, &more].map(|fields| fields.as_object().unwrap().clone());
    params.into_iter().chain(more).collect()
}

fn summarize(diagnostics: &Value) -> Vec<String> {
    let describe = |diagnostic: &Value| {
        let at = |end| {
            let position = &diagnostic["range"][end];
            format!("{}:{}", position["line"], position["character"])
        };
        format!("{} {}-{}", diagnostic["code"].as_str().unwrap(), at("start"), at("end"))
    };
    diagnostics.as_array().unwrap().iter().map(describe).collect()
}

pub(super) fn messages_of(process: &mut Child) -> Receiver<Value> {
    let mut output = BufReader::new(process.stdout.take().unwrap());
    let (sender, messages) = mpsc::channel();
    thread::spawn(move || {
        std::iter::from_fn(|| read(&mut output)).try_for_each(|m| sender.send(m))
    });
    messages
}

pub(super) fn write_frame(process: &mut Child, body: &str) {
    let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
    process.stdin.as_mut().unwrap().write_all(frame.as_bytes()).unwrap();
}

/// Anything on standard output that is not a frame fails the test.
fn read(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&length| length > 0)?;
    }
    let length =
        header.strip_prefix("Content-Length: ").expect("not a frame").trim().parse().unwrap();
    let mut body = vec![0; length];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}
