//! `kenpali test`.

use std::fs;

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{Project, savings};

const MONEY: &str = r#"//- money.kpcm
// example: sign(5) >> "plus"
// example: sign("5") !! wrongArgumentType
sign = (n) => n | gt(0) | if(
    then: $ "plus",
    else: $ "minus",
);

// example: receipt(2) >> {lines: [{cents: 2}, {cents: 5}], paid: true}
receipt = (cents) => {lines: [{cents:}, {cents: cents | mul(2)}], tip: 0};

unused = (a, b) => and(a, $ b);
//- shop.kpc
// arguments: [1, 2]
// input: basket.json
(basket) => basket | sum | money/sign
//- basket.json
[3]"#;

fn results(project: &Project, options: &[&str]) -> Vec<Value> {
    let output = project.run(&[&["test", "--output-format", "json"], options].concat());
    serde_json::from_str(&output.stdout).unwrap()
}

#[test]
fn a_failure_points_into_the_value() {
    Project::new(MONEY).run(&["test"]).check(expect![[r#"
        ok   money.kpcm:1: sign(5)
        ok   money.kpcm:2: sign("5")
        FAIL money.kpcm:8: receipt(2)
        error[exampleFailed]: this example gives another value
         --> money.kpcm:8:1
          |
        8 | // example: receipt(2) >> {lines: [{cents: 2}, {cents: 5}], paid: true}
          | ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
          at `.lines @ 2 |.cents`: expected 5, got 4
          at `.paid`: true is missing
          at `.tip`: 0 is not expected

        ok   shop.kpc:1: arguments: [1, 2]
        ok   shop.kpc:2: input: basket.json
        Ran 5 tests: 4 passed, 1 failed.
        --- status 1
    "#]]);
}

#[test]
fn a_filter_picks_by_name_file_or_line() {
    let project = Project::new(MONEY);
    let first = json!({ "file": "money.kpcm", "line": 1, "name": "sign(5)", "status": "passed", "message": "" });
    assert_eq!(results(&project, &["--filter", "money.kpcm:1:"]), [first]);
    assert_eq!(results(&project, &["--filter", "sign(", "--filter", "shop"]).len(), 4);
    assert_eq!(project.run(&["test", "--filter", "sign"]).status, 0);
    project.run(&["test", "--filter", "nothing"]).check(expect![[r#"
        No tests match the filter.
        --- status 0
    "#]]);
    project.run(&["test", "--list", "shop.kpc"]).check(expect![[r#"
        shop.kpc:1: arguments: [1, 2]
        shop.kpc:2: input: basket.json
        --- status 0
    "#]]);
    Project::new("1").run(&["test"]).check(expect![[r#"
        No tests found. A test is a comment such as `// example: up(1) >> 2`.
        --- status 0
    "#]]);
}

#[test]
fn a_test_that_cannot_run_or_finish_fails_and_says_why() {
    let files = "//- a.kpcm\n// example: nope\n// example: up(1 >> 2\n// example: repeat(1) | last\n// example: 1 >> 1\na = 1;\n\
        //- b.kpc\n// example: 1 >> 1\n[1,\n\
        //- c.kpc\n// example: bad\n// input: absent.json\n// arguments: 1\nbad = [] @ 1;\n2\n\
        //- d.kpc\n// input: e.json\n2\n//- e.json\n1\n//- kenpali.toml\n[eval]\nsteps = 1000";
    let project = Project::new(files);
    let lines = results(&project, &[]).into_iter();
    let lines = lines
        .map(|it| format!("{}:{} {} {}\n", it["file"], it["line"], it["status"], it["message"]));
    expect![[r#"
        "a.kpcm":1 "failed" "`nope` is not defined"
        "a.kpcm":2 "failed" "expected `)` to close this `(`"
        "a.kpcm":3 "failed" "evaluation stopped here: the run used up its 1,000 steps\nhelp: if it does end, `[eval]` in kenpali.toml can allow it more"
        "a.kpcm":4 "passed" ""
        "b.kpc":1 "failed" "line 2: expected `]` to close this `[`"
        "c.kpc":1 "failed" "line 4: there is no index `1` in `[]`"
        "c.kpc":2 "failed" "cannot read the input: there is no such file or folder"
        "c.kpc":3 "failed" "these arguments need the program's result to be a function, but it is `2`"
        "d.kpc":1 "failed" "the input is not used, as the result is `2`\nhelp: end the program with a function, such as `(data) => …` or `| step`"
    "#]].assert_eq(&lines.collect::<String>());
    assert_eq!(project.run(&["test"]).status, 1);
    assert_eq!(project.run(&["test", "absent.kpc"]).status, 2);
    project.write("kenpali.toml", "[eval");
    assert_eq!(project.run(&["test"]).status, 2);
}

#[test]
fn long_strings_are_shown_where_they_differ() {
    let text = "abcdefghij".repeat(20);
    let project = Project::new(&format!("// example: \"{text}X\" >> \"{text}Y\"\n1"));
    expect![[r#"
        this example gives another value
        expected "…abcdefghijabcdefghijY", got "…abcdefghijabcdefghijX""#]]
    .assert_eq(results(&project, &[])[0]["message"].as_str().unwrap());
}

#[test]
fn junit_keeps_text_as_text() {
    let project = Project::new("// example: \"<a>&\u{1b}\" >> \"]]>\"\n// example: 1\n1");
    project.run(&["test", "--output-format", "junit"]).check(expect![[r#"
        <?xml version="1.0" encoding="UTF-8"?>
        <testsuites name="kenpali" tests="2" failures="1" errors="0">
          <testsuite name="main.kpc" tests="2" failures="1" errors="0">
            <testcase name="example: &quot;&lt;a&gt;&amp;\u{1b}&quot; &gt;&gt; &quot;]]&gt;&quot;" classname="main.kpc" file="main.kpc" line="1">
              <failure message="a control character in a string must be escaped" type="invalidStringLiteral">a control character in a string must be escaped
        help: write `\u001b`</failure>
            </testcase>
            <testcase name="1" classname="main.kpc" file="main.kpc" line="2"/>
          </testsuite>
        </testsuites>
        --- stderr
        Ran 2 tests: 1 passed, 1 failed.
        --- status 1
    "#]]);
}

#[test]
fn update_writes_results_and_keeps_the_encoding() {
    let before = "// example: up(1)\n// example: [\"é\",\n//     2] >> 3\n// example: 3 >> up(2)\n// example: [] @ 1 >> 1\n// example: up\n1\n";
    let after = "// example: up(1) >> 2\n// example: [\"é\",\n//     2] >> [\"é\", 2]\n// example: 3 >> up(2)\n// example: [] @ 1 !! indexOutOfBounds\n// example: up\n1\n";
    for (before, after) in savings(before).into_iter().zip(savings(after)) {
        let project = Project::new("");
        project.write("a.kpc", before);
        let output = project.run(&["test", "--update"]);
        assert!(output.stdout.ends_with("5 passed, 0 failed. Updated 3 examples.\n"), "{output:?}");
        assert_eq!((output.status, fs::read(project.path("a.kpc")).unwrap()), (0, after));
    }
}

#[test]
fn coverage_counts_lines_functions_and_branches() {
    let project = Project::new(MONEY);
    let options =
        ["test", "--filter", "sign(5)", "--filter", "shop", "--coverage", "out/lcov.info"];
    project.run(&options).check(expect![[r#"
        ok   money.kpcm:1: sign(5)
        ok   shop.kpc:1: arguments: [1, 2]
        ok   shop.kpc:2: input: basket.json
        Ran 3 tests: 3 passed, 0 failed.

        Coverage        Lines  Functions   Branches
        money.kpcm   2/5  40%   1/3  33%   1/4  25%
        shop.kpc     1/1 100%   1/1 100%          -
        Total        3/6  50%   2/4  50%   1/4  25%
        --- status 0
    "#]]);
    expect![[r#"
        TN:
        SF:money.kpcm
        FN:3,sign
        FN:9,receipt
        FN:11,unused
        FNDA:3,sign
        FNDA:0,receipt
        FNDA:0,unused
        FNF:3
        FNH:1
        BRDA:3,0,0,3
        BRDA:3,0,1,0
        BRDA:11,1,0,-
        BRDA:11,1,1,-
        BRF:4
        BRH:1
        DA:3,3
        DA:4,3
        DA:5,0
        DA:9,0
        DA:11,0
        LF:5
        LH:2
        end_of_record
        TN:
        SF:shop.kpc
        FN:3,$anon
        FNDA:2,$anon
        FNF:1
        FNH:1
        BRF:0
        BRH:0
        DA:3,2
        LF:1
        LH:1
        end_of_record
    "#]]
    .assert_eq(&project.read("out/lcov.info"));
    assert_eq!(project.run(&["test", "--coverage", "shop.kpc"]).status, 2);
    assert!(project.read("shop.kpc").starts_with("// arguments"));
}

#[test]
fn a_way_that_is_not_written_is_a_branch_too() {
    let source = "// example: [f(1), f(2), f(3)]\nf = (n) => [\nif(eq(n, 1), then: $ 0),\nor(lt(n, 3), $ false),\n\
        n | switch([1, $ 0], [7, $ 0], else: $ 0)];\n0";
    let project = Project::new(source);
    project.run(&["test", "--coverage", "lcov.info"]);
    let report = project.read("lcov.info");
    let branches: Vec<_> = report.lines().filter_map(|line| line.strip_prefix("BRDA:")).collect();
    assert_eq!(
        branches,
        ["3,0,0,1", "3,0,1,2", "4,1,0,1", "4,1,1,2", "5,2,0,1", "5,2,1,0", "5,2,2,2"]
    );
}
