//! Everything that the tools know about a project, behind [`Analysis`].
//!
//! Plain data goes in and comes out: this crate knows nothing of LSP, terminals or the operating
//! system. It is internal to the toolchain, and its API may change in any release.
#![doc(hidden)]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod codes;
mod config;
mod diagnostics;
mod edit;
mod features;
#[cfg(test)]
mod fixture;
mod render;
mod runs;
mod semantics;
mod source;
mod workspace;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use kenpali_eval::tooling::{
    Breakpoint, Breakpoints, Command, Contents, Debuggee, Event, Frontend, Inspector, Motion,
    Reason, ScopeKind, StackFrame, Subject, Variable, VariablePath,
};
pub use kenpali_eval::tooling::{Difference, Input, InputProblem, Request, Stop, Trace};
pub use kenpali_syntax::{
    Diagnostic, Edit, Fix, Label, Language, Severity, SourceId, TextRange, TextSize,
};

pub use codes::{Code, Stage};
pub use config::{Config, Eval};
pub use diagnostics::{Findings, Fixed};
pub use features::actions::{Action, ActionKind};
pub use features::call_hierarchy::{CallEdge, CallItem};
pub use features::calls::{CallChoice, CallPage, ListedCall, Refocused};
pub use features::completion::{Completion, CompletionKind, Completions};
pub use features::coverage::{Coverage, DecisionCoverage, FunctionCoverage};
pub use features::debugging::Stops;
pub use features::definition::{Link, LinkTarget};
pub use features::folding::Fold;
pub use features::hover::Hover;
pub use features::lenses::{Lens, LensAction};
pub use features::live_values::LiveValue;
pub use features::outline::{OutlineItem, OutlineKind, SymbolMatch};
pub use features::references::Reference;
pub use features::rename::FileEdits;
pub use features::results::Outcome;
pub use features::semantic_tokens::{Token, TokenKind};
pub use features::signature_help::SignatureHelp;
pub use features::testing::{Test, TestResult, TestResults, TestWishes};
pub use render::error::error_details;
pub use render::markup::{Block, Markup};
pub use runs::{Focus, RunFindings};
pub use source::{
    ColumnUnit, Decoded, Encoding, EntryKind, FileIdentity, InputFormat, Location, MemoryVfs,
    Metadata, Origin, Position, ReadError, Source, Vfs,
};
pub use workspace::{Dependencies, File, Listing, Workspace};

use features::calls::CallBrowser;
use render::manual;
use semantics::Scope;
use workspace::Snapshot;

/// Answers questions about a workspace as it was at one moment, on any thread.
///
/// A method that takes `trace` calls it only if values would help. The trace must be of the same
/// version of the file.
#[derive(Clone)]
pub struct Analysis {
    snapshot: Snapshot,
    foci: Arc<[Focus]>,
}

/// The flag of [`Analysis::cancelled_by`] was set, and the work was left off.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cancelled;

pub type Cancellable<T> = Result<T, Cancelled>;

impl std::fmt::Display for Cancelled {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("the request was cancelled")
    }
}

impl std::error::Error for Cancelled {}

/// Files and their configuration.
impl Analysis {
    /// Takes constant time. A closed file is as it was when this first asks for it.
    pub fn new(workspace: &Workspace) -> Self {
        Self { snapshot: Snapshot::new(workspace), foci: Arc::default() }
    }

    /// The same view, whose work stops once a flag is set.
    pub fn cancelled_by(&self, flag: Arc<AtomicBool>) -> Self {
        Self { snapshot: self.snapshot.cancelled_by(flag), foci: self.foci.clone() }
    }

    /// The same view, whose traces show these calls alone.
    pub fn focused_on(&self, foci: Arc<[Focus]>) -> Self {
        Self { snapshot: self.snapshot.clone(), foci }
    }

    pub fn foci(&self) -> &Arc<[Focus]> {
        &self.foci
    }

    pub fn is_cancelled(&self) -> bool {
        self.snapshot.is_cancelled()
    }

    fn unless_cancelled<T>(&self, answer: T) -> Cancellable<T> {
        if self.is_cancelled() { Err(Cancelled) } else { Ok(answer) }
    }

    /// The same for every version of a file, whether or not it exists.
    pub fn id(&self, origin: &Origin) -> SourceId {
        self.snapshot.id(origin)
    }

    /// An open document, or else the stored file.
    pub fn file(&self, id: SourceId) -> Result<Arc<File>, ReadError> {
        self.snapshot.file(id)
    }

    /// The text of a source file or of a kenpali.toml.
    pub fn source(&self, id: SourceId) -> Option<Arc<Source>> {
        self.snapshot.source(id)
    }

    /// A file to ask about, which other files do not see and which the workspace does not keep.
    pub fn detached_file(&self, origin: Origin, text: Decoded, language: Language) -> Arc<File> {
        self.snapshot.detached_file(origin, text, language)
    }

    /// The source files under some absolute folders, less those that are hidden or excluded.
    pub fn list(&self, folders: &[PathBuf]) -> Listing {
        self.snapshot.list(folders)
    }

    /// Whether `exclude` keeps a walk of a folder from an absolute path.
    pub fn is_excluded(&self, path: &Path, folder: Option<&PathBuf>) -> bool {
        self.snapshot.is_excluded(path, folder.map_or(&[], std::slice::from_ref))
    }

    /// The nearest folder at or above an absolute path that has a `.git`.
    pub fn repository_root<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        self.snapshot.repository_root(path)
    }

    /// The source files of the workspace folders, then the other open ones.
    pub fn all_files(&self) -> Vec<SourceId> {
        self.snapshot.all_files()
    }

    /// Reads a file ahead of need, so that the first question about who uses what is quick.
    pub fn index(&self, id: SourceId) {
        self.snapshot.index(id);
    }

    /// The files that reach a module through any chain of modules, nearest first.
    pub fn users(&self, module: &Arc<File>) -> Cancellable<Vec<Arc<File>>> {
        self.unless_cancelled(self.snapshot.users(module))
    }

    /// What a file's static diagnostics depend on.
    pub fn dependencies(&self, file: &Arc<File>) -> Dependencies {
        Dependencies::of(&self.snapshot, file)
    }

    /// What its trace depends on, besides the foci.
    pub fn run_dependencies(&self, file: &Arc<File>) -> Dependencies {
        Dependencies::of_runs(&self.snapshot, file)
    }

    pub fn are_current(&self, dependencies: &Dependencies) -> bool {
        dependencies.are_current(&self.snapshot)
    }

    pub fn config(&self, source: &Source) -> Arc<Config> {
        self.snapshot.config(source)
    }

    /// The nearest kenpali.toml in or above an absolute folder, or else the defaults.
    pub fn config_in(&self, folder: &Path) -> Arc<Config> {
        self.snapshot.config_in(folder)
    }

    /// The spans are in [`Config::source`].
    pub fn config_errors(&self, config: &Config) -> Vec<Diagnostic> {
        self.snapshot.config_errors(config)
    }
}

/// Diagnostics and formatting.
impl Analysis {
    /// What can be found without running, at its configured level and in order of position.
    pub fn diagnostics(&self, file: &Arc<File>) -> Cancellable<Vec<Diagnostic>> {
        self.unless_cancelled(diagnostics::check(&self.snapshot, file))
    }

    /// The same, and what a run found besides.
    pub fn findings(&self, file: &Arc<File>, run: RunFindings) -> Cancellable<Findings> {
        self.unless_cancelled(diagnostics::check_with_run(&self.snapshot, file, run))
    }

    /// What `kenpali check` reports, with or without running the file and its examples.
    pub fn check(&self, file: &Arc<File>, runs: bool) -> Vec<Diagnostic> {
        diagnostics::check_fully(&self.snapshot, file, runs)
    }

    /// The file after every safe fix of what [`Analysis::check`] reports.
    pub fn fixed(&self, file: &Arc<File>, runs: bool) -> Fixed {
        diagnostics::apply_safe_fixes(file.clone(), |file| self.check(file, runs))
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

/// Running.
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
        runs::trace(&self.snapshot, file, &self.foci).ok_or(Cancelled)
    }

    /// The same for a program, whose result is called with an input in place of its sample calls.
    pub fn trace_with_input(&self, file: &Arc<File>, input: Input) -> Cancellable<Trace> {
        runs::trace_with_input(&self.snapshot, file, input).ok_or(Cancelled)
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

/// Debugging and testing.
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

/// Reading and editing code.
impl Analysis {
    pub fn hover(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        trace: impl FnOnce() -> Option<Arc<Trace>>,
    ) -> Option<Hover> {
        features::hover::hover(&self.snapshot, file, offset, trace)
    }

    pub fn completions(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        trace: impl FnOnce() -> Option<Arc<Trace>>,
    ) -> Completions {
        features::completion::completions(&self.snapshot, file, offset, trace)
    }

    pub fn signature_help(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        trace: impl FnOnce() -> Option<Arc<Trace>>,
    ) -> Option<SignatureHelp> {
        features::signature_help::signature_help(&self.snapshot, file, offset, trace)
    }

    pub fn definition(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        trace: impl FnOnce() -> Option<Arc<Trace>>,
    ) -> Option<Link> {
        features::definition::definition(&self.snapshot, file, offset, trace)
    }

    /// In the whole workspace, file by file.
    pub fn references(&self, file: &Arc<File>, offset: TextSize) -> Cancellable<Vec<Reference>> {
        self.unless_cancelled(features::references::references(&self.snapshot, file, offset))
    }

    /// The references in this file alone.
    pub fn highlights(&self, file: &Arc<File>, offset: TextSize) -> Vec<Reference> {
        features::references::highlights(&self.snapshot, file, offset)
    }

    /// The word that a rename here would change, or the reason that there is none.
    pub fn prepare_rename(
        &self,
        file: &Arc<File>,
        offset: TextSize,
    ) -> Cancellable<Result<TextRange, String>> {
        self.unless_cancelled(features::rename::prepare_rename(&self.snapshot, file, offset))
    }

    pub fn rename(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        new_name: &str,
    ) -> Cancellable<Result<Vec<FileEdits>, String>> {
        self.unless_cancelled(features::rename::rename(&self.snapshot, file, offset, new_name))
    }

    /// The fixes and refactorings for a span. `trace` is told whether an action needs the values,
    /// so that they are worth waiting for.
    pub fn actions(
        &self,
        file: &Arc<File>,
        span: TextRange,
        trace: impl FnOnce(bool) -> Option<Arc<Trace>>,
    ) -> Cancellable<Vec<Action>> {
        self.unless_cancelled(features::actions::actions(&self.snapshot, file, span, trace))
    }

    /// The one edit that applies every safe fix that is found without running. An excluded file
    /// gets none, and neither does one whose configuration has an error.
    pub fn fix_all(&self, file: &Arc<File>) -> Cancellable<Option<Edit>> {
        if self.snapshot.is_excluded_here(file)
            || !self.config_errors(&self.config(file)).is_empty()
        {
            return Ok(None);
        }
        self.unless_cancelled(features::actions::fix_all(&self.snapshot, file))
    }

    /// A module's definitions with their inferred shapes and their doc comments, as Markdown.
    pub fn module_page(&self, file: &Arc<File>) -> String {
        features::module_page::module_page(&self.snapshot, file)
    }

    pub fn outline(&self, file: &File) -> Vec<OutlineItem> {
        features::outline::outline(file)
    }

    /// The top-level definitions of every file, the best matches first.
    pub fn workspace_symbols(&self, query: &str) -> Cancellable<Vec<SymbolMatch>> {
        self.unless_cancelled(features::outline::workspace_symbols(&self.snapshot, query))
    }

    /// The function that the word at an offset names.
    pub fn call_item(&self, file: &Arc<File>, offset: TextSize) -> Option<CallItem> {
        features::call_hierarchy::item_at(&self.snapshot, file, offset)
    }

    /// Who calls the function that is named at an offset.
    pub fn incoming_calls(&self, file: &Arc<File>, offset: TextSize) -> Cancellable<Vec<CallEdge>> {
        self.unless_cancelled(features::call_hierarchy::incoming(&self.snapshot, file, offset))
    }

    /// What that function calls, or without an offset, what the code outside functions calls.
    pub fn outgoing_calls(&self, file: &Arc<File>, offset: Option<TextSize>) -> Vec<CallEdge> {
        features::call_hierarchy::outgoing(&self.snapshot, file, offset)
    }

    /// Those that touch a span, in order. An editor without a grammar wants `with_lexical`.
    pub fn semantic_tokens(
        &self,
        file: &Arc<File>,
        within: TextRange,
        with_lexical: bool,
    ) -> Vec<Token> {
        let scope = Scope::new(&self.snapshot, file);
        features::semantic_tokens::semantic_tokens(&scope, within, with_lexical)
    }

    pub fn folds(&self, file: &File) -> Vec<Fold> {
        features::folding::folds(file)
    }

    /// Ever larger pieces of code around an offset.
    pub fn selection_ranges(&self, file: &File, offset: TextSize) -> Vec<TextRange> {
        features::selection::selection_ranges(file, offset)
    }
}

/// The manual, as Markdown. It is the same for every workspace.
impl Analysis {
    /// The entry of `sort`, `text/trim`, `Set.has`, a module or a diagnostic code.
    pub fn manual_entry(name: &str) -> Option<String> {
        manual::lookup(name)
    }

    /// A name that has an entry, for one that has none.
    pub fn manual_suggestion(name: &str) -> Option<String> {
        manual::suggestion(name)
    }

    pub fn manual_index() -> String {
        manual::index()
    }

    pub fn library_page() -> String {
        manual::library_page()
    }

    pub fn diagnostics_page() -> String {
        manual::diagnostics_page()
    }
}
