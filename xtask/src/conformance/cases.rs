//! Reads the case format of the Kenpali specification: in a plain fenced block, `# title`, the
//! input, then `>> value` or `!! errorType {details}`. Everything else in the file is prose.

use std::fmt;

use anyhow::{Context, Result, bail};

use super::data::Data;

#[derive(Debug, PartialEq)]
pub struct Case {
    pub title: String,
    /// The line of the title, counted from 1.
    pub line: usize,
    pub input: String,
    pub expected: Expected,
}

#[derive(Debug, PartialEq)]
pub enum Expected {
    /// A data literal, or else the exact text that the command prints.
    Value(String),
    /// `kind` is `*` for any error. `details` is an object literal.
    Error { kind: String, details: String },
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expected::Value(value) => write!(f, ">> {value}"),
            Expected::Error { kind, details } => write!(f, "!! {kind} {details}"),
        }
    }
}

/// A block that starts like a case but is not one is an error, so that no case is lost silently.
pub fn read_cases(markdown: &str) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    let mut lines = markdown.trim_start_matches('\u{feff}').lines().zip(1..);
    while let Some((opening, number)) = lines.next() {
        let Some(info) = opening.strip_prefix("```") else { continue };
        let mut body = Vec::new();
        loop {
            match lines.next() {
                Some((line, _)) if line.trim_end() == "```" => break,
                Some((line, _)) => body.push(line),
                None => bail!("line {number}: this block is never closed"),
            }
        }
        if info.trim().is_empty() {
            cases.extend(read_block(&body, number + 1).with_context(|| format!("line {number}"))?);
        }
    }
    Ok(cases)
}

fn read_block(lines: &[&str], line: usize) -> Result<Option<Case>> {
    let title = lines.first().and_then(|first| first.strip_prefix("# "));
    let marker = lines.iter().position(|line| line.starts_with(">>") || line.starts_with("!!"));
    let (title, marker) = match (title, marker) {
        (Some(title), Some(marker)) => (title, marker),
        (Some(_), None) => bail!("this case has no `>>` or `!!` line"),
        (None, Some(_)) => bail!("this case does not start with `# title`"),
        (None, None) => return Ok(None),
    };
    let expected = read_expectation(&lines[marker..].join("\n"))?;
    Ok(Some(Case { title: title.to_owned(), line, input: lines[1..marker].join("\n"), expected }))
}

fn read_expectation(text: &str) -> Result<Expected> {
    let rest = text[2..].trim();
    if text.starts_with(">>") {
        return Ok(Expected::Value(rest.to_owned()));
    }
    let (kind, details) = rest.split_once(char::is_whitespace).unwrap_or((rest, "{}"));
    Data::read(details).context("the error's details are not a data literal")?;
    Ok(Expected::Error { kind: kind.to_owned(), details: details.trim().to_owned() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_cases_among_prose_with_either_line_end() {
        let text = "# Sums\n\n```sh\n# no case\n```\n```\n# Two lines\na = 1;\n[a]\n>> [\n  1,\n]\n```\n\
                    Prose.\n```\nplain code\n```\n```\n# Fails\nb\n!! oops {n: 1}\n```\n";
        let expected = [
            Case {
                title: "Two lines".into(),
                line: 7,
                input: "a = 1;\n[a]".into(),
                expected: Expected::Value("[\n  1,\n]".into()),
            },
            Case {
                title: "Fails".into(),
                line: 19,
                input: "b".into(),
                expected: Expected::Error { kind: "oops".into(), details: "{n: 1}".into() },
            },
        ];
        assert_eq!(read_cases(text).unwrap(), expected);
        assert_eq!(read_cases(&text.replace('\n', "\r\n")).unwrap(), expected);
    }

    #[test]
    fn refuses_half_written_cases() {
        let error = |text| format!("{:#}", read_cases(text).unwrap_err());
        assert_eq!(error("\n```\n# A\n1\n```"), "line 2: this case has no `>>` or `!!` line");
        assert_eq!(error("```\n1\n>> 1\n```"), "line 1: this case does not start with `# title`");
        assert_eq!(error("```\n# A\n1\n>> 1"), "line 1: this block is never closed");
        assert!(error("```\n# A\n1\n!! oops {n\n```").contains("not a data literal"));
    }
}
