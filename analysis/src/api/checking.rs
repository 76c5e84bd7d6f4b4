//! Diagnostics and formatting.

use std::sync::Arc;

use kenpali_syntax::{Diagnostic, Edit, Language, TextRange, TextSize};

use super::{Analysis, Cancellable};
use crate::diagnostics::{self, Findings, Fixed};
use crate::features;
use crate::runs::RunFindings;
use crate::workspace::File;

impl Analysis {
    /// What can be found without running, at its configured level and in order of position.
    pub fn diagnostics(&self, file: &Arc<File>) -> Cancellable<Vec<Diagnostic>> {
        self.unless_cancelled(diagnostics::check(&self.snapshot, file))
    }

    /// The same, and what a run found besides.
    pub fn findings(&self, file: &Arc<File>, run: RunFindings) -> Cancellable<Findings> {
        self.unless_cancelled(diagnostics::check_with_run(&self.snapshot, file, run))
    }

    /// Every error and what a run found besides, in one list. It may lack static warnings.
    pub fn errors(&self, file: &Arc<File>, run: RunFindings) -> Cancellable<Vec<Diagnostic>> {
        self.unless_cancelled(diagnostics::check_for_errors(&self.snapshot, file, run))
    }

    /// What `kenpali check` reports, with or without running the file and its examples.
    pub fn check(&self, file: &Arc<File>, runs: bool) -> Vec<Diagnostic> {
        self.forgo_edits(file);
        diagnostics::check_fully(&self.snapshot, file, runs)
    }

    /// Says that no edit will follow, so that work on a file need keep nothing for one.
    pub fn forgo_edits(&self, file: &File) {
        // Kenpali JSON's dialect is judged on its tree.
        if file.language() != Language::KenpaliJson {
            file.lower_without_tree();
        }
    }

    /// The file after every safe fix of what [`Analysis::check`] reports.
    pub fn fixed(&self, file: &Arc<File>, runs: bool) -> Fixed {
        let check = |file: &Arc<File>| diagnostics::check_fully(&self.snapshot, file, runs);
        diagnostics::apply_safe_fixes(file.clone(), check)
    }

    /// The formatted text, or the syntax errors that stand in the way.
    pub fn format(&self, file: &File) -> Result<String, Vec<Diagnostic>> {
        kenpali_syntax::format(file.parse(), &self.config(file).format)
    }

    /// The edit that indents the new line at an offset, if it needs one.
    pub fn indentation(&self, file: &File, offset: TextSize) -> Option<Edit> {
        features::indentation::indentation(&self.snapshot, file, offset)
    }

    /// The edits that format a file, or the part of it that a span touches. An excluded file gets
    /// none.
    pub fn format_edits(&self, file: &File, within: Option<TextRange>) -> Option<Vec<Edit>> {
        if self.snapshot.is_excluded_here(file) {
            return Some(Vec::new());
        }
        let options = &self.config(file).format;
        kenpali_syntax::format_edits(file.parse(), file.text(), within, options).ok()
    }

    /// A file as today's Kenpali JSON.
    pub fn to_json(&self, file: &File, with_positions: bool) -> Result<String, Vec<Diagnostic>> {
        kenpali_syntax::convert::to_current_json(file.parse(), with_positions.then(|| file.text()))
    }

    /// What to tell someone who runs a file: that its dialect was guessed, if that matters.
    pub fn reading_warnings(&self, file: &File) -> Vec<Diagnostic> {
        diagnostics::reading_warnings(&self.snapshot, file)
    }

    /// The same for someone who converts it, with what the conversion cannot carry over. It runs the
    /// program, for a process that then ends.
    pub fn conversion_warnings(&self, file: &Arc<File>) -> Vec<Diagnostic> {
        let losses = features::conversion::warnings(&self.snapshot, file);
        [self.reading_warnings(file), losses].concat()
    }

    /// A file as formatted Kenpali Code.
    pub fn to_code(&self, file: &File) -> Result<String, Vec<Diagnostic>> {
        kenpali_syntax::convert::to_code(file.parse(), &self.config(file).format)
    }
}
