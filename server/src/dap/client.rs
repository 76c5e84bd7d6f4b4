//! Messages to the client, and how it counts lines and columns.

use std::io;

use anyhow::{Context, Result};
use kenpali_analysis::{ColumnUnit, Position, Source, TextRange, TextSize};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::framing;

#[derive(Deserialize)]
pub(super) struct Request {
    seq: i64,
    pub(super) command: String,
    #[serde(default)]
    arguments: Value,
}

impl Request {
    pub(super) fn arguments<T: DeserializeOwned>(&self) -> Result<T> {
        let arguments = if self.arguments.is_null() { &json!({}) } else { &self.arguments };
        T::deserialize(arguments).with_context(|| format!("bad arguments of `{}`", self.command))
    }
}

/// What `initialize` tells.
#[derive(Clone, Copy, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Counting {
    lines_start_at1: bool,
    columns_start_at1: bool,
}

impl Default for Counting {
    fn default() -> Self {
        Self { lines_start_at1: true, columns_start_at1: true }
    }
}

impl Counting {
    /// Without a column, the start of the line.
    pub(super) fn offset(self, source: &Source, line: u32, column: Option<u32>) -> TextSize {
        let line = line.saturating_sub(self.lines_start_at1.into());
        let column = column.unwrap_or(0).saturating_sub(self.columns_start_at1.into());
        source.offset(Position { line, column }, ColumnUnit::Utf16)
    }

    /// An object with `line` and `column`.
    pub(super) fn start(self, source: &Source, offset: TextSize) -> Value {
        let Position { line, column } = source.position(offset, ColumnUnit::Utf16);
        let line = line + u32::from(self.lines_start_at1);
        json!({ "line": line, "column": column + u32::from(self.columns_start_at1) })
    }

    /// The same, with `source`.
    pub(super) fn place(self, source: &Source, span: TextRange) -> Value {
        let (mut place, origin) = (self.start(source, span.start()), source.origin());
        let path = origin.path().map(|path| path.to_string_lossy());
        place["source"] = json!({ "name": origin.file_name(), "path": path });
        place
    }
}

#[derive(Default)]
pub(super) struct Client {
    pub(super) counting: Counting,
    messages_sent: u64,
}

impl Client {
    pub(super) fn respond(&mut self, request: &Request, answer: Result<Value>) {
        let mut response = json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": answer.is_ok(),
        });
        match answer {
            Ok(body) => response["body"] = body,
            Err(error) => {
                let text = format!("{error:#}");
                // Braces in a format would name variables.
                let error = json!({ "id": 1, "format": "{_text}", "variables": { "_text": text } });
                (response["message"], response["body"]) = (text.into(), json!({ "error": error }));
            }
        }
        self.send(response);
    }

    pub(super) fn event(&mut self, name: &str, body: Value) {
        self.send(json!({ "type": "event", "event": name, "body": body }));
    }

    pub(super) fn print(&mut self, category: &str, line: &str) {
        self.event("output", json!({ "category": category, "output": format!("{line}\n") }));
    }

    /// If this fails the client has gone, and the input ends too.
    fn send(&mut self, mut message: Value) {
        self.messages_sent += 1;
        message["seq"] = self.messages_sent.into();
        _ = framing::write(&mut io::stdout().lock(), &message);
    }
}
