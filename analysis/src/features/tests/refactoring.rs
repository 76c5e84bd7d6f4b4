//! No rename and no refactoring changes what a generated program prints or gives.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use super::generate;
use crate::fixture::Fixture;
use crate::{ActionKind, Analysis, File, FileEdits, Request, TextRange};

/// What a project prints after some edits, and its result unless it fails.
fn outcome(fixture: &Fixture, changes: Vec<FileEdits>) -> (Vec<String>, Option<String>) {
    let (mut workspace, mut texts) = (fixture.workspace.clone(), String::new());
    for FileEdits { file, edits } in changes {
        let text = file.with_edits(edits).text().to_owned();
        texts += &text;
        workspace.open(file.origin().clone(), text.into(), file.language());
    }
    let analysis = Analysis::new(&workspace);
    let file = analysis.file(fixture.file.id()).unwrap();
    let printed = Rc::new(RefCell::new(Vec::new()));
    let lines = printed.clone();
    let result = analysis
        .run(&file, &Request::default(), move |line| lines.borrow_mut().push(line.to_owned()));
    if let Err(stop) = &result {
        assert!(stop.has_started, "{texts}\n{:?}", stop.errors);
    }
    (printed.take(), result.ok())
}

/// Tries the changes that `offer` gives at each node of each project, and counts them by kind.
fn check(
    cases: u32,
    offer: impl Fn(&Analysis, &Arc<File>, TextRange) -> Vec<(String, Vec<FileEdits>)>,
) -> BTreeMap<String, u32> {
    let counts = RefCell::new(BTreeMap::new());
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..<_>::default()
    };
    let projects = prop::collection::vec(any::<u8>(), 20..160).prop_map(generate::project);
    let verdict = TestRunner::new(config).run(&projects, |project| {
        let fixture = Fixture::new(&project);
        let expected = outcome(&fixture, Vec::new());
        for file in [fixture.file.clone(), fixture.file_named("m.kpcm")] {
            let ast = file.ast();
            let spans =
                ast.exprs().map(|(_, it)| it.span).chain(ast.patterns().map(|(_, it)| it.span));
            for span in spans {
                for (kind, changes) in offer(&fixture.analysis, &file, span) {
                    let edits: Vec<_> = changes.iter().map(|it| it.edits.clone()).collect();
                    let at = fixture.describe(&file, span);
                    prop_assert_eq!(
                        &outcome(&fixture, changes),
                        &expected,
                        "{} at {}: {:?}",
                        kind,
                        at,
                        edits
                    );
                    *counts.borrow_mut().entry(kind).or_default() +=
                        u32::from(expected.1.is_some());
                }
            }
        }
        Ok(())
    });
    verdict.unwrap_or_else(|failure| panic!("{failure}"));
    counts.into_inner()
}

#[test]
fn renaming_any_name_keeps_the_result() {
    let counts = check(30, |analysis, file, span| {
        let renames = ["a", "c", "fresh"].into_iter().filter_map(|new| {
            let changes = analysis.rename(file, span.start(), new).unwrap().ok()?;
            Some((format!("to {new} in {} files", changes.len()), changes))
        });
        renames.filter(|(_, changes)| !changes.is_empty()).collect()
    });
    assert!(counts.len() == 6 && counts.values().all(|&count| count >= 20), "{counts:?}");
}

#[test]
fn every_refactoring_keeps_the_result() {
    let counts = check(80, |analysis, file, span| {
        let actions = analysis.actions(file, span, |_| None).unwrap().into_iter();
        let offered =
            actions.filter(|it| !matches!(it.kind, ActionKind::Fix { .. })).map(|action| {
                let kind = action.title.split(" `").next().unwrap().to_owned();
                (kind, vec![FileEdits { file: file.clone(), edits: action.edits }])
            });
        offered.collect()
    });
    assert!(counts.len() == 4 && counts.values().all(|&count| count >= 100), "{counts:?}");
}
