//! Running.

use std::sync::Arc;

use kenpali_eval::tooling::{Input, Request, Stop, Trace};
use kenpali_syntax::{TextRange, TextSize};

use super::{Analysis, Cancellable, Cancelled};
use crate::features;
use crate::features::calls::{CallBrowser, CallChoice, CallPage, Refocused};
use crate::features::lenses::Lens;
use crate::features::live_values::LiveValue;
use crate::features::results::Outcome;
use crate::runs::{self, RunFindings};
use crate::workspace::File;

impl Analysis {
    /// Runs a program once, for a process that then ends, and gives the text of its result.
    pub fn run(
        &self,
        file: &Arc<File>,
        request: &Request,
        print: impl FnMut(&str) + 'static,
    ) -> Result<String, Stop> {
        features::run::run(&self.snapshot, file, request, print)
    }

    /// Records a file's values: runs it and its examples, and for a module the files that use it.
    pub fn trace(&self, file: &Arc<File>) -> Cancellable<Trace> {
        runs::trace(&self.snapshot, file, &self.foci, self.depth).ok_or(Cancelled)
    }

    /// The same for a program, whose result is called with an input in place of its sample calls.
    pub fn trace_with_input(&self, file: &Arc<File>, input: Input) -> Cancellable<Trace> {
        runs::trace_with_input(&self.snapshot, file, input, self.depth).ok_or(Cancelled)
    }

    pub fn run_findings(&self, file: &File, trace: &Trace) -> RunFindings {
        RunFindings::of(file, trace)
    }

    /// Those within a span, in order. Each takes about `room` characters at most.
    pub fn live_values(
        &self,
        file: &File,
        trace: &Trace,
        within: TextRange,
        room: usize,
    ) -> Vec<LiveValue> {
        features::live_values::live_values(file, trace, within, room)
    }

    pub fn lenses(&self, file: &File, trace: Option<&Trace>) -> Vec<Lens> {
        features::lenses::lenses(file, trace)
    }

    /// A page of the calls of the innermost function at an offset, or of those whose labels hold
    /// `filter`.
    pub fn calls(
        &self,
        file: &Arc<File>,
        trace: &Trace,
        offset: TextSize,
        skip: u64,
        filter: &str,
    ) -> Cancellable<CallPage> {
        CallBrowser { snapshot: &self.snapshot, file, trace, offset }
            .page(skip, filter)
            .ok_or(Cancelled)
    }

    /// The foci for [`Analysis::focused_on`], after a choice among that function's calls.
    pub fn focus_call(
        &self,
        file: &Arc<File>,
        trace: &Trace,
        offset: TextSize,
        choice: CallChoice,
    ) -> Cancellable<Result<Refocused, String>> {
        let browser = CallBrowser { snapshot: &self.snapshot, file, trace, offset };
        browser.focus(&self.foci, choice).ok_or(Cancelled)
    }

    /// The whole value at an offset, as formatted Kenpali Code.
    pub fn show_value(
        &self,
        file: &Arc<File>,
        trace: &Trace,
        offset: TextSize,
    ) -> Cancellable<Outcome> {
        features::explore::show_value(&self.snapshot, file, trace, offset).ok_or(Cancelled)
    }

    /// What a program prints and gives, and how its examples fare.
    pub fn show_result(&self, file: &Arc<File>) -> Outcome {
        features::results::Runner { snapshot: &self.snapshot, file }.file()
    }

    /// The result of the example on a line, counted from 0.
    pub fn show_example(&self, file: &Arc<File>, line: u32) -> Outcome {
        features::results::Runner { snapshot: &self.snapshot, file }.example(line)
    }

    pub fn show_selection(&self, file: &Arc<File>, selection: TextRange) -> Outcome {
        features::results::Runner { snapshot: &self.snapshot, file }.selection(selection)
    }

    pub fn show_json(&self, file: &File) -> Outcome {
        features::results::kenpali_json(file)
    }

    pub fn show_code(&self, file: &File) -> Outcome {
        features::results::kenpali_code(file, &self.config(file).format)
    }
}
