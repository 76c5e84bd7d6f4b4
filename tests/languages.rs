//! The commands, with the languages that are not Kenpali Code.

use expect_test::expect;
use serde_json::json;

use crate::support::{Client, Project, repository};

fn on_input(arguments: &[&str], input: &str) -> crate::support::Output {
    Project::new("").run_with_input(&[arguments, &["-"]].concat(), input)
}

#[test]
fn each_example_gives_its_value() {
    let names =
        ["greeting.kp.json", "prices-0.17.kp.json", "factorial-2023.kp.json", "samples.ejson"];
    let paths = names.map(|name| repository().join("examples").join(name));
    let values = paths.map(|path| Project::new("").run(&["run", path.to_str().unwrap()]).stdout);
    expect![[r#"
        "Hello, Ada!"
        {total: 62.5, count: 3}
        120
        {"pitch": 440.0, "samples": [{"note": 57, "hertz": 220.0, "loops": false, "files": ["057-a-soft.wav", "057-a-loud.wav"]}, {"note": 60, "hertz": 261.6255653005986, "loops": true, "files": ["060-c-soft.wav", "060-c-loud.wav"]}, {"note": 63, "hertz": 311.1269837220809, "loops": false, "files": ["063-ds-soft.wav", "063-ds-loud.wav"]}]}
    "#]].assert_eq(&values.concat());
}

#[test]
fn convert_follows_the_configuration_and_prints_either_form() {
    let project = Project::new(
        r#"//- kenpali.toml
format = {width = 20, indent = 2}
//- a.kp.json
{"catching": {"calling": {"name": "most"}, "args": [{"array": []}]}}"#,
    );
    project.run(&["convert", "--to", "code", "a.kp.json"]).check(expect![[r#"
        // Kenpali 0.17's `most`.
        most = | greatest(
          default: $ null,
        );

        try(
          $ most([]),
          onError: itself,
        )
        --- stderr
        warning[notCarriedOver]: this no longer catches what only 0.17 refused, such as `toArray` of an object
         --> a.kp.json:1:2
          |
        1 | {"catching": {"calling": {"name": "most"}, "args": [{"array": []}]}}
          |  ^^^^^^^^^^
        --- status 0
    "#]]);
    let json = project.run(&["convert", "--to", "json", "a.kp.json"]).stdout;
    assert!(json.starts_with("{\n  \"type\": \"block\""), "{json}");
    assert_eq!(project.run(&["parse", "a.kp.json"]).stdout, json);
    assert_eq!(on_input(&["run", "--lang", "kenpali-json"], &json).stdout, "null\n");
}

#[test]
fn convert_keeps_the_comments_of_code() {
    assert_eq!(on_input(&["convert", "--to", "code"], "[1,2] // two").stdout, "[1, 2] // two\n");
}

#[test]
fn convert_says_what_it_cannot_do() {
    let call = ["convert", "--to", "code", "--error-format", "json", "--lang"];
    on_input(&[&call[..], &["kenpali-json"]].concat(), r#"{"array": 1}"#).check(expect![[r#"
        --- stderr
        {"type":"notAnExpression","details":{"start":{"line":1,"column":11},"end":{"line":1,"column":11}}}
        --- status 1
    "#]]);
    on_input(&[&call[..], &["ejson"]].concat(), "1").check(expect![[r#"
        --- stderr
        error: <stdin> is `ejson`, which has no Kenpali form; `kenpali run` prints its value as JSON
        --- status 2
    "#]]);
}

#[test]
fn a_failure_is_shown_at_its_place_in_the_json() {
    let project = Project::new(
        r#"//- old.kp.json
{"array": [
    {"catching": {"calling": {"name": "not"}, "args": [{"literal": 1}]}},
    {"calling": {"name": "minus"}, "args": [{"literal": 1}, {"calling": {"name": "most"}, "args": [{"array": []}]}]}
]}
//- vo.crlf.json
{"lang": "VO", "ast": {"kind": "combination",
    "operative": {"kind": "method", "target": {"kind": "value", "value": true},
        "selector": {"kind": "value", "value": "if"}},
    "parameter": {"then": {"lang": "VO", "ast": {"kind": "variable", "name": "lenght"}}, "else": 0}}}"#,
    );
    project.run(&["check", "--output-format", "concise"]).check(expect![[r#"
        old.kp.json:2:56: warning[wrongArgumentType]: `not` needs a Boolean here, but this is a Number
        old.kp.json:3:61: error[wrongArgumentType]: the `b` of `minus` must be a number, but this is `null`
        vo.crlf.json:4:79: error[nameNotDefined]: `lenght` is not defined
        Checked 2 files: 2 errors, 1 warning.
        --- status 1
    "#]]);
}

#[test]
fn a_context_has_the_numbers_of_the_language() {
    let project = Project::new(
        r#"//- context.json
{"n": 9007199254740993, "r": 2.0}
//- a.ejson
[n, r]
//- a.crlf.json
{"lang": "VO", "ast": {"kind": "combination", "parameter": [], "operative": {"kind": "method",
    "target": {"kind": "variable", "name": "document"}, "selector": {"kind": "value", "value": "value"}}}}
//- document.json
{"n": 1e400, "document": {"lang": "VO", "ast": {"kind": "variable", "name": "n"}}}"#,
    );
    let run = |context, file| project.run(&["run", "--context", context, file]).stdout;
    assert_eq!(run("context.json", "a.ejson"), "[9007199254740993, 2.0]\n");
    assert_eq!(run("document.json", "a.crlf.json"), "1e400\n");
}

#[test]
fn trace_shows_the_steps_of_a_vo_expression() {
    let source = r#"{"lang": "VO", "ast": {"kind": "function", "names": ["size"],
    "arguments": [
        {"kind": "method", "target": {"kind": "value", "value": "ab"}, "selector": {"kind": "value", "value": "length"}}
    ],
    "body": [{"kind": "combination", "operative": {"kind": "variable", "name": "isNumber"},
        "parameter": [{"kind": "variable", "name": "size"}]}]}}"#;
    on_input(&["trace", "--lang", "crlf"], source).check(expect![[r#"
        {"lang": "VO", "ast": {"kind": "function", "names": ["size"],
            "arguments": [
                {"kind": "method", "target": {"kind": "value", "value": "ab"}, "selector": {"kind": "value", "value": "length"}}  → 2
            ],
            "body": [{"kind": "combination", "operative": {"kind": "variable", "name": "isNumber"},
                "parameter": [{"kind": "variable", "name": "size"}]}]}}  → true
        --- status 0
    "#]]);
}

const EVALUATE_ITSELF: &str = r#"{"kind": "combination", "parameter": [], "operative": {"kind": "method",
    "target": {"kind": "variable", "name": "self"}, "selector": {"kind": "value", "value": "value"}}}"#;

#[test]
fn endless_work_spends_a_budget() {
    let endless_vo = format!(
        r#"{{"lang": "VO", "ast": {{"kind": "function", "names": ["self"], "body": [{EVALUATE_ITSELF}],
        "arguments": [{{"kind": "value", "value": {{"lang": "VO", "ast": {EVALUATE_ITSELF}}}}}]}}}}"#
    );
    let endless_build = r#"{"calling": {"name": "build"}, "args": [{"literal": 0}, {"given": {},
        "result": {"object": [["while", {"literal": true}], ["next", {"literal": 0}]]}}]}"#;
    for (language, source) in [
        ("crlf", &*endless_vo),
        ("kenpali-json-2023", endless_build),
        ("ejson", "range [9223372036854775807]"),
        ("ejson", "map func [x] range [x] range [1000000000]"),
    ] {
        let output = on_input(&["run", "--memory-limit", "8", "--lang", language], source);
        let is_refused =
            ["memoryLimitExceeded", "callDepthExceeded"].map(|it| output.stderr.contains(it));
        assert!(output.status == 1 && is_refused.contains(&true), "{source}\n{output:?}");
    }
}

#[test]
fn a_chain_of_operators_works_up_to_a_clear_refusal() {
    let sum = |first: &str, count| format!("{first}{}", " + 1".repeat(count));
    let run = |source: &str| on_input(&["run", "--lang", "ejson"], source);
    assert_eq!(run(&sum("0", 20_000)).stdout, "20000\n");
    for source in [sum("0", 20_001), sum(&format!("({})", sum("0", 10_001)), 10_000)] {
        let refusal = run(&source).stderr;
        assert!(refusal.contains("chains more than 20000 operators"), "{refusal}");
    }
}

#[test]
fn deep_nesting_works_up_to_a_clear_refusal() {
    let nested =
        |[open, close]: [&str; 2], depth| format!("{}{}", open.repeat(depth), close.repeat(depth));
    for (language, [before, after], brackets) in [
        ("kenpali-json-0.17", ["", ""], [r#"{"array": ["#, "]}"]),
        ("kenpali-json-2023", [r#"{"quote": "#, "}"], ["[", "]"]),
        ("ejson", ["", ""], ["[", "]"]),
        ("crlf", [r#"{"lang": "VO", "ast": {"kind": "value", "value": "#, "}}"], ["[", "]"]),
        ("crlf", [r#"{"lang": "JSON", "ast": ""#, r#""}"#], ["[", "]"]),
    ] {
        let run = |depth| {
            let source = format!("{before}{}{after}", nested(brackets, depth));
            on_input(&["run", "--error-format", "json", "--lang", language], &source)
        };
        assert_eq!(run(1000).stdout.trim_end(), nested(["[", "]"], 1000), "{language}");
        let refusal = run(100_001).stderr;
        assert!(refusal.contains("nestingTooDeep") || refusal.contains("invalidJson"), "{refusal}");
    }
}

#[test]
fn the_server_reports_and_completes_a_vo_method() {
    let mut client = Client::start("", json!({}));
    client.open_with(
        "a.crlf.json",
        r#"{"lang": "VO", "ast": {"kind": "method", "target": {"kind": "value", "value": []},
"selector": {"kind": "value", "value": ""}}}"#,
    );
    let reported = |message: &serde_json::Value| {
        message["params"]["diagnostics"][0]["code"] == "missingMethod"
    };
    client.wait_for(reported);
    let position = json!({ "line": 1, "character": 40 });
    let place =
        json!({ "textDocument": { "uri": client.uri("a.crlf.json") }, "position": position });
    let first = &client.request("textDocument/completion", place)["items"][0];
    assert_eq!([&first["label"], &first["detail"]], ["length", "<array>.length"]);
    client.edit("a.crlf.json", [1, 40], [1, 40], "length");
    client.expect_pushed("a.crlf.json", &[]);
}

#[test]
fn an_old_script_keeps_its_comments_and_layout_when_converted() {
    let script = "// Prices.
add = 2; // Per item.
total = (prices) =>
    prices
    // With the fee.
    | transform(| plus(add))
    | sum;
safely = | total !;
pick = [total, safely] @ 2;
[{add:, minus:} |.add, [total] @ 1([1]), `raw` | pick | isError]
";
    let output = on_input(&["convert", "--to", "code", "--lang", "kenpali-0.17"], script);
    let own_part = &output.stdout[output.stdout.find("// Prices.").unwrap()..];
    expect![[r#"
        // Prices.
        add2 = 2; // Per item.
        total = (prices) =>
            prices
            // With the fee.
            | transform(| add(add2))
            | sum;
        safely = (pipelineArg) => try($ pipelineArg | total, onError: itself);
        pick = [total, safely] | element(2);
        [{add: add2, minus: sub} |.add, ([total] | element(1))([1]), `raw` | pick | isError]
    "#]]
    .assert_eq(own_part);
    assert!(output.stderr.contains("warning[notCarriedOver]"), "{}", output.stderr);
    assert_eq!(on_input(&["run"], &output.stdout).stdout, "[2, 3, true]\n");
    assert_eq!(on_input(&["run", "--lang", "kenpali-0.17"], script).stdout, "[2, 3, true]\n");
}

#[test]
fn convert_says_how_a_run_now_ends_otherwise() {
    let project = Project::new("//- kenpali.toml\neval.steps = 10000");
    let warnings = |source| {
        let arguments = ["convert", "--to", "code", "--lang", "kenpali-0.17", "-"];
        let output = project.run_with_input(&arguments, source);
        assert_eq!(output.status, 0);
        output.stderr.lines().filter(|it| it.contains("converted program")).collect::<String>()
    };
    expect![[r#"warning[notCarriedOver]: this fails with `wrongArgumentType` and the details `{"expectedType":"number"}`, but the converted program has `{"expectedType":"Number"}`"#]]
        .assert_eq(&warnings("up([])"));
    expect!["warning[notCarriedOver]: this fails with `wrongArgumentType`, but the converted program gives `[]`"]
        .assert_eq(&warnings("toArray({})"));
    expect!["warning[notCarriedOver]: this gives `true`, but the converted program gives `false`"]
        .assert_eq(&warnings("toArray({}) ! | isError"));
    for same in ["plus(1, 2)", "[1] @ 2", "(x) => x", "1 | build(up) | length"] {
        assert_eq!(warnings(same), "", "{same}");
    }
}

#[test]
fn only_a_mistake_that_0_17_accepted_names_its_flag() {
    let names_flag = |source| on_input(&["run"], source).stderr.contains("--lang kenpali-0.17");
    for source in ["[] @ 1 !", "f = | up ! | isError; f", "f(1)!", "up!(1)", "g = (1, 2); g", "(!)"]
    {
        assert!(names_flag(source), "{source}");
    }
    for source in ["!true", "1 != 2", "!(true)", "1 +", "(a, b) a", "1 | (2, 3)"] {
        assert!(!names_flag(source), "{source}");
    }
}

#[test]
fn messages_of_0_17_use_its_names() {
    let stderr = on_input(&["run", "--lang", "kenpali-0.17"], "1 | isLessThan(null)").stderr;
    expect!["error[wrongArgumentType]: the `b` of `isLessThan` must be a number, a string, a boolean or an array, but this is `null`"].assert_eq(stderr.lines().next().unwrap());
}

#[test]
fn a_guessed_dialect_is_a_warning_only_where_it_matters() {
    let warns = |language, document: serde_json::Value| {
        let [run, check] = ["run", "check"]
            .map(|command| on_input(&[command, "--lang", language], &document.to_string()));
        assert_eq!(run.stderr.contains("--lang"), check.stdout.contains("ambiguousDialect"));
        run.stderr.contains("--lang kenpali-json-2023")
    };
    let call = |name, argument| json!({"calling": {"name": name}, "args": [argument]});
    let join = call("join", json!({"array": [{"literal": "a"}]}));
    assert!(warns("kenpali-json", join.clone()));
    assert!(warns("kenpali-json", json!({"calling": {"literal": 1}})));
    assert!(!warns("kenpali-json-0.17", join.clone()));
    assert!(!warns("kenpali-json", call("length", json!({"literal": "a"}))));
    assert!(!warns("kenpali-json", call("toArray", join.clone())));
    assert!(!warns("kenpali-json", json!({"catching": join})));
}

#[test]
fn vo_may_catch_an_undefined_variable() {
    let value = |value| json!({"kind": "value", "value": value});
    let undefined = json!({"lang": "VO", "ast": {"kind": "variable", "name": "nope"}});
    let status = |parameter: serde_json::Value| {
        let method = json!({"kind": "method", "target": value(undefined.clone()), "selector": value(json!("try"))});
        let ast = json!({"kind": "combination", "operative": method, "parameter": parameter});
        on_input(&["check", "--lang", "crlf"], &json!({"lang": "VO", "ast": ast}).to_string())
            .status
    };
    assert_eq!(status(json!({"default": 1})), 0);
    assert_eq!(status(json!({"catch": undefined})), 1);
}

#[test]
fn a_long_chain_of_ejson_lists_keeps_its_order() {
    let lists: Vec<_> =
        (0..3000).map(|it| format!("(range [{}, {}])", 2 * it, 2 * it + 1)).collect();
    let backwards =
        lists[..500].iter().rev().fold("[]".to_owned(), |rest, it| format!("({it} + {rest})"));
    let source = format!("[({}) == range [6000], {backwards} == range [1000]]", lists.join(" + "));
    assert_eq!(on_input(&["run", "--lang", "ejson"], &source).stdout, "[true, true]\n");
}

#[test]
fn a_used_module_is_named_up_to_the_first_dot() {
    let project = Project::new("v/x");
    project.write("v.old.kpcm", "x = 1;");
    assert_eq!(project.run(&["run", "-u", "v.old.kpcm", "main.kpc"]).stdout, "1\n");
}

#[test]
fn bytecode_is_refused_as_such() {
    let project = Project::new("1");
    project.write("main.kpb", [0, 2, 0, 0xee]);
    for call in
        [&["run", "main.kpb"][..], &["check", "main.kpb"], &["run", "-u", "main.kpb", "main.kpc"]]
    {
        let output = project.run(call);
        assert!(
            output.status == 2 && output.stderr.contains("bytecode"),
            "{call:?}: {}",
            output.stderr
        );
    }
}

#[test]
fn a_trace_shows_the_parts_of_ejson_that_nothing_needed() {
    let source = "define all = map func [n] {\"next\": n + 1, \"inverse\": 1 / n} range [2];\n\
                  access access all 0 \"next\"";
    let output = on_input(&["trace", "--lang", "ejson"], source);
    assert_eq!(output.status, 0, "{}", output.stderr);
    assert!(
        output.stdout.contains(r#"[{"next": 1, "inverse": …}, {"next": 2, "inverse": 1.0}]"#),
        "{}",
        output.stdout
    );
}
