//! Symbols, call hierarchy, semantic tokens, folding, selection ranges and lenses over the protocol.

use serde_json::{Value, json};

use crate::support::{Client, Project, range, with};

const MODULE: &str = "// Areas.\n// example: area(2) >> 4\narea = (side) => (\n    square = mul(side, side);\n    square\n);";

fn start(support: Value) -> (Client, Value) {
    let files = format!("[\"😀\", geo/area(1)]\n//- geo.kpcm\n{MODULE}");
    let mut client = Client::start(&files, json!({ "textDocument": support }));
    let at = client.open_with("geo.kpcm", &MODULE.replace("\narea", "\n$0area"));
    (client, at)
}

#[test]
fn document_symbols_nest_for_a_client_that_can_show_it() {
    let (mut client, at) =
        start(json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } }));
    let nested = client.request("textDocument/documentSymbol", at);
    assert_eq!(
        (&nested[0]["detail"], &nested[0]["selectionRange"]),
        (&json!("(side)"), &range(2, 0, 4))
    );
    assert_eq!(nested[0]["children"][0]["name"], "square");

    let (mut client, at) = start(json!({}));
    let flat = client.request("textDocument/documentSymbol", at);
    assert_eq!((&flat[1]["name"], &flat[1]["containerName"]), (&json!("square"), &json!("area")));
}

#[test]
fn workspace_symbols_follow_the_folders() {
    let mut client =
        Client::spawn(Project::new("//- a/m.kpcm\nparseList = 1;\n//- b/m.kpcm\nplain = 1;"));
    let [a, b] = ["a", "b"].map(|name| json!({ "uri": client.uri(name), "name": name }));
    client.initialize(json!({ "capabilities": {}, "workspaceFolders": [a, b] }));
    let names = |client: &mut Client| {
        let found = client.request("workspace/symbol", json!({ "query": "pl" }));
        found.as_array().unwrap().iter().map(|it| it["name"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(names(&mut client), ["plain", "parseList"]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": [], "removed": [b] } }),
    );
    assert_eq!(names(&mut client), ["parseList"]);
}

#[test]
fn the_call_hierarchy_leads_to_a_closed_file_and_back() {
    let (mut client, at) = start(json!({}));
    let area = client.request("textDocument/prepareCallHierarchy", at)[0].take();
    let incoming = client.request("callHierarchy/incomingCalls", json!({ "item": area }));
    let from_main = &incoming[1];
    assert_eq!(
        (&from_main["from"]["name"], &from_main["fromRanges"]),
        (&json!("main.kpc"), &json!([range(0, 11, 15)]))
    );
    let outgoing =
        client.request("callHierarchy/outgoingCalls", json!({ "item": from_main["from"] }));
    assert_eq!(outgoing[0]["to"], area);
}

#[test]
fn semantic_tokens_use_only_the_types_that_the_client_knows() {
    let support =
        json!({ "tokenTypes": ["namespace", "function"], "tokenModifiers": ["defaultLibrary"] });
    let (mut client, _) = start(json!({ "semanticTokens": support }));
    let legend = &client.server["capabilities"]["semanticTokensProvider"]["legend"];
    assert_eq!(legend["tokenTypes"], json!(["function", "namespace"]));
    let at = client.open_with("main.kpc", "[\"😀\", geo/area(1),\n up]");
    let full = client.request("textDocument/semanticTokens/full", at.clone());
    assert_eq!(full["data"], json!([0, 7, 3, 1, 0, 0, 4, 4, 0, 0, 1, 1, 2, 0, 1]));
    let part = client.request(
        "textDocument/semanticTokens/range",
        with(&at, json!({ "range": range(1, 0, 4) })),
    );
    assert_eq!(part["data"], json!([1, 1, 2, 0, 1]));
}

#[test]
fn the_client_is_told_to_refresh_tokens_when_a_module_changes() {
    let capabilities = json!({ "workspace": { "semanticTokens": { "refreshSupport": true } } });
    let mut client = Client::start("geo/area\n//- geo.kpcm\narea = 1;", capabilities);
    client.open("main.kpc");
    client.expect_pushed("main.kpc", &[]);
    client.project.write("geo.kpcm", "area = $ 1;");
    client.wait_for_call("workspace/semanticTokens/refresh");
}

#[test]
fn folding_keeps_the_largest_ranges_within_a_limit() {
    let function = json!({ "startLine": 2, "endLine": 4 });
    let (mut client, at) = start(json!({}));
    let comment = json!({ "startLine": 0, "endLine": 1, "kind": "comment" });
    assert_eq!(client.request("textDocument/foldingRange", at), json!([comment, function]));
    let (mut client, at) = start(json!({ "foldingRange": { "rangeLimit": 1 } }));
    assert_eq!(client.request("textDocument/foldingRange", at), json!([function]));
}

#[test]
fn each_position_gets_its_selection_ranges() {
    let (mut client, at) = start(json!({}));
    let positions =
        json!({ "positions": [{ "line": 3, "character": 19 }, { "line": 99, "character": 0 }] });
    let found = client.request("textDocument/selectionRange", with(&at, positions));
    assert_eq!(
        (&found[0]["range"], &found[0]["parent"]["range"]),
        (&range(3, 17, 21), &range(3, 17, 22))
    );
    assert_eq!(found.as_array().unwrap().len(), 2);
}

#[test]
fn a_lens_runs_its_example_or_its_file() {
    let (mut client, module) = start(json!({}));
    let program = client.open_with("main.kpc", "geo/area(3)");
    for (document, text) in [(module, "4"), (program, "9")] {
        let command = client.request("textDocument/codeLens", document)[0]["command"].take();
        assert_eq!(
            client.request("workspace/executeCommand", command),
            json!({ "ok": true, "text": text })
        );
    }
}
