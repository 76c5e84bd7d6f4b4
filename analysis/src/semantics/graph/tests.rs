//! What is kept, and what is worked out again. That the answers are right is a test of the features.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{Edit, Language, TextSize};

use super::*;
use crate::fixture::Fixture;
use crate::{Analysis, Origin};

const PROGRAM: &str = "a = 1;\nb = a;\n// Doubles.\nc = m/x;\nd = b; e = 5;\nf = [c, d, e];\nf";

/// What a lint asks about each expression of its section.
type Question = fn(&Scope<'_>, ExprId);

const VALUE: Question = |scope, id| _ = scope.known(id);
const CLASS: Question = |scope, id| _ = scope.types(id);

fn opened(question: Question) -> Fixture {
    let mut fixture = Fixture::new("//- main.kpc\n\n//- m.kpcm\nx = 1;\n//- other.kpcm\n");
    let origin = Origin::File(fixture.path("main.kpc"));
    fixture.workspace.open(origin, PROGRAM.to_owned().into(), Language::Kenpali);
    assert_eq!(redone(&fixture.now(), &fixture, question, |_| {}), "a b c d f result");
    fixture
}

/// The first name of each section that is out of date.
fn redone(
    analysis: &Analysis,
    fixture: &Fixture,
    question: Question,
    after_each: impl Fn(&str),
) -> String {
    let (file, names) = (analysis.file(fixture.file.id()).unwrap(), RefCell::new(Vec::new()));
    let lint = |scope: &Scope<'_>, section: &Section, _| {
        section.exprs().for_each(|(id, _)| question(scope, id));
        let first = section.statements().first();
        let name =
            first.map_or("result".into(), |it| scope.file.ast().describe_pattern(it.pattern));
        after_each(&name);
        names.borrow_mut().push(name);
        Report::default()
    };
    let snapshot = &analysis.snapshot;
    Graph::with(snapshot, &file, |graph| graph.reports(snapshot, 0, lint, |_, _| {}));
    names.take().join(" ")
}

fn after_replacing(question: Question, old: &str, new: &str) -> String {
    let mut fixture = opened(question);
    let span = TextRange::at(TextSize::new(PROGRAM.find(old).unwrap() as u32), TextSize::of(old));
    fixture.workspace.edit(fixture.file.id(), &Edit::new(span, new));
    redone(&fixture.now(), &fixture, question, |_| {})
}

#[test]
fn an_edit_redoes_its_section_and_those_that_read_it() {
    assert_eq!(after_replacing(VALUE, "[c", "[1, c"), "f result");
    assert_eq!(after_replacing(VALUE, "Doubles", "Halves"), "c f");
    assert_eq!(after_replacing(VALUE, "1", "2"), "a b d f");
    assert_eq!(after_replacing(VALUE, ";\nf = [c, d, e];\nf", ";\nf = [c, d, e];\n[f]"), "result");
}

#[test]
fn a_reader_of_a_class_is_redone_only_when_that_changes() {
    // `b` asked only for the class of `a`. The others had to follow `b` to its value.
    assert_eq!(after_replacing(CLASS, "1", "2"), "a d f");
    assert_eq!(after_replacing(CLASS, "1", "null"), "a b d f");
}

#[test]
fn sections_that_only_move_are_kept() {
    assert_eq!(after_replacing(VALUE, "a = 1;", "z = 0;\na = 1;"), "z");
    let between = "\n// Doubles.\nc = m/x;\n";
    assert_eq!(
        after_replacing(VALUE, &format!("a;{between}d"), &format!("(a);{between}g = 0; d")),
        "b g f"
    );
}

#[test]
fn a_changed_module_redoes_only_its_readers() {
    let fixture = opened(VALUE);
    fixture.vfs.write(fixture.path("other.kpcm"), "y = 2;");
    assert_eq!(redone(&fixture.now(), &fixture, VALUE, |_| {}), "");
    fixture.vfs.write(fixture.path("m.kpcm"), "x = 2;");
    assert_eq!(redone(&fixture.now(), &fixture, VALUE, |_| {}), "c f");
}

#[test]
fn a_cancelled_request_stops_and_the_next_goes_on_from_there() {
    let fixture = opened(VALUE);
    fixture.vfs.write(fixture.path("kenpali.toml"), "");
    let flag = Arc::new(AtomicBool::new(false));
    let analysis = fixture.now().cancelled_by(flag.clone());
    assert_eq!(
        redone(&analysis, &fixture, VALUE, |name| flag.store(name == "b", Ordering::Relaxed)),
        "a b"
    );
    assert_eq!(redone(&fixture.now(), &fixture, VALUE, |_| {}), "c d f result");
    assert!(analysis.diagnostics(&fixture.file).is_err());
    assert!(analysis.workspace_symbols("").is_err());
}

#[test]
fn the_diagnostics_after_an_edit_do_not_lower_the_whole_file() {
    let mut fixture = opened(VALUE);
    fixture.now().diagnostics(&fixture.now().file(fixture.file.id()).unwrap()).unwrap();
    let digit = TextSize::new(PROGRAM.find('1').unwrap() as u32);
    let edit = Edit::new(TextRange::empty(digit), "2");
    fixture.workspace.edit(fixture.file.id(), &edit);
    let analysis = fixture.now();
    let file = analysis.file(fixture.file.id()).unwrap();
    analysis.diagnostics(&file).unwrap();
    assert!(!file.is_lowered());
}

#[test]
fn an_unedited_file_keeps_each_summary_for_as_long_as_a_call_can_reach_it() {
    let chain: String = (1..60).map(|n| format!("f{n} = (x) => f{}(x);\n", n - 1)).collect();
    for source in [
        "a = {k: 1}; f = (key) => a @ key; g = f; b = 2; $ [b, length(g(\"k\"))]",
        "a = {k: 1}; {f:} = {f: (key) => a @ key}; g = [f]; $ length((g @ 1)(\"k\"))",
        "a = {k: 1}; f = (key) => a @ key; g = (key) => f(key); $ length(g(\"k\"))",
        "a = {k: 1}; f = (key) => [a @ key, $ g]; g = (key) => f(key) @ 1; $ length(g(\"k\"))",
        &format!("f0 = (x) => up(x);\n{chain}$ length(f59(1))"),
    ] {
        let Fixture { analysis, file, .. } = &Fixture::new(source);
        let found = analysis.check(file, false);
        assert!(Unedited::of(file).is_some());
        assert_eq!(
            Vec::from_iter(found.iter().map(|it| &it.code)),
            ["wrongArgumentType"],
            "{source}"
        );
        let Fixture { analysis, file, .. } = &Fixture::new(source);
        assert_eq!(analysis.diagnostics(file).unwrap(), found);
    }
}

#[test]
fn an_unused_name_is_reported_once_the_file_parses() {
    let mut fixture = Fixture::in_language(Language::Kenpali, "unused = 1;\nb = 2;\nb +");
    let has_warning = |fixture: &Fixture| {
        let (analysis, id) = (fixture.now(), fixture.file.id());
        let found = analysis.diagnostics(&analysis.file(id).unwrap()).unwrap();
        found.iter().any(|it| it.code == "unusedName")
    };
    assert!(!has_warning(&fixture));
    let end = fixture.file.span().end();
    let mend = Edit::new(TextRange::new(end - TextSize::of(" +"), end), "");
    fixture.workspace.edit(fixture.file.id(), &mend);
    assert!(has_warning(&fixture));
}

#[test]
fn the_names_of_a_block_stop_being_the_top_level_once_a_statement_precedes_it() {
    let mut fixture = Fixture::in_language(Language::Kenpali, "(a = 2; a)");
    let errors = |fixture: &Fixture| {
        let (analysis, id) = (fixture.now(), fixture.file.id());
        let found = analysis.errors(&analysis.file(id).unwrap(), Default::default()).unwrap();
        Vec::from_iter(found.into_iter().map(|it| it.message))
    };
    assert_eq!(errors(&fixture), [""; 0]);
    fixture.workspace.edit(fixture.file.id(), &Edit::new(TextRange::default(), "_ = a;\n"));
    assert_eq!(errors(&fixture), ["`a` is not defined"]);
}
