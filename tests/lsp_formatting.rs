//! Formatting over the protocol.

use serde_json::{Value, json};

use crate::support::Client;

fn range(start: [u32; 2], end: [u32; 2]) -> Value {
    let [start, end] =
        [start, end].map(|[line, character]| json!({ "line": line, "character": character }));
    json!({ "start": start, "end": end })
}

fn format(client: &mut Client, name: &str, text: &str, range: Option<Value>) -> Value {
    let mut params = client.open_with(name, text);
    params["options"] = json!({ "tabSize": 8, "insertSpaces": false });
    let Some(range) = range else { return client.request("textDocument/formatting", params) };
    params["range"] = range;
    client.request("textDocument/rangeFormatting", params)
}

#[test]
fn edits_are_small_and_follow_the_configuration() {
    let mut client = Client::start("//- kenpali.toml\n[format]\nindent = 2", json!({}));
    let edits = format(&mut client, "a.kpc", "[\r\n\"😀\",1,\r\n]\r\n", None);
    let expected = json!([
        { "range": range([1, 0], [1, 0]), "newText": "  " },
        { "range": range([1, 5], [1, 5]), "newText": "\r\n  " },
    ]);
    assert_eq!(edits, expected);
    assert_eq!(format(&mut client, "b.kpc", "[1]\n", None), json!([]));
}

#[test]
fn a_range_leaves_other_statements_alone() {
    let mut client = Client::start("", json!({}));
    let edits =
        format(&mut client, "untitled:1", "a=1;\nb =2;\n[a,b]", Some(range([1, 0], [2, 0])));
    assert_eq!(edits, json!([{ "range": range([1, 3], [1, 3]), "newText": " " }]));
}

#[test]
fn a_syntax_error_gives_no_edits() {
    let mut client = Client::start("", json!({}));
    assert_eq!(format(&mut client, "a.kpc", "a=[1 2];a", None), Value::Null);
}
