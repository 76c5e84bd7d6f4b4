//! `kenpali fmt`, which is also the `kenpali-fmt` binary.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use kenpali_analysis::{Analysis, Encoding, File, Language, Origin};

use super::input::{Input, Loaded, PathsArg, display_name, is_standard_input};
use super::output::{self, count, printable};
use super::process::{Status, map_in_parallel};
use super::report::MAX_SHOWN;
use super::write::write_back;
use super::{diff, render};
use crate::disk;

/// Format Kenpali files in place
#[derive(clap::Parser)]
#[command(name = "kenpali-fmt", version)]
pub(super) struct Args {
    /// Change nothing; list the files that are not formatted, and fail if there are any
    #[arg(long)]
    check: bool,
    /// Change nothing; print what would change, and fail if anything would
    #[arg(long)]
    diff: bool,
    /// Read standard input, with the language and configuration of this file
    #[arg(long, value_name = "PATH")]
    stdin_filename: Option<PathBuf>,
    #[command(flatten)]
    sources: PathsArg,
}

enum Outcome {
    Unchanged,
    /// With what to print about it.
    Changed(String),
    /// With its rendered errors.
    Invalid(String),
}

impl Args {
    fn is_dry_run(&self) -> bool {
        self.check || self.diff
    }
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let analysis = Analysis::new(&disk::workspace());
    let (mut inputs, mut status) = inputs(args, &analysis)?;
    let prints_source = !args.is_dry_run() && inputs.iter().any(Input::is_stream);
    ensure!(
        !prints_source || inputs.len() == 1,
        "`-` prints the formatted source, so it takes no other path"
    );

    for (source, errors) in args.sources.configuration_errors(&analysis, &inputs) {
        output::to_stderr(&render::all(
            &output::stderr_style(),
            &analysis,
            &source,
            &errors,
            MAX_SHOWN,
        ));
        status = Status::Failure;
        // The defaults may be the wrong width, and would rewrite every file.
        inputs.retain(|input| {
            let config = input.origin.folder().map(|folder| analysis.config_in(folder));
            config
                .and_then(|config| config.source.clone())
                .is_none_or(|used| used.id() != source.id())
        });
    }

    let (mut changed, mut unchanged, mut failed) = (0, 0, 0);
    for outcome in
        map_in_parallel(&inputs, |input| format_input(&analysis, input, args, inputs.len() == 1))?
    {
        match outcome {
            Ok(Outcome::Unchanged) => unchanged += 1,
            Ok(Outcome::Changed(report)) => {
                output::to_stdout(|out| out.write_all(report.as_bytes()))?;
                changed += 1;
            }
            Ok(Outcome::Invalid(errors)) => {
                output::to_stderr(&errors);
                failed += 1;
            }
            Err(error) => {
                output::error(&format!("{error:#}"));
                (failed, status) = (failed + 1, Status::Failure);
            }
        }
    }
    if !prints_source {
        let verb = if args.is_dry_run() { "Would reformat" } else { "Reformatted" };
        let failures =
            if failed > 0 { format!(", {failed} could not be formatted") } else { String::new() };
        let files = match changed {
            0 => count(unchanged, "file"),
            _ => format!("{verb} {}; {unchanged}", count(changed, "file")),
        };
        output::to_stderr(&format!("{files} already formatted{failures}.\n"));
    }
    let fails = failed > 0 || (args.is_dry_run() && changed > 0);
    Ok(status.max(if fails { Status::Problems } else { Status::Success }))
}

fn inputs(args: &Args, analysis: &Analysis) -> Result<(Vec<Input>, Status)> {
    let (mut inputs, status) = match &args.stdin_filename {
        Some(name) => {
            ensure!(
                args.sources.paths.iter().all(|path| is_standard_input(path)),
                "`--stdin-filename` reads standard input, so it takes no path but `-`"
            );
            let Input { origin, language, .. } = args.sources.language.input(name);
            let folder = origin.folder().map(Path::to_owned);
            let origin = Origin::Unsaved { name: display_name(&origin), folder };
            (vec![Input::new(origin, language)], Status::Success)
        }
        None => args.sources.inputs(analysis),
    };
    for input in inputs.iter_mut().filter(|_| args.sources.language.lang.is_none()) {
        let name = input.origin.file_name().unwrap_or_else(|| display_name(&input.origin));
        let language = Language::for_formatting(&name);
        input.language = language.unwrap_or(input.language);
    }
    Ok((inputs, status))
}

fn format_input(
    analysis: &Analysis,
    input: &Input,
    args: &Args,
    is_alone: bool,
) -> Result<Outcome> {
    let name = || display_name(&input.origin);
    let Loaded { file, refusal } = input.load(analysis)?.never_freed_if(is_alone);
    let is_excluded = args
        .stdin_filename
        .as_ref()
        .is_some_and(|path| args.sources.skips(analysis, &disk::origin(path)));
    let formatted = match refusal {
        Some(refusal) => Err(vec![refusal]),
        None if is_excluded => Ok(file.text().to_owned()),
        None => analysis.format(&file),
    };
    let text = match formatted {
        Ok(text) => text,
        Err(errors) => {
            let style = output::stderr_style();
            return Ok(Outcome::Invalid(render::all(&style, analysis, &file, &errors, MAX_SHOWN)));
        }
    };
    if !args.is_dry_run() {
        match input.is_stream() {
            false => _ = write_back(&file, &text)?,
            true => output::to_stdout(|out| out.write_all(&file.encoding().encode(&text)))?,
        }
    }
    Ok(match () {
        () if text == file.text() => Outcome::Unchanged,
        () if args.diff => Outcome::Changed(diff(&name(), &file, &text)),
        () if args.check => Outcome::Changed(format!("{}\n", printable(&name()))),
        () => Outcome::Changed(String::new()),
    })
}

fn diff(name: &str, file: &File, formatted: &str) -> String {
    let mark = if file.encoding() == Encoding::Utf8WithMark { "\u{FEFF}" } else { "" };
    let [old, new] = [file.text(), formatted].map(|text| [mark, text].concat());
    diff::unified(name, &old, &new, output::stdout_has_colour())
}
