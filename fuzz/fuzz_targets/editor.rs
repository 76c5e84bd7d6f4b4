//! Every editor request gets an answer anywhere in any text, and its edits keep valid code valid.
#![no_main]

use std::sync::Arc;

use kenpali_analysis::{Analysis, CallChoice, Cancellable, Edit, File, TextRange, Trace};
use kenpali_fuzz::{Places, assert_within, likely_languages, open};
use kenpali_syntax::{Comments, Parse};

fn check_edits(file: &File, edits: Vec<Edit>, what: &str) {
    let first_error = |text: &str| {
        let parse = Parse::new(text, file.language());
        parse.errors().first().cloned().or(parse.lower(Comments::Read).errors.pop())
    };
    let mut edited = file.text().to_owned();
    for edit in edits.iter().rev() {
        assert_within(file.text(), edit.span);
        edited.replace_range(std::ops::Range::<usize>::from(edit.span), &edit.text);
    }
    if first_error(file.text()).is_none() {
        assert_eq!(first_error(&edited), None, "after {what}: {edited}");
    }
}

fn ask_about_file(analysis: &Analysis, file: &Arc<File>, trace: &Trace) -> Cancellable<()> {
    let within = |span| assert_within(file.text(), span);
    let findings = analysis.findings(file, analysis.run_findings(file, trace))?;
    findings.merged().iter().for_each(|finding| within(finding.span));
    let hints = analysis.live_values(file, trace, file.span(), 40);
    hints.iter().for_each(|hint| within(TextRange::empty(hint.offset)));
    let tokens = analysis.semantic_tokens(file, file.span(), true);
    assert!(tokens.is_sorted_by(|a, b| a.span.end() <= b.span.start()), "tokens overlap");
    assert!(analysis.folds(file).iter().all(|fold| fold.first <= fold.last));
    assert!(analysis.outline(file).iter().all(|item| item.span.contains_range(item.name_span)));
    analysis.lenses(file, Some(trace)).iter().for_each(|lens| within(lens.span));
    check_edits(file, analysis.fix_all(file)?.into_iter().collect(), "fixing all");
    let _ = analysis.show_json(file);
    Ok(())
}

fn ask_at(
    analysis: &Analysis,
    file: &Arc<File>,
    trace: &Arc<Trace>,
    span: TextRange,
) -> Cancellable<()> {
    let (offset, traced) = (span.start(), || Some(trace.clone()));
    let within = |span| assert_within(file.text(), span);
    analysis.hover(file, offset, |_| traced()).inspect(|hover| within(hover.span));
    let completions = analysis.completions(file, offset, traced);
    assert!(completions.items.iter().all(|item| item.span.contains_inclusive(offset)));
    analysis.signature_help(file, offset, traced);
    analysis.definition(file, offset, traced).inspect(|link| within(link.from));
    analysis.references(file, offset)?.iter().for_each(|it| within(it.place.span));
    analysis.highlights(file, offset).iter().for_each(|it| within(it.place.span));
    analysis.selection_ranges(file, offset).into_iter().for_each(within);
    let calls =
        [analysis.incoming_calls(file, offset)?, analysis.outgoing_calls(file, Some(offset))];
    calls.into_iter().flatten().flat_map(|calls| calls.spans).for_each(within);
    for renamed in analysis.rename(file, offset, "fresh")?.unwrap_or_default() {
        check_edits(&renamed.file, renamed.edits, "renaming");
    }
    for action in analysis.actions(file, span, |_| traced())? {
        check_edits(file, action.edits, &action.title);
    }
    check_edits(file, analysis.format_edits(file, Some(span)).unwrap_or_default(), "formatting");
    let _ = (analysis.show_selection(file, span), analysis.show_value(file, trace, offset)?);
    for call in analysis.calls(file, trace, offset, 0, "")?.calls.iter().take(2) {
        let refocused = analysis.focus_call(file, trace, offset, CallChoice::Id(call.id))?;
        analysis.focused_on(refocused.expect("it was listed").foci.into()).trace(file)?;
    }
    Ok(())
}

fn ask_everything(text: &str) -> Cancellable<()> {
    let mut places = Places::new(text);
    for language in likely_languages(text) {
        let (analysis, file) = open(text, language);
        let trace = Arc::new(analysis.trace(&file)?);
        ask_about_file(&analysis, &file, &trace)?;
        (0..4).try_for_each(|_| ask_at(&analysis, &file, &trace, places.span(text)))?;
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|text: &str| ask_everything(text).expect("nothing cancels it"));
