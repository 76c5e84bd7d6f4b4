//! Formatting one large JSON document, which is also Kenpali Code.

use std::env::consts::EXE_SUFFIX;
use std::fs;

use super::Bench;
use super::measure::Job;
use super::workload::check_agreement;

pub(super) fn against_biome(bench: &Bench) {
    let Some(biome) = bench.report.require(&bench.peers.biome) else { return };
    let Some(python) = bench.report.require(&bench.peers.python) else { return };
    let lines = bench.size(400_000);
    bench.report.attempt(&format!("format json {lines}"), |name| {
        let document = bench.workload.document(python, "json", lines)?;
        let file = bench.scratch.join("large.json");
        fs::write(&file, &document)?;
        let formatter = bench.binary.with_file_name(format!("kenpali-fmt{EXE_SUFFIX}"));
        let ours = Job::new(formatter, bench.scratch).arguments(["-"]).input(&file);
        let theirs = Job::new(biome, bench.scratch)
            .arguments(["format", "--stdin-file-path=large.json", "--files-max-size=100000000"])
            .input(&file);
        let (ours, theirs) = bench.race(&ours, &theirs)?;
        check_agreement(&ours.output, &document)?;
        check_agreement(&ours.output, &theirs.output)?;
        bench.report.times(name, ours.usage.seconds, theirs.usage.seconds, 0.75);
        bench.report.memory(name, ours.usage.peak_bytes, theirs.usage.peak_bytes, 1.0);
        Ok(())
    });
}
