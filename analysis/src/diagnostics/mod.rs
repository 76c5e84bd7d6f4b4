//! What is wrong with a file: its static findings, and the one filter that every finding passes.

mod fix;
mod ignore;
mod inferred;
mod lints;
#[cfg(test)]
mod property_tests;
mod whole_file;

use std::sync::Arc;

use kenpali_eval::tooling::Detail;
use kenpali_syntax::{Diagnostic, Severity, TextSize};
use rustc_hash::FxHashSet;

pub use fix::Fixed;
pub(crate) use fix::apply_safe_fixes;
pub(crate) use ignore::ignore_edit;

use crate::codes::Code;
use crate::config::Config;
use crate::runs::{self, RunFindings};
use crate::workspace::{File, Snapshot};
use ignore::{Footing, Ignores};
use lints::Wanted;
use whole_file::StaticFindings;

/// A file's diagnostics, less those that are off or ignored. Each list is in order of position.
pub struct Findings {
    /// The same as [`check`] gives.
    pub without_running: Vec<Diagnostic>,
    pub from_running: Vec<Diagnostic>,
}

impl Findings {
    /// Both lists, less each static warning that the run confirmed with an error.
    pub fn merged(mut self) -> Vec<Diagnostic> {
        let mut confirmed = vec![false; self.without_running.len()];
        if !self.from_running.is_empty() {
            let doubts = Places::new(&self.without_running, Severity::Warning);
            let repeated = self.from_running.iter().filter_map(|new| doubts.repeated_by(new));
            repeated.for_each(|index| confirmed[index] = true);
        }
        let mut confirmed = confirmed.into_iter();
        self.without_running.retain(|_| confirmed.next() == Some(false));
        let mut all = joined(self.without_running, self.from_running);
        sort(&mut all);
        all
    }
}

/// The errors that stop a file from starting, in order, whatever is configured or ignored.
pub(crate) fn startup_errors(snapshot: &Snapshot, file: &Arc<File>) -> Vec<Diagnostic> {
    let mut found = whole_file::check(snapshot, file, Wanted::StartupErrors).startup_errors;
    sort(&mut found);
    found
}

/// What to tell someone who runs or converts a file without checking it.
pub(crate) fn reading_warnings(snapshot: &Snapshot, file: &File) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(whole_file::dialect_warning(file));
    configure(&snapshot.config(file), &mut found);
    found
}

/// A file's static diagnostics, at their configured levels and in order of position.
pub(crate) fn check(snapshot: &Snapshot, file: &Arc<File>) -> Vec<Diagnostic> {
    check_with_run(snapshot, file, RunFindings::default()).without_running
}

/// The static diagnostics together with those of a run, if it `runs` and the configuration allows.
pub(crate) fn check_fully(snapshot: &Snapshot, file: &Arc<File>, runs: bool) -> Vec<Diagnostic> {
    let runs = runs && snapshot.config(file).eval.enabled;
    let trace = runs.then(|| runs::trace_alone(snapshot, file, Detail::Diagnostics)).flatten();
    let run = trace.map_or_else(RunFindings::default, |trace| RunFindings::of(file, &trace));
    check_with_run(snapshot, file, run).merged()
}

/// The static diagnostics, and those of a run that do not repeat one.
pub(crate) fn check_with_run(snapshot: &Snapshot, file: &Arc<File>, run: RunFindings) -> Findings {
    findings(snapshot, file, run, Wanted::Everything)
}

/// The same in one list, which may lack static warnings.
pub(crate) fn check_for_errors(
    snapshot: &Snapshot,
    file: &Arc<File>,
    run: RunFindings,
) -> Vec<Diagnostic> {
    findings(snapshot, file, run, Wanted::Errors).merged()
}

fn findings(snapshot: &Snapshot, file: &Arc<File>, run: RunFindings, wanted: Wanted) -> Findings {
    let (config, mut ignores) = (snapshot.config(file), Ignores::new(file));
    // An ignore comment that silences no warning can be an error.
    let wanted = if ignores.is_empty() { wanted } else { Wanted::Everything };
    let StaticFindings { startup_errors, lints, mut caught, is_sound } =
        whole_file::check(snapshot, file, wanted);
    // A comment that marks a failure as meant is right, though none is needed inside `try`.
    ignores.apply(&mut caught);
    let footing = match ignores.is_empty() {
        true => Footing::Firm,
        false => footing(snapshot, file, &startup_errors),
    };
    let mut without_running = joined(startup_errors, lints);
    let mut from_running = run.diagnostics;
    if !from_running.is_empty() {
        let certain = Places::new(&without_running, Severity::Error);
        from_running.retain(|new| certain.repeated_by(new).is_none());
    }

    for (found, after_run) in [(&mut without_running, false), (&mut from_running, true)] {
        ignores.apply(found);
        // Some lints rest while the code is half-typed.
        if is_sound && (!after_run || run.is_complete) {
            found.extend(ignores.unused(&config, footing, after_run));
        }
        configure(&config, found);
    }
    Findings { without_running, from_running }
}

fn footing(snapshot: &Snapshot, file: &Arc<File>, errors: &[Diagnostic]) -> Footing {
    if !snapshot.config_errors(&snapshot.config(file)).is_empty() {
        return Footing::BrokenModules;
    }
    let (mut reached, mut pending) = (FxHashSet::from_iter([file.id()]), vec![file.clone()]);
    while let Some(user) = pending.pop() {
        for module in snapshot.used_by(&user).into_iter().filter(|it| reached.insert(it.id())) {
            if !startup_errors(snapshot, &module).is_empty() {
                return Footing::BrokenModules;
            }
            pending.push(module);
        }
    }
    if errors.is_empty() { Footing::Firm } else { Footing::UnknownNames }
}

/// Where the static diagnostics of one severity and their labels start, with the index of each.
struct Places<'a>(Vec<(&'a str, TextSize, usize)>);

impl<'a> Places<'a> {
    /// A run may have another code for a value of the wrong shape than inference has.
    const ANY_OF_SHAPE: &'static str = "";

    fn new(found: &'a [Diagnostic], severity: Severity) -> Self {
        let mut places = Vec::new();
        for (index, found) in found.iter().enumerate().filter(|(_, it)| it.severity == severity) {
            let labels = found.labels.iter().filter(|label| label.source.is_none());
            let spans = labels.map(|label| label.span).chain([found.span]);
            let code =
                if inferred::is_inferred(found) { Self::ANY_OF_SHAPE } else { found.code.as_str() };
            places.extend(spans.map(|span| (code, span.start(), index)));
        }
        places.sort();
        Self(places)
    }

    /// A diagnostic with the same code as one of a run, and a place within its span.
    fn repeated_by(&self, new: &Diagnostic) -> Option<usize> {
        let with_code = |wanted: &str| {
            let end = (wanted, new.span.end(), usize::MAX);
            let &(code, start, index) = self.0[..self.0.partition_point(|&it| it < end)].last()?;
            (code == wanted && start >= new.span.start()).then_some(index)
        };
        let is_of_shape = inferred::CODES.contains(&new.code.as_str());
        with_code(&new.code).or_else(|| with_code(Self::ANY_OF_SHAPE).filter(|_| is_of_shape))
    }
}

/// Gives each diagnostic its level, drops those that are off, and sorts the rest. A finding that
/// is less than certain keeps its lower level, unless the configuration names its code.
fn configure(config: &Config, diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.retain_mut(|diagnostic| {
        let level =
            match (config.levels.get(diagnostic.code.as_str()), Code::named(&diagnostic.code)) {
                (Some(&level), _) if inferred::is_inferred(diagnostic) => {
                    level.min(Some(Severity::Warning))
                }
                (Some(&level), _) => level,
                (None, Some(code)) => code.default.map(|default| default.min(diagnostic.severity)),
                (None, None) => Some(diagnostic.severity),
            };
        level.inspect(|&level| diagnostic.severity = level).is_some()
    });
    sort(diagnostics);
}

fn sort(diagnostics: &mut [Diagnostic]) {
    let place = |diagnostic: &Diagnostic| (diagnostic.span.start(), diagnostic.span.end());
    if !diagnostics.is_sorted_by_key(place) {
        diagnostics.sort_by_cached_key(place);
    }
}

/// One list after the other, in the room of the longer.
fn joined(mut first: Vec<Diagnostic>, mut second: Vec<Diagnostic>) -> Vec<Diagnostic> {
    if first.len() < second.len() {
        second.splice(..0, first);
        return second;
    }
    first.append(&mut second);
    first
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::fixture::{Fixture, check_diagnostics, describe_diagnostics};

    #[test]
    fn errors_of_every_stage_come_in_order_of_position() {
        check_diagnostics(
            "a = nope;\na = 2;\n[a, _]",
            expect![[r#"
            Error nameNotDefined: `nope` is not defined
              at: a = «nope»;
            Error duplicateName: `a` is defined twice in the same scope
              at: «a» = 2;
              help: a name cannot be reassigned, so give this one a new name
            Error ignoreAsExpression: `_` only ignores a value in a pattern, and has no value itself
              at: [a, «_»]
        "#]],
        );
    }

    #[test]
    fn the_configuration_sets_levels() {
        check_diagnostics(
            "a = nope; a = 2; a
//- kenpali.toml
lint = { nameNotDefined = 'hint', duplicateName = 'off' }",
            expect![[r#"
                Hint nameNotDefined: `nope` is not defined
                  at: a = «nope»; a = 2; a
            "#]],
        );
    }

    /// The findings of a run that reported these codes, one on each line.
    fn check_run(source: &str, codes: &[&str], is_complete: bool, expected: Expect) {
        let Fixture { analysis, file, .. } = &Fixture::new(source);
        let lines = codes.iter().zip(0..).filter(|(code, _)| !code.is_empty());
        let errors =
            lines.map(|(&code, line)| Diagnostic::error(code, file.line_span(line), "failed"));
        let findings = analysis
            .findings(file, RunFindings { diagnostics: errors.collect(), is_complete })
            .unwrap();
        assert_eq!(findings.without_running, analysis.diagnostics(file).unwrap());
        expected.assert_eq(&describe_diagnostics(file, &findings.from_running));
    }

    #[test]
    fn a_run_passes_the_same_filter_and_repeats_nothing() {
        check_run(
            "[sub(1),\n1, // kenpali-ignore: tooLate\n2,\n3]\n//- kenpali.toml\nlint.notNumeric = 'hint'",
            &["missingArgument", "tooLate", "notNumeric", "missingArgument"],
            true,
            expect![[r#"
                Hint notNumeric: failed
                  at: «2,»
                Error missingArgument: failed
                  at: «3]»
            "#]],
        );
    }

    #[test]
    fn a_run_confirms_a_warning_in_its_place() {
        let Fixture { analysis, file, .. } = &Fixture::new("f = $ (a = a; a);\nf()");
        let error = Diagnostic::error("nameUsedBeforeAssignment", file.line_span(0), "failed");
        let run = RunFindings { diagnostics: vec![error.clone()], is_complete: false };
        let findings = analysis.findings(file, run).unwrap();
        assert_eq!(findings.without_running[0].severity, Severity::Warning);
        assert_eq!(findings.merged(), [error]);
    }

    #[test]
    fn only_a_complete_run_shows_that_its_codes_are_not_needed() {
        let source = "1 // kenpali-ignore: missingArgument";
        check_run(source, &[], false, expect![""]);
        check_run(
            source,
            &[],
            true,
            expect![[r#"
            Warning unusedIgnore: there is no `missingArgument` to silence here
              at: 1 // kenpali-ignore: «missingArgument»
              safe fix: 1«»
        "#]],
        );
    }
}
