//! `kenpali convert`.

use std::path::PathBuf;

use anyhow::Result;

use super::input::{LanguageArg, Loaded};
use super::output;
use super::process::Status;
use super::report::{ErrorFormatArg, configuration_is_broken};
use crate::disk;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The source, or `-` for standard input
    file: PathBuf,
    /// What to print
    #[arg(long, value_name = "FORM")]
    to: Form,
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    errors: ErrorFormatArg,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// Formatted Kenpali Code
    Code,
    /// Today's Kenpali JSON
    Json,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let input = args.language.kenpali_input(&args.file)?;
    let (analysis, loaded) = input.open(&mut disk::workspace())?;
    let Loaded { file, refusal } = loaded.never_freed_if(true);
    let converted = match (refusal, args.to) {
        (Some(refusal), _) => Err(vec![refusal]),
        (None, Form::Json) => analysis.to_json(&file, false).map(|json| json + "\n"),
        (None, Form::Code) if configuration_is_broken(&analysis, &file) => {
            return Ok(Status::Failure);
        }
        (None, Form::Code) => analysis.to_code(&file),
    };
    match converted {
        Ok(text) => {
            args.errors.warn(&analysis, &file, &analysis.conversion_warnings(&file));
            output::to_stdout(|out| out.write_all(text.as_bytes())).map(|()| Status::Success)
        }
        Err(errors) => Ok(args.errors.report(&analysis, &file, &errors)),
    }
}
