//! The time and peak memory of one process.
//!
//! A child's peak memory starts from its parent's, and the benchmark holds large documents. So
//! each process is started by a small go-between, `xtask measure`, which reports through a file.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use wait_timeout::ChildExt;

const TIME_LIMIT: Duration = Duration::from_secs(300);

#[derive(clap::Args)]
pub struct Options {
    report: PathBuf,
    program: OsString,
    #[arg(last = true)]
    arguments: Vec<OsString>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Usage {
    pub(super) seconds: f64,
    /// On all its threads. Other work on the machine changes this far less than `seconds`.
    pub(super) processor_seconds: Option<f64>,
    pub(super) peak_bytes: Option<u64>,
    status: Option<i32>,
}

/// The go-between.
pub fn main(options: &Options) -> Result<()> {
    let start = Instant::now();
    let mut child = Command::new(&options.program)
        .args(&options.arguments)
        .spawn()
        .with_context(|| format!("cannot start {}", options.program.display()))?;
    let Some(status) = child.wait_timeout(TIME_LIMIT)? else {
        child.kill()?;
        bail!("stopped after {} s", TIME_LIMIT.as_secs());
    };
    let seconds = start.elapsed().as_secs_f64();
    let (processor_seconds, peak_bytes) = children_usage().unzip();
    let usage = Usage { seconds, processor_seconds, peak_bytes, status: status.code() };
    Ok(fs::write(&options.report, serde_json::to_string(&usage)?)?)
}

/// Processor seconds and peak bytes.
#[cfg(unix)]
fn children_usage() -> Option<(f64, u64)> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).ok()?;
    let microseconds = (usage.user_time() + usage.system_time()).num_microseconds();
    Some((microseconds as f64 / 1e6, u64::try_from(usage.max_rss()).ok()? * unit))
}

#[cfg(not(unix))]
fn children_usage() -> Option<(f64, u64)> {
    None
}

impl Usage {
    pub(super) fn read(report: &Path) -> Option<Usage> {
        serde_json::from_slice(&fs::read(report).ok()?).ok()
    }
}

pub(super) struct Job {
    program: OsString,
    arguments: Vec<OsString>,
    folder: PathBuf,
    input: Option<PathBuf>,
    status: i32,
}

pub(super) struct Run {
    pub(super) usage: Usage,
    pub(super) output: String,
}

impl Job {
    pub(super) fn new(program: impl AsRef<OsStr>, folder: &Path) -> Job {
        let program = program.as_ref().to_owned();
        Job { program, arguments: Vec::new(), folder: folder.to_owned(), input: None, status: 0 }
    }

    pub(super) fn arguments(mut self, more: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Job {
        self.arguments.extend(more.into_iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    pub(super) fn input(self, file: &Path) -> Job {
        Job { input: Some(file.to_owned()), ..self }
    }

    pub(super) fn expect_status(self, status: i32) -> Job {
        Job { status, ..self }
    }

    /// The command that runs this job, and writes its [`Usage`] to `report` when it ends.
    pub(super) fn command(&self, report: &Path) -> Result<Command> {
        let mut command = Command::new(own_binary()?);
        command.arg("measure").arg(report).arg(&self.program).arg("--").args(&self.arguments);
        command.current_dir(&self.folder);
        Ok(command)
    }

    pub(super) fn run(&self) -> Result<Run> {
        let report = tempfile::NamedTempFile::new()?;
        let input = match &self.input {
            Some(file) => File::open(file)?.into(),
            None => Stdio::null(),
        };
        let output = self.command(report.path())?.stdin(input).output()?;
        let errors = String::from_utf8_lossy(&output.stderr);
        let usage = Usage::read(report.path()).with_context(|| format!("{errors:.400}"))?;
        let output = String::from_utf8_lossy(&output.stdout).into_owned();
        ensure!(
            usage.status == Some(self.status),
            "{} ended with {}: {:.400}",
            self.program.display(),
            usage.status.map_or("a signal".into(), |status| format!("status {status}")),
            if errors.is_empty() { &output } else { &*errors },
        );
        Ok(Run { usage, output })
    }
}

/// Linux's own link to the binary outlives a rebuild in the middle of a long benchmark.
fn own_binary() -> Result<PathBuf> {
    if cfg!(target_os = "linux") {
        return Ok("/proc/self/exe".into());
    }
    Ok(std::env::current_exe()?)
}

impl Run {
    pub(super) fn or_faster(self, other: Run) -> Run {
        if other.usage.seconds < self.usage.seconds { other } else { self }
    }
}
