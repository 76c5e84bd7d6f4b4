//! Findings as a SARIF 2.1.0 log.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::Component;

use kenpali_analysis::{Analysis, Code, Diagnostic, Severity, Source, TextRange};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::formats::write_array;
use crate::cli::input::repository_path;
use crate::cli::render::severity_name;
use crate::cli::report::LineColumn;

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(super) fn write<'a>(
    out: &mut dyn Write,
    analysis: &Analysis,
    findings: impl Iterator<Item = (&'a Source, &'a Diagnostic)> + Clone,
) -> io::Result<()> {
    let codes: BTreeSet<_> = findings.clone().map(|(_, found)| found.code.as_str()).collect();
    let rules: Vec<_> = codes.into_iter().map(rule).collect();
    let driver = json!({ "name": "kenpali", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    write!(out, r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"#)?;
    write!(out, r#""tool":{{"driver":{driver}}},"columnKind":"unicodeCodePoints","#)?;
    write!(out, r#""newlineSequences":["\r\n","\n","\r"],"results":"#)?;
    write_array(out, findings.map(|(source, found)| result(analysis, source, found)))?;
    writeln!(out, "}}]}}")
}

/// An error that a program throws has a code that nothing documents.
fn rule(name: &str) -> Value {
    let thrown = format!("The program throws the error `{name}`, and nothing catches it.");
    let (summary, doc) =
        Code::named(name).map_or((&*thrown, &*thrown), |it| (it.summary(), it.doc));
    json!({
        "id": name,
        "shortDescription": message(summary),
        "fullDescription": message(&doc.replace("\n\n", " ")),
        "help": { "text": with_literal_braces(doc), "markdown": with_literal_braces(doc) },
    })
}

fn result(analysis: &Analysis, source: &Source, found: &Diagnostic) -> Value {
    let related = found.labels.iter().enumerate().filter_map(|(id, label)| {
        let place = match label.source.filter(|&id| id != source.id()) {
            Some(other) => location(analysis, &*analysis.source(other)?, label.span),
            None => location(analysis, source, label.span),
        };
        Some(json!({ "id": id, "message": message(&label.message), "physicalLocation": place }))
    });
    json!({
        "ruleId": found.code.as_str(),
        "level": if found.severity == Severity::Hint { "note" } else { severity_name(found.severity) },
        "message": message(&found.message_with_help()),
        "locations": [{ "physicalLocation": location(analysis, source, found.span) }],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// In SARIF's plain text, `[text](target)` is a link.
fn message(text: &str) -> Value {
    json!({ "text": with_literal_braces(text).replace("](", "\\](") })
}

/// In any message, `{0}` is a placeholder.
fn with_literal_braces(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn location(analysis: &Analysis, source: &Source, span: TextRange) -> Value {
    let [start, end] = LineColumn::around(source, span);
    json!({
        "artifactLocation": { "uri": uri(analysis, source) },
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}

/// Relative where it can be, since services match it against the repository.
fn uri(analysis: &Analysis, source: &Source) -> String {
    let path = repository_path(analysis, source.origin());
    let encode = |part: &OsStr| percent_encode(part.as_encoded_bytes(), RESERVED).to_string();
    let segments = path.components().filter_map(|component| match component {
        Component::RootDir => None,
        other => Some(encode(other.as_os_str())),
    });
    let scheme = if path.has_root() { "file:///" } else { "" };
    format!("{scheme}{}", segments.collect::<Vec<_>>().join("/"))
}
