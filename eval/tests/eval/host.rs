//! What an application can do with an engine.

use std::cell::RefCell;
use std::rc::Rc;

use kenpali_eval::{Arguments, Engine, Error, Value};
use serde_json::json;

use crate::{engine_with, outcome};

fn places(error: &Error) -> Vec<(Option<&str>, usize, usize)> {
    error.locations().iter().map(|at| (at.module.as_deref(), at.line, at.column)).collect()
}

#[test]
fn json_goes_in_and_comes_out_whole() {
    let data = json!({ "z": [1, -2.5, 1e300, null], "a": { "é😀\n": true, "": [] } });
    let same = Engine::new().evaluate("itself").unwrap().call(&Arguments::new().with(data.clone()));
    assert_eq!(same.unwrap().to_json().unwrap().to_string(), data.to_string());
}

#[test]
fn collections_become_arrays_and_functions_are_refused() {
    let json = |source| Engine::new().evaluate(source).unwrap().to_json();
    assert_eq!(
        json("[1 | to(2), newSet([3]), newMap([[4, 5]]), 1 | div(0)]"),
        Ok(json!([[1, 2], [3], [[4, 5]], null]))
    );
    assert_eq!(json("{f: up}").unwrap_err().kind(), "notJson");
    assert_eq!(json("1 | build((x) => [x]) @ 500").unwrap_err().kind(), "nestingTooDeep");
}

#[test]
fn a_script_keeps_its_state_between_calls_and_outlives_its_engine() {
    let source = "n = newVar(0); {bump: (by: = 1) => n.set(n.get() | add(by))}";
    let bump = Engine::new().evaluate(source).unwrap().get("bump").unwrap();
    assert_eq!(bump.class_name(), "Function");
    bump.call(&Arguments::new()).unwrap();
    assert_eq!(bump.call(&Arguments::new().with_named("by", 4)).unwrap().to_json(), Ok(json!(5)));
    assert_eq!(bump.get("x").unwrap_err().kind(), "wrongType");
}

#[test]
fn native_functions_take_both_kinds_of_argument_and_their_errors_can_be_caught() {
    let mut engine = Engine::new();
    engine.add_function("echo", |given| Ok(json!([given.positional(), given.named()])));
    engine.add_function("db/find", |_| Err(Error::new("absent", "no row").with_detail("id", 7)));
    assert_eq!(outcome(&engine, "1 | to(2) | echo(3, k: 4)"), "[[[1, 2], 3], {k: 4}]");
    assert_eq!(outcome(&engine, "try(db/find, onError: |.details.id)"), "7");
    assert_eq!(outcome(&engine, "echo(up)"), "!! notJson");
    assert_eq!(outcome(&engine, "db/lose()"), "!! nameNotDefined");
    let error = engine.evaluate("\n db/find()").unwrap_err();
    assert_eq!(error.to_string(), "absent: no row (line 2, column 2)");
}

#[test]
fn a_script_hides_the_hosts_names_which_hide_the_core() {
    let mut engine = Engine::new();
    engine.add_value("sum", json!(1)).add_value("rate", json!(2));
    assert_eq!(outcome(&engine, "rate = 3; [sum, rate]"), "[1, 3]");
}

#[test]
fn an_error_is_located_through_modules() {
    let mut engine = Engine::new();
    engine.add_module("rows", "id = (row) => 0;").unwrap();
    engine.add_module("rows", "// Replaced.\r\nid = (row) => row.id;").unwrap();
    let error = engine.evaluate("[\"😀\", rows/id({})]").unwrap_err();
    assert_eq!((error.kind(), &error.details()["key"]), ("missingProperty", &json!("id")));
    assert_eq!(places(&error), [(Some("rows"), 2, 18), (None, 1, 7)]);
    let broken = engine.add_module("bad", "x = ;").map(drop).unwrap_err();
    assert_eq!(places(&broken)[0].0, Some("bad"));
}

#[test]
fn output_goes_to_the_host() {
    let lines = Rc::new(RefCell::new(Vec::new()));
    let (mut engine, sink) = (Engine::new(), lines.clone());
    engine.on_output(move |line| sink.borrow_mut().push(line.to_owned()));
    assert_eq!(outcome(&engine, "write(\"a\"); [1] | debug(\"b\")"), "[1]");
    assert_eq!(*lines.borrow(), ["a", "b: [1]"]);
}

#[test]
fn stored_json_runs() {
    let stored = json!({ "type": "array", "elements": [{ "type": "literal", "value": 4 }] });
    assert_eq!(Engine::new().evaluate_json(&stored.to_string()).unwrap().to_json(), Ok(json!([4])));
}

#[test]
fn each_call_has_a_fresh_budget() {
    let engine = engine_with(|limits| limits.steps = Some(5_000));
    let total = engine.evaluate("(n) => 1 | to(n) | sum").unwrap();
    let call = |n: u32| total.call(&Arguments::new().with(n)).and_then(|sum| sum.to_json());
    assert_eq!(call(1_000_000).unwrap_err().kind(), "stepLimitExceeded");
    for _ in 0..10 {
        assert_eq!(call(1_000), Ok(json!(500_500)));
    }
}

#[test]
fn a_native_function_cannot_reenter_its_script() {
    let script: Rc<RefCell<Option<Value>>> = Rc::default();
    let (mut engine, inner) = (Engine::new(), script.clone());
    engine.add_function("again", move |_| inner.take().unwrap().to_json());
    let function = engine.evaluate("$ again()").unwrap();
    script.replace(Some(function.clone()));
    assert_eq!(function.call(&Arguments::new()).unwrap_err().kind(), "scriptIsRunning");
}
