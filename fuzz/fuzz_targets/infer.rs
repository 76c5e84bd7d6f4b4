//! An error is never a guess: a program in which all code is reached, and which runs to its end,
//! has none. And inference gives an answer anywhere in any text.
#![no_main]

use kenpali_analysis::Severity;
use kenpali_eval::{Engine, Limits};
use kenpali_fuzz::{Places, STEPS, open};
use kenpali_syntax::ast::{ExprKind, PatternKind};
use kenpali_syntax::{Comments, Language, Parse};

fn succeeds(text: &str) -> bool {
    let mut limits = Limits::default();
    (limits.steps, limits.memory_bytes) = (Some(STEPS), 4 << 20);
    Engine::new().set_limits(limits).on_output(|_| {}).evaluate(text).is_ok()
}

/// A function, a default or an example may never run.
fn is_all_reached(text: &str) -> bool {
    let ast = Parse::new(text, Language::Kenpali).lower(Comments::Skip).ast;
    !text.contains("//")
        && !ast.exprs().any(|(_, it)| matches!(it.kind, ExprKind::Function(_)))
        && !ast.patterns().any(|(_, it)| matches!(it.kind, PatternKind::Optional { .. }))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (analysis, file) = open(text, Language::Kenpali);
    let found = analysis.diagnostics(&file).expect("nothing cancels it");
    if let Some(error) = found.iter().find(|it| it.severity == Severity::Error) {
        assert!(!(is_all_reached(text) && succeeds(text)), "{error:?}");
    }
    let mut places = Places::new(text);
    for _ in 0..4 {
        analysis.hover(&file, places.span(text).start(), |_| None);
    }
});
