//! Finding the source files in folders.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use ignore::{DirEntry, WalkBuilder, WalkState};
use kenpali_syntax::{Language, SourceId};
use rustc_hash::FxHashSet;

use super::Snapshot;
use crate::source::normalize;
use crate::{File, Origin, lock};

#[derive(Debug, Default)]
pub struct Listing {
    /// Absolute, sorted and without repeats.
    pub files: Vec<PathBuf>,
    /// One message for each folder that could not be listed.
    pub errors: Vec<String>,
}

impl Snapshot {
    /// The source files under some folders, less hidden ones and those that a .gitignore or an
    /// `exclude` names. Links to folders are not followed, so a cycle of them does no harm.
    pub fn list(&self, folders: &[PathBuf]) -> Listing {
        let Some((first, rest)) = folders.split_first() else { return Listing::default() };
        let mut builder = WalkBuilder::new(normalize(first));
        for folder in rest {
            builder.add(normalize(folder));
        }
        let snapshot = self.clone();
        builder.require_git(false).git_global(false).ignore(false);
        builder.filter_entry(move |entry| !snapshot.excludes(entry));

        let listing = Mutex::new(Listing::default());
        builder.build_parallel().run(|| {
            Box::new(|entry| {
                match entry {
                    Ok(entry) if is_source(&entry) => lock(&listing).files.push(entry.into_path()),
                    Err(error) if error.is_io() => lock(&listing).errors.push(error.to_string()),
                    _ => {}
                }
                WalkState::Continue
            })
        });
        let mut listing = std::mem::take(&mut *lock(&listing));
        listing.files.sort();
        listing.files.dedup();
        listing.errors.sort();
        listing
    }

    /// The source files of the workspace folders in order of path, then the other open ones.
    pub fn all_files(&self) -> Vec<SourceId> {
        let listed = self.list(&self.workspace().folders).files;
        let is_listed =
            |path: &Path| listed.binary_search_by(|other| other.as_path().cmp(path)).is_ok();
        let open = self.workspace().open.iter();
        let mut others: Vec<_> = open
            .filter(|(_, content)| !content.source().origin().path().is_some_and(is_listed))
            .filter_map(|(&id, _)| self.file(id).is_ok().then_some(id))
            .collect();
        others.sort();
        listed.into_iter().map(|path| self.id(&Origin::File(path))).chain(others).collect()
    }

    /// Some files, and all that could use them or be used with them: those of the workspace, and
    /// for a file outside it those of its own project, or else of its folder.
    pub(crate) fn files_around(&self, files: &[&Arc<File>]) -> Vec<Arc<File>> {
        let is_outside =
            |folder: &&Path| !self.workspace().folders.iter().any(|it| folder.starts_with(it));
        let mut paths = Vec::new();
        for folder in files.iter().filter_map(|file| file.origin().folder()).filter(is_outside) {
            let config = self.config_in(folder);
            match config.source.as_ref().and_then(|source| source.origin().folder()) {
                Some(project) => paths.extend(self.list(&[project.to_owned()]).files),
                None => paths.extend(
                    fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path()),
                ),
            }
        }
        paths.retain(|path| Language::from_file_name(&path.to_string_lossy()).is_some());
        let outside = paths.into_iter().map(|path| self.id(&Origin::File(path)));
        let others =
            self.all_files().into_iter().chain(outside).filter_map(|id| self.file(id).ok());
        let mut seen = FxHashSet::default();
        files
            .iter()
            .map(|&file| file.clone())
            .chain(others)
            .filter(|file| seen.insert(file.id()))
            .collect()
    }

    fn excludes(&self, entry: &DirEntry) -> bool {
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        if !is_folder && !has_source_name(entry) {
            return true;
        }
        let folder = entry.path().parent();
        folder.is_some_and(|folder| self.config_in(folder).excludes(entry.path(), is_folder))
    }
}

fn has_source_name(entry: &DirEntry) -> bool {
    Language::from_file_name(&entry.file_name().to_string_lossy()).is_some()
}

/// Pipes, devices and dangling links are not sources, whatever they are called.
fn is_source(entry: &DirEntry) -> bool {
    let is_regular =
        |kind: std::fs::FileType| kind.is_file() || (kind.is_symlink() && entry.path().is_file());
    has_source_name(entry) && entry.file_type().is_some_and(is_regular)
}
