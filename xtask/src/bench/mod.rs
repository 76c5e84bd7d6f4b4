//! Measures a release build beside its peers, in one run, and prints the ratios.

mod client;
mod definitions;
mod directions;
mod formatting;
mod growing;
mod inferring;
pub mod measure;
mod peers;
mod querying;
mod report;
mod rerunning;
mod running;
mod scaling;
mod stepping;
mod typing;
mod workload;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use self::measure::{Job, Run};
use self::peers::Peers;
use self::report::Report;
use self::workload::Workload;
use crate::project::{self, Profile};

#[derive(clap::Args)]
pub struct Options {
    /// What to measure. The default is everything.
    sections: Vec<Section>,
    /// Only the rows whose name contains this text.
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    /// Other programs and documents, in a folder laid out like xtask/bench.
    #[arg(long, value_name = "FOLDER")]
    programs: Option<PathBuf>,
    /// The `kenpali` to measure, instead of a release build of this checkout.
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
    /// How often each side runs. Its best time counts.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Divide the sizes by this, for a quick check. The targets are for the full sizes.
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    shrink: u32,
    #[command(flatten)]
    peers: peers::Options,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Programs, against their twins in Lua and Python.
    Run,
    /// A long pipeline at ten times its size.
    Memory,
    /// The peak memory of a million definitions.
    Definitions,
    /// A check with inference, against one without, in processor time.
    Inference,
    /// Spreads, rest patterns and stream indexes in a loop, at ten times the size.
    Growth,
    /// A query over 50 MB of JSON, against jq.
    Query,
    /// The program `1`, against the reference.
    Startup,
    /// A keystroke to its diagnostics, against VS Code's JSON server.
    Typing,
    /// A keystroke to live values below a slow statement, against the first run.
    Rerun,
    /// Formatting a large JSON document, against Biome.
    Format,
    /// An incremental reparse, against a full parse.
    Reparse,
    /// A traced run, against a plain one.
    Trace,
    /// A step back in the debugger, a million events into a run, against a plain run.
    StepBack,
    /// Each command on ten times the input, in processor time.
    Scaling,
    /// Each editor request on ten times the input.
    ScalingLsp,
}

/// What every section works with.
struct Bench<'a> {
    options: &'a Options,
    binary: PathBuf,
    peers: Peers,
    workload: Workload,
    scratch: &'a Path,
    report: Report,
}

pub fn main(options: &Options) -> Result<()> {
    let folder = options.programs.clone().unwrap_or_else(|| project::root().join("xtask/bench"));
    let scratch = tempfile::tempdir()?;
    let bench = Bench {
        options,
        peers: Peers::find(&options.peers)?,
        workload: Workload::read(&folder)?,
        binary: project::binary(options.binary.as_deref(), Profile::Release)?,
        scratch: scratch.path(),
        report: Report::new(&options.filter),
    };
    let all = Section::value_variants();
    for section in if options.sections.is_empty() { all } else { &options.sections } {
        let name = section.to_possible_value().context("a section has no name")?;
        println!("\n{}: {}", name.get_name(), name.get_help().cloned().unwrap_or_default());
        match section {
            Section::Run => running::against_twins(&bench),
            Section::Memory => running::long_pipeline(&bench),
            Section::Definitions => definitions::peak_memory(&bench),
            Section::Inference => inferring::share_of_a_check(&bench),
            Section::Growth => growing::idioms(&bench),
            Section::Query => querying::against_jq(&bench),
            Section::Startup => running::startup(&bench),
            Section::Typing => typing::against_json_server(&bench),
            Section::Rerun => rerunning::below_a_slow_statement(&bench),
            Section::Format => formatting::against_biome(&bench),
            Section::Reparse => reparse(&bench),
            Section::Trace => running::traced(&bench),
            Section::StepBack => stepping::step_back(&bench),
            Section::Scaling => scaling::commands(&bench),
            Section::ScalingLsp => scaling::requests(&bench),
        }
    }
    bench.report.finish()
}

fn reparse(bench: &Bench) {
    bench.report.attempt("reparse", |_| {
        let arguments = ["bench", "--quiet", "--package", "kenpali-syntax", "--bench", "reparse"];
        ensure!(project::cargo().args(arguments).status()?.success(), "`cargo bench` failed");
        println!("  (target: at most 1/20 of a full parse)");
        Ok(())
    });
}

impl Bench<'_> {
    fn kenpali(&self, arguments: &[&str]) -> Job {
        Job::new(&self.binary, self.scratch).arguments(arguments)
    }

    fn size(&self, full: usize) -> usize {
        (full / self.options.shrink as usize).max(1)
    }

    /// Runs the two in turn, so that a busy moment of the machine is likely to touch both.
    fn race(&self, first: &Job, second: &Job) -> Result<(Run, Run)> {
        let mut best = (first.run()?, second.run()?);
        for _ in 1..self.options.runs {
            best = (best.0.or_faster(first.run()?), best.1.or_faster(second.run()?));
        }
        Ok(best)
    }
}
