//! Plants one-token slips in working code, and counts how many of those that break a run are found
//! without running.

mod plant;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use kenpali_syntax::{Edit, Language};
use rayon::prelude::*;

use crate::project::{self, Profile};
use crate::shell;
use plant::SlipKind;

#[derive(clap::Args)]
pub struct Options {
    /// A folder of Kenpali files, which is copied and not changed.
    folder: PathBuf,
    /// The binary to measure [default: a release build of this checkout].
    #[arg(long)]
    binary: Option<PathBuf>,
    /// Try at most this many slips of each kind, evenly spread.
    #[arg(long, value_name = "COUNT")]
    limit: Option<usize>,
    /// List each slip that breaks the run and is not found.
    #[arg(long)]
    missed: bool,
    /// The arguments of a `kenpali run` that succeeds in the folder.
    #[arg(last = true, required = true)]
    run: Vec<String>,
}

/// A run that takes longer counts as neither working nor broken.
const SECONDS: &str = "5";
/// They point at a slip only by chance, and say nothing about what is wrong.
const IGNORED_CODES: [&str; 2] = ["unusedName", "unusedIgnore"];

struct Slip<'a> {
    kind: SlipKind,
    name: &'a Path,
    text: &'a str,
    edit: Edit,
}

/// How many findings there are with each code and message.
type Counts = HashMap<String, usize>;

pub fn main(options: &Options) -> Result<()> {
    let binary = project::binary(options.binary.as_deref(), Profile::Release)?;
    let failure = run(&binary, &options.folder, &options.run)?;
    ensure!(failure.is_none(), "the run fails without any slip: {}", failure.unwrap_or_default());
    let baseline = check(&binary, &options.folder)?;
    let files = read_files(&options.folder)?;
    let mut slips = Vec::new();
    for (name, text, language) in &files {
        let planted = plant::slips(text, *language).into_iter();
        slips.extend(planted.map(|(kind, edit)| Slip { kind, name, text, edit }));
    }
    println!("{:<18} {:>7} {:>8} {:>6} {:>6}", "slip", "planted", "breaking", "found", "share");
    let (mut total, mut missed) = ([0; 3], Vec::new());
    for kind in SlipKind::ALL {
        let all: Vec<_> = slips.iter().filter(|slip| slip.kind == kind).collect();
        let count = options.limit.map_or(all.len(), |limit| limit.min(all.len()));
        let chosen: Vec<_> = (0..count).map(|index| all[index * all.len() / count]).collect();
        let verdicts = chosen.par_iter().map(|slip| is_found(&binary, options, &baseline, slip));
        let verdicts: Vec<_> = verdicts.collect::<Result<_>>()?;
        let breaking = verdicts.iter().flatten();
        let row = [count, breaking.clone().count(), breaking.filter(|found| **found).count()];
        print_row(&kind.to_string(), row);
        total.iter_mut().zip(row).for_each(|(total, count)| *total += count);
        missed.extend(
            chosen.into_iter().zip(verdicts).filter(|it| it.1 == Some(false)).map(|it| it.0),
        );
    }
    print_row("all", total);
    println!("findings without any slip: {}", baseline.values().sum::<usize>());
    for Slip { kind, name, text, edit } in missed.into_iter().filter(|_| options.missed) {
        let line = text[..edit.span.start().into()].matches('\n').count();
        let changed = plant::applied(text, edit);
        let shown = changed.lines().nth(line).unwrap_or_default().trim();
        println!("{}:{}: {kind}: {shown}", name.display(), line + 1);
    }
    Ok(())
}

fn print_row(title: &str, [planted, breaking, found]: [usize; 3]) {
    let share = (100 * found).checked_div(breaking).map_or("-".into(), |it| format!("{it}%"));
    println!("{title:<18} {planted:>7} {breaking:>8} {found:>6} {share:>6}");
}

fn read_files(folder: &Path) -> Result<Vec<(PathBuf, String, Language)>> {
    let (mut files, mut open) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(name) = open.pop() {
        let path = folder.join(&name);
        let language = match path.extension().and_then(|it| it.to_str()) {
            _ if path.is_dir() => {
                for entry in fs::read_dir(&path)
                    .with_context(|| format!("cannot list {}", path.display()))?
                {
                    open.push(name.join(entry?.file_name()));
                }
                continue;
            }
            Some("kpc") => Language::Kenpali,
            Some("kpcm") => Language::KenpaliModule,
            _ => continue,
        };
        let text =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        files.push((name, text, language));
    }
    files.sort_by(|left, right| left.0.cmp(&right.0));
    Ok(files)
}

/// Nothing, if the slip does not make the run fail.
fn is_found(
    binary: &Path,
    options: &Options,
    baseline: &Counts,
    slip: &Slip<'_>,
) -> Result<Option<bool>> {
    let copy = tempfile::tempdir()?;
    shell::copy(&options.folder, copy.path())?;
    fs::write(copy.path().join(slip.name), plant::applied(slip.text, &slip.edit))?;
    if run(binary, copy.path(), &options.run)?.is_none_or(|it| it.contains("LimitExceeded")) {
        return Ok(None);
    }
    let found = check(binary, copy.path())?;
    Ok(Some(found.iter().any(|(place, count)| baseline.get(place).is_none_or(|old| count > old))))
}

/// The error, if it fails.
fn run(binary: &Path, folder: &Path, arguments: &[String]) -> Result<Option<String>> {
    let mut command = Command::new(binary);
    command.args([
        "run",
        "--error-format",
        "json",
        "--time-limit",
        SECONDS,
        "--memory-limit",
        "256",
    ]);
    let output = command.args(arguments).current_dir(folder).stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("cannot run kenpali in {}", folder.display()))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    Ok((!output.status.success()).then(|| errors.lines().last().unwrap_or_default().to_owned()))
}

fn check(binary: &Path, folder: &Path) -> Result<Counts> {
    let mut command = Command::new(binary);
    let output = command
        .args(["check", "--no-eval", "--output-format", "json"])
        .current_dir(folder)
        .output()?;
    let found: Vec<serde_json::Value> =
        serde_json::from_slice(&output.stdout).with_context(|| {
            format!("the check failed: {}", String::from_utf8_lossy(&output.stderr))
        })?;
    let mut counts = Counts::new();
    for finding in found.iter().filter(|it| !IGNORED_CODES.iter().any(|code| it["code"] == *code)) {
        *counts.entry(format!("{} {}", finding["code"], finding["message"])).or_default() += 1;
    }
    Ok(counts)
}
