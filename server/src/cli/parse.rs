//! `kenpali parse`.

use std::path::PathBuf;

use anyhow::Result;
use kenpali_analysis::Workspace;
use kenpali_syntax::convert;

use super::input::{LanguageArg, Loaded};
use super::output;
use super::process::Status;
use super::report::ErrorFormatArg;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The source, or `-` for standard input
    file: PathBuf,
    /// Add `start` and `end` to each node
    #[arg(long)]
    positions: bool,
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    errors: ErrorFormatArg,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let input = args.language.kenpali_input(&args.file)?;
    let (snapshot, Loaded { file, refusal }) = input.open(&mut Workspace::default())?;
    if let Some(refusal) = refusal {
        return Ok(args.errors.report(&snapshot, &file, &[refusal]));
    }
    let json = match convert::to_current_json(file.parse(), args.positions.then(|| file.text())) {
        Ok(json) => json,
        Err(errors) => return Ok(args.errors.report(&snapshot, &file, &errors)),
    };
    output::to_stdout(|out| writeln!(out, "{}", json.trim_end()))?;
    Ok(Status::Success)
}
