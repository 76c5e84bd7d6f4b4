//! The ordinary ways to build a value or take it apart, at ten times the size.

use std::fs;

use anyhow::{Result, ensure};

use super::Bench;
use super::measure::Job;
use super::running::AMPLE_BUDGET;

const SIZE: usize = 20_000;

/// Each gives the sum of the numbers up to `size`.
const IDIOMS: &[(&str, &str)] = &[
    (
        "[*state, x]",
        "1 | to(size) | running(start: [], next: (x, state:) => [*state, x]) | last | sum",
    ),
    (
        "[x, *state]",
        "1 | to(size) | running(start: [], next: (x, state:) => [x, *state]) | last | sum",
    ),
    (
        "{**state, (key): x}",
        "1 | to(size) | running(start: {}, next: (x, state:) => {**state, (display(x)): x})
        | last | properties | transform(last) | sum",
    ),
    (
        "[head, *tail]",
        "total = ([head = null, *tail]) =>
            if(head | isNull, then: $ 0, else: $ tail | total | add(head));
        1 | to(size) | toArray | total",
    ),
    ("stream @ i", "all = 1 | build(up); 1 | to(size) | transform((i) => all @ i) | sum"),
];

pub(super) fn idioms(bench: &Bench) {
    for (idiom, code) in IDIOMS {
        for command in ["run", "trace"] {
            let name = format!("{idiom}, {command}");
            bench.report.attempt(&name, |name| measure(bench, name, command, code));
        }
    }
}

fn measure(bench: &Bench, name: &str, command: &str, code: &str) -> Result<()> {
    let folder = tempfile::tempdir_in(bench.scratch)?;
    fs::write(folder.path().join("kenpali.toml"), AMPLE_BUDGET)?;
    let job = |size: usize| -> Result<Job> {
        let file = format!("size{size}.kpc");
        fs::write(folder.path().join(&file), format!("size = {size};\n{code}\n"))?;
        Ok(Job::new(&bench.binary, folder.path()).arguments([command, &file]))
    };
    let size = bench.size(SIZE);
    let (large, small) = bench.race(&job(size * 10)?, &job(size)?)?;
    for (run, size) in [(&large, size * 10), (&small, size)] {
        let total = (size * (size + 1) / 2).to_string();
        ensure!(run.output.trim_end().ends_with(&total), "the answer is not {total}");
    }
    bench.report.times(name, large.usage.seconds, small.usage.seconds, 15.0);
    Ok(())
}
