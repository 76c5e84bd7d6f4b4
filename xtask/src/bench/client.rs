//! Just enough of an editor to time a language server: one open document, pulled diagnostics.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use super::measure::{Job, Usage};

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, serde::Serialize)]
pub(super) struct Position {
    pub(super) line: usize,
    character: usize,
}

impl Position {
    pub(super) fn of(text: &str, offset: usize) -> Position {
        let before = &text[..offset];
        let line = before.rsplit('\n').next().unwrap_or_default();
        Position { line: before.matches('\n').count(), character: line.encode_utf16().count() }
    }
}

pub(super) struct Client {
    server: Child,
    input: ChildStdin,
    /// Each with when its last byte was read.
    messages: Receiver<(Value, Instant)>,
    usage: NamedTempFile,
    uri: String,
    /// Numbers both the requests and the document's versions.
    counter: u64,
}

impl Client {
    /// Starts the server in the folder of `file`, and opens `file` with `text` in it.
    pub(super) fn open(server: &Job, file: &Path, language: &str, text: &str) -> Result<Client> {
        let usage = NamedTempFile::new()?;
        let mut command = server.command(usage.path())?;
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let input = server.stdin.take().context("the server has no input")?;
        let mut output = BufReader::new(server.stdout.take().context("the server has no output")?);
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            while let Some(body) = read_body(&mut output)
                && let (read_at, Ok(message)) = (Instant::now(), serde_json::from_slice(&body))
                && sender.send((message, read_at)).is_ok()
            {}
        });
        let mut client = Client { server, input, messages, usage, uri: uri(file), counter: 0 };

        let root = uri(file.parent().unwrap_or(file));
        let parameters = json!({
            "processId": null,
            "rootUri": root,
            "workspaceFolders": [{"uri": root, "name": "bench"}],
            "capabilities": {
                "textDocument": {"diagnostic": {}},
                "workspace": {"diagnostics": {"refreshSupport": true}},
            },
        });
        client.request("initialize", parameters)?;
        client.send(json!({"method": "initialized", "params": {}}))?;
        let item = json!({"uri": client.uri, "languageId": language, "version": 0, "text": text});
        client.send(json!({"method": "textDocument/didOpen", "params": {"textDocument": item}}))?;
        Ok(client)
    }

    /// Replaces `deleted` characters at `start` by `text`.
    pub(super) fn edit(&mut self, start: Position, deleted: usize, text: &str) -> Result<()> {
        self.counter += 1;
        let end = Position { character: start.character + deleted, ..start };
        let parameters = json!({
            "textDocument": {"uri": self.uri, "version": self.counter},
            "contentChanges": [{"range": {"start": start, "end": end}, "text": text}],
        });
        self.send(json!({"method": "textDocument/didChange", "params": parameters}))
    }

    /// The line of each error in the document.
    pub(super) fn error_lines(&mut self) -> Result<Vec<u64>> {
        let report = self.request("textDocument/diagnostic", json!({}))?;
        let items = report["items"].as_array().context("the server gave no diagnostics")?;
        let errors = items.iter().filter(|item| item["severity"] == 1);
        Ok(errors.filter_map(|item| item["range"]["start"]["line"].as_u64()).collect())
    }

    /// The open document is added to the parameters of a `textDocument/` request.
    pub(super) fn request(&mut self, method: &str, parameters: Value) -> Result<Value> {
        Ok(self.timed_request(method, parameters)?.0)
    }

    /// Also tells when the answer had been read, before it was parsed.
    pub(super) fn timed_request(
        &mut self,
        method: &str,
        mut parameters: Value,
    ) -> Result<(Value, Instant)> {
        if method.starts_with("textDocument/") {
            parameters["textDocument"] = json!({"uri": self.uri});
        }
        self.counter += 1;
        let id = self.counter;
        self.send(json!({"id": id, "method": method, "params": parameters}))?;
        let deadline = Instant::now() + PATIENCE;
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let message = self.messages.recv_timeout(left);
            let (mut message, read_at) =
                message.map_err(|error| anyhow!("no answer to {method}: {error}"))?;
            match (message.get("method"), message.get("id"), message.get("error")) {
                (Some(_), Some(id), _) => self.send(json!({"id": id, "result": null}))?,
                (None, _, Some(error)) => bail!("{method} was refused: {}", error["message"]),
                (None, Some(answered), None) if answered == id => {
                    return Ok((message["result"].take(), read_at));
                }
                _ => {}
            }
        }
    }

    /// Ends the server, and returns its peak memory.
    pub(super) fn close(mut self) -> Result<Option<u64>> {
        self.send(json!({"id": "last", "method": "shutdown"}))?;
        self.send(json!({"method": "exit"}))?;
        drop(self.input);
        self.server.wait()?;
        Ok(Usage::read(self.usage.path()).context("the server did not end")?.peak_bytes)
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        write_message(&mut self.input, &message)
    }
}

pub(super) fn write_message(input: &mut ChildStdin, message: &Value) -> Result<()> {
    let body = message.to_string();
    let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
    input.write_all(frame.as_bytes()).context("the server has ended")
}

pub(super) fn read_message(output: &mut impl BufRead) -> Option<Value> {
    serde_json::from_slice(&read_body(output)?).ok()
}

fn read_body(output: &mut impl BufRead) -> Option<Vec<u8>> {
    let headers = output.by_ref().lines().map_while(Result::ok).take_while(|it| !it.is_empty());
    let length = headers
        .filter_map(|header| header.strip_prefix("Content-Length:")?.trim().parse().ok())
        .last()?;
    let mut body = vec![0; length];
    output.read_exact(&mut body).ok()?;
    Some(body)
}

fn uri(path: &Path) -> String {
    let path = path.to_string_lossy().replace('\\', "/");
    let escaped = path.trim_start_matches('/').bytes().map(|byte| match byte {
        b'/' | b':' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    format!("file:///{}", escaped.collect::<String>())
}
