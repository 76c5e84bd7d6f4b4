//! The results of tests, for people and as JSON.

use std::io::{self, Write};

use anyhow::{Result, ensure};
use kenpali_analysis::{Analysis, Diagnostic, Difference, File, Test, TestResult};
use serde_json::{Value, json};

use super::{Suite, has_passed, junit, line, title};
use crate::cli::input::display_name;
use crate::cli::output::{self, printable};
use crate::cli::render;

/// Of one test. The first is the one to mend.
const PROBLEMS_SHOWN: usize = 3;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum OutputFormat {
    Text,
    Json,
    Junit,
}

impl OutputFormat {
    pub(super) fn write(
        self,
        out: &mut dyn Write,
        analysis: &Analysis,
        suites: &[Suite],
    ) -> io::Result<()> {
        let mut results =
            suites.iter().flat_map(|it| it.run.results.iter().map(|result| (&*it.file, result)));
        match self {
            Self::Text => {
                results.try_for_each(|(file, result)| write_text(out, analysis, file, result))
            }
            Self::Json => {
                let objects = results.map(|(file, result)| {
                    let mut object = identity(file, &result.test);
                    object["status"] = if has_passed(result) { "passed" } else { "failed" }.into();
                    object["message"] = message(file, result).into();
                    object
                });
                writeln!(out, "{:#}", Value::from_iter(objects))
            }
            Self::Junit => junit::write(out, suites),
        }
    }
}

pub(super) fn list(format: OutputFormat, tests: Vec<(&File, Test)>) -> Result<()> {
    ensure!(
        format != OutputFormat::Junit,
        "`--list` prints text or JSON, since JUnit holds only results"
    );
    output::to_stdout(|out| match format {
        OutputFormat::Json => {
            writeln!(
                out,
                "{:#}",
                Value::from_iter(tests.iter().map(|(file, it)| identity(file, it)))
            )
        }
        _ => {
            tests.iter().try_for_each(|(file, it)| writeln!(out, "{}", printable(&title(file, it))))
        }
    })
}

fn identity(file: &File, test: &Test) -> Value {
    json!({ "file": display_name(file.origin()), "line": line(file, test), "name": test.name })
}

fn write_text(
    out: &mut dyn Write,
    analysis: &Analysis,
    file: &File,
    result: &TestResult,
) -> io::Result<()> {
    let verdict = if has_passed(result) { "ok  " } else { "FAIL" };
    writeln!(out, "{verdict} {}", printable(&title(file, &result.test)))?;
    if has_passed(result) {
        return Ok(());
    }
    let problems =
        render::all(&output::stdout_style(), analysis, file, &problems(result), PROBLEMS_SHOWN);
    writeln!(out, "{}", problems.trim_end())?;
    differences(result).try_for_each(|text| writeln!(out, "  {}", printable(&text)))?;
    writeln!(out)
}

/// Why a test failed, on one line or several. It is empty if the test passed.
pub(super) fn message(file: &File, result: &TestResult) -> String {
    let problem = |it: &Diagnostic| match result.test.span.contains_range(it.span) {
        true => it.message.clone(),
        false => format!("line {}: {}", file.line_of(it.span.start()) + 1, it.message),
    };
    let problems = problems(result);
    let help =
        problems.iter().filter_map(|it| Some(format!("help: {}", it.help.as_ref()?))).take(1);
    let lines =
        problems.iter().take(PROBLEMS_SHOWN).map(problem).chain(differences(result)).chain(help);
    lines.collect::<Vec<_>>().join("\n")
}

/// Where differences follow, they say it better than two values that are cut short.
fn problems(result: &TestResult) -> Vec<Diagnostic> {
    let mut problems = result.problems.clone();
    if let Some(first) = problems.first_mut().filter(|_| differences(result).next().is_some()) {
        first.message = "this example gives another value".to_owned();
    }
    problems
}

fn differences(result: &TestResult) -> impl Iterator<Item = String> {
    result.differences.iter().filter_map(|Difference { path, expected, actual }| {
        let is_cut = [expected, actual].into_iter().flatten().any(|it| it.starts_with("\"…"));
        let place = if path.is_empty() { String::new() } else { format!("at `{path}`: ") };
        Some(match (expected, actual) {
            _ if path.is_empty() && !is_cut => return None,
            (Some(expected), Some(actual)) => format!("{place}expected {expected}, got {actual}"),
            (Some(expected), None) => format!("{place}{expected} is missing"),
            (None, actual) => format!("{place}{} is not expected", actual.as_ref()?),
        })
    })
}
