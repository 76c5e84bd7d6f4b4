//! `kenpali trace`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use kenpali_analysis::{File, Language, LiveValue, Severity};
use unicode_width::UnicodeWidthStr;

use super::data::{self, InputArg};
use super::input::{LanguageArg, Loaded, is_standard_input};
use super::process::Status;
use super::report::{MAX_SHOWN, configuration_is_broken};
use super::{output, render};
use crate::disk;

/// Values line up after the longest line of their paragraph, unless that is longer than this.
const MAX_COLUMN: usize = 60;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The most characters to show of each value
    #[arg(long, value_name = "COUNT", default_value_t = 60)]
    max_length: usize,
    #[command(flatten)]
    data: InputArg,
    #[command(flatten)]
    language: LanguageArg,
    /// The file, or `-` for standard input
    file: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let reads_twice =
        is_standard_input(&args.file) && args.data.input.as_deref().is_some_and(is_standard_input);
    ensure!(!reads_twice, "only one of the files can be standard input");
    let (input, mut workspace) = (args.language.input(&args.file), disk::workspace());
    // A module's users are looked for where an editor that was started here would look.
    let is_inside =
        |folder: &PathBuf| input.origin.folder().is_some_and(|it| it.starts_with(folder));
    workspace.set_folders(std::env::current_dir().ok().filter(is_inside));
    let (analysis, Loaded { file, refusal }) = input.open(&mut workspace)?;
    if configuration_is_broken(&analysis, &file) {
        return Ok(Status::Failure);
    }
    let mut problems = Vec::from_iter(refusal);
    if problems.is_empty() {
        analysis.forgo_edits(&file);
        let trace = match args.data.input(false) {
            Some(input) => {
                ensure!(file.language() != Language::KenpaliModule, "a module takes no input");
                let trace = analysis.trace_with_input(&file, input.clone())?;
                data::warn(&input);
                trace
            }
            None => analysis.trace(&file)?,
        };
        trace.output.lines().iter().for_each(|line| output::to_stderr(&format!("{line}\n")));
        if let left_out @ 1.. = trace.runs_left_out {
            let files = output::count(left_out, "more file");
            output::to_stderr(&format!("Left out: {files} using this module.\n"));
        }
        output::to_stdout(|out| {
            print(out, &file, analysis.live_values(&file, &trace, file.span(), args.max_length))
        })?;
        problems = analysis.errors(&file, analysis.run_findings(&file, &trace))?;
        let explains_a_gap = |code: &str| ["evaluationStopped", "invalidInput"].contains(&code);
        problems.retain(|it| it.severity == Severity::Error || explains_a_gap(&it.code));
        // The process ends soon, and freeing a large trace takes time.
        std::mem::forget((trace, file.clone()));
    }
    if !problems.is_empty() {
        let text = render::all(&output::stderr_style(), &analysis, &file, &problems, MAX_SHOWN);
        output::to_stderr(&format!("\n{}\n", text.trim_end()));
    }
    let fails = problems.iter().any(|problem| problem.severity == Severity::Error);
    Ok(if fails { Status::Problems } else { Status::Success })
}

fn print(out: &mut dyn Write, file: &File, values: Vec<LiveValue>) -> std::io::Result<()> {
    let line_count = file.line_of(kenpali_analysis::TextSize::of(file.text().trim_end())) + 1;
    let text = |line| {
        output::printable(&file.text()[file.line_span(line)].replace('\t', "    ")).into_owned()
    };
    let mut lines: Vec<(String, Vec<String>)> =
        (0..line_count).map(|line| (text(line), Vec::new())).collect();
    for value in values {
        let line = file.line_of(value.offset).min(line_count - 1);
        lines[line as usize].1.push(value.label);
    }
    let colour = output::stdout_accent();
    for paragraph in lines.split_inclusive(|(text, _)| text.trim().is_empty()) {
        let widths =
            paragraph.iter().filter(|(_, values)| !values.is_empty()).map(|(text, _)| text.width());
        let column = widths.filter(|&width| width <= MAX_COLUMN).max().unwrap_or(0);
        for (text, values) in paragraph {
            match values.join("  ") {
                values if values.is_empty() => writeln!(out, "{text}")?,
                values => {
                    let padding = column.saturating_sub(text.width());
                    writeln!(out, "{text}{:padding$}  {colour}{values}{colour:#}", "")?;
                }
            }
        }
    }
    Ok(())
}
