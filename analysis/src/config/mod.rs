//! kenpali.toml.

mod parse;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::Gitignore;
use kenpali_syntax::{Diagnostic, FormatOptions, Severity, TextRange};
use rustc_hash::FxHashMap;

use crate::codes::Code;
use crate::source::{ReadError, Source};

/// In WebAssembly a project is only what its host gives, so no file need be passed over. That
/// leaves out the matcher of path patterns, which would be a tenth of the download.
pub(crate) const MATCHES_PATHS: bool = !cfg!(target_family = "wasm");

/// A broken file still gives a configuration: each faulty setting keeps its default.
#[derive(Debug, Default)]
pub struct Config {
    /// The kenpali.toml, unless these are the defaults.
    pub source: Option<Arc<Source>>,
    pub(crate) format: FormatOptions,
    pub eval: Eval,
    pub(crate) module_paths: Vec<PathEntry>,
    pub(crate) prelude: Vec<PathEntry>,
    /// `None` turns a code off.
    pub(crate) levels: FxHashMap<&'static str, Option<Severity>>,
    exclude: Option<Gitignore>,
    errors: Vec<Diagnostic>,
}

/// How `check` and the editor run code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Eval {
    pub enabled: bool,
    pub steps: u64,
    pub memory_mib: u64,
}

impl Eval {
    pub fn bytes_in(mebibytes: u64) -> usize {
        usize::try_from(mebibytes.saturating_mul(1 << 20)).unwrap_or(usize::MAX)
    }
}

impl Default for Eval {
    fn default() -> Self {
        Self { enabled: true, steps: 20_000_000, memory_mib: 512 }
    }
}

/// An absolute path, and where the configuration gives it.
#[derive(Debug)]
pub(crate) struct PathEntry {
    pub(crate) path: PathBuf,
    span: TextRange,
}

impl Config {
    pub const FILE_NAME: &str = "kenpali.toml";

    pub(crate) fn unreadable(source: Arc<Source>, error: &ReadError) -> Self {
        let error =
            invalid(TextRange::default(), format!("cannot read {}: {error}", Self::FILE_NAME));
        Self { source: Some(source), errors: vec![error], ..Self::default() }
    }

    /// What is wrong with the file, in order. `read` tells whether a prelude can be read.
    pub(crate) fn errors(&self, read: impl Fn(&Path) -> Result<(), ReadError>) -> Vec<Diagnostic> {
        let unreadable = self.prelude.iter().filter_map(|entry| {
            let error = read(&entry.path).err()?;
            Some(invalid(entry.span, format!("cannot read this prelude: {error}")))
        });
        let mut errors: Vec<_> = self.errors.iter().cloned().chain(unreadable).collect();
        errors.sort_by_key(|error| error.span.start());
        errors
    }

    /// Whether a diagnostic code is never reported.
    pub(crate) fn is_off(&self, code: &str) -> bool {
        self.level(code).is_none()
    }

    /// The highest level at which a code is reported.
    pub(crate) fn level(&self, code: &str) -> Option<Severity> {
        let default = || Code::named(code).map_or(Some(Severity::Error), |code| code.default);
        self.levels.get(code).map_or_else(default, |&level| level)
    }

    /// Whether `exclude` names an absolute path, or a folder above it.
    pub(crate) fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        let Some(patterns) = &self.exclude else { return false };
        let Ok(relative) = path.strip_prefix(patterns.path()) else { return false };
        patterns.matched_path_or_any_parents(relative, is_folder).is_ignore()
    }
}

fn invalid(span: TextRange, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("invalidConfiguration", span, message)
}
