//! `--input`, `--lines` and `-e`.

use expect_test::expect;

use crate::support::{Output, Project, savings};

fn run(project: &Project, input: &str, code: &str) -> Output {
    project.run(&["run", "--input", input, "-e", code])
}

#[test]
fn code_on_the_command_line_runs_as_a_file_would() {
    let project = Project::new("//- tax.kpcm\nrate = 2;\n//- a.json\n{\"users\": [1, 2]}");
    assert_eq!(run(&project, "a.json", "|.users | length | mul(tax/rate)").stdout, "4\n");
    assert_eq!(project.run(&["run", "-e", "-1 | up"]).stdout, "0\n");
    let words = ["run", "-e", "(a, top:) => [a, top]", "word", "--top=a=b"];
    assert_eq!(project.run(&words).stdout, "[\"word\", \"a=b\"]\n");
    project.run(&["run", "-e", "[] @ 1"]).check(expect![[r#"
        --- stderr
        error[indexOutOfBounds]: there is no index `1` in `[]`
         --> <code>:1:4
          |
        1 | [] @ 1
          |    ^^^
        --- status 1
    "#]]);
}

#[test]
fn a_repeated_key_keeps_its_first_place_and_its_last_value() {
    let project = Project::new("");
    for count in [0, 20, 300] {
        let others: String =
            (0..count).map(|key| format!(r#""k{key}": {{"a": {key}}}, "#)).collect();
        let object = format!(r#"{{"a": 1, "b": {{"b": [{{}}]}}, {others}"a": 2}}"#);
        project
            .write("a.json", format!("[{object}, {}]", object.replace(r#""a": 1"#, r#""c": 1"#)));
        let code = "transform(| ((o) => [keys(o) | length, keys(o) @ 1, o.a, o.b]))";
        let (repeated, distinct) = (count + 2, count + 3);
        assert_eq!(
            run(&project, "a.json", &format!("| {code} | toArray")).stdout,
            format!(
                "[[{repeated}, \"a\", 2, {{b: [{{}}]}}], [{distinct}, \"c\", 2, {{b: [{{}}]}}]]\n"
            )
        );
    }
}

#[test]
fn json_lines_are_a_stream_however_they_were_saved() {
    let project = Project::new("");
    let text = "{\"k\": \"ü\"}\n\n \t\n[1]\n2";
    for (bytes, name) in savings(text).iter().zip(["a.jsonl", "b.ndjson", "C.JSONL"].iter().cycle())
    {
        project.write(name, bytes);
        let expected = "[true, [{k: \"ü\"}, [1], 2]]\n";
        assert_eq!(run(&project, name, "(all) => [isStream(all), toArray(all)]").stdout, expected);
        let piped = ["run", "--lines", "--input", "-", "-e", "length"];
        assert_eq!(project.run_with_input(&piped, bytes).stdout, "3\n");
    }
    project.write("empty.jsonl", "");
    assert_eq!(run(&project, "empty.jsonl", "toArray").stdout, "[]\n");
}

#[test]
fn lines_that_have_been_passed_are_not_kept() {
    let project = Project::new("");
    project.write(
        "a.jsonl",
        format!("{{\"n\": 1, \"text\": {:?}}}\n", "x".repeat(200)).repeat(20_000),
    );
    for code in ["| transform(|.n) | sum", "(rows) => rows | where(|.n | eq(1)) | length", "length"]
    {
        let output = project.run(&["run", "--memory-limit", "1", "--input", "a.jsonl", "-e", code]);
        assert_eq!(output.stdout, "20000\n", "{code}: {}", output.stderr);
    }
}

#[test]
fn a_bad_line_is_an_error_with_its_number_once_it_is_reached() {
    let project = Project::new("//- a.jsonl\n1\r\n\r\n2\r\n{\"a\": NaN}\r\n4");
    assert_eq!(run(&project, "a.jsonl", "| keepFirst(2) | sum").stdout, "3\n");
    run(&project, "a.jsonl", "length").check(expect![[r#"
        --- stderr
        error[unexpectedToken]: expected a JSON value, but found `NaN`
         --> a.jsonl:4:7
          |
        4 | {"a": NaN}
          |       ^^^
        --- status 2
    "#]]);
    let caught = "(all) => try($ sum(all), onError: (error) => [error.type, error.details.line])";
    assert_eq!(run(&project, "a.jsonl", caught).stdout, "[\"invalidInput\", 4]\n");
    project.write("b.jsonl", b"1\n\"\xE9\"\n");
    run(&project, "b.jsonl", "length").check(expect![[r#"
        --- stderr
        error: cannot read b.jsonl: line 2 is not valid UTF-8 (byte 0xE9, perhaps from a code page such as Windows-1252); save the file as UTF-8
        --- status 2
    "#]]);
    project.write("c.jsonl", b"\xFF\xFE1\0\n\0\x3D\xD8");
    run(&project, "c.jsonl", "length").check(expect![[r#"
        --- stderr
        error: cannot read c.jsonl: line 2: it is not valid UTF-16 (it has half of a character)
        --- status 2
    "#]]);
}

#[test]
fn a_mistake_in_a_document_is_shown_at_its_place() {
    let project = Project::new("");
    let texts = ["[1] // one", "{\n\"a\": NaN}", "", "[1e999]", r#"["\u{e9}"]"#];
    let errors = texts.map(|text| {
        project.write("a.json", text);
        let output = run(&project, "a.json", "itself");
        assert_eq!(output.status, 2);
        assert_eq!(project.run(&["run", "--context", "a.json", "-e", "1"]).stderr, output.stderr);
        output.stderr
    });
    expect![[r#"
        error[unexpectedToken]: JSON has no comments
         --> a.json:1:5
          |
        1 | [1] // one
          |     ^^^^^^
        error[unexpectedToken]: expected a JSON value, but found `NaN`
         --> a.json:2:6
          |
        2 | "a": NaN}
          |      ^^^
        error[unexpectedToken]: expected a JSON value, but there is nothing here
        --> a.json:1:1
        error[numberOutOfRange]: this number is too large
         --> a.json:1:2
          |
        1 | [1e999]
          |  ^^^^^
        error[invalidEscapeSequence]: `\u` does not name a character
         --> a.json:1:3
          |
        1 | ["\u{e9}"]
          |   ^^
          |
          = help: write four hexadecimal digits, as in `\u00e9`
    "#]]
    .assert_eq(&errors.concat());
    project.write("a.json", "{}\n{}");
    assert!(run(&project, "a.json", "itself").stderr.contains("`--lines`"));
    run(&project, "none.jsonl", "1").check(expect![[r#"
        --- stderr
        error: cannot read none.jsonl: there is no such file or folder
        --- status 2
    "#]]);
}

#[test]
fn a_document_nests_as_deep_as_code() {
    let project = Project::new("");
    let nested = |depth| {
        project.write("a.json", "[".repeat(depth) + &"]".repeat(depth));
        run(&project, "a.json", "length")
    };
    assert_eq!(nested(4000).stdout, "1\n");
    let refusal = nested(4001).stderr;
    assert!(refusal.contains("nestingTooDeep") && refusal.contains("a.json:1:4001"), "{refusal}");
}

#[test]
fn an_integer_that_loses_digits_gets_a_warning() {
    let project = Project::new("//- a.json\n{\"id\": 9007199254740993}");
    run(&project, "a.json", "|.id").check(expect![[r#"
        9007199254740992
        --- stderr
        warning: `9007199254740993` has more digits than a number keeps, and is read as `9007199254740992`
         --> a.json:1:8
          |
        1 | {"id": 9007199254740993}
          |        ^^^^^^^^^^^^^^^^
          |
          = help: a string keeps every digit; only the first such number is reported
        --- status 0
    "#]]);
    assert!(project.run(&["run", "--context", "a.json", "-e", "id"]).stderr.contains("a.json:1:8"));
    project.write("b.jsonl", "9007199254740992\n0.12345678901234567891\n-1152921504606846976");
    assert!(run(&project, "b.jsonl", "length").stderr.contains("b.jsonl:3:1"));
}
