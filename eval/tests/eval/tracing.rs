//! Watching never changes a program.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use kenpali_eval::Limits;
use kenpali_eval::tooling::{Detail, Place, Program, Unit, Watch, trace};
use kenpali_syntax::ast::Node;
use kenpali_syntax::{Comments, Diagnostic, Language, Names, Parse, SourceId};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{engine_with, generate};

pub(crate) const STEPS: u64 = 200_000;

pub(crate) fn program(source: &str) -> Program {
    let parse = Parse::new(source, Language::Kenpali);
    assert_eq!(parse.errors(), [], "{source}");
    let ast = parse.lower(Comments::Read).ast;
    let unit = Unit {
        source: SourceId(0),
        name: Unit::MAIN.into(),
        names: Arc::new(Names::resolve(&ast)),
        ast: Arc::new(ast),
        syntax_errors: Vec::new(),
        text: Some(Arc::new(source.to_owned())),
        imports: Default::default(),
    };
    Program { units: vec![unit], prelude: Vec::new() }
}

/// What a plain run displays or the type of its error, and what it prints.
pub(crate) fn plain_run(source: &str) -> (Result<String, String>, Vec<String>) {
    let lines = Rc::new(RefCell::new(Vec::new()));
    let (mut engine, sink) = (engine_with(|limits| limits.steps = Some(STEPS)), lines.clone());
    engine.on_output(move |line| sink.borrow_mut().push(line.to_owned()));
    let result = engine.evaluate(source).and_then(|value| value.display());
    (result.map_err(|error| error.kind().to_owned()), lines.take())
}

#[test]
fn traced_and_plain_runs_give_the_same_result_and_output() {
    let config = Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    };
    let outcomes = RefCell::new(Vec::new());
    let verdict = TestRunner::new(config).run(&generate::programs(), |source| {
        let (result, output) = plain_run(&source);
        prop_assume!(result != Err("stepLimitExceeded".to_owned()) && output.len() < 1000);
        let mut limits = Limits::default();
        limits.steps = Some(4 * STEPS);
        let closely = Detail::Closely { places: vec![Place::Result], scale: 50 };
        for detail in [Detail::Diagnostics, Detail::Values, closely] {
            let trace = trace(
                &program(&source),
                &Default::default(),
                &limits,
                &Watch::new(SourceId(0), detail.clone()),
            )
            .unwrap();
            prop_assert_eq!(&trace.output.first_lines, &output);
            let error = trace.diagnostics.first().map(|error| error.code.to_string());
            prop_assert_eq!(error.as_ref(), result.as_ref().err());
            if let (Detail::Closely { .. }, Ok(result)) = (detail, &result) {
                prop_assert_eq!(&trace.at(Place::Result).unwrap().first[0].line(), result);
            }
        }
        outcomes.borrow_mut().push(result.is_ok());
        Ok(())
    });
    verdict.unwrap();
    let successes = outcomes.take().into_iter().filter(|is_ok| *is_ok).count();
    assert!((100..380).contains(&successes), "{successes} of the programs succeed");
}

#[test]
fn an_overview_has_the_counts_and_early_values_of_a_full_trace() {
    let config = Config {
        cases: 12,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Config::default()
    };
    let partial_places = std::cell::Cell::new(0);
    let verdict = TestRunner::new(config).run(&generate::programs(), |source| {
        let program = program(&format!(
            "often = (turn) => if(turn | eq(550), then: $ [turn], else: $ ({source}));
            1 | to(600) | forEach((turn) => try($ often(turn), onError: (error) => 0))"
        ));
        let mut limits = Limits::default();
        limits.steps = Some(STEPS);
        let [overview, full] = [Detail::Overview, Detail::Values].map(|detail| {
            trace(&program, &Default::default(), &limits, &Watch::new(SourceId(0), detail)).unwrap()
        });
        prop_assert_eq!(&overview.diagnostics, &full.diagnostics);
        let ast = &program.units[0].ast;
        let patterns = ast.patterns().map(|(id, _)| Node::Pattern(id));
        for node in ast.exprs().map(|(id, _)| Node::Expr(id)).chain(patterns) {
            let [brief, whole] = [&overview, &full].map(|it| it.at(Place::Node(node)));
            let Some((brief, whole)) = brief.zip(whole) else { continue };
            prop_assert!(!whole.is_partial);
            prop_assert_eq!((brief.count, &brief.trouble), (whole.count, &whole.trouble));
            prop_assert_eq!(&brief.columns, &whole.columns);
            prop_assert!(whole.first.starts_with(&brief.first));
            if brief.is_partial {
                prop_assert!(brief.count >= 20 && !brief.first.is_empty() && brief.last.is_none());
                partial_places.update(|count| count + 1);
            } else {
                prop_assert_eq!((&brief.first, &brief.last), (&whole.first, &whole.last));
            }
        }
        Ok(())
    });
    verdict.unwrap();
    assert!(partial_places.get() > 100, "{partial_places:?}");
}

/// A run for diagnostics compiles each statement in its turn, unless its code may be reused.
fn diagnosed(
    source: &str,
    is_reusable: bool,
    limits: &Limits,
) -> (Vec<Diagnostic>, Vec<String>, u64) {
    let mut program = program(source);
    program.units[0].text.take_if(|_| !is_reusable);
    let watch = Watch::new(SourceId(0), Detail::Diagnostics);
    let trace = trace(&program, &Default::default(), limits, &watch).unwrap();
    (trace.diagnostics, trace.output.first_lines, trace.steps_used)
}

#[test]
fn a_stream_is_forgotten_only_at_the_last_read_of_its_name() {
    let mut limits = Limits::default();
    limits.memory_bytes = 1 << 20;
    for (rest, is_forgotten) in [
        ("a = s | sum; a", true),
        ("a = s | first; [s | first, s | sum]", true),
        ("a = s | sum; s | first", false),
        ("a = s | sum; f = $ s; a", false),
        ("f = $ s; s | sum", false),
        ("s | sum // example: s | first", false),
    ] {
        for is_reusable in [false, true] {
            let source = format!("s = 1 | to(100000) | transform((n) => n);\n{rest}");
            let (found, ..) = diagnosed(&source, is_reusable, &limits);
            let first = found.first().map(|it| it.code.as_str());
            assert_eq!(first, (!is_forgotten).then_some("evaluationStopped"), "{rest}");
        }
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 150,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn compiling_step_by_step_changes_nothing(parts in prop::array::uniform2(generate::programs())) {
        let [first, second] = parts;
        let source = format!("late = $ next;\nearly = ({first});\nnext = ({second});\n[early, late()]");
        let mut limits = Limits::default();
        limits.steps = Some(STEPS / 20);
        prop_assert_eq!(diagnosed(&source, false, &limits), diagnosed(&source, true, &limits));
    }
}
