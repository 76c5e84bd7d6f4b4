//! Every request gets an answer at the end of every prefix of a realistic file.

use serde_json::{Value, json};

use crate::support::{Client, with};

const PROGRAM: &str = r#"// Totals, in €.
// example: total([{price: 2}]) >> 2
total = (rows, tax: = 0) => (
    prices = rows | transform(|.price);
    prices | sum | mul(up(tax)) // kenpali-ignore: notNumeric
);
{name:, **rest} = {name: "😀\n", "unit price": `1`};
[total(db/rows, tax: 0.2), if(true, then: $ name), *rest @ "a"]
"#;

const EJSON: &str = "# Squares.\ndefine square = func [n] n * n;\n{\"all\": map square range [3], \"é\": call square [2]}";
const JSON: &str = r#"{"type": "call", "callee": {"type": "name", "from": "db", "name": "rows"}}"#;

const METHODS: [&str; 20] = [
    "codeAction",
    "codeLens",
    "completion",
    "definition",
    "diagnostic",
    "documentHighlight",
    "documentSymbol",
    "foldingRange",
    "formatting",
    "hover",
    "inlayHint",
    "prepareCallHierarchy",
    "prepareRename",
    "rangeFormatting",
    "references",
    "rename",
    "selectionRange",
    "semanticTokens/full",
    "semanticTokens/range",
    "signatureHelp",
];

fn type_out(name: &str, text: &str) {
    let mut client = Client::start(
        "//- db.kpcm\nrows = [{price: 3}];",
        json!({ "textDocument": { "diagnostic": {} } }),
    );
    for (end, last) in text.char_indices() {
        let typed = &text[..end + last.len_utf8()];
        let at = client.open_with(name, &format!("{typed}$0"));
        let position = &at["position"];
        let line_start = json!({ "line": position["line"], "character": 0 });
        let start = if end % 2 == 0 { position } else { &line_start };
        let params = with(
            &at,
            json!({
                "range": { "start": start, "end": position },
                "positions": [position],
                "context": { "diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false },
                "options": { "tabSize": 4, "insertSpaces": true },
                "newName": "other",
            }),
        );
        let ids = METHODS
            .map(|method| client.send_request(&format!("textDocument/{method}"), params.clone()));
        for (method, id) in METHODS.into_iter().zip(ids) {
            let error = client.response(id)["error"].take();
            let is_refused_rename = method.ends_with("ename") && error["code"] == -32803;
            assert!(error == Value::Null || is_refused_rename, "{method} after {typed:?}: {error}");
        }
    }
}

#[test]
fn in_kenpali_code() {
    type_out("main.kpc", PROGRAM);
}

#[test]
fn in_the_other_languages() {
    type_out("main.ejson", EJSON);
    type_out("main.kp.json", JSON);
}
