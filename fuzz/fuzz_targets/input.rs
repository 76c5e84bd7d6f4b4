//! Any bytes as JSON Lines give what `serde_json` reads from each line, or an error about the input.
#![no_main]

use std::io::Cursor;

use kenpali_analysis::{InputFormat, Request};
use kenpali_fuzz::open;
use kenpali_syntax::Language;
use serde_json::Value;

/// Kenpali has one kind of number, and prints no sign on zero.
fn as_floats(value: Value) -> Value {
    match value {
        Value::Number(number) => number.as_f64().map(|it| it + 0.0).into(),
        Value::Array(elements) => elements.into_iter().map(as_floats).collect(),
        Value::Object(entries) => entries.into_iter().map(|(k, it)| (k, as_floats(it))).collect(),
        other => other,
    }
}

fn expected(text: &str) -> Option<Value> {
    let lines = text.split(['\n', '\r']).filter(|line| !line.trim_matches([' ', '\t']).is_empty());
    lines.map(|line| serde_json::from_str::<Value>(line).ok()).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (analysis, file) = open("toArray", Language::Kenpali);
    let owned = bytes.to_vec();
    let input =
        InputFormat::JsonLines.input("in".into(), move || Ok(Box::new(Cursor::new(owned.clone()))));
    let request = Request { input: Some(input), prints_json: true, ..Request::default() };
    let outcome = analysis.run(&file, &request, |_| {});
    assert!(outcome.as_ref().err().is_none_or(|stop| stop.bad_input.is_some()));

    // `serde_json` takes no byte-order mark, and no deep nesting.
    let is_plain =
        |text: &&str| !text.contains('\u{feff}') && text.matches(['[', '{']).count() < 100;
    if let Some(text) = std::str::from_utf8(bytes).ok().filter(is_plain) {
        let printed = outcome.ok().map(|it| serde_json::from_str(&it).expect("it is JSON"));
        assert_eq!(printed.map(as_floats), expected(text).map(as_floats));
    }
});
