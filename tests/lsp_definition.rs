//! Go to definition over the protocol.

use serde_json::json;
use tower_lsp::lsp_types::Url;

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
fn a_core_function_opens_a_read_only_page_at_its_signature() {
    let mut client = Client::start("", json!({}));
    let at = client.open_with("main.kpc", "[2, 1] | so$0rt");
    let found = client.request("textDocument/definition", at.clone());
    let path = Url::parse(found[0]["uri"].as_str().unwrap()).unwrap().to_file_path().unwrap();
    let page = std::fs::read_to_string(&path).unwrap();
    let line = found[0]["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert_eq!(page.lines().nth(line), Some("sort(collection, by: = null)"));
    assert!(page.contains(">>") && path.metadata().unwrap().permissions().readonly());
    assert_eq!(client.request("textDocument/definition", at), found);
}
