//! Files and their configuration.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kenpali_syntax::{Diagnostic, Language, SourceId};

use super::{Analysis, Cancellable};
use crate::config::Config;
use crate::source::{Decoded, Origin, ReadError, Source};
use crate::workspace::{Dependencies, File, Listing};

impl Analysis {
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
