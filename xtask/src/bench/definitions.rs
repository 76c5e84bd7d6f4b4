//! The peak memory of a very long file.

use std::fmt::Write;
use std::fs;

use anyhow::{Context, Result, ensure};

use super::Bench;

const COUNT: usize = 1_000_000;
const BYTES_EACH: f64 = 400.0;

pub(super) fn peak_memory(bench: &Bench) {
    let count = bench.size(COUNT);
    for command in [&["run"][..], &["check", "--no-eval"]] {
        bench.report.attempt(&format!("{count} definitions, {}", command[0]), |name| {
            fs::write(bench.scratch.join("long.kpc"), chain(count)?)?;
            let run = bench.kenpali(command).arguments(["long.kpc"]).run()?;
            let is_right = command[0] != "run" || run.output.trim_end() == count.to_string();
            ensure!(is_right, "the answer is not {count}");
            let bytes = run.usage.peak_bytes.context("this system does not tell peak memory")?;
            bench.report.ratio(name, "bytes for each", bytes as f64 / count as f64, BYTES_EACH);
            Ok(())
        });
    }
}

/// A program in which each one-line definition adds one to the last.
pub(super) fn chain(count: usize) -> Result<String> {
    let mut code = "v1 = 1;\n".to_owned();
    for number in 2..=count {
        writeln!(code, "v{number} = v{} | add(1);", number - 1)?;
    }
    Ok(format!("{code}v{count}\n"))
}
