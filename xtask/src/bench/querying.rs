//! A filter and a sum over a large input.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

use super::Bench;
use super::measure::Job;
use super::workload::check_agreement;

/// These come to about 50 MB.
const RECORDS: usize = 370_000;
const QUERY: &str = "| where(|.status | eq(\"late\")) | transform(|.fare.pence) | sum";
const JQ_QUERY: &str = "[.[] | select(.status == \"late\") | .fare.pence] | add";

pub(super) fn against_jq(bench: &Bench) {
    let count = bench.size(RECORDS);
    let query = |file: &str| bench.kenpali(&["run", "--input", file, "-e", QUERY]);
    bench.report.attempt("JSON Lines × 10", |name| {
        write_journeys(&bench.scratch.join("long.jsonl"), count, ["", "\n", ""])?;
        write_journeys(&bench.scratch.join("short.jsonl"), count / 10, ["", "\n", ""])?;
        let (long, short) = bench.race(&query("long.jsonl"), &query("short.jsonl"))?;
        bench.report.memory(name, long.usage.peak_bytes, short.usage.peak_bytes, 1.2);
        Ok(())
    });
    let Some(jq) = bench.report.require(&bench.peers.jq) else { return };
    bench.report.attempt("a document", |name| {
        write_journeys(&bench.scratch.join("all.json"), count, ["[", ",\n", "]"])?;
        let theirs = Job::new(jq, bench.scratch).arguments([JQ_QUERY, "all.json"]);
        let (ours, theirs) = bench.race(&query("all.json"), &theirs)?;
        check_agreement(&ours.output, &theirs.output)?;
        bench.report.times(name, ours.usage.seconds, theirs.usage.seconds, 0.25);
        bench.report.memory(name, ours.usage.peak_bytes, theirs.usage.peak_bytes, 0.5);
        Ok(())
    });
}

fn write_journeys(path: &Path, count: usize, [start, between, end]: [&str; 3]) -> Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    for id in 0..count {
        let before = if id == 0 { start } else { between };
        let (status, pence) = (["late", "on time", "cancelled"][id % 3], id * 7 % 900);
        let (from, to) = (id % 211, id % 89);
        write!(out, r#"{before}{{"id": {id}, "rider": "rider-{id}", "status": "{status}", "#)?;
        write!(
            out,
            r#""stops": ["S{from}", "S{to}"], "fare": {{"pence": {pence}, "peak": true}}}}"#
        )?;
    }
    writeln!(out, "{end}")?;
    Ok(out.flush()?)
}
