//! What inference adds to `check --no-eval`. A check whose codes are all off does everything else.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;
use kenpali_analysis::Code;

use super::measure::Job;
use super::{Bench, definitions};

const LINES: usize = 100_000;
const LIMIT: f64 = 1.5;

pub(super) fn share_of_a_check(bench: &Bench) {
    let lines = bench.size(LINES);
    if let Some(python) = bench.report.require(&bench.peers.python) {
        compare(bench, &format!("code, {lines} lines"), |folder| {
            Ok(fs::write(folder.join("main.kpc"), bench.workload.document(python, "code", lines)?)?)
        });
    }
    compare(bench, &format!("definitions, {lines} lines"), |folder| {
        Ok(fs::write(folder.join("main.kpc"), definitions::NUMBERS.code(lines))?)
    });
    compare(bench, &format!("copies of the programs, {lines} lines"), |folder| {
        let mut written = 0;
        for program in bench.workload.programs.iter().cycle() {
            if written >= lines {
                break;
            }
            let text = fs::read_to_string(&program.file)?;
            fs::write(folder.join(format!("{}{written}.kpc", program.name)), &text)?;
            written += text.lines().count().max(1);
        }
        Ok(())
    });
}

fn compare(bench: &Bench, name: &str, write: impl Fn(&Path) -> Result<()>) {
    bench.report.attempt(name, |name| {
        let mut all_off = "[lint]\n".to_owned();
        for code in Code::all().filter(|code| code.can_be_silenced()) {
            writeln!(all_off, "{} = 'off'", code.name)?;
        }
        let folders = [tempfile::tempdir_in(bench.scratch)?, tempfile::tempdir_in(bench.scratch)?];
        for (folder, config) in folders.iter().zip(["", &all_off]) {
            write(folder.path())?;
            fs::write(folder.path().join("kenpali.toml"), config)?;
        }
        let [with, without] = folders
            .each_ref()
            .map(|it| Job::new(&bench.binary, it.path()).arguments(["check", "--no-eval"]));
        let (with, without) = bench.race(&with, &without)?;
        let [seconds, base] =
            [with.usage, without.usage].map(|it| it.processor_seconds.unwrap_or(it.seconds));
        bench.report.times(name, seconds, base, LIMIT);
        bench.report.memory(name, with.usage.peak_bytes, without.usage.peak_bytes, LIMIT);
        Ok(())
    });
}
