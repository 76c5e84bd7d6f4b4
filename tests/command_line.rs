//! `kenpali parse`, `kenpali completions`, and what all commands share.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{KENPALI, Project};

#[test]
fn parse_prints_kenpali_json() {
    let project = Project::new("x");
    let tree = |arguments: &[&str]| -> Value {
        serde_json::from_str(&project.run_with_input(arguments, "x").stdout).unwrap()
    };
    assert_eq!(tree(&["parse", "main.kpc"]), json!({ "type": "name", "name": "x" }));
    assert_eq!(tree(&["parse", "-"]), tree(&["parse", "main.kpc"]));
    assert!(tree(&["parse", "--positions", "-"]).get("start").is_some());
}

#[test]
fn syntax_errors_as_text_and_as_json() {
    let project = Project::new("[\n    \"é\\qé\",\n]");
    project.run(&["parse", "main.kpc"]).check(expect![[r#"
        --- stderr
        error[invalidEscapeSequence]: `\q` is not an escape sequence
         --> main.kpc:2:7
          |
        2 |     "é\qé",
          |       ^^
          |
          = help: write `\\` for a backslash, or use a raw string in backticks
        --- status 1
    "#]]);
    project.run(&["parse", "--error-format", "json", "main.kpc"]).check(expect![[r#"
        --- stderr
        {"type":"invalidEscapeSequence","details":{"value":"\\q","start":{"line":2,"column":7},"end":{"line":2,"column":8}}}
        --- status 1
    "#]]);
}

#[test]
fn a_wrong_call_exits_with_2() {
    let project = Project::new("//- folder/a.kpc\n1");
    project.run(&["parse", "absent.kpc"]).check(expect![[r#"
        --- stderr
        error: cannot read absent.kpc: there is no such file or folder
        --- status 2
    "#]]);
    for call in [&["parse", "folder"][..], &["parse", "--lang", "cobol", "-"], &["unheardOf"], &[]]
    {
        let output = project.run(call);
        assert_eq!((output.status, output.stdout.as_str()), (2, ""), "{call:?}");
    }
}

#[test]
fn completions_know_the_options() {
    assert!(Project::new("").run(&["completions", "bash"]).stdout.contains("--deny-warnings"));
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let project = Project::new("nope");
    for (call, status) in
        [(["check", "."], 1), (["parse", "main.kpc"], 0), (["completions", "zsh"], 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = project.command(KENPALI).args(call).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(status), vec![]), "{call:?}");
    }
}
