//! `kenpali dap`: launching, breakpoints and stepping.

use serde_json::json;

use crate::support::{Debugger, Project, savings, with};

const SHOP: &str = "\
prices = [100, 250];

total = prices
    | transform((price) => fees/add(price))
    | sum;
write(display(total));
total | mul(2)
//- fees.kpcm
// example: add(1) >> 11
add = (cents) => (
    fee = rate | mul(2);
    [cents, fee] | sum
);
rate = 5;
";

const COUNT: &str = "show = (n) => n | mul(10);\n1 | to(6) | transform(show) | sum";

#[test]
fn a_run_gives_its_output_and_result_or_its_error() {
    assert_eq!(Debugger::new(SHOP).launch(json!({})), "370\n740\nexited 0");
    let mut debugger = Debugger::new("a = 1;\n[a] @ 2");
    debugger.break_at("main.kpc", json!([{ "line": 1 }]));
    let outcome = debugger.launch(json!({ "noDebug": true, "stopOnEntry": true }));
    assert!(outcome.starts_with("main.kpc:2:5: error[indexOutOfBounds]"), "{outcome}");
    assert!(outcome.ends_with("exited 1"));
}

#[test]
fn launch_takes_arguments_an_input_or_a_comment() {
    let files = "//- sub/a.kpc\n// arguments: [7], by: 3\n// input: in.json\n// example: up(\n//     8)\n\
        (data, by: = 1) => [data, by]\n//- sub/in.json\n{\"k\": 1}\n//- sub/m.kpcm\nseven = 7;";
    for (options, result) in [
        (json!({ "args": ["x", "--by", "y"] }), "[\"x\", \"y\"]"),
        (json!({ "input": "in.json" }), "[{k: 1}, 1]"),
        (json!({ "example": 1 }), "[[7], 3]"),
        (json!({ "example": 2 }), "[{k: 1}, 1]"),
        (json!({ "example": 3 }), "9"),
        (json!({ "program": "m.kpcm", "args": ["seven"] }), "7"),
    ] {
        let options = with(&json!({ "program": "a.kpc", "cwd": "sub" }), options);
        assert_eq!(Debugger::new(files).launch(options), format!("{result}\nexited 0"));
    }
}

#[test]
fn a_launch_that_cannot_start_says_why_and_another_can_follow() {
    let mut debugger =
        Debugger::new("1\n//- bad.kpc\n[1,\n2\n//- typo.kpc\nlenght([])\n//- m.kpcm\na = 1;");
    for (options, words) in [
        (json!({}), "missing field `program`"),
        (json!({ "program": "absent.kpc" }), "cannot read absent.kpc: there is no such file"),
        (json!({ "program": "bad.kpc" }), "bad.kpc:"),
        (json!({ "program": "typo.kpc" }), "did you mean `length`?"),
        (json!({ "program": "m.kpcm" }), "a module has no result"),
        (json!({ "program": "main.kpc", "example": 1 }), "no `// example:` on line 1"),
        (json!({ "program": "main.kpc", "input": "absent.json" }), "cannot read absent.json"),
        (json!({ "program": "main.kpc", "args": ["--name"] }), "`--name` has no value"),
    ] {
        let message = debugger.attempt("launch", options).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
    assert_eq!(debugger.attempt("next", json!({})).unwrap_err(), "the program has not stopped");
    assert_eq!(debugger.attempt("attach", json!({})).unwrap_err(), "`attach` is not supported");
    debugger.send_frame("{");
    let outcome = debugger.launch(json!({}));
    assert!(
        outcome.starts_with("Not a request") && outcome.ends_with("\n1\nexited 0"),
        "{outcome}"
    );
}

#[test]
fn steps_go_over_into_and_out_of_callbacks_and_modules() {
    let mut debugger = Debugger::new(SHOP);
    assert_eq!(debugger.launch(json!({ "stopOnEntry": true })), "entry: $main 1:1");
    for (command, stop) in [
        ("next", "$main 3:1"),
        ("next", "$main 4:5"),
        ("stepIn", "$main 5:5"),
        ("stepIn", "$main/$anon1 4:28 < $main 5:5"),
        ("stepIn", "fees/add 3:5 < $main/$anon1 4:28 < $main 5:5"),
        ("stepIn", "fees/rate 6:1 < fees/add 3:5 < $main/$anon1 4:28 < $main 5:5"),
        ("stepOut", "fees/add 3:16 < $main/$anon1 4:28 < $main 5:5"),
        ("stepBack", "fees/rate 6:1 < fees/add 3:5 < $main/$anon1 4:28 < $main 5:5"),
        ("next", "fees/add 3:16 < $main/$anon1 4:28 < $main 5:5"),
        ("stepOut", "$main/$anon1 4:28 < $main 5:5"),
        ("stepOut", "$main 6:1"),
        ("next", "$main 6:7"),
    ] {
        assert_eq!(debugger.go(command), format!("step: {stop}"), "{command}");
    }
    assert_eq!(debugger.go("next"), "370\nstep: $main 7:1");
    assert_eq!(debugger.go("stepBack"), "step: $main 6:7");
    assert_eq!(debugger.go("continue"), "740\nexited 0");
}

#[test]
fn breakpoints_stand_at_lines_and_columns_however_a_file_is_saved() {
    let (main, module) = SHOP.split_once("//- fees.kpcm\n").unwrap();
    for (main, module) in savings(main).into_iter().zip(savings(module)) {
        let mut debugger = Debugger::new("");
        debugger.project.write("main.kpc", main);
        debugger.project.write("fees.kpcm", module);
        let wanted = json!([{ "line": 2 }, { "line": 7, "column": 9 }, { "line": 40 }]);
        let placed = debugger.break_at("main.kpc", wanted);
        assert_eq!([&placed[0]["line"], &placed[1]["column"]], [3, 7]);
        assert_eq!(placed[2]["message"], "nothing runs on this line or after it");
        assert_eq!(debugger.launch(json!({})), "breakpoint: $main 3:1");
        debugger.break_at("fees.kpcm", json!([{ "line": 1 }]));
        assert!(debugger.go("continue").starts_with("breakpoint: fees/add 3:5 <"));
        debugger.break_at("fees.kpcm", json!([]));
        assert_eq!(debugger.go("continue"), "370\nbreakpoint: $main 7:7");
    }
}

#[test]
fn a_client_may_count_from_zero_and_ask_where_breakpoints_can_go() {
    let client = json!({ "linesStartAt1": false, "columnsStartAt1": false });
    let mut debugger = Debugger::with_client(Project::new("a = 1;\n\"😀\" | length | up"), client);
    let line = json!({ "source": { "path": debugger.project.path("main.kpc") }, "line": 1 });
    let places = [0, 5, 14].map(|column| json!({ "line": 1, "column": column }));
    assert_eq!(debugger.request("breakpointLocations", line)["breakpoints"], json!(places));
    debugger.break_at("main.kpc", json!([places[2]]));
    assert_eq!(debugger.launch(json!({})), "breakpoint: $main 1:14");
}

#[test]
fn a_breakpoint_can_have_a_condition_a_hit_count_or_a_message() {
    for (terms, expected) in [
        (json!({ "condition": "n | gt(4)" }), "5 6"),
        (json!({ "condition": "show(n) | eq(30)" }), "3"),
        (json!({ "hitCondition": "2" }), "2"),
        (json!({ "hitCondition": "% 3" }), "3 6"),
        (json!({ "hitCondition": ">= 3", "condition": "n | isDivisibleBy(2)" }), "4 6"),
    ] {
        let (mut debugger, mut seen) = (Debugger::new(COUNT), Vec::new());
        debugger.break_at("main.kpc", json!([with(&json!({ "line": 1 }), terms)]));
        let mut outcome = debugger.launch(json!({}));
        while outcome.starts_with("breakpoint") {
            seen.push(debugger.evaluate("n"));
            outcome = debugger.go("continue");
        }
        assert_eq!((&*seen.join(" "), &*outcome), (expected, "210\nexited 0"));
    }
    let mut debugger = Debugger::new(COUNT);
    let message =
        json!([{ "line": 1, "hitCondition": "<3", "logMessage": "{n}: {{k: show(n)}}!" }]);
    debugger.break_at("main.kpc", message);
    assert_eq!(debugger.launch(json!({})), "1: {k: 10}!\n2: {k: 20}!\n210\nexited 0");
}

#[test]
fn bad_terms_of_a_breakpoint_are_named() {
    let mut debugger = Debugger::new(COUNT);
    let wanted = json!([
        { "line": 1, "condition": "n |" },
        { "line": 1, "hitCondition": "% 0" },
        { "line": 1, "logMessage": "{n" },
        { "line": 1, "condition": "n" },
    ]);
    let placed = debugger.break_at("main.kpc", wanted);
    for (index, words) in
        ["in the condition", "a hit count is like", "has no `}`"].iter().enumerate()
    {
        assert_eq!(placed[index]["verified"], false);
        assert!(placed[index]["message"].as_str().unwrap().contains(words));
    }
    assert!(debugger.launch(json!({})).starts_with("The condition failed: it must be a Boolean"));
}

#[test]
fn running_backwards_finds_earlier_breakpoints_and_then_the_start() {
    let mut debugger = Debugger::new(&format!("{COUNT}\n| up"));
    debugger.break_at("main.kpc", json!([{ "line": 3 }]));
    assert_eq!(debugger.launch(json!({})), "breakpoint: $main 3:1");
    assert_eq!(debugger.go("stepBack"), "step: $main 2:29");
    debugger.go("next");
    debugger.break_at("main.kpc", json!([{ "line": 1, "condition": "show(n) | lt(25)" }]));
    for n in ["2", "1"] {
        assert_eq!(debugger.go("reverseContinue"), "breakpoint: $main/show 1:15 < $main 2:29");
        assert_eq!(debugger.evaluate("n"), n);
    }
    assert_eq!(debugger.go("reverseContinue"), "entry: $main 2:1");
    assert_eq!(debugger.go("stepBack"), "step: $main 2:1");
}

#[test]
fn an_error_stops_the_run_where_it_is_made() {
    let source = "pick = (list) => list @ 3;\na = try($ pick([1]), onError: $ 0);\npick([a, 2])";
    let mut debugger = Debugger::new(source);
    assert_eq!(debugger.launch(json!({})), "exception: $main/pick 1:23 < $main 3:1");
    assert_eq!(debugger.evaluate("list"), "[0, 2]");
    let info = debugger.request("exceptionInfo", json!({ "threadId": 1 }));
    assert_eq!([&info["exceptionId"], &info["breakMode"]], ["indexOutOfBounds", "unhandled"]);
    assert_eq!(debugger.go("stepBack"), "step: $main/pick 1:18 < $main 3:1");

    debugger.request("setExceptionBreakpoints", json!({ "filters": ["caught"] }));
    let caught = "exception: $main/pick 1:23 < $main/$anon1 2:11 < $main 2:1";
    assert_eq!(debugger.go("reverseContinue"), caught);
    assert_eq!(debugger.evaluate("pick([7, 8, 9])"), "9");
    assert_eq!(debugger.local("(error)")["type"], "Error");
    assert!(debugger.go("continue").ends_with("exited 1"));
}

#[test]
fn an_endless_program_can_be_paused_and_ended() {
    for (source, ending) in [("| transform((n) => n)", "terminate"), ("", "disconnect")] {
        let mut debugger = Debugger::new(&format!(
            "write(\"go\");\n1 | build(up) {source} | where(isNull) | first"
        ));
        debugger.start(json!({}));
        debugger.event(&["output"]);
        assert!(debugger.go("pause").starts_with("pause: $main"));
        debugger.request("continue", json!({ "threadId": 1 }));
        debugger.request(ending, json!({}));
        assert!(debugger.hang_up());
    }
    let mut debugger = Debugger::new("repeat(1) | where(isNull) | first");
    debugger.start(json!({}));
    assert!(debugger.hang_up());
}

#[test]
fn a_restart_reads_the_files_again_and_nothing_else_does() {
    let mut debugger = Debugger::new("a = 1;\n\na | up");
    debugger.break_at("main.kpc", json!([{ "line": 2 }]));
    assert_eq!(debugger.launch(json!({})), "breakpoint: $main 3:1");
    debugger.project.write("main.kpc", "a = 5;\nb = (");
    assert_eq!(debugger.go("stepBack"), "step: $main 1:1");
    assert!(debugger.attempt("restart", json!({})).is_err());
    assert_eq!(debugger.go("next"), "breakpoint: $main 3:1");
    debugger.project.write("main.kpc", "a = 5;\na | up");
    assert_eq!(debugger.go("restart"), "breakpoint: $main 2:1");
    assert_eq!(debugger.go("continue"), "6\nexited 0");
}
