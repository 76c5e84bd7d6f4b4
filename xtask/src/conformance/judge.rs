//! Runs one case, and compares what came out with what the case expects.

use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, Result};

use super::cases::Expected;
use super::data::{Data, Numbers};
use super::suite::Mode;

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Outcome {
    Printed(String),
    /// The last line of standard error, after the exit status that means a problem in the code.
    Failed(String),
    /// A crash, a hang or a refused command line, which no case can expect.
    Broke(String),
}

pub(super) fn execute(binary: &Path, folder: &Path, mode: &Mode, input: &str) -> Result<Outcome> {
    let mut stdin = tempfile::tempfile()?;
    stdin.write_all(input.as_bytes())?;
    stdin.rewind()?;
    let mut stderr = tempfile::tempfile()?;
    let mut child = Command::new(binary)
        .args(&mode.arguments)
        .args(["--error-format", "json", "-"])
        .current_dir(folder)
        .stdin(stdin)
        .stdout(Stdio::piped())
        .stderr(stderr.try_clone()?)
        .spawn()
        .with_context(|| format!("cannot start {}", binary.display()))?;

    let stdout = child.stdout.take().context("the child has no output")?;
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(read_lossily(stdout)));
    let Ok(printed) = receiver.recv_timeout(PATIENCE) else {
        child.kill()?;
        child.wait()?;
        return Ok(Outcome::Broke(format!("no answer in {} s", PATIENCE.as_secs())));
    };
    let status = child.wait()?;
    stderr.rewind()?;
    let errors = read_lossily(stderr)?;
    Ok(match status.code() {
        Some(0) => Outcome::Printed(printed?),
        Some(1) => Outcome::Failed(errors.lines().last().unwrap_or_default().to_owned()),
        _ => Outcome::Broke(format!("{status}\n{errors}")),
    })
}

fn read_lossily(mut source: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// What came out, if it is not what the case expects.
pub(super) fn find_fault(mode: &Mode, expected: &Expected, outcome: &Outcome) -> Option<String> {
    let agrees = match (expected, outcome) {
        (Expected::Value(_), Outcome::Printed(text)) if mode.prints_json && !is_json(text) => {
            return Some(format!("not JSON: {text}"));
        }
        (Expected::Value(value), Outcome::Printed(text)) => same_value(value, text, mode.numbers),
        (Expected::Error { kind, details }, Outcome::Failed(line)) => {
            same_error(kind, details, line)
        }
        _ => false,
    };
    (!agrees).then(|| match outcome {
        Outcome::Printed(text) => format!(">> {text}"),
        Outcome::Failed(line) => format!("!! {line}"),
        Outcome::Broke(reason) => reason.clone(),
    })
}

/// Skipping a value checks its grammar, with no limit on depth or on the size of numbers.
fn is_json(text: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
}

fn same_value(expected: &str, printed: &str, numbers: Numbers) -> bool {
    let Ok(expected) = Data::read(expected) else { return expected == printed.trim_end() };
    Data::read(printed).is_ok_and(|data| !data.repeats_key() && expected.equals(&data, numbers))
}

fn same_error(kind: &str, details: &str, line: &str) -> bool {
    let (Ok(listed), Ok(error)) = (Data::read(details), Data::read(line)) else { return false };
    let Some(Data::String(actual_kind)) = error.get("type") else { return false };
    (kind == "*" || kind == actual_kind)
        && error.get("details").is_some_and(|actual| listed.is_within(actual, Numbers::Doubles))
}

#[cfg(test)]
mod tests {
    use super::Outcome::*;
    use super::*;
    use crate::conformance::read_cases;

    fn passes(file: &str, expectation: &str, outcome: Outcome) -> bool {
        let cases = read_cases(&format!("```\n# Case\n{expectation}\n```")).unwrap();
        find_fault(&Mode::of_file(file), &cases[0].expected, &outcome).is_none()
    }

    #[test]
    fn values_compare_as_data_or_else_as_text() {
        assert!(passes("core", ">> {\"a\": 6.0}", Printed("{a: 6}\n".into())));
        assert!(!passes("ejson", ">> {a: 6}", Printed("{a: 6}\n".into())));
        assert!(!passes("ejson", ">> 6.0", Printed("6\n".into())));
        assert!(!passes("core", ">> {a: 6}", Printed("{a: 5, a: 6}\n".into())));
        assert!(passes("core", ">> Stream [...]", Printed("Stream [...]\n".into())));
        assert!(!passes("core", ">> Stream [...]", Printed("Stream []\n".into())));
    }

    #[test]
    fn errors_compare_by_type_and_listed_details() {
        let error = || Failed(r#"{"type": "oops", "details": {"at": {"x": 1, "y": 2}}}"#.into());
        assert!(passes("core", "!! oops {at: {y: 2}}", error()));
        assert!(passes("core", "!! * {}", error()));
        assert!(!passes("core", "!! oops {at: {y: 3}}", error()));
        assert!(!passes("core", "!! oops {other: null}", error()));
        assert!(!passes("core", "!! other {}", error()));
        assert!(!passes("core", ">> null", error()));
    }

    #[test]
    fn a_crash_is_not_an_error_of_any_type() {
        assert!(!passes("core", "!! * {}", Broke("signal: 11".into())));
        assert!(!passes("core", "!! * {}", Failed("error: plain words".into())));
    }
}
