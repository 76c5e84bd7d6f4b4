//! Code actions over the protocol.

use serde_json::{Value, json};

use crate::support::{Client, range};

fn start(text: &str) -> Client {
    let support = json!({
        "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } },
        "isPreferredSupport": true,
    });
    let mut client = Client::start(text, json!({ "textDocument": { "codeAction": support } }));
    client.open("main.kpc");
    client
}

fn actions(client: &mut Client, range: Value, only: Value) -> Vec<Value> {
    let params = json!({
        "textDocument": { "uri": client.uri("main.kpc") },
        "range": range,
        "context": { "diagnostics": [], "only": only },
    });
    client.request("textDocument/codeAction", params).as_array().unwrap().clone()
}

/// The text after the first action of a kind.
fn applied(text: &str, range: Value, kind: &str) -> String {
    let mut client = start(text);
    let found = actions(&mut client, range, json!([kind]));
    client.project.apply(&found[0]["edit"]);
    client.project.read("main.kpc")
}

#[test]
fn a_quick_fix_names_its_diagnostic_and_mends_it() {
    let text = "quantity = 3;\n[\"😀\", quantiy]";
    let found = actions(&mut start(text), range(1, 8, 8), Value::Null);
    assert_eq!(found[0]["diagnostics"][0]["code"], "nameNotDefined");
    assert_eq!((&found[0]["kind"], &found[0]["isPreferred"]), (&json!("quickfix"), &json!(true)));
    assert_eq!(applied(text, range(1, 8, 8), "quickfix"), "quantity = 3;\n[\"😀\", quantity]");
}

#[test]
fn an_error_of_the_run_can_be_ignored() {
    let mut client = start("[1] @ 2");
    client.expect_pushed("main.kpc", &["indexOutOfBounds 0:4-0:7"]);
    let found = actions(&mut client, range(0, 6, 6), json!(["quickfix"]));
    client.project.apply(&found[0]["edit"]);
    assert_eq!(client.project.run(&["check"]).status, 0);
}

#[test]
fn an_ignore_comment_goes_after_a_byte_order_mark_that_the_editor_sends() {
    let mut client = start("\u{FEFF}zzz");
    let found = actions(&mut client, range(0, 2, 2), json!(["quickfix"]));
    let edit = &found[0]["edit"]["changes"][client.uri("main.kpc")][0];
    assert_eq!(edit["range"], range(0, 1, 1));
    client.edit("main.kpc", [0, 1], [0, 1], edit["newText"].as_str().unwrap());
    assert_eq!(client.pull("main.kpc"), [""; 0]);
}

#[test]
fn safe_fixes_are_applied_together_on_request() {
    assert_eq!(applied("a = 1;\nb = 2;\n3", range(2, 0, 0), "source.fixAll"), "3");
}

#[test]
fn refactorings_are_chosen_by_kind() {
    let text = "n = 2;\nup(mul(n, 3))";
    assert_eq!(applied(text, range(1, 0, 0), "refactor.rewrite"), "n = 2;\nn | mul(3) | up");
    assert_eq!(applied("2 | up", range(0, 5, 5), "refactor"), "up(2)");
    assert_eq!(
        applied(text, range(1, 3, 12), "refactor.extract"),
        "n = 2;\nvalue = mul(n, 3);\nup(value)"
    );
    assert_eq!(applied(text, range(1, 7, 7), "refactor.inline"), "up(mul(2, 3))");
}

#[test]
fn an_example_gets_its_result_from_the_run() {
    let with_result = applied("// example: up(1)\n0", range(0, 4, 4), "refactor.rewrite");
    assert_eq!(with_result, "// example: up(1) >> 2\n0");
}
