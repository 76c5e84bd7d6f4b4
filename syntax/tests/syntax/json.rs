//! Reading and writing Kenpali JSON.

use expect_test::{expect, expect_file};
use kenpali_syntax::ast::Dialect;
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

#[test]
fn a_malformed_node_of_an_older_dialect_says_what_it_needs() {
    let sources = [
        r#"{"array": [1]}"#,
        r#"{"array": [{"lambda": 1}]}"#,
        r#"{"array": [{"type": "literal", "value": 1}]}"#,
        r#"{"literal": [1]}"#,
        r#"{"defining": [["a"]], "result": {"name": "a"}}"#,
        r#"{"defining": [[1, {"literal": 1}]], "result": {"name": "a"}}"#,
        r#"{"defining": {}}"#,
        r#"{"given": [], "result": {"literal": 1}}"#,
        r#"{"given": {"params": "x"}, "result": {"literal": 1}}"#,
        r#"{"given": {"namedParams": [{"name": {"arrayPattern": []}}]}, "result": {"literal": 1}}"#,
        r#"{"indexing": {"name": "a"}}"#,
        r#"{"name": "a", "from": ""}"#,
        r#"{"catching": {"spread": {"name": "a"}}}"#,
        r#"{"defining": {"a": {"unquote": {"name": "b"}}}, "result": {"name": "a"}}"#,
        r#"{"calling": {"quote": 1}, "namedArgs": []}"#,
    ];
    expect_file!["snapshots/older.txt"].assert_eq(&report(Language::KenpaliJson, &sources));
}

#[test]
fn a_malformed_crlf_document_says_what_it_needs() {
    let sources = [
        "[]",
        r#"{"ast": "1"}"#,
        r#"{"lang": "PEG", "ast": {}}"#,
        r#"{"lang": "JSON", "ast": 1}"#,
        r#"{"lang": "VO"}"#,
        r#"{"lang": "VO", "ast": 1}"#,
        r#"{"lang": "VO", "ast": {"kind": "lambda"}}"#,
        r#"{"lang": "VO", "ast": {"kind": "value"}}"#,
        r#"{"lang": "VO", "ast": {"kind": "value", "value": 1e9999999999999999999}}"#,
        r#"{"lang": "VO", "ast": {"kind": "variable", "name": 1}}"#,
        r#"{"lang": "VO", "ast": {"kind": "function", "names": [], "arguments": [], "body": []}}"#,
        r#"{"lang": "VO", "ast": {"kind": "function", "names": ["a"], "arguments": [], "body": [1]}}"#,
    ];
    expect_file!["snapshots/crlf.txt"].assert_eq(&report(Language::Crlf, &sources));
}

#[test]
fn a_document_shows_its_dialect() {
    let dialect = |text| Parse::new(text, Language::KenpaliJson).lower(Comments::Skip).ast.dialect;
    assert_eq!(dialect(r#"{"type": "name", "name": "quote"}"#), None);
    for text in [
        r#"{"name": "type"}"#,
        r#"{"defining": [["quote", {"literal": "optional"}]], "result": {"name": "quote"}}"#,
        r#"[["exported", {"literal": 1}]]"#,
    ] {
        assert_eq!(dialect(text), Some(Dialect::Kenpali017), "{text}");
    }
    for text in [
        r#"{"defining": {"type": {"literal": 1}}, "result": {"name": "type"}}"#,
        r#"{"array": [{"calling": {"name": "f"}, "namedArgs": {}}]}"#,
        r#"{"calling": {"name": "f"}, "args": [{"optional": {"literal": 1}}]}"#,
        r#"{"quote": {"type": "name"}}"#,
    ] {
        assert_eq!(dialect(text), Some(Dialect::Kenpali2023), "{text}");
    }
}
