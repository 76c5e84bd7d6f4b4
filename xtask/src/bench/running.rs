//! How fast programs start and run, and in how much memory.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::Bench;
use super::measure::Job;
use super::peers::{Peer, Peers};
use super::workload::{Program, check_agreement};

/// Far more than any benchmark needs, so that `trace`, `check` and the server run to the end.
pub(super) const AMPLE_BUDGET: &str = "[eval]\nsteps = 100000000000\nmemory-mib = 8192\n";

fn run_program(bench: &Bench, program: &Program, size: usize) -> Job {
    bench.kenpali(&["run"]).arguments([&program.file]).arguments([size.to_string()])
}

/// A language that the programs have twins in, with the targets for each ratio and for their mean.
struct Rival<'a> {
    name: &'static str,
    peer: &'a Peer,
    script: &'static str,
    each: f64,
    mean: f64,
}

pub(super) fn against_twins(bench: &Bench) {
    let Peers { lua, luajit, python, .. } = &bench.peers;
    for rival in [
        Rival { name: "Lua", peer: lua, script: "twins.lua", each: 2.5, mean: 0.8 },
        Rival { name: "CPython", peer: python, script: "twins.py", each: 2.5, mean: 0.6 },
        Rival { name: "LuaJIT", peer: luajit, script: "twins.lua", each: f64::INFINITY, mean: 1.0 },
    ] {
        against(bench, &rival);
    }
}

fn against(bench: &Bench, rival: &Rival) {
    let Some(peer) = bench.report.require(rival.peer) else { return };
    let programs = &bench.workload.programs;
    let ratios: Vec<f64> = programs
        .iter()
        .filter_map(|program| {
            bench.report.attempt(&format!("{}, to {}", program.name, rival.name), |name| {
                let size = bench.size(program.size);
                let twin = bench.workload.twin(peer, rival.script, program, size);
                let (ours, theirs) = bench.race(&run_program(bench, program, size), &twin)?;
                check_agreement(&ours.output, &theirs.output)?;
                bench.report.times(name, ours.usage.seconds, theirs.usage.seconds, rival.each);
                Ok(ours.usage.seconds / theirs.usage.seconds)
            })
        })
        .collect();
    if ratios.len() == programs.len() {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        bench.report.ratio(&format!("geometric mean, to {}", rival.name), "", mean, rival.mean);
    }
}

pub(super) fn long_pipeline(bench: &Bench) {
    bench.report.attempt("pipeline × 10", |name| {
        let mut programs = bench.workload.programs.iter();
        let program = programs.find(|it| it.name == "pipeline").context("no pipeline.kpc")?;
        let size = bench.size(program.size);
        let (long, short) = bench
            .race(&run_program(bench, program, size * 10), &run_program(bench, program, size))?;
        if let Some(python) = &bench.peers.python.command {
            let twin = bench.workload.twin(python, "twins.py", program, size * 10).run()?;
            check_agreement(&long.output, &twin.output)?;
        }
        bench.report.times(name, long.usage.seconds, short.usage.seconds, 12.0);
        bench.report.memory(name, long.usage.peak_bytes, Some(64 << 20), 1.0);
        Ok(())
    });
}

pub(super) fn startup(bench: &Bench) {
    let Some(reference) = bench.report.require(&bench.peers.reference) else { return };
    bench.report.attempt("start-up", |name| {
        let file = bench.scratch.join("one.kpc");
        fs::write(&file, "1\n")?;
        // The caller's command may hold paths relative to the caller's folder.
        let theirs = Job::new(&reference[0], Path::new(".")).arguments(&reference[1..]);
        let theirs = theirs.arguments(["run"]).arguments([&file]);
        let (ours, theirs) = bench.race(&bench.kenpali(&["run", "one.kpc"]), &theirs)?;
        check_agreement(&ours.output, &theirs.output)?;
        bench.report.times(name, ours.usage.seconds, theirs.usage.seconds, 0.01);
        Ok(())
    });
}

pub(super) fn traced(bench: &Bench) {
    for program in &bench.workload.programs {
        let name = format!("{}, traced", program.name);
        bench.report.attempt(&name, |name| trace_program(bench, program, name));
    }
}

fn trace_program(bench: &Bench, program: &Program, name: &str) -> Result<()> {
    let size = bench.size(program.size);
    let folder = tempfile::tempdir_in(bench.scratch)?;
    let source = format!("// arguments: \"{size}\"\n\n{}", fs::read_to_string(&program.file)?);
    fs::write(folder.path().join("traced.kpc"), source)?;
    fs::write(folder.path().join("kenpali.toml"), AMPLE_BUDGET)?;
    let trace = Job::new(&bench.binary, folder.path()).arguments(["trace", "traced.kpc"]);
    let (traced, plain) = bench.race(&trace, &run_program(bench, program, size))?;
    // A trace that stopped early would look fast. Long values are cut short, hence the prefix.
    let answer = format!("{:.12}", plain.output.trim());
    ensure!(traced.output.contains(&answer), "the trace does not show the answer, {answer}");
    bench.report.times(name, traced.usage.seconds, plain.usage.seconds, 1.5);
    Ok(())
}
