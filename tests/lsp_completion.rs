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

#[test]
fn a_client_that_can_replace_a_word_gets_both_ranges() {
    let item = json!({ "completionItem": { "insertReplaceSupport": true } });
    let mut client = Client::start("", json!({ "textDocument": { "completion": item } }));
    let at = client.open_with("main.kpc", "totalPrice = 1;\ntotal$0Wrong");
    let items = client.request("textDocument/completion", at)["items"].take();
    let item = items.as_array().unwrap().iter().find(|it| it["label"] == "totalPrice").unwrap();
    let (insert, replace) = (crate::support::range(1, 0, 5), crate::support::range(1, 0, 10));
    assert_eq!(
        item["textEdit"],
        json!({ "newText": "totalPrice", "insert": insert, "replace": replace })
    );
}

#[test]
fn a_space_opens_the_list_only_after_a_pipe() {
    let mut client = Client::start("", json!({}));
    let mut after_space = |text| {
        let mut at = client.open_with("main.kpc", text);
        at["context"] = json!({ "triggerKind": 2, "triggerCharacter": " " });
        client.request("textDocument/completion", at)
    };
    assert!(after_space("[1] | $0")["items"].as_array().unwrap().len() > 50);
    assert!(after_space("a = $0").is_null());
}

#[test]
fn an_argument_that_no_parameter_takes_highlights_none() {
    let mut client = Client::start("", json!({}));
    let at = client.open_with("main.kpc", "up(1, 2$0)");
    let help = client.request("textDocument/signatureHelp", at);
    assert!(help["signatures"][0]["label"].as_str().unwrap().starts_with("up("));
    assert!(help["activeParameter"].is_null() && help["signatures"][0]["parameters"].is_null());
}
