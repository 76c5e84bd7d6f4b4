//! `kenpali doc`, and the examples that it shows for each diagnostic code.

use expect_test::expect;
use kenpali_analysis::Code;
use serde_json::Value;

use crate::support::Project;

#[test]
fn a_function_and_a_code() {
    let project = Project::new("");
    project.run(&["doc", "sort"]).check(expect![[r#"
        sort
        ====

            sort(collection, by: = null)

        An array of the elements from smallest to largest, or by what `by` gives for
        each.

        Ties keep their order. To sort on several things, let `by` give an array.

        - `collection`: Collection
        - `by`: Function or Null
        - Result: Array

            [3, 10, 2] | sort(by: negative) >> [10, 3, 2]
        --- status 0
    "#]]);
    project.run(&["doc", "unknownArgument"]).check(expect![[r#"
        unknownArgument
        ===============

        A call has a named argument that the function does not take.

        Kenpali drops it silently, so the call does something else than was meant.

        Default level: warning.

        Bad:

            ["pear", "fig"] | sort(key: length)

        Good:

            ["pear", "fig"] | sort(by: length)
        --- status 0
    "#]]);
}

#[test]
fn every_listed_name_has_an_entry() {
    let index = Project::new("").run(&["doc"]).stdout.replace('\n', " ");
    let lists = index.split(": ").skip(1);
    let names: Vec<_> =
        lists.flat_map(|list| list.split(", ")).filter_map(|it| it.split(' ').next()).collect();
    assert!(names.contains(&"text/trim") && names.contains(&"unusedName") && names.len() > 200);
    for name in names.into_iter().chain(["text", "trim", "Set.has", "has"]) {
        assert!(kenpali_analysis::Analysis::manual_entry(name).is_some(), "{name}");
    }
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    let project = Project::new("");
    project.run(&["doc", "unusedNames"]).check(expect![[r#"
        --- stderr
        error: `unusedNames` is neither in the library nor a diagnostic code; did you mean `unusedName`?
        --- status 2
    "#]]);
    assert!(project.run(&["doc", "filter"]).stderr.contains("did you mean `where`?"));
    assert!(project.run(&["doc", ""]).stderr.contains("lists them all"));
}

/// The codes that a code's own command reports for some source.
fn reported(code: &Code, source: &str) -> Vec<String> {
    let project = Project::new("");
    if code.default.is_none() {
        project.write("kenpali.toml", format!("lint.{} = 'warning'", code.name));
    }
    project.write(code.file_name, source);
    code.user.iter().for_each(|program| project.write("main.kpc", program));
    let mut call: Vec<_> = code.command.split(' ').collect();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    if call[0] == "check" {
        call.extend(["--output-format", "json"]);
        let found: Vec<Value> = serde_json::from_str(&project.run(&call).stdout).unwrap();
        return found.iter().map(|finding| text(&finding["code"])).collect();
    }
    call.splice(1..1, ["--error-format", "json"]);
    call.push(code.file_name);
    let error = project.run(&call).stderr;
    error.lines().map(|line| text(&serde_json::from_str::<Value>(line).unwrap()["type"])).collect()
}

#[test]
fn each_bad_example_gets_its_code_and_each_good_one_nothing() {
    let mut wrong = Vec::new();
    for code in Code::all() {
        let bad = reported(code, &code.bad.repeat(code.bad_copies));
        let good = reported(code, code.good);
        if !bad.iter().any(|found| found == code.name) || !good.is_empty() {
            wrong.push(format!("{}: bad gives {bad:?}, good gives {good:?}", code.name));
        }
    }
    assert_eq!(wrong, [""; 0]);
}
