//! An error that is found before running, as Kenpali itself reports it.

use kenpali_syntax::Diagnostic;
use serde_json::{Map, Value, json};

use crate::codes::Code;
use crate::source::{ColumnUnit, Source};

/// Kenpali gives a position to syntax errors only, and their `end` is the last character.
pub fn error_details(source: &Source, error: &Diagnostic) -> Map<String, Value> {
    let details = error.details.iter().map(|(key, value)| (key.to_string(), value.clone()));
    let mut details: Map<_, _> = details.collect();
    if !Code::is_about_names(&error.code) {
        let start = error.span.start();
        let last = error.span.end().checked_sub(1.into()).unwrap_or_default().max(start);
        for (key, offset) in [("start", start), ("end", last)] {
            let at = source.position(offset, ColumnUnit::CodePoint);
            details.insert(key.into(), json!({ "line": at.line + 1, "column": at.column + 1 }));
        }
    }
    details
}
