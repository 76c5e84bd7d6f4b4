//! Our own case files, in the format of the Kenpali specification's.

use std::path::Path;

use crate::support::{KENPALI, Project, repository};

#[test]
fn every_case_passes() {
    let report =
        xtask::conformance::run(Path::new(KENPALI), &repository().join("tests/cases")).unwrap();
    assert_eq!(report.failed(), 0, "{report}");
}

#[test]
fn a_case_fails_if_converting_changes_its_value() {
    let project = Project::new(
        "//- kenpali-0.17.md\n```\n# Refused then\ntoArray({a: 1}) ! | isError\n>> true\n```",
    );
    let report =
        xtask::conformance::run(Path::new(KENPALI), &project.path("kenpali-0.17.md")).unwrap();
    assert!(report.to_string().contains("converted to kenpali: >> false"), "{report}");
}
