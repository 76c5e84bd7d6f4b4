//! Reading and writing Kenpali JSON.

use expect_test::{expect, expect_file};
use kenpali_syntax::{Comments, Language, Parse, to_json};

use crate::errors::report;
use crate::{SAMPLE, errors, meaning};

#[test]
fn positions_count_code_points_and_leave_out_what_is_implicit() {
    let text = "\"😀\"; | f";
    let ast = Parse::new(text, Language::Kenpali).lower(Comments::Skip).ast;
    expect![[r#"
        {
          "type": "block",
          "defs": [
            [
              {"type": "ignore"},
              {"type": "literal", "value": "😀", "start": 1, "end": 3}
            ]
          ],
          "result": {
            "type": "function",
            "posParams": [
              {"type": "name", "name": "pipelineArg"}
            ],
            "body": {
              "type": "call",
              "callee": {"type": "name", "name": "f", "start": 8, "end": 8},
              "posArgs": [
                {"type": "name", "name": "pipelineArg"}
              ],
              "start": 6,
              "end": 8
            },
            "start": 6,
            "end": 8
          },
          "start": 1,
          "end": 8
        }"#]]
    .assert_eq(&to_json(&ast, Some(text)));
}

#[test]
fn modules_and_unusual_numbers_read_back() {
    for (text, language) in
        [(SAMPLE, Language::KenpaliModule), ("[1e999, -1e999, -0, 1e21]", Language::Kenpali)]
    {
        let json = meaning(&Parse::new(text, language));
        assert_eq!(errors(&json, Language::KenpaliJson), []);
        assert_eq!(meaning(&Parse::new(&json, Language::KenpaliJson)), json);
    }
}

#[test]
fn a_malformed_document_is_reported_at_its_place() {
    let sources = [
        "",
        "1",
        "{}",
        r#"{"type": "literal", "value": 1,}"#,
        r#"{"type": "literal" "value": 1}"#,
        r#"{type: "literal", "value": 1}"#,
        r#"{"type": "literal", "value": "\u{41}"}"#,
        r#"{"type": "literal", "value": nope}"#,
        r#"{"type": "literal", "value": 1} // one"#,
        r#"{"type": "literal", "value": 1} 2"#,
        r#"{"type": "literal", "value": [1]}"#,
        r#"{"type": "lambda"}"#,
        r#"{"type": "call", "posArgs": []}"#,
        r#"{"type": "array", "elements": [{"type": "name", "name": 1}]}"#,
        r#"{"type": "object", "entries": [[{"type": "spread"}]]}"#,
        r#"{"type": "function", "posParams": ["x"], "body": {"type": "name", "name": "x"}}"#,
    ];
    expect_file!["snapshots/json.txt"].assert_eq(&report(Language::KenpaliJson, &sources));
}
