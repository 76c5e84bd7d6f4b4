//! Diagnostics over the protocol: pushed, pulled, and following the files they depend on.

use std::fs;

use serde_json::json;

use crate::support::{Client, Project};

const MISSING_MEMBER: &str = "nameNotDefined 0:4-0:8";
const MISSING_MODULE: &str = "nameNotDefined 0:0-0:3";

#[test]
fn pushed_diagnostics_follow_edits_and_are_cleared_on_close() {
    let mut client = Client::start("nope", json!({}));
    client.open("main.kpc");
    client.expect_pushed("main.kpc", &["nameNotDefined 0:0-0:4"]);
    let version = client.edit("main.kpc", [0, 0], [0, 0], "\r\r\n");
    assert_eq!(client.expect_pushed("main.kpc", &["nameNotDefined 2:0-2:4"])["version"], version);
    client.close("main.kpc");
    client.expect_pushed("main.kpc", &[]);
}

#[test]
fn a_burst_of_edits_is_not_pushed_one_by_one() {
    let mut client = Client::start("zz", json!({}));
    client.open("main.kpc");
    let last = (0..2000).map(|_| client.edit("main.kpc", [0, 0], [0, 0], " ")).max().unwrap();
    client.wait_for(|message| message["params"]["version"] == last);
    assert!(client.unread.len() < 500, "{} pushes", client.unread.len());
}

#[test]
fn each_position_encoding_is_used_both_ways() {
    for (encoding, column) in [("utf-8", 11), ("utf-16", 8), ("utf-32", 7)] {
        let general = json!({ "positionEncodings": ["utf-7", encoding, "utf-16"] });
        let mut client = Client::start(r#"["£😀", nope]"#, json!({ "general": general }));
        assert_eq!(client.server["capabilities"]["positionEncoding"], encoding);
        client.open("main.kpc");
        client.expect_pushed("main.kpc", &[&format!("nameNotDefined 0:{column}-0:{}", column + 4)]);
        client.edit("main.kpc", [0, column], [0, column + 4], "null");
        client.expect_pushed("main.kpc", &[]);
    }
}

#[test]
fn dependants_follow_a_module_in_the_editor_and_on_disk() {
    let mut client = Client::start("geo/area\n//- geo.kpcm\narea = 1;", json!({}));
    client.open("main.kpc");
    client.expect_pushed("main.kpc", &[]);
    client.open_with("geo.kpcm", "size = 1;");
    client.expect_pushed("main.kpc", &[MISSING_MEMBER]);
    client.close("geo.kpcm");
    client.expect_pushed("main.kpc", &[]);
    fs::remove_dir_all(client.project.path("")).unwrap();
    client.expect_pushed("main.kpc", &[MISSING_MODULE]);
    client.project.write("geo.kpcm", "area = 2;");
    client.expect_pushed("main.kpc", &[]);
}

#[test]
fn a_client_that_pulls_is_told_when_a_dependency_changes() {
    let capabilities = json!({
        "textDocument": { "diagnostic": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
    });
    let mut client = Client::start("geo/area\n//- kenpali.toml\nmistake = 1", capabilities);
    client.open("main.kpc");
    assert_eq!(client.pull("main.kpc"), [MISSING_MODULE]);
    // Once this is pushed, the server has noted what the document depends on.
    client.open_with("kenpali.toml", "other = 1");
    client.expect_pushed("kenpali.toml", &["invalidConfiguration 0:0-0:5"]);

    client.project.write("geo.kpcm", "size = 1;");
    assert_eq!(client.pull("main.kpc"), [MISSING_MEMBER]);
    client.wait_for_call("workspace/diagnostic/refresh");
    let main = client.uri("main.kpc");
    assert!(client.unread.iter().all(|message| message["params"]["uri"] != main));
}

#[test]
fn a_broken_configuration_is_shown_and_its_mending_applies() {
    let files = "user\n//- host.kpcm\nuser = 1;\n//- kenpali.toml\npreludes = ['host.kpcm']";
    let mut client = Client::start(files, json!({}));
    client.open("main.kpc");
    client.expect_pushed("main.kpc", &["nameNotDefined 0:0-0:4"]);
    client.expect_pushed("kenpali.toml", &["invalidConfiguration 0:0-0:8"]);
    client.project.write("kenpali.toml", "prelude = ['host.kpcm']");
    client.expect_pushed("main.kpc", &[]);
    client.expect_pushed("kenpali.toml", &[]);
    client.open_with("host.kpcm", "name = 1;");
    client.expect_pushed("main.kpc", &["nameNotDefined 0:0-0:4"]);
}

#[test]
fn unusual_uris_come_back_as_they_were_spelled() {
    let mut client = Client::start("//- é 100%/geo.kpcm\nsize = 1;", json!({}));
    let folder = client.uri("");
    for spelling in ["é 100%/a.kpc", "%c3%a9%20100%25/b.kpc", "%C3%A9%20100%25/c%3A.kpc"] {
        let uri = format!("{folder}/{spelling}");
        client.open_with(&uri, "geo/area");
        client.expect_pushed(&uri, &[MISSING_MEMBER]);
    }
    for uri in ["untitled:1", "untitled:Untitled 2", "git:/a.kpc?{\"ref\": \"~\"}"] {
        client.open_with(uri, "geo/area");
        client.expect_pushed(uri, &[MISSING_MODULE]);
    }
}

#[test]
fn workspace_folders_come_and_go() {
    let mut client =
        Client::spawn(Project::new("//- a/kenpali.toml\nx = 1\n//- b/kenpali.toml\nyy = 1"));
    let [a, b] = ["a", "b"].map(|name| json!([{ "uri": client.uri(name), "name": name }]));
    client.initialize(json!({ "capabilities": {}, "workspaceFolders": a }));
    client.expect_pushed("a/kenpali.toml", &["invalidConfiguration 0:0-0:1"]);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": b, "removed": a } }),
    );
    client.expect_pushed("b/kenpali.toml", &["invalidConfiguration 0:0-0:2"]);
    client.expect_pushed("a/kenpali.toml", &[]);
}

#[test]
fn labels_are_related_information() {
    let capabilities =
        json!({ "textDocument": { "publishDiagnostics": { "relatedInformation": true } } });
    let mut client = Client::start("a = 1; a = 2; a", capabilities);
    client.open("main.kpc");
    let pushed = client.expect_pushed("main.kpc", &["duplicateName 0:7-0:8"]);
    let related = &pushed["diagnostics"][0]["relatedInformation"][0];
    assert_eq!(related["message"], "first defined here");
    assert_eq!(related["location"]["range"]["end"], json!({ "line": 0, "character": 1 }));
}

#[test]
fn an_unused_name_fades_only_in_a_client_that_knows_the_tag() {
    for (known, tags) in [(json!([1, 2]), json!([1])), (json!([2]), json!(null))] {
        let support = json!({ "tagSupport": { "valueSet": known } });
        let capabilities = json!({ "textDocument": { "publishDiagnostics": support } });
        let mut client = Client::start("a = 1; 2", capabilities);
        client.open("main.kpc");
        let pushed = client.expect_pushed("main.kpc", &["unusedName 0:0-0:1"]);
        assert_eq!(pushed["diagnostics"][0]["tags"], tags);
    }
}

#[test]
fn a_byte_order_mark_that_the_editor_sends_is_valid_and_takes_a_column() {
    let mut client = Client::start("", json!({ "textDocument": { "diagnostic": {} } }));
    client.open_with("a.kpc", "\u{FEFF}nope");
    assert_eq!(client.pull("a.kpc"), ["nameNotDefined 0:1-0:5"]);
}

#[test]
fn a_client_whose_pulled_diagnostics_would_go_stale_gets_pushes() {
    for (name, can_refresh, pulls) in
        [("Neovim", true, false), ("Other", false, false), ("Other", true, true)]
    {
        let mut client = Client::spawn(Project::new("geo/area"));
        let capabilities = json!({
            "textDocument": { "diagnostic": {} },
            "workspace": { "diagnostics": { "refreshSupport": can_refresh } },
        });
        client.initialize(json!({ "capabilities": capabilities, "clientInfo": { "name": name } }));
        assert_eq!(client.server["capabilities"].get("diagnosticProvider").is_some(), pulls);
        if !pulls {
            client.open("main.kpc");
            client.expect_pushed("main.kpc", &[MISSING_MODULE]);
            client.open_with("geo.kpcm", "area = 1;");
            client.expect_pushed("main.kpc", &[]);
        }
    }
}
