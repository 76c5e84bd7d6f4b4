//! The time from a keystroke below a slow statement to the live values that show it.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::Bench;
use super::client::{Client, Position};

/// The statement then takes about a second.
const STARTS: usize = 60_000;
const KEYSTROKES_PER_RUN: u32 = 7;
const SLOW: &str =
    "next = (n) => if(n | isDivisibleBy(2), then: $ n | div(2), else: $ n | mul(3) | up);
flight = (start) => start | build(next) | while(| gt(1)) | length;
flights = 1 | to(STARTS) | transform(flight) | toArray;
";
/// Each program, in which the keystrokes replace `TYPED`.
const PROGRAMS: [(&str, &str); 3] = [
    ("in the same file", "SLOWtyped = flights | length | mul(0) | add(TYPED);\ntyped"),
    ("in a module", "typed = slow/flights | length | mul(0) | add(TYPED);\ntyped"),
    (
        "with an input",
        "// input: picks.json\nSLOW(picks) => (\n    typed = flights @ (picks @ 1) | add(TYPED);\n    typed\n)",
    ),
];

pub(super) fn below_a_slow_statement(bench: &Bench) {
    for (place, program) in PROGRAMS {
        bench.report.attempt(&format!("a slow statement {place}"), |name| {
            let (keystroke, first) = measure(bench, program)?;
            bench.report.times(name, keystroke, first, 0.1);
            Ok(())
        });
    }
}

/// The median keystroke, and the first run.
fn measure(bench: &Bench, program: &str) -> Result<(f64, f64)> {
    let folder = tempfile::tempdir_in(bench.scratch)?;
    let slow = SLOW.replace("STARTS", &bench.size(STARTS).to_string());
    let config = "[eval]\nsteps = 1_000_000_000\n";
    for (name, text) in [("slow.kpcm", &*slow), ("picks.json", "[1]"), ("kenpali.toml", config)] {
        std::fs::write(folder.path().join(name), text)?;
    }
    let text = program.replace("SLOW", &slow);
    let place = Position::of(&text, text.find("TYPED").context("no place to type in")?);
    let (server, file) = (bench.kenpali(&["lsp"]), folder.path().join("typed.kpc"));
    let mut client = Client::open(&server, &file, "kenpali", &text.replace("TYPED", "100"))?;
    let first = time_to_show(&mut client, place, 100, Instant::now())?;
    let mut times = Vec::new();
    for number in (101..1000).take((KEYSTROKES_PER_RUN * bench.options.runs) as usize) {
        let start = Instant::now();
        client.edit(place, 3, &number.to_string())?;
        times.push(time_to_show(&mut client, place, number, start)?);
    }
    client.close()?;
    times.sort_by(f64::total_cmp);
    Ok((times[times.len() / 2], first))
}

fn time_to_show(client: &mut Client, place: Position, number: u32, start: Instant) -> Result<f64> {
    let end = json!({"line": place.line + 1, "character": 0});
    let range = json!({"start": {"line": 0, "character": 0}, "end": end});
    let hints = client.request("textDocument/inlayHint", json!({"range": range}))?;
    let seconds = start.elapsed().as_secs_f64();
    let label = format!("= {number}");
    let is_shown = hints.as_array().is_some_and(|all| all.iter().any(|it| it["label"] == *label));
    ensure!(is_shown, "no hint says `{label}`: {hints}");
    Ok(seconds)
}
