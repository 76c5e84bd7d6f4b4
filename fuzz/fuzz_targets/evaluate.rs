//! Any program ends under its budget, and a trace agrees with a plain run that succeeds.
#![no_main]

use std::cell::Cell;
use std::rc::Rc;

use kenpali_eval::{Engine, Limits};
use kenpali_fuzz::{STEPS, assert_within, likely_languages, open};
use kenpali_syntax::Language;

/// How many lines it printed, if it succeeded.
fn plain_run(text: &str) -> Option<u64> {
    let mut limits = Limits::default();
    (limits.steps, limits.memory_bytes) = (Some(STEPS / 4), 4 << 20);
    let (mut engine, lines) = (Engine::new(), Rc::new(Cell::new(0)));
    let counter = lines.clone();
    engine.set_limits(limits).on_output(move |_| counter.set(counter.get() + 1));
    let value = engine.evaluate(text).ok()?;
    let printed = lines.get();
    let _ = (value.display(), value.to_json());
    Some(printed)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for language in likely_languages(text) {
        let (analysis, file) = open(text, language);
        let trace = analysis.trace(&file).expect("nothing cancels it");
        trace.diagnostics.iter().for_each(|error| assert_within(text, error.span));
        if language == Language::Kenpali
            && !text.contains("//")
            && let Some(lines) = plain_run(text)
        {
            assert_eq!((trace.diagnostics, trace.output.line_count), (Vec::new(), lines));
        }
    }
});
