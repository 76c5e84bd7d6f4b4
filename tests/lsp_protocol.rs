//! The server outlives whatever a client does, and ends when it should.

use serde_json::{Value, json};

use crate::support::{Client, KENPALI, Output, Project};

fn pulling() -> Client {
    Client::start("", json!({ "textDocument": { "diagnostic": {} } }))
}

#[track_caller]
fn assert_alive(client: &mut Client) {
    client.open_with("alive.kpc", "nope");
    assert_eq!(client.pull("alive.kpc"), ["nameNotDefined 0:0-0:4"]);
}

#[test]
fn bad_frames_are_answered_and_the_next_one_works() {
    let mut client = pulling();
    let deep = "[".repeat(100_000);
    for (body, code) in [
        ("{oops", -32700),
        ("", -32700),
        (&deep, -32700),
        ("[]", -32600),
        ("7", -32600),
        ("{}", -32600),
    ] {
        client.send_frame(body);
        let response = client.wait_for(|message| message.get("error").is_some());
        assert_eq!((&response["id"], &response["error"]["code"]), (&Value::Null, &json!(code)));
    }
    client.send_frame(r#"{"jsonrpc": "2.0", "id": 999, "result": "nobody asked"}"#);
    assert_alive(&mut client);
}

#[test]
fn unknown_methods_and_wrong_parameters_are_refused() {
    let mut client = pulling();
    client.notify("kenpali/unheardOf", json!({}));
    client.notify("textDocument/didOpen", json!({ "textDocument": 5 }));
    assert_eq!(client.refusal("kenpali/unheardOf", json!({}))["code"], -32601);
    assert_eq!(client.refusal("$/unheardOf", json!({}))["code"], -32601);
    assert_eq!(client.refusal("textDocument/definition", json!([1]))["code"], -32602);
    assert_eq!(client.refusal("initialize", json!({ "capabilities": {} }))["code"], -32600);
    assert_alive(&mut client);
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut client = Client::spawn(Project::new(""));
    let at = client.open_with("early.kpc", "nope");
    for method in ["textDocument/definition", "shutdown", "unheardOf"] {
        assert_eq!(client.refusal(method, at.clone())["code"], -32002);
    }
    assert_eq!(client.refusal("initialize", json!({}))["code"], -32602);
    client.initialize(json!({ "capabilities": {} }));
    assert_eq!(client.pull("early.kpc"), [""; 0]);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.refusal("textDocument/definition", at)["code"], -32600);
}

#[test]
fn exit_ends_the_process_while_its_input_is_open() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut client = pulling();
        if shuts_down {
            client.request("shutdown", Value::Null);
        }
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_status(), status);
    }
}

#[test]
fn closing_the_input_ends_the_process() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut client = pulling();
        if shuts_down {
            client.request("shutdown", json!({}));
        }
        client.close_input();
        assert_eq!(client.exit_status(), status);
    }
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_editors_process() {
    let mut client = Client::spawn(Project::new(""));
    let mut editor = client.project.command("cat").spawn().unwrap();
    client.initialize(json!({ "capabilities": {}, "processId": editor.id() }));
    assert_alive(&mut client);
    editor.wait().unwrap();
    assert_eq!(client.exit_status(), 1);
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_process_named_on_its_command_line() {
    let project = Project::new("");
    let mut editor = project.command("cat").spawn().unwrap();
    let mut client = Client::spawn_with(project, &format!("--clientProcessId={}", editor.id()));
    client.initialize(json!({ "capabilities": {} }));
    assert_alive(&mut client);
    editor.wait().unwrap();
    assert_eq!(client.exit_status(), 1);
}

#[test]
fn edits_to_unopened_files_and_wild_positions_do_no_harm() {
    let mut client = pulling();
    client.project.write("closed.kpc", "1");
    client.edit("closed.kpc", [0, 0], [0, 1], "nope");
    client.close("never-opened.kpc");
    assert_eq!(client.pull("closed.kpc"), [""; 0]);

    let mut at = client.open_with("a.kpc", "[\"😀\",\r\n1");
    client.edit("a.kpc", [0, 3], [0, 3], "x");
    client.edit("a.kpc", [0, u32::MAX], [0, 900], " a,");
    client.edit("a.kpc", [u32::MAX, 0], [1, 1], "]");
    assert_eq!(client.pull("a.kpc"), ["nameNotDefined 0:8-0:9"]);
    at["position"] = json!({ "line": u32::MAX, "character": u32::MAX });
    assert_eq!(client.request("textDocument/definition", at), Value::Null);
}

#[test]
fn each_request_sees_exactly_the_edits_before_it() {
    let mut client = pulling();
    let at = client.open_with("a.kpc", "zz");
    let mut pulls = Vec::new();
    for length in 2..2000 {
        client.edit("a.kpc", [0, length], [0, length], "z");
        if length % 10 == 0 {
            pulls.push((client.send_request("textDocument/diagnostic", at.clone()), length + 1));
        }
    }
    for (id, length) in pulls {
        assert_eq!(client.response(id)["result"]["items"][0]["range"]["end"]["character"], length);
    }
}

#[test]
fn a_cancelled_request_is_still_answered() {
    let mut client = pulling();
    let at = client.open_with("a.kpc", &format!("[{}]", "1,".repeat(20_000)));
    let id = client.send_request("textDocument/diagnostic", at);
    client.notify("$/cancelRequest", json!({ "id": id }));
    client.notify("$/cancelRequest", json!({ "id": "unknown" }));
    let response = client.response(id);
    assert!(response["error"]["code"] == -32800 || response["result"]["items"] == json!([]));
    assert_alive(&mut client);
}

/// Every message is sent before any is read, so none of the server's own requests gets a reply.
#[test]
fn a_client_that_never_replies_is_served_and_logs_stay_off_the_protocol() {
    let project = Project::new("nope");
    let capabilities = json!({
        "window": { "workDoneProgress": true },
        "workspace": { "configuration": true, "didChangeWatchedFiles": { "dynamicRegistration": true } },
    });
    let changed =
        json!({ "method": "workspace/didChangeConfiguration", "params": { "settings": null } });
    let document = json!({ "textDocument": { "uri": project.uri("main.kpc") } });
    let mut messages = vec![
        json!({ "id": 1, "method": "initialize", "params": { "capabilities": capabilities, "rootUri": project.uri("") } }),
        json!({ "method": "initialized" }),
    ];
    messages.extend(vec![changed; 20]);
    messages.push(json!({ "id": 2, "method": "textDocument/diagnostic", "params": document }));
    messages.push(json!({ "id": 3, "method": "shutdown" }));
    let frames = messages.into_iter().map(|mut message| {
        message["jsonrpc"] = "2.0".into();
        format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len())
    });
    let output = Output::of(
        project.command(KENPALI).arg("lsp").env("KENPALI_LOG", "debug"),
        frames.collect::<String>(),
    );
    assert!(output.stdout.contains("`nope` is not defined") && !output.stdout.contains("DEBUG"));
    assert!(
        output.stderr.contains("textDocument/diagnostic") && !output.stderr.contains("panicked")
    );
    assert_eq!(output.status, 0);
}

#[test]
fn the_server_asks_for_what_the_client_supports() {
    let capabilities = json!({
        "window": { "workDoneProgress": true },
        "workspace": { "configuration": true, "didChangeWatchedFiles": { "dynamicRegistration": true } },
    });
    let mut client = Client::start("1\n//- a.kpcm\n", capabilities);
    let registered = client.wait_for_call("client/registerCapability");
    assert_eq!(registered["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    assert_eq!(client.wait_for_call("workspace/configuration")["items"][0]["section"], "kenpali");
    let token = client.wait_for_call("window/workDoneProgress/create")["token"].take();
    for kind in ["begin", "report", "report", "end"] {
        let progress = client.wait_for_call("$/progress");
        assert_eq!((&progress["token"], &progress["value"]["kind"]), (&token, &json!(kind)));
    }
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    client.wait_for_call("workspace/configuration");
}

#[test]
fn a_plain_client_gets_only_diagnostics() {
    let mut client = Client::start("a = 1; a = 2; a", json!({}));
    assert_eq!(client.server["capabilities"].get("diagnosticProvider"), None);
    client.open("main.kpc");
    let pushed = client.expect_pushed("main.kpc", &["duplicateName 0:7-0:8"]);
    assert_eq!(pushed["diagnostics"][0].get("relatedInformation"), None);
    client.request("shutdown", Value::Null);
    assert!(
        client.unread.iter().all(|message| message["method"] == "textDocument/publishDiagnostics")
    );
}

#[cfg(unix)]
#[test]
fn a_workspace_with_a_link_cycle_is_indexed_to_the_end() {
    let mut client = Client::spawn(Project::new("//- a/b.kpcm\nx = 1;"));
    std::os::unix::fs::symlink(client.project.path(""), client.project.path("a/cycle")).unwrap();
    let capabilities = json!({ "window": { "workDoneProgress": true } });
    client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("") }));
    client.wait_for(|message| message["params"]["value"]["message"] == "0/1 files");
    client.wait_for(|message| message["params"]["value"]["kind"] == "end");
    assert_alive(&mut client);
}

#[test]
fn values_from_a_newer_protocol_do_not_fail_initialize() {
    let mut client = Client::spawn(Project::new(""));
    let capabilities = json!({
        "general": { "positionEncodings": [7, "utf-8"] },
        "textDocument": { "diagnostic": {}, "hover": { "contentFormat": ["html"] }, "rename": [] },
    });
    client.initialize(json!({ "capabilities": capabilities, "trace": "compact" }));
    assert_eq!(client.server["capabilities"]["positionEncoding"], "utf-8");
    assert_alive(&mut client);
}
