//! Every request is answered, whatever has become of the position, the file or the workspace.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Client, Project, with};

const PROGRAM: &str = "size = geo/$0pi;\n{size:}";

fn ask_at_cursor(client: &mut Client, name: &str, text: &str) -> Value {
    let at = client.open_with(name, text);
    client.ask_everything(&at, &at["position"]);
    at
}

fn symbol_count(client: &mut Client, query: &str) -> usize {
    client.request("workspace/symbol", json!({ "query": query })).as_array().unwrap().len()
}

#[test]
fn positions_past_the_end_inside_a_character_or_backwards() {
    let mut client = Client::spawn(Project::new(""));
    client.initialize(json!({ "capabilities": { "general": { "positionEncodings": ["utf-8"] } } }));
    let at = client.open_with("a.kpc", "\u{FEFF}é😀 = \"😀\";\r// 😀\r\né😀.é");
    let position = |line: u32, character: u32| json!({ "line": line, "character": character });
    let inside = (0..3).flat_map(|line| (0..18).map(move |character| position(line, character)));
    for wild in inside.chain([position(0, u32::MAX), position(u32::MAX, u32::MAX)]) {
        client.ask_everything(&with(&at, json!({ "position": wild })), &position(2, 1));
    }
}

#[test]
fn documents_that_are_missing_or_are_not_source() {
    let mut client =
        Client::start("//- kenpali.toml\nexclude = 5\n//- folder.kpc/a.kpc\n1", json!({}));
    client.project.write("latin.kpc", b"\"caf\xE9\"");
    for name in ["gone.kpc", "kenpali.toml", "folder.kpc", "latin.kpc", "untitled:never-opened"] {
        let start = json!({ "line": 0, "character": 0 });
        client.ask_everything(
            &json!({ "textDocument": { "uri": client.uri(name) }, "position": start }),
            &start,
        );
    }
    ask_at_cursor(&mut client, "kenpali.toml", "[li$0nt");
    ask_at_cursor(&mut client, "main.kpc", PROGRAM);
    assert_eq!(symbol_count(&mut client, "size"), 1);
}

#[test]
fn a_workspace_that_is_deleted_and_comes_back() {
    let mut client = Client::start("//- geo.kpcm\npi = 3;", json!({}));
    let at = ask_at_cursor(&mut client, "main.kpc", PROGRAM);
    client.expect_pushed("main.kpc", &[]);
    // Windows keeps a process's own folder, so there it is only emptied.
    _ = fs::remove_dir_all(client.project.path(""));
    client.expect_pushed("main.kpc", &["nameNotDefined 0:7-0:10"]);
    client.ask_everything(&at, &at["position"]);
    assert_eq!(symbol_count(&mut client, "pi"), 0);
    client.project.write("geo.kpcm", "pi = 3;");
    client.expect_pushed("main.kpc", &[]);
    assert_eq!(symbol_count(&mut client, "pi"), 1);
}

#[test]
fn code_at_and_past_the_limits_of_nesting() {
    let mut client = Client::start("", json!({}));
    let nested = |open: &str, close: &str, depth| {
        format!("a = 1;\n{}$0a{}", open.repeat(depth), close.repeat(depth))
    };
    for text in [
        nested("up(", ")", 3_000),
        nested("{k: (b = $ ", "; b)}", 1_000),
        nested("", " | up", 5_000),
        nested("[", "", 100_000),
    ] {
        let at = client.open_with("deep.kpc", &text);
        // Formatting indents each level, so its answer alone is large.
        client.edit("deep.kpc", [0, 0], [0, 0], "oops = ;");
        client.ask_everything(&at, &at["position"]);
    }
}

#[test]
fn a_call_hierarchy_item_that_an_edit_has_moved() {
    let mut client = Client::start("", json!({}));
    let at = client.open_with("a.kpc", "$0f = $ 1; g = $ f(); g()");
    let item = client.request("textDocument/prepareCallHierarchy", at)[0].take();
    client.edit("a.kpc", [0, 0], [0, 9], "");
    for method in ["callHierarchy/incomingCalls", "callHierarchy/outgoingCalls"] {
        assert_eq!(client.request(method, json!({ "item": item })), Value::Null);
    }
}

#[test]
fn an_old_clients_root_path_and_optional_notifications() {
    let mut client = Client::spawn(Project::new("//- geo.kpcm\npi = 3;"));
    client.initialize(json!({ "capabilities": {}, "rootPath": client.project.path("") }));
    client.notify("$/setTrace", json!({ "value": "verbose" }));
    client.notify("window/workDoneProgress/cancel", json!({ "token": 1 }));
    client.notify(
        "textDocument/didSave",
        json!({ "textDocument": { "uri": client.uri("gone.kpc") } }),
    );
    assert_eq!(symbol_count(&mut client, "pi"), 1);
}
