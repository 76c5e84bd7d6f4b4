//! Completion and signature help over the protocol.

use serde_json::{Value, json};

use crate::support::{Client, range};

fn item(client: &mut Client, text: &str, label: &str) -> Value {
    let at = client.open_with("main.kpc", text);
    let list = client.request("textDocument/completion", at);
    let found = list["items"].as_array().unwrap().iter().find(|item| item["label"] == label);
    found.unwrap_or_else(|| panic!("no {label} in {list}")).clone()
}

#[test]
fn snippets_and_markdown_go_only_to_a_client_that_takes_them() {
    let support = json!({ "snippetSupport": true, "documentationFormat": ["markdown"] });
    let capabilities = json!({ "textDocument": { "completion": { "completionItem": support } } });
    let rich = item(&mut Client::start("", capabilities), "[\"😀\", true | i$0]", "if");
    let edit = json!({ "range": range(0, 14, 15), "newText": "if(then: \\$ $1, else: \\$ $2)" });
    assert_eq!((&rich["textEdit"], &rich["insertTextFormat"]), (&edit, &json!(2)));
    assert_eq!(rich["documentation"]["kind"], "markdown");

    let plain = item(&mut Client::start("", json!({})), "true |$0", "if");
    assert_eq!(plain["textEdit"]["newText"], " if");
    assert!(plain["documentation"].is_string() && plain.get("insertTextFormat").is_none());
}

#[test]
fn properties_come_from_a_run_with_an_unsaved_module() {
    let mut client = Client::start("//- db.kpcm\nrows = [];", json!({}));
    client.open_with("db.kpcm", "rows = [[[\"price\", 5]] | toObject];");
    assert_eq!(item(&mut client, "db/$0", "rows")["detail"], "Array");
    assert_eq!(item(&mut client, "db/rows | transform(|.$0", "price")["detail"], "5");
}

#[test]
fn signature_help_marks_the_parameter_as_the_client_can_take_it() {
    let information = json!({ "parameterInformation": { "labelOffsetSupport": true } });
    let offsets =
        json!({ "textDocument": { "signatureHelp": { "signatureInformation": information } } });
    for (capabilities, label) in [(offsets, json!([12, 13])), (json!({}), json!("b"))] {
        let mut client = Client::start("", capabilities);
        let at = client.open_with("main.kpc", "// Joins.\nf = (a = \"😀\", b) => b;\n1 | f($0");
        let help = client.request("textDocument/signatureHelp", at);
        assert_eq!(help["activeParameter"], 1);
        assert_eq!(help["signatures"][0]["parameters"][1]["label"], label);
        assert_eq!(help["signatures"][0]["documentation"], "Joins.");
    }
}
