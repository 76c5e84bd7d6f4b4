//! `kenpali test`.

mod coverage;
mod formats;
mod junit;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use kenpali_analysis::{Analysis, Edit, File, Test, TestResult, TestResults, TestWishes};

use super::input::{Input, Loaded, PathsArg, display_name};
use super::output::{self, count};
use super::process::{Status, map_in_parallel};
use super::report::report_configuration;
use super::write::write_back;
use crate::disk;
use formats::OutputFormat;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Run only the tests whose `FILE:LINE: NAME` holds this text; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    filter: Vec<String>,
    /// How to print the results
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    output_format: OutputFormat,
    /// Write the lines, functions and branches that the tests reach to this file, as lcov
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
    /// Write the actual result into each example that has none or another
    #[arg(long)]
    update: bool,
    /// Print the tests, and run none
    #[arg(long, conflicts_with_all = ["coverage", "update"])]
    list: bool,
    #[command(flatten)]
    sources: PathsArg,
}

/// One file, and how the tests that were picked from it went.
struct Suite {
    file: Arc<File>,
    run: TestResults,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let mut analysis = Analysis::new(&disk::workspace());
    let (inputs, mut status) = args.sources.inputs(&analysis);
    let broken = args.sources.configuration_errors(&analysis, &inputs);
    if !broken.is_empty() {
        broken.iter().for_each(|(source, errors)| report_configuration(&analysis, source, errors));
        return Ok(Status::Failure);
    }
    if args.list {
        let files = in_parallel(&inputs, &mut status, |input| load(&analysis, input))?;
        let tests = files.iter().flat_map(|file| {
            picked(&analysis, file, args).into_iter().map(move |it| (&**file, it))
        });
        formats::list(args.output_format, tests.collect())?;
        return Ok(status);
    }

    let mut updated = 0;
    if args.update {
        ensure!(
            inputs.iter().all(|it| it.origin.path().is_some()),
            "`--update` cannot write to standard input"
        );
        let counts = in_parallel(&inputs, &mut status, |input| match load(&analysis, input) {
            Ok(file) => update(&analysis, &file, args),
            // The run that follows reports it.
            Err(_) => Ok(0),
        })?;
        updated = counts.into_iter().sum();
        analysis = Analysis::new(&disk::workspace());
    }
    let wishes = TestWishes { coverage: args.coverage.is_some(), updates: false };
    let suites = in_parallel(&inputs, &mut status, |input| {
        let file = load(&analysis, input)?;
        let run = analysis.run_tests(&file, picked(&analysis, &file, args), wishes)?;
        Ok(Suite { file, run })
    })?;

    output::to_stdout(|out| args.output_format.write(out, &analysis, &suites))?;
    let results = || suites.iter().flat_map(|suite| &suite.run.results);
    let failed = results().filter(|result| !has_passed(result)).count();
    let mut closing = summary(results().count(), failed, updated, args);
    if let Some(path) = &args.coverage {
        match coverage::write(path, &analysis, &suites) {
            Ok(summary) => closing += &summary,
            Err(error) => {
                output::error(&format!("{error:#}"));
                status = Status::Failure;
            }
        }
    }
    match args.output_format {
        OutputFormat::Text => output::to_stdout(|out| out.write_all(closing.as_bytes()))?,
        OutputFormat::Json | OutputFormat::Junit => output::to_stderr(&closing),
    }
    Ok(status.max(if failed > 0 { Status::Problems } else { Status::Success }))
}

/// Reports each error, which makes the status a failure, and gives the other results in order.
fn in_parallel<T: Send>(
    inputs: &[Input],
    status: &mut Status,
    work: impl Fn(&Input) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut report = |error: &anyhow::Error| {
        output::error(&format!("{error:#}"));
        *status = Status::Failure;
    };
    let results = map_in_parallel(inputs, work)?.into_iter();
    Ok(results.filter_map(|result| result.inspect_err(&mut report).ok()).collect())
}

fn load(analysis: &Analysis, input: &Input) -> Result<Arc<File>> {
    match input.load(analysis)? {
        Loaded { file, refusal: None } => Ok(file),
        Loaded { refusal: Some(refusal), .. } => {
            bail!("cannot read {}: {}", display_name(&input.origin), refusal.message)
        }
    }
}

fn picked(analysis: &Analysis, file: &File, args: &Args) -> Vec<Test> {
    let mut tests = analysis.tests(file);
    if !args.filter.is_empty() {
        tests.retain(|test| args.filter.iter().any(|text| title(file, test).contains(text)));
    }
    tests
}

/// Gives how many examples it has changed.
fn update(analysis: &Analysis, file: &Arc<File>, args: &Args) -> Result<usize> {
    let wishes = TestWishes { coverage: false, updates: true };
    let run = analysis.run_tests(file, picked(analysis, file, args), wishes)?;
    let edits = run.results.into_iter().filter_map(|result| result.update);
    let edits: Vec<_> = edits.filter(|edit| file.text()[edit.span] != *edit.text).collect();
    if let Some(edit) = Edit::merged(file.text(), &edits) {
        let mut text = file.text().to_owned();
        text.replace_range(std::ops::Range::<usize>::from(edit.span), &edit.text);
        write_back(file, &text)?;
    }
    Ok(edits.len())
}

fn has_passed(result: &TestResult) -> bool {
    result.problems.is_empty()
}

/// From 1.
fn line(file: &File, test: &Test) -> u32 {
    file.line_of(test.span.start()) + 1
}

fn title(file: &File, test: &Test) -> String {
    format!("{}:{}: {}", display_name(file.origin()), line(file, test), test.name)
}

fn summary(total: usize, failed: usize, updated: usize, args: &Args) -> String {
    let mut text = match total {
        0 if args.filter.is_empty() => {
            "No tests found. A test is a comment such as `// example: up(1) >> 2`.".to_owned()
        }
        0 => "No tests match the filter.".to_owned(),
        _ => format!("Ran {}: {} passed, {failed} failed.", count(total, "test"), total - failed),
    };
    if args.update {
        text += &format!(" Updated {}.", count(updated, "example"));
    }
    text + "\n"
}
