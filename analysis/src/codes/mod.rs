//! Every diagnostic code, with its level and its documentation.
//!
//! `[lint]`, ignore comments, `kenpali doc` and docs/diagnostics.md all read this table, and the
//! end-to-end tests run its examples.

mod languages;
mod lints;
mod reading;
mod running;

use std::sync::LazyLock;

use kenpali_syntax::Severity;
use rustc_hash::FxHashMap;

pub struct Code {
    pub name: &'static str,
    pub stage: Stage,
    /// `None` is off.
    pub default: Option<Severity>,
    /// Markdown. Its first paragraph is one sentence.
    pub doc: &'static str,
    /// Source that gets this diagnostic.
    pub bad: &'static str,
    /// How many times `bad` is written, to pass a limit.
    pub bad_copies: usize,
    /// The same source, mended.
    pub good: &'static str,
    /// The name of the file that holds an example.
    pub file_name: &'static str,
    /// A program that uses the example, if that is a module which only its user can fault.
    pub user: Option<&'static str>,
    /// The arguments of `kenpali` that show it.
    pub command: &'static str,
}

/// What finds a problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Reading the file, after which nothing can run.
    Reading,
    Lint,
    /// A lint where it is certain, and otherwise a run.
    LintOrRun,
    /// Any run, in `check` and the editor too.
    Run,
    /// Only `kenpali run`.
    RunCommand,
}

const fn code(name: &'static str, stage: Stage, doc: &'static str) -> Code {
    Code {
        name,
        stage,
        default: Some(Severity::Error),
        doc,
        bad: "",
        bad_copies: 1,
        good: "",
        file_name: "example.kpc",
        user: None,
        command: "check",
    }
}

impl Code {
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        [lints::CODES, running::CODES, reading::CODES, languages::CODES].into_iter().flatten()
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        static BY_NAME: LazyLock<FxHashMap<&str, &Code>> =
            LazyLock::new(|| Code::all().map(|code| (code.name, code)).collect());
        BY_NAME.get(name).copied()
    }

    /// Whether `[lint]` and ignore comments apply to it.
    pub fn can_be_silenced(&self) -> bool {
        !matches!(self.stage, Stage::Reading | Stage::RunCommand)
    }

    /// Whether an error that stops a program from starting is of its names, and not of its syntax.
    pub fn is_about_names(code: &str) -> bool {
        ["nameNotDefined", "duplicateName", "overlappingRestPatterns"].contains(&code)
    }

    pub fn summary(&self) -> &'static str {
        self.doc.split("\n\n").next().unwrap_or_default()
    }

    const fn level(self, default: Option<Severity>) -> Self {
        Self { default, ..self }
    }

    const fn examples(self, bad: &'static str, good: &'static str) -> Self {
        Self { bad, good, ..self }
    }

    const fn copies(self, bad_copies: usize) -> Self {
        Self { bad_copies, ..self }
    }

    const fn in_file(self, file_name: &'static str) -> Self {
        Self { file_name, ..self }
    }

    const fn used_by(self, program: &'static str) -> Self {
        Self { user: Some(program), ..self }
    }

    const fn shown_by(self, command: &'static str) -> Self {
        Self { command, ..self }
    }
}
