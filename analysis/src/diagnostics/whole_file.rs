//! Putting the reports of a file's sections together, with what only the whole file can tell.

use std::mem::take;
use std::sync::Arc;

use kenpali_syntax::{Diagnostic, Language};
use rustc_hash::FxHashSet;

use super::lints::{self, Wanted, misread, unused_name};
use super::{inferred, joined};
use crate::semantics::Scope;
use crate::semantics::graph::{Graph, Positions, Report, Section, Unedited};
use crate::semantics::infer::Finding;
use crate::workspace::{File, Snapshot};

/// Before any level or ignore comment applies.
pub(super) struct StaticFindings {
    /// What stops the file from starting.
    pub(super) startup_errors: Vec<Diagnostic>,
    pub(super) lints: Vec<Diagnostic>,
    /// See [`Report::caught`].
    pub(super) caught: Vec<Diagnostic>,
    /// Whether the file has no syntax error.
    pub(super) is_sound: bool,
}

pub(super) fn check(snapshot: &Snapshot, file: &Arc<File>, wanted: Wanted) -> StaticFindings {
    let parses = file.parse_errors().is_empty();
    // Inference only warns, and its findings are worded for Kenpali.
    let infers = wanted == Wanted::Everything
        && inferred::is_wanted(&snapshot.config(file))
        && file.language().is_kenpali()
        && parses;
    // A graph keeps its reports for whoever asks next.
    let wanted = if file.is_unedited() { wanted } else { Wanted::Everything };
    let lint = |scope: &Scope<'_>, section: &Section, may_suggest| {
        lints::check(scope, section, may_suggest, parses, wanted)
    };
    let mut all = Report::default();
    let add_inferred = |all: &mut Report, findings: &[&Finding], positions: &Positions<'_>| {
        all.lints = joined(take(&mut all.lints), take(&mut all.lints_if_sound));
        all.lints_if_sound = inferred::diagnostics(snapshot, file, findings, positions, &all.lints);
    };
    if let Some(unedited) = Unedited::of(file) {
        // Inference goes first, so that its room is free again for the lints' findings.
        let infers = infers && file.lowering_errors().is_empty();
        let findings = if infers { unedited.inferred(snapshot) } else { Vec::new() };
        // Each statement may be unused. Untouched room is free, but growing leaves copies behind.
        all.lints_if_sound.reserve(file.ast().top_level().len());
        let gather = |section: &Section, report: &Report| gather(file, section, report, &mut all);
        unedited.reports(snapshot, lints::SUGGESTION_BUDGET, lint, gather);
        if infers {
            add_inferred(&mut all, &Vec::from_iter(&findings), &unedited.positions());
        }
    } else {
        Graph::with(snapshot, file, |graph| {
            let gather =
                |section: &Section, report: &Report| gather(file, section, report, &mut all);
            graph.reports(snapshot, lints::SUGGESTION_BUDGET, lint, gather);
            if infers && all.lowering_errors.is_empty() {
                let (findings, positions) = graph.inferred(snapshot);
                add_inferred(&mut all, &findings, &positions);
            }
        });
    }

    let mut startup_errors = [file.parse_errors(), &all.lowering_errors].concat();
    let is_sound = startup_errors.is_empty();
    if !is_sound && !all.name_errors.is_empty() {
        let misread_words = misread::words(file);
        let is_member = |error: &Diagnostic| error.details.iter().any(|(key, _)| key == "from");
        let is_undefined = |error: &Diagnostic| error.code == "nameNotDefined" && !is_member(error);
        let is_misread = |error: &Diagnostic| misread_words.contains(&file.text()[error.span]);
        all.name_errors.retain(|error| !(is_undefined(error) && is_misread(error)));
    }
    startup_errors = joined(startup_errors, all.name_errors);

    let mut lints = all.lints;
    if is_sound {
        lints = joined(lints, all.lints_if_sound);
    }
    if !startup_errors.is_empty() {
        let divided: FxHashSet<_> = all.divided_names.iter().map(|name| name.as_str()).collect();
        lints.retain(|it| it.code != unused_name::CODE || !divided.contains(&file.text()[it.span]));
        // A name that is not defined may be a misspelling of one that seems unused.
        let unused = lints.iter_mut().filter(|found| found.code == unused_name::CODE);
        unused.flat_map(|found| &mut found.fixes).for_each(|fix| fix.safe = false);
        misread::drop_findings(file, &mut lints);
    }
    lints.extend(dialect_warning(file));
    StaticFindings { startup_errors, lints, caught: all.caught, is_sound }
}

pub(super) fn dialect_warning(file: &File) -> Option<Diagnostic> {
    // Code must not pay for the AST of the whole file at each keystroke.
    let is_json = file.language() == Language::KenpaliJson;
    is_json.then(|| file.parse().dialect_warning(file.ast(), file.names()))?
}

/// Adds a section's report to `all`, with the spans of the file's present version.
fn gather(file: &File, section: &Section, report: &Report, all: &mut Report) {
    let present = |found: &Diagnostic| {
        let mut found = found.clone().map_spans(|span| section.present(span));
        found.labels.iter_mut().for_each(|label| _ = label.source.take_if(|id| *id == file.id()));
        found
    };
    all.lowering_errors.extend(report.lowering_errors.iter().map(present));
    all.name_errors.extend(report.name_errors.iter().map(present));
    all.lints.extend(report.lints.iter().map(present));
    all.lints_if_sound.extend(report.lints_if_sound.iter().map(present));
    all.caught.extend(report.caught.iter().map(present));
    all.divided_names.extend_from_slice(&report.divided_names);
}
