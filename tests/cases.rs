//! Our own case files, in the format of the Kenpali specification's.

use std::path::Path;

use crate::support::{KENPALI, repository};

#[test]
fn every_case_passes() {
    let report =
        xtask::conformance::run(Path::new(KENPALI), &repository().join("tests/cases")).unwrap();
    assert_eq!(report.failed(), 0, "{report}");
}
