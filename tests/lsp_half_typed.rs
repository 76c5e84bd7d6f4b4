//! Every request gets an answer at the end of every prefix of a realistic file.

use serde_json::json;

use crate::support::Client;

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

fn type_out(name: &str, text: &str) {
    let mut client = Client::start(
        "//- db.kpcm\nrows = [{price: 3}];",
        json!({ "textDocument": { "diagnostic": {} } }),
    );
    for (end, last) in text.char_indices() {
        let at = client.open_with(name, &format!("{}$0", &text[..end + last.len_utf8()]));
        let line_start = json!({ "line": at["position"]["line"], "character": 0 });
        client.ask_everything(&at, if end % 2 == 0 { &at["position"] } else { &line_start });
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
    type_out("main.crlf.json", r#"{"lang": "VO", "ast": {"kind": "variable", "name": "VO"}}"#);
}
