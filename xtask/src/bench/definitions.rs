//! The peak memory of a very long file.

use std::fs;

use anyhow::{Context, ensure};

use super::Bench;

const COUNT: usize = 1_000_000;
const COMMANDS: [&[&str]; 3] = [&["run"], &["check", "--no-eval"], &["check"]];

/// A file of one-line definitions, each of which reads the one above it.
pub(super) struct Chain {
    name: &'static str,
    first: &'static str,
    /// The value of the definition with this number, given the name above it.
    value: fn(usize, &str) -> String,
    /// A step that gives `true` for the last definition of so many.
    test: fn(usize) -> String,
    /// For each command, a third of the bytes that the first release took for each definition.
    targets: [f64; 3],
}

pub(super) const NUMBERS: Chain = Chain {
    name: "numbers",
    first: "1",
    value: |_, above| format!("{above} | add(1)"),
    test: |count| format!("eq({count})"),
    targets: [440.0, 395.0, 665.0],
};

const ARRAYS: Chain = Chain {
    name: "arrays",
    first: "[1]",
    value: |number, above| format!("[{above} @ 1, {number}, 3]"),
    test: |_| "isArray".to_owned(),
    targets: [555.0, 465.0, 815.0],
};

const OBJECTS: Chain = Chain {
    name: "objects",
    first: "{id: 1}",
    value: |number, above| format!("{{id: {above}.id, name: \"n{number}\"}}"),
    test: |_| "isObject".to_owned(),
    targets: [615.0, 500.0, 885.0],
};

const FUNCTIONS: Chain = Chain {
    name: "functions",
    first: "(x) => x",
    value: |number, above| format!("(x) => {above}(x) | add({number})"),
    test: |_| "isFunction".to_owned(),
    targets: [915.0, 765.0, 1305.0],
};

impl Chain {
    pub(super) fn code(&self, count: usize) -> String {
        let line = |number| {
            format!("v{number} = {};\n", (self.value)(number, &format!("v{}", number - 1)))
        };
        let lines: String = (2..=count).map(line).collect();
        format!("v1 = {};\n{lines}v{count} | {}\n", self.first, (self.test)(count))
    }
}

pub(super) fn peak_memory(bench: &Bench) {
    let count = bench.size(COUNT);
    for chain in [NUMBERS, ARRAYS, OBJECTS, FUNCTIONS] {
        for (command, target) in COMMANDS.into_iter().zip(chain.targets) {
            bench.report.attempt(
                &format!("{count} {}, {}", chain.name, command.join(" ")),
                |name| {
                    fs::write(bench.scratch.join("long.kpc"), chain.code(count))?;
                    let run = bench.kenpali(command).arguments(["long.kpc"]).run()?;
                    let answer = run.output.trim_end();
                    ensure!(
                        answer == "true" || answer.ends_with("no problems."),
                        "it says: {answer}"
                    );
                    let bytes =
                        run.usage.peak_bytes.context("this system does not tell peak memory")?;
                    bench.report.ratio(name, "bytes for each", bytes as f64 / count as f64, target);
                    Ok(())
                },
            );
        }
    }
}
