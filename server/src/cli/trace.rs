//! `kenpali trace`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use kenpali_analysis::{File, Language, LiveValue, Severity, TextSize};
use unicode_width::UnicodeWidthStr;

use super::data::{self, InputArg};
use super::input::{LanguageArg, Loaded, is_standard_input};
use super::process::Status;
use super::report::{MAX_SHOWN, configuration_is_broken};
use super::{output, render};
use crate::disk;

/// Values line up after the longest line of their paragraph, unless that is longer than this.
const MAX_COLUMN: usize = 60;
const GAP: &str = "  ";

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
        let values = analysis.live_values(&file, &trace, file.span(), args.max_length);
        output::to_stdout(|out| print(out, &file, &values))?;
        drop(values);
        problems = analysis.errors(&file, analysis.run_findings(&file, &trace))?;
        let explains_a_gap = |code: &str| ["evaluationStopped", "invalidInput"].contains(&code);
        problems.retain(|it| it.severity == Severity::Error || explains_a_gap(&it.code));
        // The process ends soon, and freeing a large trace takes time.
        std::mem::forget((trace, analysis.clone()));
    }
    if !problems.is_empty() {
        let text = render::all(&output::stderr_style(), &analysis, &file, &problems, MAX_SHOWN);
        output::to_stderr(&format!("\n{}\n", text.trim_end()));
    }
    let fails = problems.iter().any(|problem| problem.severity == Severity::Error);
    Ok(if fails { Status::Problems } else { Status::Success })
}

/// A line of the file, with its values.
struct Line<'a> {
    text: Cow<'a, str>,
    width: usize,
    values: &'a [LiveValue],
}

/// The values are in order.
fn print(out: &mut dyn Write, file: &File, mut values: &[LiveValue]) -> io::Result<()> {
    let last = file.line_of(TextSize::of(file.text().trim_end()));
    let (colour, mut paragraph) = (output::stdout_accent(), Vec::new());
    let colour = [format!("{colour}"), format!("{colour:#}")];
    let mut span = file.line_span(0);
    for number in 0..=last {
        let next = file.line_span(number + 1);
        let is_here = |value: &&LiveValue| number == last || value.offset < next.start();
        let (own, later) = values.split_at(values.iter().take_while(is_here).count());
        let (text, width) = displayed(&file.text()[span]);
        let ends_paragraph = number == last || text.trim_start().is_empty();
        paragraph.push(Line { text, width, values: own });
        (values, span) = (later, next);
        if ends_paragraph {
            print_paragraph(out, &paragraph, &colour)?;
            paragraph.clear();
        }
    }
    Ok(())
}

/// `colour` is what starts and what ends the values of a line.
fn print_paragraph(
    out: &mut dyn Write,
    lines: &[Line<'_>],
    colour: &[String; 2],
) -> io::Result<()> {
    let widths = lines.iter().filter(|line| !line.values.is_empty()).map(|line| line.width);
    let column = widths.filter(|&width| width <= MAX_COLUMN).max().unwrap_or(0);
    let (spaces, mut shown) = (" ".repeat(column + GAP.len()), String::new());
    for Line { text, width, values } in lines {
        shown.clear();
        shown += text;
        if let Some((first, others)) = values.split_first() {
            shown.extend([&spaces[column.min(*width)..], &colour[0], &first.label]);
            shown.extend(others.iter().flat_map(|value| [GAP, &value.label]));
            shown += &colour[1];
        }
        shown.push('\n');
        out.write_all(shown.as_bytes())?;
    }
    Ok(())
}

/// A line as a terminal may be given it, and how many columns that takes.
fn displayed(line: &str) -> (Cow<'_, str>, usize) {
    let Some(other) = line.bytes().position(|byte| !matches!(byte, b' '..=b'~')) else {
        return (line.into(), line.len());
    };
    let text = match line[other..].contains('\t') {
        true => output::printable(&line.replace('\t', "    ")).into_owned().into(),
        false => output::printable(line),
    };
    // An ASCII character takes one column, unless what follows it joins in.
    let plain = other.saturating_sub(1);
    let width = plain + text[plain..].width();
    (text, width)
}
