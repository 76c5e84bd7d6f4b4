//! Reparsing after a keystroke, as a share of a full parse.
#![expect(clippy::print_stdout, reason = "this is a report")]

use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use kenpali_syntax::{Comments, Edit, Language, Names, Parse, TextRange, TextSize};

const DOCUMENTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../xtask/bench/documents.py");
const RUNS: usize = 51;

fn main() -> Result<(), Box<dyn Error>> {
    for (kind, lines) in [("json", "10000"), ("json", "100000"), ("code", "10000")] {
        let output = Command::new("python3").args([DOCUMENTS, kind, lines]).output()?;
        let text = String::from_utf8(output.stdout)?;
        let parse = Parse::new(&text, Language::Kenpali);
        let full = median(|_| Parse::new(&text, Language::Kenpali));
        let analysis = median(|_| Names::resolve(&parse.lower(Comments::Read).ast));
        println!(
            "{kind} {lines}: a full parse takes {:.2} ms, and lowering and resolving {:.2} ms",
            full * 1e3,
            analysis * 1e3,
        );
        for (what, typed) in [("a digit", "1"), ("a mistake", "+")] {
            let keystrokes = keystrokes(&text, typed).ok_or("the document has too few numbers")?;
            let reparse = median(|run| parse.reparse(&keystrokes[run].0, &keystrokes[run].1));
            println!("  typing {what}: {:.1} µs, 1/{:.0} of it", reparse * 1e6, full / reparse);
        }
    }
    Ok(())
}

/// Edits at the ends of numbers throughout the text, each with the text that it gives.
fn keystrokes(text: &str, typed: &str) -> Option<Vec<(Edit, String)>> {
    let is_number_end = |pair: &[u8]| matches!(pair, [b'1'..=b'9', b',' | b')']);
    let keystroke = |run: usize| {
        let from = text.len() * run / RUNS;
        let at = from + text.as_bytes()[from..].windows(2).position(is_number_end)? + 1;
        let edit = Edit::new(TextRange::empty(TextSize::try_from(at).ok()?), typed);
        Some((edit, [&text[..at], typed, &text[at..]].concat()))
    };
    (0..RUNS).map(keystroke).collect()
}

/// In seconds, with the time that it takes to drop the result.
fn median<T>(work: impl Fn(usize) -> T) -> f64 {
    let time = |run| {
        let start = Instant::now();
        drop(black_box(work(run)));
        start.elapsed().as_secs_f64()
    };
    let mut times: Vec<_> = (0..RUNS).map(time).collect();
    times.sort_by(f64::total_cmp);
    times[RUNS / 2]
}
