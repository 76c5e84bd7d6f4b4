//! What hints say beyond a value, values around a hole, and values that are too large for a hover.

use expect_test::expect;
use serde_json::json;

use crate::support::Client;
use crate::support::values::{at, command, hints, hover};

fn opened(files: &str) -> Client {
    let mut client = Client::start(files, json!({}));
    client.open("main.kpc");
    client
}

#[test]
fn values_above_a_hole_stay() {
    let holes = ["| keepF", "| keepFirst(", "| keepFirst(nope", "| ", "@", "| where((n) => ", "|."];
    for hole in holes {
        let shown = hints(&mut opened(&format!("[3, 1, 2]\n| sort\n{hole}")), "main.kpc");
        assert!(shown.contains(&"1: → [1, 2, 3]".to_owned()), "{hole}: {shown:?}");
    }
}

#[test]
fn completion_after_a_hole_uses_the_value_before_it() {
    let mut client = opened("[[[\"wid\", \"th\"] | join, 1]]\n| toObject\n|.wi");
    hints(&mut client, "main.kpc");
    let offered = client.request("textDocument/completion", at(&client, "main.kpc", [2, 4]));
    let items = offered.get("items").unwrap_or(&offered);
    assert_eq!(items[0]["label"], "width");
}

#[test]
fn hints_give_sizes_fields_last_expressions_and_caught_errors() {
    let mut client = opened(
        "many = 1 | to(500) | toArray;
safe = try($ many @ 501, onError: (error) => error.type);
summary = {
    count: many | length,
    safe:,
};
summary.count | up",
    );
    expect![[r#"
        0: = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, …] (500 elements)
        1: = "indexOutOfBounds"
        1: ↯ indexOutOfBounds
        3: → 500
        4: → "indexOutOfBounds"
        5: = {count: 500, safe: "indexOutOfBounds"}
        6: → 501"#]]
    .assert_eq(&hints(&mut client, "main.kpc").join("\n"));
    expect![[r#"
        → "indexOutOfBounds"

        Caught `indexOutOfBounds`: there is no index `501` in `[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, …]`, whose length is 500.

        ---

        try(f, onError:, onSuccess: = null)

        Calls `f`, then `onError` with its error or `onSuccess` with its result.

        A stream that `f` gives has not run yet, so its errors come later and are not caught.

        try($ [] @ 1, onError: |.type) >> "indexOutOfBounds""#]].assert_eq(&hover(&mut client, "main.kpc", [1, 8]));
}

#[test]
fn a_large_value_is_shown_whole_as_code() {
    let mut client =
        opened("rows = 1 | to(3000) | transform((id) => {id:, \"a b\": [id]}) | toArray;\nrows");
    let shown = command(&mut client, "showValue", ("main.kpc", [0, 1]), json!([]));
    client.project.write("copy.kpc", shown["text"].as_str().unwrap());
    let [copy, original] = ["copy.kpc", "main.kpc"].map(|it| client.project.run(&["run", it]));
    assert!(original.stdout.contains("3000"));
    assert_eq!(copy.stdout, original.stdout);
}

#[test]
fn an_endless_value_is_cut_and_says_so() {
    let mut client = opened("all = 1 | build(up);\nidle = (x) => x;\nall | first");
    let shown = command(&mut client, "showValue", ("main.kpc", [0, 1]), json!([]));
    assert!(shown["text"].as_str().unwrap().starts_with("// This is cut at"));
    let absent = command(&mut client, "showValue", ("main.kpc", [1, 8]), json!([]));
    assert_eq!(absent["ok"], false);
    assert!(absent["text"].as_str().unwrap().starts_with("This never ran."));
}

#[test]
fn kenpali_json_is_shown_as_code() {
    let mut client = Client::start(
        r#"//- a.kp.json
{"type": "call", "callee": {"type": "name", "name": "up"}, "posArgs": [{"type": "literal", "value": 1}]}"#,
        json!({}),
    );
    client.open("a.kp.json");
    let shown = command(&mut client, "showCode", ("a.kp.json", [0, 0]), json!([]));
    expect![[r#"{"ok":true,"text":"up(1)\n"}"#]].assert_eq(&shown.to_string());
}
