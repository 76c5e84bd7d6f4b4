//! `kenpali dap`: variables and watches.

use serde_json::json;

use crate::support::Debugger;

fn stopped_at(line: u32, files: &str) -> Debugger {
    let mut debugger = Debugger::new(files);
    debugger.break_at("main.kpc", json!([{ "line": line }]));
    let outcome = debugger.launch(json!({}));
    assert!(outcome.starts_with("breakpoint"), "{outcome}");
    debugger
}

#[test]
fn each_frame_has_the_names_that_it_can_see() {
    let source = "base = 100;\nadder = (by) => (k = 2; (n) => (\n\
        a = (gone = 1; gone);\n[n, by, k, a, base]\n| sum));\nplus = adder(7);\nplus(1)\n| up";
    let mut debugger = stopped_at(5, source);
    let top = "base = 100; adder = Function adder; plus = Function";
    let expected = format!(
        "Locals: (piped) = [1, 7, 2, 1, 100]; n = 1; a = 1 / Closure: by = 7; k = 2 / Top level: {top}"
    );
    assert_eq!(debugger.scopes(1), expected);
    assert_eq!(debugger.scopes(2), format!("Locals: {top}"));
    assert_eq!(debugger.evaluate("[n, by, base] | sum"), "108");
    assert_eq!(debugger.evaluate("gone"), "!! `gone` is not defined");
    debugger.go("stepOut");
    assert!(debugger.scopes(1).starts_with("Locals: ($anon1 gave) = 111; (piped) = 111;"));
    assert_eq!(
        debugger.attempt("scopes", json!({ "frameId": 2 })).unwrap_err(),
        "there is no such frame"
    );
}

#[test]
fn values_unfold_in_pages() {
    let source = "big = 1 | to(5000) | toArray;\nall = 1 | build(up);\n\
        mixed = {m: newMap([[\"k\", [1]]]), s: [1, 0] | transform((n) => [5] @ n)};\n[big, all, mixed] | length";
    let mut debugger = stopped_at(4, source);
    let big = debugger.local("big");
    assert_eq!(big["indexedVariables"], 5000);
    let page = json!({ "filter": "indexed", "start": 4998, "count": 100 });
    assert_eq!(debugger.parts(&big, page), "4999 = 4999; 5000 = 5000");
    assert_eq!(debugger.parts(&big, json!({ "filter": "named" })), "");

    let all = debugger.local("all");
    let rest = debugger.variables(&all, json!({})).pop().unwrap();
    assert_eq!(debugger.parts(&rest, json!({ "count": 2 })), "101 = 101; 102 = 102");

    let mixed = debugger.local("mixed");
    let parts = debugger.variables(&mixed, json!({}));
    assert_eq!(debugger.parts(&parts[0], json!({})), "\"k\" = [1]");
    assert!(
        debugger
            .parts(&parts[1], json!({}))
            .starts_with("1 = 5; (reading on fails) = \"indexOutOfBounds")
    );
}

#[test]
fn looking_changes_nothing() {
    let source = "count = newVar(0);\ns = 1 | to(3) | transform((n) => (write(display(n)); count.set(count.get() | up)));\n\
        before = display(s);\n[before, count.get(), s | toArray]";
    let plain = Debugger::new(source).launch(json!({}));
    let mut debugger = stopped_at(3, source);
    let before = debugger.scopes(1);
    let stream = debugger.local("s");
    assert_eq!(debugger.parts(&stream, json!({})), "1 = 1; 2 = 2; 3 = 3");
    assert_eq!(debugger.evaluate("count.set(50); s"), "Stream [51, 52, 53]");
    assert_eq!(debugger.evaluate("count.get()"), "0");
    assert_eq!(debugger.scopes(1), before);
    debugger
        .break_at("main.kpc", json!([{ "line": 4, "condition": "count.set(s | sum) | eq(0)" }]));
    assert_eq!(debugger.go("continue"), plain);
}

#[test]
fn a_watch_sees_modules_and_has_a_budget() {
    let files = "m/count.set(4);\nm/twice(3)\n//- m.kpcm\ncount = newVar(0);\nunused = 9;\ntwice = (n) => n | mul(2);";
    let mut debugger = stopped_at(2, files);
    assert_eq!(debugger.evaluate("m/count.get()"), "4");
    assert_eq!(debugger.evaluate("[m/count.get(), m/twice(5)]"), "[4, 10]");
    assert!(debugger.evaluate("repeat(1) | last").starts_with("!! stepLimitExceeded"));
    assert!(debugger.evaluate("1 +").starts_with("!! "));
    debugger.go("stepIn");
    assert_eq!(debugger.evaluate("[n, unused, count.get()]"), "[3, 9, 4]");
}

#[test]
fn a_long_stream_is_not_kept_for_the_debuggers_sake() {
    let mut debugger = stopped_at(3, "s = 1 | build(up);\nn = s | keepFirst(400000) | last;\nn");
    assert_eq!(debugger.scopes(1), "Locals: s = (no longer kept); n = 400000");
}

#[test]
fn the_other_languages_have_frames_too() {
    let mut debugger = Debugger::new("//- a.ejson\ndefine size = 6 * 7;\n{\"edge\": size + 1}");
    debugger.break_at("a.ejson", json!([{ "line": 1 }]));
    assert!(
        debugger.launch(json!({ "program": "a.ejson" })).starts_with("breakpoint: $main/size 1:")
    );
    let plain = debugger.project.run(&["run", "a.ejson"]).stdout;
    assert_eq!(debugger.go("continue"), plain + "exited 0");
}
