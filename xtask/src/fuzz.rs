//! Runs the targets in fuzz/, from seeds that the repository already holds.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::conformance::cases::read_cases;
use crate::{project, shell};

const TARGETS: [&str; 9] =
    ["parse", "reparse", "format", "evaluate", "editor", "project", "infer", "input", "debug"];
const JSON_LINES: &str = "{\"a\": [1, -2.5e3, null]}\r\n\n\"\\u00e9\\n\"\ntrue";

#[derive(clap::Args)]
pub struct Options {
    /// The default is all of them, one after another.
    #[arg(value_parser = TARGETS)]
    targets: Vec<String>,
    /// How long each one runs.
    #[arg(long, default_value_t = 10)]
    minutes: u64,
}

pub fn main(options: &Options) -> Result<()> {
    let is_installed = shell::succeeds(project::cargo().args(["fuzz", "--version"]));
    ensure!(is_installed, "this needs cargo-fuzz: cargo install --locked cargo-fuzz");
    let seeds = seeds()?;
    let is_chosen =
        |name: &&str| options.targets.is_empty() || options.targets.iter().any(|it| it == name);
    for target in TARGETS.into_iter().filter(is_chosen) {
        let corpus = project::root().join("fuzz/corpus").join(target);
        fs::create_dir_all(&corpus)?;
        for (number, seed) in seeds.iter().enumerate() {
            fs::write(corpus.join(format!("seed-{number}")), seed)?;
        }
        // A sanitizer would need a nightly compiler.
        let mut command = project::cargo();
        command.args(["fuzz", "run", "--sanitizer=none", target, "--", "-max_len=1500"]);
        command.args(["-timeout=20", &format!("-max_total_time={}", options.minutes * 60)]);
        shell::run(&mut command)?;
    }
    Ok(())
}

/// The example programs, the cases, and the manual's snippets.
fn seeds() -> Result<Vec<String>> {
    let mut seeds = vec![JSON_LINES.to_owned()];
    for path in files_in("examples")?.into_iter().chain(files_in("xtask/bench")?) {
        seeds.push(fs::read_to_string(path)?);
    }
    for path in files_in("tests/cases")? {
        seeds.extend(read_cases(&fs::read_to_string(path)?)?.into_iter().map(|case| case.input));
    }
    for path in files_in("docs")?.iter().filter(|path| path.extension() == Some("md".as_ref())) {
        let page = fs::read_to_string(path)?;
        let snippets = page.split("```kenpali\n").skip(1).filter_map(|it| it.split("```").next());
        seeds.extend(snippets.filter_map(|it| it.split(" >> ").next()).map(String::from));
    }
    Ok(seeds)
}

fn files_in(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(project::root().join(folder))?;
    Ok(entries.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect())
}
