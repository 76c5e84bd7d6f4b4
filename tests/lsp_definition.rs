//! Go to definition over the protocol.

use serde_json::json;

use crate::support::{Client, range};

#[test]
fn a_member_leads_into_its_module_as_it_is_now() {
    let mut client = Client::start("//- geo.kpcm\n\u{FEFF}area = 1;", json!({}));
    let at = client.open_with("main.kpc", "[\"😀\", geo/$0area]");
    let uri = client.uri("geo.kpcm");
    let found = client.request("textDocument/definition", at.clone());
    assert_eq!(found, json!([{ "uri": uri, "range": range(0, 0, 4) }]));

    client.open_with("geo.kpcm", "// Unsaved.\narea = 1;");
    let found = client.request("textDocument/definition", at);
    assert_eq!(found, json!([{ "uri": uri, "range": range(1, 0, 4) }]));
}

#[test]
fn links_are_given_to_a_client_that_takes_them() {
    let capabilities = json!({ "textDocument": { "definition": { "linkSupport": true } } });
    let mut client = Client::start("", capabilities);
    let at = client.open_with("untitled:é", "size = 1;\nsi$0ze");
    let link = json!({
        "originSelectionRange": range(1, 0, 4),
        "targetUri": "untitled:é",
        "targetRange": range(0, 0, 9),
        "targetSelectionRange": range(0, 0, 4),
    });
    assert_eq!(client.request("textDocument/definition", at), json!([link]));
}

#[test]
fn every_prefix_of_a_program_gets_answers() {
    let program = "// Doubles.\nf = (x, by: = 2) => x | mul(by);\n{a:, **b} = {a: `é`};\n[f(1), text/trim(a), b.c @ 1]";
    let mut client = Client::start("", json!({ "textDocument": { "diagnostic": {} } }));
    for (end, _) in program.char_indices() {
        let at = client.open_with("a.kpc", &format!("{}$0", &program[..end]));
        let found = client.request("textDocument/definition", at);
        assert!(found.is_null() || found[0]["uri"] == client.uri("a.kpc"));
        client.pull("a.kpc");
    }
}
