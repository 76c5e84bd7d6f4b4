//! Every editor request gets an answer anywhere in any text, and its edits keep valid code valid.
#![no_main]

use std::sync::Arc;

use kenpali_analysis::diagnostics::{self, Run};
use kenpali_analysis::features::*;
use kenpali_analysis::{File, Scope, Snapshot, evaluation};
use kenpali_eval::tooling::{Detail, Trace};
use kenpali_fuzz::{Places, assert_within, likely_languages, open};
use kenpali_syntax::{Edit, FormatOptions, TextRange, format_edits};

fn check_edits(file: &File, edits: Vec<Edit>, what: &str) {
    edits.iter().for_each(|edit| assert_within(file.text(), edit.span));
    let edited = file.with_edits(edits);
    if file.syntax_errors().next().is_none() {
        assert_eq!(edited.syntax_errors().next(), None, "after {what}: {}", edited.text());
    }
}

fn ask_about_file(snapshot: &Snapshot, file: &Arc<File>, trace: &Trace) {
    let within = |span| assert_within(file.text(), span);
    let findings = diagnostics::check_with_run(snapshot, file, Run::of(file, trace));
    findings.merged().iter().for_each(|finding| within(finding.span));
    let hints = live_values::live_values(file, trace, file.span(), 40);
    hints.iter().for_each(|hint| within(TextRange::empty(hint.offset)));
    let tokens = semantic_tokens::semantic_tokens(&Scope::new(snapshot, file), file.span(), true);
    assert!(tokens.is_sorted_by(|a, b| a.span.end() <= b.span.start()), "tokens overlap");
    assert!(folding::folds(file).iter().all(|fold| fold.first <= fold.last));
    assert!(outline::outline(file).iter().all(|item| item.span.contains_range(item.name_span)));
    lenses::lenses(file).iter().for_each(|lens| within(lens.span));
    check_edits(file, actions::fix_all(snapshot, file).into_iter().collect(), "fixing all");
    let _ = results::kenpali_json(file);
}

fn ask_at(snapshot: &Snapshot, file: &Arc<File>, trace: &Arc<Trace>, span: TextRange) {
    let (offset, traced) = (span.start(), || Some(trace.clone()));
    let within = |span| assert_within(file.text(), span);
    hover::hover(snapshot, file, offset, traced).inspect(|hover| within(hover.span));
    let completions = completion::completions(snapshot, file, offset, traced);
    assert!(completions.items.iter().all(|item| item.span.contains_inclusive(offset)));
    signature_help::signature_help(snapshot, file, offset, traced);
    definition::definition(snapshot, file, offset).inspect(|link| within(link.from));
    references::references(snapshot, file, offset).iter().for_each(|it| within(it.place.span));
    references::highlights(snapshot, file, offset).iter().for_each(|it| within(it.place.span));
    selection::selection_ranges(file, offset).into_iter().for_each(within);
    if let Some(caller) = call_hierarchy::Caller::at(snapshot, file, offset) {
        let calls = caller.incoming(snapshot).into_iter().chain(caller.outgoing(snapshot));
        calls.flat_map(|calls| calls.spans).for_each(within);
    }
    for renamed in rename::rename(snapshot, file, offset, "fresh").unwrap_or_default() {
        check_edits(&renamed.file, renamed.edits, "renaming");
    }
    for action in actions::actions(snapshot, file, span, Some(trace)) {
        check_edits(file, action.edits, &action.title);
    }
    let formatted = format_edits(file.parse(), file.text(), Some(span), &FormatOptions::default());
    check_edits(file, formatted.unwrap_or_default(), "formatting");
    let _ = results::Runner { snapshot, file, cancel: &Arc::default() }.selection(span);
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut places = Places::new(text);
    for language in likely_languages(text) {
        let (snapshot, file) = open(text, language);
        let trace = evaluation::trace(&snapshot, &file, Detail::Values, None);
        let trace = Arc::new(trace.expect("nothing cancels it"));
        ask_about_file(&snapshot, &file, &trace);
        (0..4).for_each(|_| ask_at(&snapshot, &file, &trace, places.span(text)));
    }
});
