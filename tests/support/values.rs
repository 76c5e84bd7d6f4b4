//! Reads live values over the protocol.

use serde_json::{Value, json};

use super::Client;

pub(crate) fn at(client: &Client, name: &str, [line, character]: [u32; 2]) -> Value {
    let position = json!({ "line": line, "character": character });
    json!({ "textDocument": { "uri": client.uri(name) }, "position": position })
}

/// Each as `line: label`. The client cannot be asked to refresh, so this waits for the run.
pub(crate) fn hints(client: &mut Client, name: &str) -> Vec<String> {
    let [start, end] = [0, 1000].map(|line| json!({ "line": line, "character": 0 }));
    let range = json!({ "start": start, "end": end });
    let params = json!({ "textDocument": { "uri": client.uri(name) }, "range": range });
    let hints = client.request("textDocument/inlayHint", params);
    let describe =
        |it: &Value| format!("{}: {}", it["position"]["line"], it["label"].as_str().unwrap());
    hints.as_array().unwrap().iter().map(describe).collect()
}

/// The hover once the run has ended.
pub(crate) fn hover(client: &mut Client, name: &str, position: [u32; 2]) -> String {
    hints(client, name);
    let found = client.request("textDocument/hover", at(client, name, position));
    found["contents"]["value"].as_str().unwrap().to_owned()
}

/// Sends one of the server's commands. `rest` is the array of arguments after the position.
pub(crate) fn command(
    client: &mut Client,
    command: &str,
    (name, position): (&str, [u32; 2]),
    rest: Value,
) -> Value {
    let mut arguments =
        vec![json!(client.uri(name)), at(client, name, position)["position"].take()];
    arguments.extend(rest.as_array().unwrap().iter().cloned());
    let params = json!({ "command": format!("kenpali.{command}"), "arguments": arguments });
    client.request("workspace/executeCommand", params)
}
