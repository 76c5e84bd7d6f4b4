//! `kenpali run` and `kenpali trace`.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{Output, Project, savings};

fn json_error(output: &Output) -> Value {
    serde_json::from_str(output.stderr.lines().last().unwrap()).unwrap()
}

#[test]
fn the_result_goes_to_standard_output_and_what_is_written_to_standard_error() {
    Project::new("write(\"hi\"); {a: 1 | debug(\"n\"), s: 1 | to(2)}")
        .run(&["run", "main.kpc"])
        .check(expect![[r#"
            {a: 1, s: Stream [...]}
            --- stderr
            hi
            n: 1
            --- status 0
        "#]]);
}

#[test]
fn json_is_strict_and_expands_streams() {
    let project = Project::new("");
    let run = |source| project.run_with_input(&["run", "--json", "-"], source);
    run("{a: 1 | to(2), \"b\\n\": newSet([0.5])}").check(expect![[r#"
        {"a": [1, 2], "b\n": [0.5]}
        --- status 0
    "#]]);
    run("{f: up}").check(expect![[r#"
        --- stderr
        error[notJson]: JSON cannot hold `Function up`
         --> <stdin>:1:1
          |
        1 | {f: up}
          | ^^^^^^^
        --- status 1
    "#]]);
}

#[test]
fn arguments_are_strings_and_follow_the_input() {
    let project = Project::new("(*all, **named) => [all, named]\n//- in.json\n{\"n\": 1}");
    let run = |words: &str| project.run(&words.split(' ').collect::<Vec<_>>()).stdout;
    assert_eq!(run("run main.kpc 1 --json x -u"), "[[\"1\", \"-u\"], {json: \"x\"}]\n");
    assert_eq!(run("run --input in.json main.kpc a"), "[[{n: 1}, \"a\"], {}]\n");
    let piped = project.run_with_input(&["run", "--input", "-", "main.kpc"], "[true]");
    assert_eq!(piped.stdout, "[[[true]], {}]\n");
    project.run(&["run", "main.kpc", "--json"]).check(expect![[r#"
        --- stderr
        error: the named argument `--json` has no value; options of `kenpali run` go before the file
        --- status 2
    "#]]);
    project.run_with_input(&["run", "-", "x"], "5").check(expect![[r#"
        --- stderr
        error[notCallable]: the Number `5` is not a function, so it cannot be called
         --> <stdin>:1:1
          |
        1 | 5
          | ^
        --- status 1
    "#]]);
}

#[test]
fn a_context_gives_names_and_hides_the_prelude() {
    let project = Project::new(
        "[rate, fee]\n//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nrate = 1; fee = 2;
//- real.json\n{\"rate\": 9}\n//- list.json\n[]",
    );
    assert_eq!(project.run(&["run", "main.kpc"]).stdout, "[1, 2]\n");
    assert_eq!(project.run(&["run", "--context", "real.json", "main.kpc"]).stdout, "[9, 2]\n");
    project.run(&["run", "--context", "list.json", "main.kpc"]).check(expect![[r#"
        --- stderr
        error: the context in list.json must be a JSON object
        --- status 2
    "#]]);
}

#[test]
fn programs_and_input_are_read_however_they_were_saved() {
    let project = Project::new("");
    for (program, input) in savings("// é\n|.k\n").iter().zip(savings("{\n\"k\": \"ü\"\n}\n")) {
        project.write("main.kpc", program);
        project.write("in.json", input);
        assert_eq!(project.run(&["run", "--input", "in.json", "main.kpc"]).stdout, "\"ü\"\n");
    }
    project.write("in.json", b"{\n\"k\": \"\xFC\"}");
    project.run(&["run", "--input", "in.json", "main.kpc"]).check(expect![[r#"
        --- stderr
        error: cannot read in.json: line 2 is not valid UTF-8 (byte 0xFC, perhaps from a code page such as Windows-1252); save the file as UTF-8
        --- status 2
    "#]]);
    project.write("in.json", "{\r\"k\": 1,\r}");
    project.run(&["run", "--input", "in.json", "main.kpc"]).check(expect![[r#"
        --- stderr
        error[unexpectedToken]: JSON allows no comma after the last item
         --> in.json:2:7
          |
        2 | "k": 1,
          |       ^
        --- status 2
    "#]]);
}

#[test]
fn modules_come_from_use_then_the_folder_then_the_paths_then_the_library() {
    let project = Project::new(
        "[a/x, b/x, c/x, text/trim(\" d\")]\n//- kenpali.toml\nmodule-paths = ['lib']
//- far/a.kpcm\nx = \"use\";\n//- a.kpcm\nx = 0;\n//- b.kpcm\nx = \"folder\";
//- lib/b.kpcm\nx = 0;\n//- lib/c.kpcm\nx = \"paths\";",
    );
    let output = project.run(&["run", "-u", "far/a.kpcm", "main.kpc"]);
    assert_eq!(output.stdout, "[\"use\", \"folder\", \"paths\", \"d\"]\n");
}

#[test]
fn a_definition_of_a_module_runs_and_values_are_computed_once_on_first_use() {
    let project = Project::new(
        "//- m.kpcm\ngreet = (name) => join([hello, hello, name]);
hello = (write(\"once\"); \"ho \");\nbroken = [] @ 1;",
    );
    project.run(&["run", "-m", "m.kpcm", "greet", "Bo"]).check(expect![[r#"
        "ho ho Bo"
        --- stderr
        once
        --- status 0
    "#]]);
    project.run(&["run", "-m", "m.kpcm", "great"]).check(expect![[r#"
        --- stderr
        error[nameNotDefined]: this module does not define `great`
         --> m.kpcm:1:1
          |
        1 | greet = (name) => join([hello, hello, name]);
          | ^
          |
          = help: did you mean `greet`?
        --- status 1
    "#]]);
    project.run(&["run", "m.kpcm"]).check(expect![[r#"
        --- stderr
        error: a module has no result, so name one of its definitions: kenpali run -m m.kpcm NAME
        --- status 2
    "#]]);
}

#[test]
fn an_error_shows_its_line_and_its_callers() {
    let project = Project::new(
        "rows = [{}];\nrows | transformArray((row) => db/id(row))\n//- db.kpcm\nid = (row) => row.id;",
    );
    project.run(&["run", "main.kpc"]).check(expect![[r#"
        --- stderr
        error[missingProperty]: `{}` has no property `id`
         --> db.kpcm:1:18
          |
        1 | id = (row) => row.id;
          |                  ^^^
          |
         ::: main.kpc:2:32
          |
        2 | rows | transformArray((row) => db/id(row))
          |        -----------------------------------
          |        |                       |
          |        |                       called from here
          |        called from here
        --- status 1
    "#]]);
    let output = project.run(&["run", "--error-format", "json", "main.kpc"]);
    let details = json!({ "value": {}, "key": "id" });
    assert_eq!(json_error(&output), json!({ "type": "missingProperty", "details": details }));
}

#[test]
fn names_are_checked_before_anything_runs() {
    Project::new("write(1); f = $ lenght; 2").run(&["run", "main.kpc"]).check(expect![[r#"
        --- stderr
        error[nameNotDefined]: `lenght` is not defined
         --> main.kpc:1:17
          |
        1 | write(1); f = $ lenght; 2
          |                 ^^^^^^
          |
          = help: did you mean `length`?
        --- status 1
    "#]]);
}

#[test]
fn limits_stop_a_run() {
    let project = Project::new("");
    for (limit, source, code) in [
        ("--time-limit=0.05", "1 | build(up) | last", "timeLimitExceeded"),
        ("--memory-limit=8", "1 | build(up) | toArray", "memoryLimitExceeded"),
        ("--memory-limit=64", "f = $ f(); f()", "callDepthExceeded"),
    ] {
        let output = project.run_with_input(&["run", limit, "--error-format=json", "-"], source);
        assert_eq!((output.status, &json_error(&output)["type"]), (1, &json!(code)));
    }
    assert_eq!(project.run(&["run", "--time-limit=0", "-"]).status, 2);
}

#[test]
fn trace_prints_values_beside_the_source_and_goes_on_after_an_error() {
    let source = "xs = 1 | to(3) | debug;\nbad = {}.x;\n\nxs\n| transform(up)\n| sum\n";
    Project::new(source).run(&["trace", "main.kpc"]).check(expect![[r#"
        xs = 1 | to(3) | debug;  = Stream [1, 2, 3]
        bad = {}.x;

        xs               → Stream [1, 2, 3]
        | transform(up)  → Stream [2, 3, 4]
        | sum            → 9
        --- stderr
        Stream [...]

        error[missingProperty]: this object has no property `x`
         --> main.kpc:2:10
          |
        2 | bad = {}.x;
          |          ^
        --- status 1
    "#]]);
}

#[test]
fn trace_lines_values_up_by_the_columns_that_a_terminal_gives_each_line() {
    let source = "a = up(1); // 日本\r\n\tb = up(a);\r\nc = up(b); // e\u{301}\r\n[c]";
    let shown = Project::new(source).run(&["trace", "main.kpc"]).stdout;
    let lines =
        ["a = up(1); // 日本  = 2", "    b = up(a);      = 3", "c = up(b); // e\u{301}     = 4"];
    assert_eq!(shown.lines().take(3).collect::<Vec<_>>(), lines);
}

#[test]
fn check_runs_the_examples_and_counts_steps_not_seconds() {
    let project = Project::new(
        "//- m.kpcm\n// example: total(100) >> 5050\n// example: total(3) >> 7
// example: total(9000)\ntotal = (n) => 1 | to(n) | sum;\n//- kenpali.toml\neval.steps = 5000",
    );
    project.run(&["check", "--output-format", "concise"]).check(expect![[r#"
        m.kpcm:2:1: error[exampleFailed]: this example should give `7`, but gives `6`
        m.kpcm:4:28: hint[evaluationStopped]: evaluation stopped here: the run used up its 5,000 steps
        Checked 1 file: 1 error, 1 hint.
        --- status 1
    "#]]);
    assert_eq!(project.run(&["check", "--no-eval"]).status, 0);
}
