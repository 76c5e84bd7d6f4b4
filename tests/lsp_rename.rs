//! References, highlights and rename over the protocol.

use serde_json::{Value, json};

use crate::support::{Client, range, with};

const FILES: &str = "//- geo.kpcm\npi = 3;\n//- closed.kpc\n\u{FEFF}[\"😀\", {geo/pi:}]";

#[test]
fn references_cover_closed_files_and_unsaved_changes() {
    let mut client = Client::start(FILES, json!({}));
    let at = client.open_with("geo.kpcm", "\n$0pi = 3; tau = pi;");
    let [closed, geo] = ["closed.kpc", "geo.kpcm"].map(|name| client.uri(name));
    let uses = [
        json!({ "uri": closed, "range": range(0, 12, 14) }),
        json!({ "uri": geo, "range": range(1, 14, 16) }),
    ];
    let asking =
        |declaration| with(&at, json!({ "context": { "includeDeclaration": declaration } }));
    assert_eq!(client.request("textDocument/references", asking(false)), json!(uses));
    assert_eq!(client.request("textDocument/references", asking(true))[1]["range"], range(1, 0, 2));
    assert_eq!(
        client.request("textDocument/documentHighlight", at),
        json!([{ "range": range(1, 0, 2), "kind": 3 }, { "range": range(1, 14, 16), "kind": 2 }])
    );
}

#[test]
fn a_rename_across_files_leaves_the_result_as_it_was() {
    let mut client = Client::start(FILES, json!({}));
    let before = client.project.run(&["run", "closed.kpc"]).stdout;
    let at = client.open_with("geo.kpcm", "p$0i = 3;");
    assert_eq!(client.request("textDocument/prepareRename", at.clone()), range(0, 0, 2));
    let edit = client.request("textDocument/rename", with(&at, json!({ "newName": "ratio" })));
    client.project.apply(&edit);
    assert_eq!(client.project.read("closed.kpc"), "\u{FEFF}[\"😀\", {pi: geo/ratio}]");
    assert_eq!(client.project.run(&["run", "closed.kpc"]).stdout, before);
}

#[test]
fn edits_carry_versions_for_a_client_that_checks_them() {
    let capabilities = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut client = Client::start(FILES, capabilities);
    let at = client.open_with("geo.kpcm", "$0pi = 3;");
    let edit = client.request("textDocument/rename", with(&at, json!({ "newName": "ratio" })));
    let changes = edit["documentChanges"].as_array().unwrap();
    let version = |name| {
        let documents = changes.iter().map(|change| &change["textDocument"]);
        documents
            .filter(|it| it["uri"] == client.uri(name))
            .map(|it| it["version"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!([version("geo.kpcm"), version("closed.kpc")], [[json!(1)], [Value::Null]]);
}

#[test]
fn a_refusal_gives_its_reason() {
    let mut client = Client::start("", json!({}));
    let at = client.open_with("untitled:1", "$0a = 1; (b) => add(a, b)");
    let refusal = client.refusal("textDocument/rename", with(&at, json!({ "newName": "b" })));
    assert_eq!(refusal["code"], -32803);
    assert!(refusal["message"].as_str().unwrap().contains("would be captured"));
    let at = client.open_with("untitled:1", "$0up");
    assert!(
        client.refusal("textDocument/prepareRename", at)["message"].to_string().contains("library")
    );
}
