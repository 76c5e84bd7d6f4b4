//! Watching never changes a program.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use kenpali_eval::Limits;
use kenpali_eval::tooling::{Detail, Place, Program, Unit, Watch, trace};
use kenpali_syntax::{Comments, Language, Names, Parse, SourceId};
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
