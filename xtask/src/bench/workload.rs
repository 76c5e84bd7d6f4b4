//! A folder of work to time: `NAME.kpc` programs that take a size, `twins.py` with the same
//! programs in Python and a `SIZES` table, `twins.lua`, and `documents.py`, which prints large
//! documents.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::measure::Job;
use crate::conformance::data::{Data, Numbers};

pub(super) struct Workload {
    folder: PathBuf,
    pub(super) programs: Vec<Program>,
}

pub(super) struct Program {
    pub(super) name: String,
    pub(super) file: PathBuf,
    pub(super) size: usize,
}

impl Workload {
    pub(super) fn read(folder: &Path) -> Result<Workload> {
        let folder = std::path::absolute(folder)?;
        let twins = folder.join("twins.py");
        let text = fs::read_to_string(&twins)
            .with_context(|| format!("cannot read {}", twins.display()))?;
        let sizes = read_sizes(&text)
            .with_context(|| format!("{} has no `SIZES = {{...}}` table", twins.display()))?;
        let programs = sizes.into_iter().map(|(name, size)| {
            let file = folder.join(format!("{name}.kpc"));
            ensure!(file.is_file(), "SIZES names `{name}`, but there is no {}", file.display());
            Ok(Program { name: name.to_owned(), file, size })
        });
        Ok(Workload { programs: programs.collect::<Result<_>>()?, folder })
    }

    pub(super) fn twin(&self, peer: &Path, script: &str, program: &Program, size: usize) -> Job {
        Job::new(peer, &self.folder).arguments([script, &program.name, &size.to_string()])
    }

    pub(super) fn document(&self, python: &Path, kind: &str, lines: usize) -> Result<String> {
        let arguments = ["-Xutf8", "documents.py", kind, &lines.to_string()];
        Ok(Job::new(python, &self.folder).arguments(arguments).run()?.output)
    }
}

fn read_sizes(python: &str) -> Option<Vec<(&str, usize)>> {
    let (table, _) = python.split_once("SIZES = {")?.1.split_once('}')?;
    let entries = table.split(',').filter(|entry| !entry.trim().is_empty());
    entries
        .map(|entry| {
            let (name, size) = entry.split_once(':')?;
            Some((
                name.trim().trim_matches(['"', '\'']),
                size.trim().replace('_', "").parse().ok()?,
            ))
        })
        .collect()
}

/// A time means nothing unless both sides printed the same data.
pub(super) fn check_agreement(ours: &str, theirs: &str) -> Result<()> {
    let read = |text| Data::read(text).with_context(|| format!("not data: {text:.200}"));
    let agree = read(ours)?.equals(&read(theirs)?, Numbers::Doubles);
    ensure!(agree, "the answers differ: {:.200} and {:.200}", ours.trim(), theirs.trim());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_table_of_sizes() {
        let sizes = read_sizes("x = {}\nSIZES = {\n  \"a\": 1_000,\n  'b': 2,\n}\n");
        assert_eq!(sizes, Some(vec![("a", 1000), ("b", 2)]));
        assert_eq!(read_sizes("SIZES = {\"a\": many}"), None);
    }

    #[test]
    fn answers_agree_as_data() {
        assert!(check_agreement("{a: [1, \"é\"]}\n", r#"{"a": [1.0, "\u00e9"]}"#).is_ok());
        assert!(check_agreement("[1]", "[2]").is_err());
        assert!(check_agreement("", "").is_err());
    }
}
