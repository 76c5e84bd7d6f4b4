//! The time from one keystroke to the diagnostics that the editor pulls after it.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::Bench;
use super::client::{Client, Position};
use super::measure::Job;

/// Enough for a server with a just-in-time compiler to reach its pace.
const WARM_UP_KEYSTROKES: u32 = 10;
const KEYSTROKES_PER_RUN: u32 = 14;
/// A fast typist's gap, in which work that a server put off gets under way.
const PAUSE: Duration = Duration::from_millis(50);

pub(super) fn against_json_server(bench: &Bench) {
    let Some(json_server) = bench.report.require(&bench.peers.json_server) else { return };
    let Some(python) = bench.report.require(&bench.peers.python) else { return };
    let json_server = Job::new(json_server, bench.scratch).arguments(["--stdio"]);
    for (kind, lines, limit) in [
        ("json", 10_000, 0.5),
        ("json", 100_000, 0.5),
        ("code", 10_000, 0.5),
        ("code", 100_000, 0.1),
    ] {
        let lines = bench.size(lines);
        let (file, language) =
            if kind == "json" { ("typed.json", "json") } else { ("typed.kpc", "kenpali") };
        bench.report.attempt(&format!("keystroke in {kind} {lines}"), |name| {
            let text = bench.workload.document(python, kind, lines)?;
            let ours = median(bench, &bench.kenpali(&["lsp"]), file, language, &text)?;
            let text = bench.workload.document(python, "json", lines)?;
            let theirs = median(bench, &json_server, "typed.json", "json", &text)?;
            bench.report.times(name, ours, theirs, limit);
            Ok(())
        });
    }
}

/// Types and deletes a digit in the middle of the document.
fn median(bench: &Bench, server: &Job, file: &str, language: &str, text: &str) -> Result<f64> {
    let folder = tempfile::tempdir_in(bench.scratch)?;
    let place = Position::of(text, middle_number(text).context("no number to type in")?);
    let mut client = Client::open(server, &folder.path().join(file), language, text)?;

    // To our server, a JSON document is a stored program, and plain data is not a valid one.
    let standing_errors = client.error_lines()?;
    ensure!(language == "json" || standing_errors.is_empty(), "the code is not sound");
    client.edit(place, 0, "%")?;
    let noticed = client.error_lines()?.contains(&(place.line as u64));
    ensure!(noticed, "the {language} server missed a mistake on line {}", place.line + 1);
    client.edit(place, 1, "")?;

    let mut times = Vec::new();
    for keystroke in 0..WARM_UP_KEYSTROKES + KEYSTROKES_PER_RUN * bench.options.runs {
        std::thread::sleep(PAUSE);
        let (deleted, typed) = if keystroke % 2 == 0 { (0, "1") } else { (1, "") };
        let start = Instant::now();
        client.edit(place, deleted, typed)?;
        let errors = client.error_lines()?;
        if keystroke >= WARM_UP_KEYSTROKES {
            times.push(start.elapsed().as_secs_f64());
        }
        ensure!(errors == standing_errors, "the {language} server took a digit for a mistake");
    }
    client.close()?;
    times.sort_by(f64::total_cmp);
    Ok(times[times.len() / 2])
}

/// The start of the first property's value past the middle that is a number.
fn middle_number(text: &str) -> Option<usize> {
    let mut values = text.match_indices(": ").map(|(offset, _)| offset + 2);
    values.find(|&at| at > text.len() / 2 && text[at..].starts_with(|c: char| c.is_ascii_digit()))
}
