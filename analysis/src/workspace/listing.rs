//! Finding the source files in folders.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use kenpali_syntax::{Language, SourceId};
use rustc_hash::FxHashSet;

use super::{File, Snapshot};
use crate::config::MATCHES_PATHS;
use crate::source::{BYTE_ORDER_MARK, EntryKind, normalize};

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
    pub(crate) fn list(&self, folders: &[PathBuf]) -> Listing {
        let mut listing = Listing::default();
        for folder in folders {
            let folder = normalize(self.vfs(), folder);
            let mut rules = self.rules_above(&folder);
            self.walk(&folder, &mut rules, &mut listing);
        }
        listing.files.sort();
        listing.files.dedup();
        listing.errors.sort();
        listing
    }

    /// `rules` are those of the folders above, outermost first.
    fn walk(&self, folder: &Path, rules: &mut Vec<Gitignore>, listing: &mut Listing) {
        let mut entries = match self.vfs().entries(folder) {
            Ok(entries) => entries,
            Err(error) => return listing.errors.push(format!("{}: {error}", folder.display())),
        };
        // Names are much quicker to sort than paths.
        entries.sort_unstable_by(|(left, _), (right, _)| left.cmp(right));
        let is_repository = entries.iter().any(|(name, _)| name == ".git");
        let mut own_rules = Vec::new();
        let rules = if is_repository { &mut own_rules } else { rules };
        let outer_rules = rules.len();
        if is_repository || entries.iter().any(|(name, _)| name == ".gitignore") {
            rules.extend(self.rules_of(folder));
        }
        for (name, kind) in entries.into_iter().take_while(|_| !self.is_cancelled()) {
            let (path, is_folder) = (folder.join(&name), kind == EntryKind::Folder);
            if !is_folder && !self.is_source(&path, kind) {
                continue;
            }
            let mut verdicts = rules.iter().rev().map(|rule| rule.matched(&path, is_folder));
            let is_ignored = match verdicts.find(|verdict| !verdict.is_none()) {
                Some(verdict) => matches!(verdict, Match::Ignore(_)),
                None => name.as_encoded_bytes().starts_with(b"."),
            };
            if is_ignored || self.is_skipped(&path, is_folder) {
                continue;
            }
            match is_folder {
                true => self.walk(&path, rules, listing),
                false => listing.files.push(path),
            }
        }
        rules.truncate(outer_rules);
    }

    /// Whether the configuration of its own folder excludes a file or folder.
    fn is_skipped(&self, path: &Path, is_folder: bool) -> bool {
        path.parent().is_some_and(|folder| self.config_in(folder).excludes(path, is_folder))
    }

    /// Whether `exclude` would keep a walk from a file. The walk starts at the nearest of `starts`
    /// that holds the file, or else at the root of its repository.
    pub(crate) fn is_excluded(&self, file: &Path, starts: &[PathBuf]) -> bool {
        let starts = starts.iter().filter(|start| file.starts_with(start));
        let start = starts.max().map(PathBuf::as_path).or_else(|| self.repository_root(file));
        let mut folders = file.ancestors().skip(1).take_while(|folder| Some(*folder) != start);
        self.is_skipped(file, false) || folders.any(|folder| self.is_skipped(folder, true))
    }

    /// Whether it is excluded from the workspace folders, so that nothing may rewrite it unasked.
    pub(crate) fn is_excluded_here(&self, file: &File) -> bool {
        file.origin().path().is_some_and(|path| self.is_excluded(path, &self.workspace().folders))
    }

    pub(crate) fn repository_root<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        path.ancestors().find(|folder| self.vfs().metadata(&folder.join(".git")).is_ok())
    }

    /// As in git, nothing above the root of a repository applies inside it.
    fn rules_above(&self, folder: &Path) -> Vec<Gitignore> {
        let root = self.repository_root(folder);
        let inner = folder.ancestors().take_while(|inner| Some(*inner) != root);
        let above: Vec<_> = inner.filter_map(Path::parent).collect();
        above.into_iter().rev().flat_map(|outer| self.rules_of(outer)).collect()
    }

    /// Of two rules, the later wins.
    fn rules_of(&self, folder: &Path) -> impl Iterator<Item = Gitignore> {
        [".git/info/exclude", ".gitignore"].into_iter().filter_map(move |name| {
            let path = MATCHES_PATHS.then(|| folder.join(name))?;
            self.vfs().metadata(&path).ok().filter(|it| it.kind == EntryKind::File)?;
            let mut bytes = Vec::new();
            self.vfs().open(&path).ok()?.read_to_end(&mut bytes).ok()?;
            let mut builder = GitignoreBuilder::new(folder);
            let text = String::from_utf8_lossy(&bytes);
            for line in text.trim_start_matches(BYTE_ORDER_MARK).lines() {
                // Git passes over a pattern that it cannot read.
                _ = builder.add_line(None, line);
            }
            builder.build().ok()
        })
    }

    /// Pipes, devices and dangling links are not sources, whatever they are called.
    fn is_source(&self, path: &Path, kind: EntryKind) -> bool {
        let leads_to_file = || self.vfs().metadata(path).is_ok_and(|it| it.kind == EntryKind::File);
        has_source_name(path)
            && (kind == EntryKind::File || (kind == EntryKind::Link && leads_to_file()))
    }

    /// What a folder holds directly.
    pub(super) fn paths_in(&self, folder: &Path) -> impl Iterator<Item = PathBuf> {
        let entries = self.vfs().entries(folder).unwrap_or_default();
        entries.into_iter().map(|(name, _)| folder.join(name))
    }

    /// The source files of the workspace folders in order of path, then the other open ones.
    pub(crate) fn all_files(&self) -> Vec<SourceId> {
        let listed = self.list(&self.workspace().folders).files;
        let is_listed =
            |path: &Path| listed.binary_search_by(|other| other.as_path().cmp(path)).is_ok();
        let open = self.workspace().open.iter();
        let mut others: Vec<_> = open
            .filter(|(_, document)| {
                let path = document.content.source().origin().path();
                !document.is_view && !path.is_some_and(is_listed)
            })
            .filter_map(|(&id, _)| self.file(id).is_ok().then_some(id))
            .collect();
        others.sort();
        listed.iter().map(|path| self.workspace().store.id_at(path)).chain(others).collect()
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
                None => paths.extend(self.paths_in(folder)),
            }
        }
        paths.retain(|path| has_source_name(path));
        paths.sort();
        let outside = paths.iter().map(|path| self.workspace().store.id_at(path));
        let ids = self.all_files().into_iter().chain(outside).take_while(|_| !self.is_cancelled());
        let others = ids.filter_map(|id| self.file(id).ok());
        let mut seen = FxHashSet::default();
        files
            .iter()
            .map(|&file| file.clone())
            .chain(others)
            .filter(|file| seen.insert(file.id()))
            .collect()
    }
}

pub(super) fn has_source_name(path: &Path) -> bool {
    Language::from_file_name(&path.to_string_lossy()).is_some()
}
