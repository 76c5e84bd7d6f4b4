//! Runs case files through a `kenpali` binary.
//!
//! A Markdown file's name chooses the command:
//!
//! | Name starts with | Command |
//! |---|---|
//! | `syntax`, `kenpali-code` | `parse`, with `--positions` if the name has `positions` or `indices` |
//! | `kenpali-0.17`, `kenpali-json-0.17`, `kenpali-json-2023`, `kenpali-json`, `ejson`, `crlf` | `run --lang` that |
//! | anything else | `run` |
//!
//! A `.json` file in a folder named `json-accept` must evaluate to itself. Every case must also
//! come through the formatter unharmed, and keep its result when it is converted.

pub(crate) mod cases;
mod converting;
pub(crate) mod data;
mod formatting;
mod judge;
mod node;
mod suite;

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rayon::prelude::*;

pub use self::cases::{Case, Expected, read_cases};
pub(crate) use self::node::run_under_node;
use self::suite::{Mode, Suite};
use crate::project::{self, Profile};

#[derive(clap::Args)]
pub struct Options {
    /// Case files, or folders to search for them, such as a checkout of the specification.
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The `kenpali` to test, instead of a debug build of this checkout.
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

pub fn main(options: &Options) -> Result<()> {
    let suites = find_all(&options.paths)?;
    let binary = project::binary(options.binary.as_deref(), Profile::Debug)?;
    run_suites(&binary, &suites)?.conclude()
}

fn find_all(paths: &[PathBuf]) -> Result<Vec<Suite>> {
    let mut suites = Vec::new();
    for path in paths {
        suites.extend(suite::find(path)?);
    }
    Ok(suites)
}

/// Runs every case in the file or folder `path`. Finding no case is an error.
pub fn run(binary: &Path, path: &Path) -> Result<Report> {
    run_suites(&std::path::absolute(binary)?, &suite::find(path)?)
}

/// Prints as each failure, then a count for each file.
pub struct Report {
    files: Vec<FileReport>,
}

struct FileReport {
    name: String,
    total: usize,
    failures: Vec<String>,
}

impl Report {
    pub fn total(&self) -> usize {
        self.files.iter().map(|file| file.total).sum()
    }

    pub fn failed(&self) -> usize {
        self.files.iter().map(|file| file.failures.len()).sum()
    }

    fn conclude(&self) -> Result<()> {
        print!("{self}");
        ensure!(self.failed() == 0, "{} of {} cases failed", self.failed(), self.total());
        Ok(())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for failure in self.files.iter().flat_map(|file| &file.failures) {
            writeln!(f, "{failure}\n")?;
        }
        for FileReport { name, total, failures } in &self.files {
            let verdict = if failures.is_empty() { "ok" } else { "FAIL" };
            writeln!(f, "{verdict:<4} {:>5} / {total:<5} {name}", total - failures.len())?;
        }
        writeln!(f, "{:>10} / {:<5} in all", self.total() - self.failed(), self.total())
    }
}

fn run_suites(binary: &Path, suites: &[Suite]) -> Result<Report> {
    // In an empty folder, no stray module or configuration can change a result.
    let folder = tempfile::tempdir()?;
    judge_suites(suites, &|mode, case| {
        let outcome = judge::execute(binary, folder.path(), mode, &case.input)?;
        let fault = judge::find_fault(mode, &case.expected, &outcome);
        match fault.or_else(|| formatting::find_fault(mode, &case.input)) {
            None => converting::find_fault(binary, folder.path(), mode, case),
            fault => Ok(fault),
        }
    })
}

type FindFault<'a> = dyn Fn(&Mode, &Case) -> Result<Option<String>> + Sync + 'a;

fn judge_suites(suites: &[Suite], find_fault: &FindFault) -> Result<Report> {
    let files = suites.iter().map(|suite| judge_suite(suite, find_fault));
    Ok(Report { files: files.collect::<Result<_>>()? })
}

fn judge_suite(suite: &Suite, find_fault: &FindFault) -> Result<FileReport> {
    let verdicts = suite.cases.par_iter().map(|(file, case)| {
        Ok(find_fault(&suite.mode, case)?.map(|fault| {
            format!(
                "FAIL {}:{}: {}\n     input: {}\n  expected: {}\n       got: {}",
                file.display(),
                case.line,
                case.title,
                indent(&case.input),
                indent(&case.expected.to_string()),
                indent(&fault),
            )
        }))
    });
    let failures = verdicts.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    Ok(FileReport { name: suite.name.clone(), total: suite.cases.len(), failures })
}

fn indent(text: &str) -> String {
    text.trim_end().replace('\n', "\n            ")
}
