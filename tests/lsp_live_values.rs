//! Live values over the protocol: hover, inlay hints, run-time diagnostics and commands.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::Client;
use crate::support::values::{at, hints, hover};

/// Enough steps to keep a loop going for as long as any test lasts.
const NO_BUDGET: &str = "//- kenpali.toml\neval.steps = 1000000000000000";

fn opened(files: &str) -> Client {
    let mut client = Client::start(files, json!({}));
    client.open("main.kpc");
    client
}

#[test]
fn hover_shows_the_last_value_of_a_long_run_of_each_version() {
    let mut client = opened("1 | to(5000) | transform((n) => n) | sum");
    let last_lines = |client: &mut Client| {
        hover(client, "main.kpc", [0, 26]).split_once("…\n").unwrap().1.to_owned()
    };
    assert_eq!(last_lines(&mut client), "n = 5000 // last\n\nRan 5,000 times.");
    client.edit("main.kpc", [0, 7], [0, 8], "6");
    assert_eq!(last_lines(&mut client), "n = 6000 // last\n\nRan 6,000 times.");
}

#[test]
fn hover_shows_definitions_parameters_steps_functions_and_dead_code() {
    let mut client = opened(
        "// Doubles.\nf = (n) => mul(n, 2);\nodd = 1 | build(| add(2));\ng = (x) => x;
odd | keepFirst(5) | transform(f) | sum",
    );
    let all =
        [[1, 0], [1, 5], [2, 0], [3, 11], [4, 37]].map(|it| hover(&mut client, "main.kpc", it));
    expect![[r#"
        f(n)

        Doubles.

        ---

        f(1) → 2
        f(3) → 6
        f(5) → 10
        f(7) → 14

        Called 5 times.
        =====
        n = 1
        n = 3
        n = 5
        …
        n = 9 // last

        Ran 5 times.
        =====
        odd = Stream [
            1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31, 33, 35, 37, 39,
            …
        ]
        =====
        x

        This never ran. To see values here, add `// example: g(…)`.
        =====
        → 50

        ---

        sum(numbers)

        Adds up a collection.

        1 | to(4) | sum >> 10"#]]
    .assert_eq(&all.join("\n=====\n"));
}

#[test]
fn hover_is_markdown_in_which_values_stay_text() {
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut client = Client::start("s = join([\"```\", \"\\n![x](y)\"]); s", capabilities);
    client.open("main.kpc");
    expect![[r#"
        ````kenpali
        s = "```\n![x](y)"
        ````"#]]
    .assert_eq(&hover(&mut client, "main.kpc", [0, 0]));
}

#[test]
fn hints_follow_edits_and_settings() {
    let mut client = opened("n = 3;\nxs = 1 | to(n);\nxs\n| reverse\n| first");
    let expected = ["1: = Stream [1, 2, 3]", "2: → Stream [1, 2, 3]", "3: → [3, 2, 1]", "4: → 3"];
    assert_eq!(hints(&mut client, "main.kpc"), expected);
    client.edit("main.kpc", [0, 4], [2, 2], "40;\n1 | to(n)");
    let change = |client: &mut Client, live_values: Value| {
        let settings = json!({ "settings": { "kenpali": { "liveValues": live_values } } });
        client.notify("workspace/didChangeConfiguration", settings);
        hints(client, "main.kpc")
    };
    expect![[r#"
        [
            "1: → Stream [1, 2, 3, …]",
            "2: → [40, 39, 38, …] (40)",
            "3: → 40",
        ]
    "#]]
    .assert_debug_eq(&change(&mut client, json!({ "maxLength": 20 })));
    assert_eq!(change(&mut client, json!({ "enabled": false })), [""; 0]);
}

#[test]
fn the_client_is_told_to_refresh_hints_when_a_run_ends() {
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let mut client = Client::start("geo/side | up\n//- geo.kpcm\nside = 1;", capabilities);
    client.open("main.kpc");
    client.wait_for_call("workspace/inlayHint/refresh");
    assert_eq!(hints(&mut client, "main.kpc"), ["0: → 2"]);
    client.open_with("geo.kpcm", "side = 5;");
    while hints(&mut client, "main.kpc") != ["0: → 6"] {
        client.wait_for_call("workspace/inlayHint/refresh");
    }
}

#[test]
fn trouble_takes_away_only_the_values_that_depend_on_it() {
    let mut client = opened(
        "a = up(1);\nb = up(a,,);\nc = [a] @ 2;\nd = up(c);\ne = repeat(1) | last;\nup(a)
//- kenpali.toml\neval.steps = 10000",
    );
    assert_eq!(hints(&mut client, "main.kpc"), ["0: = 2", "5: → 3"]);
    let is_of_the_run =
        |message: &Value| message["params"].to_string().contains("evaluationStopped");
    let pushed = client.wait_for(is_of_the_run)["params"]["diagnostics"].take();
    let errors = pushed.as_array().unwrap().iter().filter(|found| found["severity"] == 1);
    let lines: Vec<_> = errors.map(|error| &error["range"]["start"]["line"]).collect();
    assert_eq!(lines, [1, 2]);
}

#[test]
fn a_run_time_error_has_its_value_and_its_callers() {
    let related = json!({ "publishDiagnostics": { "relatedInformation": true } });
    let source = "id = (row) => row.id;\nid({key: 7})";
    let mut client = Client::start(source, json!({ "textDocument": related }));
    client.open("main.kpc");
    let pushed = client.expect_pushed("main.kpc", &["missingProperty 0:17-0:20"]);
    let error = &pushed["diagnostics"][0];
    assert!(error["message"].as_str().unwrap().contains("{key: 7}"), "{error}");
    assert_eq!(error["relatedInformation"][0]["location"]["range"]["start"]["line"], 1);
    client.edit("main.kpc", [1, 4], [1, 7], "id");
    client.expect_pushed("main.kpc", &[]);
}

#[test]
fn a_client_that_pulls_gets_run_time_errors_by_push() {
    let capabilities = json!({
        "textDocument": { "diagnostic": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
    });
    let mut client = Client::start("unused = 1;\ntoNumber(itself(\"x\"))", capabilities);
    client.open("main.kpc");
    assert_eq!(client.pull("main.kpc"), ["unusedName 0:0-0:6"]);
    client.expect_pushed("main.kpc", &["notNumeric 1:0-1:21"]);
}

#[test]
fn examples_arguments_and_the_prelude_give_values_where_nothing_calls_the_code() {
    let mut client = opened(
        "// arguments: 10\n(price) => price | mul(rate)\n//- kenpali.toml\nprelude = ['host.kpcm']
//- host.kpcm\n// With tax.\nrate = 1.5;
//- m.kpcm\n// example: half(8) >> 4\n// example: half(2) >> 2\nhalf = (n) => n | div(2);",
    );
    assert_eq!(hints(&mut client, "main.kpc"), ["0: → 15"]);
    assert_eq!(
        hover(&mut client, "main.kpc", [1, 24]),
        "rate = 1.5\n\nFrom the arguments on line 1.\n\nWith tax."
    );
    client.open("m.kpcm");
    client.expect_pushed("m.kpcm", &["exampleFailed 1:0-1:24"]);
    assert!(hover(&mut client, "m.kpcm", [2, 8]).starts_with("n = 8\nn = 2"));
}

#[test]
fn printing_shows_in_the_hover_and_nowhere_else() {
    let mut client = opened("write(\"stray\")");
    assert!(hover(&mut client, "main.kpc", [0, 1]).contains("Printed:\n\nstray"));
}

#[test]
fn a_value_is_never_shown_against_newer_text() {
    let mut client = opened(&format!("a = up(1); a\n{NO_BUDGET}"));
    assert_eq!(hover(&mut client, "main.kpc", [0, 0]), "a = 2");
    client.edit("main.kpc", [0, 4], [0, 9], "repeat(1) | last");
    let found = client.request("textDocument/hover", at(&client, "main.kpc", [0, 0]));
    assert!(!found["contents"]["value"].as_str().unwrap().contains('2'), "{found}");
    client.edit("main.kpc", [0, 4], [0, 20], "up(6)");
    assert_eq!(hover(&mut client, "main.kpc", [0, 0]), "a = 7");
}

#[test]
fn files_that_loop_hold_up_nothing_else() {
    let mut client = Client::start(NO_BUDGET, json!({}));
    for name in ["a.kpc", "b.kpc", "c.kpc"] {
        client.open_with(name, "n = 1; n | build(up) | last");
    }
    client.open_with("main.kpc", "a = up(1); a");
    assert_eq!(hover(&mut client, "main.kpc", [0, 0]), "a = 2");
    client.edit("main.kpc", [0, 11], [0, 12], "[a] @ a");
    client.expect_pushed("main.kpc", &["indexOutOfBounds 0:15-0:18"]);
    let definition = client.request("textDocument/definition", at(&client, "a.kpc", [0, 7]));
    assert_eq!(definition[0]["range"]["start"]["character"], 0, "{definition}");
    client.request("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), 0);
}

#[test]
fn evaluation_can_be_turned_off() {
    let mut client = opened("a = up(1); [] @ a\n//- kenpali.toml\neval.enabled = false");
    assert_eq!(hints(&mut client, "main.kpc"), [""; 0]);
    client.expect_pushed("main.kpc", &[]);
}

#[test]
fn commands_run_a_file_an_example_and_a_selection() {
    let mut client = opened("// example: f(2)\nf = (n) => n | up | mul(3);\nwrite(\"hi\"); f(1)");
    let uri = client.uri("main.kpc");
    let [start, end] = [11, 17].map(|character| json!({ "line": 1, "character": character }));
    let replies = [
        ("kenpali.run", json!([uri])),
        ("kenpali.runExample", json!([uri, 0])),
        ("kenpali.runExample", json!([uri, 1])),
        ("kenpali.evaluateSelection", json!([uri, { "start": start, "end": end }])),
    ]
    .map(|(command, arguments)| {
        let params = json!({ "command": command, "arguments": arguments });
        client.request("workspace/executeCommand", params).to_string()
    });
    expect![[r#"
        {"ok":true,"text":"hi\n6\n1 of 1 examples passed"}
        {"ok":true,"text":"9"}
        {"ok":false,"text":"There is no `// example:` on this line."}
        {"ok":true,"text":"2\n3\n\nRan 2 times."}"#]]
    .assert_eq(&replies.join("\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat_over_2_000_edits_of_recursive_closures() {
    // Each run leaves about 100 KiB in cycles, so a leak would come to 150 MiB.
    let mut client = opened(
        "n = 1000 | up;
ballast = repeat(\"0123456789abcdef\") | keepFirst(80) | join;
make = (k) => (big = join([ballast, display(k)]); f = (m) => [big, g(m)]; g = (m) => f; f);
box = newMutableArray(1 | to(80) | transformArray(make));
box.append(box);
n",
    );
    let mut resident_after = |edits: std::ops::Range<u32>| {
        for number in edits {
            client.edit("main.kpc", [0, 4], [0, 8], &number.to_string());
            assert_eq!(hints(&mut client, "main.kpc")[0], format!("0: = {}", number + 1));
            client.unread.clear();
        }
        client.resident_bytes()
    };
    let (early, late) = (resident_after(1000..1500), resident_after(1500..3000));
    assert!(late < early + (24 << 20), "{early} bytes grew to {late}");
}
