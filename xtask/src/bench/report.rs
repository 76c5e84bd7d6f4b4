//! Prints each ratio beside its target, and remembers what needs attention.

use std::cell::RefCell;
use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::peers::Peer;

pub(super) struct Report {
    filter: String,
    tally: RefCell<Tally>,
}

#[derive(Default)]
struct Tally {
    met: usize,
    missed: Vec<String>,
    failed: Vec<String>,
    absent_peers: BTreeSet<&'static str>,
}

impl Report {
    pub(super) fn new(filter: &str) -> Report {
        Report { filter: filter.to_owned(), tally: RefCell::default() }
    }

    pub(super) fn wants(&self, name: &str) -> bool {
        name.contains(&self.filter)
    }

    /// Takes one measurement. A failure is reported, and the others go on.
    pub(super) fn attempt<T>(&self, name: &str, work: impl FnOnce(&str) -> Result<T>) -> Option<T> {
        if !self.wants(name) {
            return None;
        }
        work(name).inspect_err(|error| self.fail(name, error)).ok()
    }

    pub(super) fn fail(&self, name: &str, error: &anyhow::Error) {
        println!("  {name:<40} FAILED: {}", format!("{error:#}").trim().replace('\n', "\n      "));
        self.tally.borrow_mut().failed.push(name.to_owned());
    }

    /// The peer's command, or a note that it is missing.
    pub(super) fn require<'a, T>(&self, peer: &'a Peer<T>) -> Option<&'a T> {
        if peer.command.is_none() {
            println!("  skipped: did not find {}", peer.description);
            self.tally.borrow_mut().absent_peers.insert(peer.description);
        }
        peer.command.as_ref()
    }

    pub(super) fn times(&self, name: &str, seconds: f64, base: f64, limit: f64) {
        let figures = format!("{:>9} / {:>9}", duration(seconds), duration(base));
        self.ratio(name, &figures, seconds / base, limit);
    }

    pub(super) fn memory(&self, name: &str, bytes: Option<u64>, base: Option<u64>, limit: f64) {
        let name = format!("{name}, memory");
        let (Some(bytes), Some(base)) = (bytes, base) else {
            return println!("  {name:<40} not measured on this system");
        };
        let figures = format!("{:>9} / {:>9}", mebibytes(bytes), mebibytes(base));
        self.ratio(&name, &figures, bytes as f64 / base as f64, limit);
    }

    /// With an infinite limit, the figure has no target.
    pub(super) fn ratio(&self, name: &str, figures: &str, ratio: f64, limit: f64) {
        let decimals = if ratio < 0.1 { 4 } else { 2 };
        let line = format!("  {name:<40} {figures:>21} = {ratio:>7.decimals$}");
        if limit.is_infinite() {
            return println!("{line}");
        }
        let mut tally = self.tally.borrow_mut();
        let verdict = if ratio <= limit {
            tally.met += 1;
            "ok"
        } else {
            tally.missed.push(name.to_owned());
            "MISSED"
        };
        println!("{line}  target {limit:<5} {verdict}");
    }

    /// A missed target is news, since timings vary. A wrong or missing answer is an error.
    pub(super) fn finish(self) -> Result<()> {
        let Tally { met, missed, failed, absent_peers } = self.tally.into_inner();
        println!("\n{met} of {} targets met", met + missed.len());
        if !missed.is_empty() {
            println!("Missed: {}", missed.join("; "));
        }
        for peer in absent_peers {
            println!("Did not find {peer}");
        }
        ensure!(failed.is_empty(), "could not measure: {}", failed.join("; "));
        Ok(())
    }
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.2} ms", seconds * 1000.0) } else { format!("{seconds:.2} s") }
}

fn mebibytes(bytes: u64) -> String {
    format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
}
