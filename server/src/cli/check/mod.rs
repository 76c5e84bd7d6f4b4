//! `kenpali check`.

mod formats;
mod sarif;

use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use annotate_snippets::Renderer;
use anyhow::{Result, ensure};
use kenpali_analysis::{Analysis, Diagnostic, File, Fixed, Severity, Source};

use super::input::{Input, Loaded, PathsArg};
use super::output::{self, count};
use super::process::{Status, map_in_parallel};
use super::render::severity_name;
use super::write::write_back;
use crate::disk;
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
    // The process ends after this, and freeing the modules takes time.
    let analysis = ManuallyDrop::new(Analysis::new(&disk::workspace()));
    let (inputs, mut status) = args.sources.inputs(&analysis);
    let prints_source = args.fix && inputs.iter().any(Input::is_stream);
    ensure!(
        !prints_source || inputs.len() == 1,
        "`--fix -` prints the fixed source, so it takes no other path"
    );

    let broken = args.sources.configuration_errors(&analysis, &inputs).into_iter();
    let mut reports: Vec<_> =
        broken.map(|(source, diagnostics)| Report { source, diagnostics }).collect();
    if !reports.is_empty() {
        status = Status::Failure;
    }
    let (mut files, mut fixes_applied) = (0, 0);
    for checked in
        map_in_parallel(&inputs, |input| check(&analysis, input, args, inputs.len() == 1))?
    {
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
        args.output_format.write(out, &style, &analysis, &reports)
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

fn check(analysis: &Analysis, input: &Input, args: &Args, is_alone: bool) -> Result<Checked> {
    let Loaded { file, refusal } = input.load_sharing(analysis)?.never_freed_if(is_alone);
    let diagnose = |file: &Arc<File>| analysis.check(file, !args.no_eval);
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
    let fixed = match analysis.config_errors(&analysis.config(&file)).is_empty() {
        true => analysis.fixed(&file, !args.no_eval),
        false => Fixed { file: file.clone(), applied: 0, remaining: diagnose(&file) },
    };
    let text = fixed.file.text();
    let written = match input.is_stream() {
        false => write_back(&file, text).map(drop),
        true => output::to_stdout(|out| out.write_all(&file.encoding().encode(text))),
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
