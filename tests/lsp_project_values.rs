//! Live values over several files: modules, their users, and a program's input.

use expect_test::expect;
use serde_json::json;

use crate::support::values::{hints, hover};
use crate::support::{Client, Project};

const CHAIN: &str = "//- tax.kpcm
onto = (net) => (
    tax = net | div(5);
    net | add(tax)
);
refund = (gross) => gross | negative;
//- till.kpcm
total = (prices) => prices | sum | tax/onto;
//- main.kpc
till/total([10, 40])";

fn opened(files: &str, name: &str) -> Client {
    let mut client = Client::start(files, json!({}));
    client.open(name);
    client
}

#[test]
fn a_module_shows_the_values_of_closed_users_through_a_chain() {
    let mut client = opened(CHAIN, "tax.kpcm");
    expect![[r#"
        1: = 10
        2: → 60"#]]
    .assert_eq(&hints(&mut client, "tax.kpcm").join("\n"));
    let hovers = [[1, 5], [4, 11]].map(|it| hover(&mut client, "tax.kpcm", it));
    expect![[r#"
        tax = 10

        From main.kpc.
        =====
        gross

        This never ran. To see values here, add `// example: refund(…)`.

        ---

        Inferred:

        gross is Number"#]]
    .assert_eq(&hovers.join("\n=====\n"));
}

#[test]
fn trace_prints_the_same_for_a_module() {
    Project::new(CHAIN).run(&["trace", "tax.kpcm"]).check(expect![[r#"
        onto = (net) => (
            tax = net | div(5);  = 10
            net | add(tax)       → 60
        );
        refund = (gross) => gross | negative;
        --- status 0
    "#]]);
}

#[test]
fn edits_to_a_caller_or_the_module_refresh_its_values() {
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let mut client = Client::start(CHAIN, capabilities);
    let await_tax = |client: &mut Client, expected: &str| loop {
        client.wait_for_call("workspace/inlayHint/refresh");
        if hints(client, "tax.kpcm").contains(&format!("1: = {expected}")) {
            break;
        }
    };
    client.open("tax.kpcm");
    await_tax(&mut client, "10");
    client.project.write("main.kpc", "till/total([100])");
    await_tax(&mut client, "20");
    client.open("main.kpc");
    client.edit("main.kpc", [0, 12], [0, 13], "3");
    await_tax(&mut client, "60");
    client.edit("tax.kpcm", [1, 20], [1, 21], "2");
    await_tax(&mut client, "150");
}

#[test]
fn a_failure_in_a_module_is_marked_there_with_its_callers() {
    let files = "//- m.kpcm\nthird = (xs) => xs @ 3;\n//- main.kpc\nrow = [1];\nm/third(row)";
    let capabilities =
        json!({ "textDocument": { "publishDiagnostics": { "relatedInformation": true } } });
    let mut client = Client::start(files, capabilities);
    client.open("m.kpcm");
    let pushed = client.expect_pushed("m.kpcm", &["indexOutOfBounds 0:19-0:22"]);
    let caller = &pushed["diagnostics"][0]["relatedInformation"][0]["location"];
    assert_eq!(caller["uri"], client.uri("main.kpc"));
    assert_eq!(caller["range"]["start"]["line"], 1);
    client.project.write("main.kpc", "m/third([1, 2, 3])");
    client.expect_pushed("m.kpcm", &[]);
}

#[test]
fn two_hundred_programs_share_one_budget_with_the_nearest_first() {
    let mut files = "//- m.kpcm\nsame = (n) => (\n    it = n | up;\n    it\n);
//- far.kpcm\nvia = (n) => m/same(n);\n//- z.kpc\nm/same(-2)"
        .to_owned();
    for index in 0..200 {
        files += &format!("\n//- a{index:03}.kpc\nfar/via({index})");
    }
    let mut client = opened(&files, "m.kpcm");
    expect![[r#"
        it = -1
        it = 1
        it = 2
        …
        it = 31 // last

        Ran 32 times.

        From z.kpc, then a000.kpc, then a001.kpc. 169 more files use this module, and were left out."#]].assert_eq(&hover(&mut client, "m.kpcm", [1, 5]));
}

const REPORT: &str = "//- main.kpc
// input: data/rows.jsonl
(rows) => (
    rows
    | transform(|.n)
    | sum
)
//- data/rows.jsonl
{\"n\": 1}
{\"n\": 2}
//- other.json
[{\"n\": 40}]";

#[test]
fn an_input_comment_feeds_the_program_and_follows_the_file() {
    let mut client = opened(REPORT, "main.kpc");
    expect![[r#"
        0: → 3
        2: → Stream [{n: 1}, {n: 2}]
        3: → Stream [1, 2]
        4: → 3"#]]
    .assert_eq(&hints(&mut client, "main.kpc").join("\n"));
    client.project.write("data/rows.jsonl", "{\"n\": 1}\n{\"n\" 2}\n");
    let pushed = client.wait_for(|it| it["params"]["diagnostics"][0].is_object());
    expect!["in data/rows.jsonl, line 2, column 6: expected `:`, but found `2`"]
        .assert_eq(pushed["params"]["diagnostics"][0]["message"].as_str().unwrap());
    client.project.write("data/rows.jsonl", "{\"n\": 700}\n");
    client.expect_pushed("main.kpc", &[]);
    assert!(hints(&mut client, "main.kpc").contains(&"4: → 700".to_owned()));
}

#[test]
fn trace_takes_an_input_in_place_of_the_comment() {
    let project = Project::new(REPORT);
    let from_file = project.run(&["trace", "--input", "other.json", "main.kpc"]);
    from_file.check(expect![[r#"
        // input: data/rows.jsonl
        (rows) => (
            rows              → [{n: 40}]
            | transform(|.n)  → Stream [40]
            | sum             → 40
        )                     → 40
        --- status 0
    "#]]);
    let piped = project.run_with_input(&["trace", "--input", "-", "main.kpc"], "[{\"n\": 40}]");
    assert_eq!(piped.stdout, from_file.stdout);
}

#[test]
fn an_input_outside_the_project_is_not_read() {
    let project = Project::new(
        "//- secret.json\n\"hidden\"\n//- app/kenpali.toml\n
//- app/main.kpc\n// input: ../secret.json\n(it) => [it]",
    );
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(project.path("secret.json"), project.path("app/link.json"))
            .unwrap();
        project.write("app/linked.kpc", "// input: link.json\n(it) => [it]");
        let linked = project.run(&["trace", "app/linked.kpc"]);
        assert!(!linked.stdout.contains("hidden") && linked.stderr.contains("outside"));
    }
    project.run(&["trace", "app/main.kpc"]).check(expect![[r#"
        // input: ../secret.json
        (it) => [it]
        --- stderr

        warning[invalidInput]: cannot read ../secret.json: it lies outside the project
         --> app/main.kpc:1:11
          |
        1 | // input: ../secret.json
          |           ^^^^^^^^^^^^^^
        --- status 0
    "#]]);
}
