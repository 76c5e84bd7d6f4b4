//! Our own case files, in the format of the Kenpali specification's.

use std::path::Path;

use serde_json::Value;

use crate::support::{KENPALI, Project, repository};

#[test]
fn every_case_passes() {
    let report =
        xtask::conformance::run(Path::new(KENPALI), &repository().join("tests/cases")).unwrap();
    assert_eq!(report.failed(), 0, "{report}");
}

#[test]
fn converting_an_older_program_keeps_its_value_and_warns_if_it_loses_a_failure() {
    let project = Project::new("");
    let outcome = |arguments: &[&str], source: &str| {
        let arguments = [arguments, &["--error-format", "json", "-"]].concat();
        let output = project.run_with_input(&arguments, source);
        let error =
            || serde_json::from_str::<Value>(output.stderr.lines().last().unwrap()).unwrap();
        if output.status == 0 { Ok(output.stdout.clone()) } else { Err(error()["type"].clone()) }
    };
    for language in ["kenpali-0.17", "kenpali-json-0.17", "kenpali-json-2023"] {
        let text = std::fs::read_to_string(repository().join(format!("tests/cases/{language}.md")));
        for case in xtask::conformance::read_cases(&text.unwrap()).unwrap() {
            let before = outcome(&["run", "--lang", language], &case.input);
            let code = outcome(&["convert", "--to", "code", "--lang", language], &case.input);
            let after = code.clone().and_then(|code| outcome(&["run"], &code));
            let convert = ["convert", "--to", "code", "--lang", language, "-"];
            let warns =
                || project.run_with_input(&convert, &case.input).stderr.contains("notCarriedOver");
            if before.is_err() && after != before && warns() {
                continue;
            }
            assert_eq!(after, before, "{}:\n{}", case.title, code.unwrap_or_default());
        }
    }
}
