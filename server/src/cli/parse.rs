//! `kenpali parse`.

use std::path::PathBuf;

use anyhow::Result;

use super::input::{LanguageArg, Loaded};
use super::output;
use super::process::Status;
use super::report::ErrorFormatArg;
use crate::disk;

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
    let (analysis, Loaded { file, refusal }) = input.open(&mut disk::workspace())?;
    if let Some(refusal) = refusal {
        return Ok(args.errors.report(&analysis, &file, &[refusal]));
    }
    let json = match analysis.to_json(&file, args.positions) {
        Ok(json) => json,
        Err(errors) => return Ok(args.errors.report(&analysis, &file, &errors)),
    };
    output::to_stdout(|out| writeln!(out, "{}", json.trim_end()))?;
    Ok(Status::Success)
}
