//! Tests of the evaluator through its public interface.
#![cfg(test)]

mod budgets;
mod convert;
mod debugging;
mod fusion;
mod generate;
mod host;
mod library;
mod packing;
mod reuse;
mod sharing;
mod tracing;

use std::path::Path;

use kenpali_eval::{Engine, Limits};

/// What a program displays, or `!!` and the type of its error.
fn outcome(engine: &Engine, source: &str) -> String {
    let text = engine.evaluate(source).and_then(|value| value.display());
    text.unwrap_or_else(|error| format!("!! {}", error.kind()))
}

fn engine_with(change: impl FnOnce(&mut Limits)) -> Engine {
    let (mut engine, mut limits) = (Engine::new(), Limits::default());
    change(&mut limits);
    engine.set_limits(limits);
    engine
}

#[test]
fn the_documented_differences_from_the_reference_are_true() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/differences.md");
    let page = std::fs::read_to_string(page).unwrap();
    let section = page.split("\n## ").nth(1).unwrap();
    let rows: Vec<_> = section.lines().filter(|line| line.starts_with("| `")).collect();
    assert!(rows.len() > 10);
    for row in rows {
        let cells: Vec<_> = row.split(" | ").map(|it| it.trim_matches(['|', ' ', '`'])).collect();
        let result = outcome(&Engine::new(), &cells[0].replace("\\|", "|"));
        assert_eq!(result.trim_start_matches("!! "), cells[2], "{row}");
    }
}
