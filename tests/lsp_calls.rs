//! A function's calls over the protocol: columns, the list, and the focus.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::Client;
use crate::support::values::{at, command, hints, hover};

const FACT: &str = "fact = (n) => (
    less = n | down;
    if(n | le(1), then: $ 1, else: $ (
        below = fact(less);
        n | mul(below)
    ))
);
fact(3)";
const IN_FUNCTION: (&str, [u32; 2]) = ("main.kpc", [1, 5]);

fn opened(files: &str) -> Client {
    let mut client = Client::start(files, json!({}));
    client.open("main.kpc");
    client
}

fn shown(client: &mut Client) -> String {
    hints(client, "main.kpc").join("\n")
}

fn labels(page: &Value) -> Vec<&str> {
    page["calls"].as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap()).collect()
}

fn focus(client: &mut Client, choice: Value) -> Value {
    command(client, "focusCall", IN_FUNCTION, json!([choice]))["text"].take()
}

fn lens_titles(client: &mut Client) -> Vec<String> {
    shown(client);
    let lenses = client.request("textDocument/codeLens", at(client, "main.kpc", [0, 0]));
    let title = |it: &Value| it["command"]["title"].as_str().unwrap().to_owned();
    lenses.as_array().unwrap().iter().map(title).collect()
}

#[test]
fn every_hint_lists_the_same_calls_in_the_same_order() {
    expect![[r#"
        1: = 2, 1, 0 (×3)
        3: = 2, 1, – (×2)
        4: → 6, 2, – (×2)
        5: → 6, 2, 1 (×3)
        7: → 6"#]]
    .assert_eq(&shown(&mut opened(FACT)));
}

#[test]
fn one_call_can_be_picked_stepped_from_and_let_go() {
    let mut client = opened(FACT);
    let all = shown(&mut client);
    let page = command(&mut client, "calls", IN_FUNCTION, json!([]));
    assert_eq!(labels(&page), ["fact(3) → 6", "fact(2) → 2", "fact(1) → 1"]);
    assert_eq!(lens_titles(&mut client), ["Run", "3 calls"]);

    focus(&mut client, page["calls"][1]["id"].clone());
    assert_eq!(lens_titles(&mut client), ["Run", "Call 2 of 3: fact(2) → 2"]);
    expect![[r#"
        1: = 1
        3: = 1
        4: → 2
        5: → 2
        7: → 6"#]]
    .assert_eq(&shown(&mut client));
    assert_eq!(focus(&mut client, json!("next")), "fact(1) → 1");
    expect![[r#"
        below

        Call 3 of 3 of `fact` is in focus. It did not reach this.

        ---

        Inferred:

        below is Number"#]]
    .assert_eq(&hover(&mut client, "main.kpc", [3, 9]));
    assert_eq!(focus(&mut client, json!("next")), "fact(3) → 6");
    assert_eq!(focus(&mut client, json!("previous")), "fact(1) → 1");
    assert_eq!(command(&mut client, "focusCall", IN_FUNCTION, json!([999]))["ok"], false);

    focus(&mut client, Value::Null);
    assert_eq!(shown(&mut client), all);
}

#[test]
fn a_focus_follows_its_arguments_through_edits() {
    let mut client = opened(FACT);
    focus(&mut client, json!("next"));
    client.edit("main.kpc", [7, 5], [7, 6], "5");
    assert_eq!(lens_titles(&mut client), ["Run", "Call 3 of 5: fact(3) → 6"]);
    client.edit("main.kpc", [0, 0], [0, 0], "other = (x) => x;\n");
    assert_eq!(lens_titles(&mut client), ["Run", "Call 3 of 5: fact(3) → 6"]);
}

#[test]
fn a_focus_takes_in_the_closures_and_streams_that_the_call_made() {
    let mut client = opened(
        "multiples = (k) => (
    1
    | to(2)
    | transform((n) => (
        product = n | mul(k);
        product
    ))
);
streams = [multiples(10), multiples(100)];
streams | transformArray(toArray)",
    );
    focus(&mut client, json!("previous"));
    expect![[r#"
        2: → Stream [1, 2]
        4: = 100, 200 (×2)
        5: → 100, 200 (×2)
        6: → Stream [100, 200]
        8: = [Stream [10, 20], Stream [100, 200]]
        9: → [[10, 20], [100, 200]]"#]]
    .assert_eq(&shown(&mut client));
}

#[test]
fn a_hundred_thousand_calls_are_paged_and_searched() {
    let mut client =
        opened("square = (n) =>\n    n | mul(n);\n1 | to(100000) | transform(square) | sum");
    let last = command(&mut client, "calls", IN_FUNCTION, json!([{ "skip": 99_998 }]));
    assert_eq!(last["total"], 100_000);
    assert_eq!(labels(&last), ["square(99999) → 9999800001", "square(100000) → 10000000000"]);
    let found = command(&mut client, "calls", IN_FUNCTION, json!([{ "filter": "SQUARE(5432" }]));
    assert_eq!((&found["total"], labels(&found)[1]), (&json!(11), "square(54320) → 2950662400"));
    focus(&mut client, found["calls"][1]["id"].clone());
    assert!(hover(&mut client, "main.kpc", [0, 10]).starts_with("n = 54320\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_the_length_of_a_run() {
    let mut client = opened("f = (n) =>\n    [n, {n:}];\n1 | to(1000) | transform(f) | length");
    shown(&mut client);
    let before = client.resident_bytes();
    client.edit("main.kpc", [2, 7], [2, 8], "300");
    assert_eq!(command(&mut client, "calls", IN_FUNCTION, json!([]))["total"], 300_000);
    // Keeping even 30 bytes of each call would be more.
    assert!(client.resident_bytes() < before + (8 << 20));
}
