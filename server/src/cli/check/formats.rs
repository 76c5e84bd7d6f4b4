//! The output formats of `check`.

use std::io::{self, Write};

use annotate_snippets::Renderer;
use kenpali_analysis::{Analysis, Diagnostic, Fix, Severity, Source};
use serde_json::{Value, json};

use super::{Report, sarif};
use crate::cli::input::{display_name, repository_path};
use crate::cli::output::{is_terminal_control, printable};
use crate::cli::render::{self, severity_name};
use crate::cli::report::LineColumn;

/// How many findings of one file get a snippet.
const MAX_SNIPPETS: usize = 100;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum OutputFormat {
    /// Each finding with its source lines and help
    Text,
    /// One line for each finding
    Concise,
    /// One JSON array
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0, for code scanning services
    Sarif,
}

impl OutputFormat {
    pub(super) fn is_for_people(self) -> bool {
        matches!(self, Self::Text | Self::Concise)
    }

    pub(super) fn write(
        self,
        out: &mut dyn Write,
        style: &Renderer,
        analysis: &Analysis,
        reports: &[Report],
    ) -> io::Result<()> {
        let mut findings = reports.iter().flat_map(|Report { source, diagnostics }| {
            diagnostics.iter().map(move |diagnostic| (&**source, diagnostic))
        });
        match self {
            Self::Text => reports.iter().try_for_each(|Report { source, diagnostics }| {
                out.write_all(
                    render::all(style, analysis, source, diagnostics, MAX_SNIPPETS).as_bytes(),
                )
            }),
            Self::Concise => findings.try_for_each(|(source, found)| concise(out, source, found)),
            Self::Github => {
                findings.try_for_each(|(source, found)| github(out, analysis, source, found))
            }
            Self::Json => {
                write_array(out, findings.map(|(source, found)| finding_json(source, found)))?;
                writeln!(out)
            }
            Self::Sarif => sarif::write(out, analysis, findings),
        }
    }
}

/// Writes one element a line, without holding them all. JSON itself only escapes the ASCII
/// control characters.
pub(super) fn write_array(
    out: &mut dyn Write,
    items: impl Iterator<Item = Value>,
) -> io::Result<()> {
    let mut separator = "";
    write!(out, "[")?;
    for item in items {
        let mut text = item.to_string();
        while let Some(control) = text.chars().find(|&character| is_terminal_control(character)) {
            text = text.replace(control, &format!("\\u{:04x}", u32::from(control)));
        }
        write!(out, "{separator}\n  {text}")?;
        separator = ",";
    }
    write!(out, "{}]", if separator.is_empty() { "" } else { "\n" })
}

fn concise(out: &mut dyn Write, source: &Source, found: &Diagnostic) -> io::Result<()> {
    let LineColumn { line, column } = LineColumn::at(source, found.span.start());
    let (name, severity) = (display_name(source.origin()), severity_name(found.severity));
    let text = format!("{name}:{line}:{column}: {severity}[{}]: {}", found.code, found.message);
    writeln!(out, "{}", printable(&text))
}

fn finding_json(source: &Source, found: &Diagnostic) -> Value {
    let mut finding = json!({
        "file": display_name(source.origin()),
        "code": found.code.as_str(),
        "severity": severity_name(found.severity),
        "message": found.message,
        "start": LineColumn::at(source, found.span.start()),
        "end": LineColumn::at(source, found.span.end()),
    });
    if let Some(help) = &found.help {
        finding["help"] = help.as_str().into();
    }
    if !found.fixes.is_empty() {
        finding["fixes"] = found.fixes.iter().map(|fix| fix_json(source, fix)).collect();
    }
    finding
}

fn fix_json(source: &Source, fix: &Fix) -> Value {
    let edits = fix.edits.iter().map(|edit| {
        let [start, end] = LineColumn::around(source, edit.span);
        json!({ "start": start, "end": end, "text": edit.text.as_str() })
    });
    json!({ "title": fix.title.as_str(), "safe": fix.safe, "edits": edits.collect::<Vec<_>>() })
}

fn github(
    out: &mut dyn Write,
    analysis: &Analysis,
    source: &Source,
    found: &Diagnostic,
) -> io::Result<()> {
    let command = match found.severity {
        Severity::Hint => "notice",
        other => severity_name(other),
    };
    let data = |text: &str| {
        printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let [start, end] = LineColumn::around(source, found.span);
    let path = repository_path(analysis, source.origin()).to_string_lossy();
    let file = property(&path.replace(std::path::MAIN_SEPARATOR, "/"));
    write!(out, "::{command} file={file},line={},endLine={}", start.line, end.line)?;
    // GitHub takes columns only for an annotation on one line.
    if start.line == end.line {
        write!(out, ",col={},endColumn={}", start.column, end.column)?;
    }
    writeln!(out, ",title={}::{}", property(&found.code), data(&found.message_with_help()))
}
