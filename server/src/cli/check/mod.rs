//! `kenpali check`.

mod formats;
mod sarif;

use std::collections::BTreeMap;

use std::sync::Arc;

use annotate_snippets::Renderer;
use anyhow::{Result, ensure};
use kenpali_analysis::diagnostics::{self, Fixed, Run, apply_safe_fixes};
use kenpali_analysis::{File, Snapshot, Source, Workspace, evaluation};
use kenpali_eval::tooling::Detail;
use kenpali_syntax::{Diagnostic, Severity};

use super::input::{Input, Loaded, PathsArg};
use super::output::{self, count};
use super::process::{Status, map_in_parallel};
use super::render::severity_name;
use super::write::write_back;
use formats::OutputFormat;

#[derive(clap::Args)]
pub(super) struct Args {
    /// How to print the findings
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    output_format: OutputFormat,
    /// Apply the fixes that cannot change a working program's result
    #[arg(long)]
    fix: bool,
    /// Fail on warnings as well as on errors
    #[arg(long)]
    deny_warnings: bool,
    /// Do not run the files and their examples
    #[arg(long)]
    no_eval: bool,
    #[command(flatten)]
    sources: PathsArg,
}

/// What was found in one source file or kenpali.toml.
struct Report {
    source: Arc<Source>,
    diagnostics: Vec<Diagnostic>,
}

struct Checked {
    /// `None` for a clean file, whose text need not be kept.
    report: Option<Report>,
    fixes_applied: usize,
    write_error: Option<anyhow::Error>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let snapshot = Workspace::default().snapshot();
    let (inputs, mut status) = args.sources.inputs(&snapshot);
    let prints_source = args.fix && inputs.iter().any(|input| input.origin.path().is_none());
    ensure!(
        !prints_source || inputs.len() == 1,
        "`--fix -` prints the fixed source, so it takes no other path"
    );

    let broken = args.sources.configuration_errors(&snapshot, &inputs).into_iter();
    let mut reports: Vec<_> =
        broken.map(|(source, diagnostics)| Report { source, diagnostics }).collect();
    if !reports.is_empty() {
        status = Status::Failure;
    }
    let (mut files, mut fixes_applied) = (0, 0);
    for checked in map_in_parallel(&inputs, |input| check(&snapshot, input, args))? {
        let error = checked.map_or_else(Some, |checked| {
            files += 1;
            fixes_applied += checked.fixes_applied;
            reports.extend(checked.report);
            checked.write_error
        });
        if let Some(error) = error {
            output::error(&format!("{error:#}"));
            status = Status::Failure;
        }
    }

    let print = |style: Renderer, out: &mut dyn std::io::Write| {
        args.output_format.write(out, &style, &snapshot, &reports)
    };
    if prints_source {
        _ = print(output::stderr_style(), &mut std::io::stderr().lock());
    } else {
        output::to_stdout(|out| print(output::stdout_style(), out))?;
    }
    let found = || reports.iter().flat_map(|report| &report.diagnostics);
    if args.output_format.is_for_people() && !prints_source {
        let summary = summary(found(), [files, inputs.len()], fixes_applied);
        output::to_stdout(|out| writeln!(out, "{summary}"))?;
    }
    let failing = if args.deny_warnings { Severity::Warning } else { Severity::Error };
    let fails = found().any(|diagnostic| diagnostic.severity >= failing);
    Ok(status.max(if fails { Status::Problems } else { Status::Success }))
}

fn check(snapshot: &Snapshot, input: &Input, args: &Args) -> Result<Checked> {
    let Loaded { file, refusal } = input.load(snapshot)?;
    let diagnose = |file: &Arc<File>| {
        let runs = !args.no_eval && snapshot.config(file).eval.enabled;
        let trace = runs.then(|| evaluation::trace(snapshot, file, Detail::Diagnostics, None));
        let run = trace.flatten().map_or_else(Run::default, |trace| Run::of(file, &trace));
        diagnostics::check_with_run(snapshot, file, run).merged()
    };
    let checked = |file: &File, diagnostics: Vec<Diagnostic>| Checked {
        report: (!diagnostics.is_empty())
            .then(|| Report { source: file.source().clone(), diagnostics }),
        fixes_applied: 0,
        write_error: None,
    };
    if let Some(refusal) = refusal {
        return Ok(checked(&file, vec![refusal]));
    }
    if !args.fix {
        return Ok(checked(&file, diagnose(&file)));
    }
    // A broken configuration may have been meant to turn a lint off.
    let fixed = match snapshot.config(&file).diagnostics(snapshot).is_empty() {
        true => apply_safe_fixes(file.clone(), diagnose),
        false => Fixed { file: file.clone(), applied: 0, remaining: diagnose(&file) },
    };
    let text = fixed.file.text();
    let written = match file.origin().path() {
        Some(_) => write_back(&file, text).map(drop),
        None => output::to_stdout(|out| out.write_all(&file.encoding().encode(text))),
    };
    Ok(match written {
        Ok(()) => Checked { fixes_applied: fixed.applied, ..checked(&fixed.file, fixed.remaining) },
        Err(error) => Checked { write_error: Some(error), ..checked(&file, diagnose(&file)) },
    })
}

fn summary<'a>(
    found: impl Iterator<Item = &'a Diagnostic>,
    [read, given]: [usize; 2],
    fixed: usize,
) -> String {
    let (mut by_severity, mut fixable) = (BTreeMap::new(), 0);
    for diagnostic in found {
        *by_severity.entry(diagnostic.severity).or_insert(0) += 1;
        fixable += usize::from(diagnostic.fixes.iter().any(|fix| fix.safe));
    }
    let counts = by_severity.iter().rev().map(|(&level, &n)| count(n, severity_name(level)));
    let counts = counts.reduce(|left, right| format!("{left}, {right}"));
    let counts = counts.as_deref().unwrap_or("no problems");
    let part = if read < given { format!("{read} of ") } else { String::new() };
    let mut summary = format!("Checked {part}{}: {counts}.", count(given, "file"));
    if fixed > 0 {
        summary += &format!(" Fixed {}.", count(fixed, "problem"));
    }
    if fixable > 0 {
        summary += &format!(" `--fix` can mend {fixable}.");
    }
    summary
}
