//! Debugging and testing.

use std::sync::Arc;

use kenpali_eval::tooling::{Debuggee, Request, Stop};

use super::{Analysis, Cancellable, Cancelled};
use crate::features;
use crate::features::coverage::Coverage;
use crate::features::debugging::Stops;
use crate::features::testing::{Test, TestResults, TestWishes};
use crate::workspace::File;

impl Analysis {
    /// The run that [`Analysis::run`] would make, for a debugger to control.
    pub fn debuggee(&self, file: &Arc<File>, request: &Request) -> Result<Debuggee, Stop> {
        features::run::debuggee(&self.snapshot, file, request)
    }

    /// Makes a request run the example or the sample call on a line, counted from 0.
    pub fn aim_at_comment(
        &self,
        file: &File,
        line: u32,
        request: &mut Request,
    ) -> Result<(), String> {
        features::debugging::aim_at_comment(&self.snapshot, file, line, request)
    }

    pub fn stops(&self, file: &Arc<File>) -> Stops {
        Stops::of(file)
    }

    pub fn tests(&self, file: &File) -> Vec<Test> {
        features::testing::tests(file)
    }

    /// Runs some of a file's tests, each under the file's budget.
    pub fn run_tests(
        &self,
        file: &Arc<File>,
        tests: Vec<Test>,
        wishes: TestWishes,
    ) -> Cancellable<TestResults> {
        features::testing::run(&self.snapshot, file, tests, wishes).ok_or(Cancelled)
    }

    /// `counts` is the sum of a file's [`TestResults::counts`].
    pub fn coverage(&self, file: &File, counts: &[u64]) -> Coverage {
        features::coverage::coverage(file, counts)
    }
}
