//! Which file a module's name means, and which preludes a file sees.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kenpali_eval::library;

use super::{File, Snapshot};
use crate::config::Config;
use crate::source::{ReadError, Source};

const MODULE_ENDINGS: [&str; 2] = [".kpcm", ".KPCM"];
/// The built-in modules that `module/name` can reach.
pub(crate) const BUILTIN_MODULES: [&str; 1] = ["text"];

#[derive(Clone)]
pub(crate) enum Module {
    File(Arc<File>),
    Builtin(&'static library::Module),
}

impl Module {
    pub(crate) fn file(&self) -> Option<&Arc<File>> {
        match self {
            Self::File(file) => Some(file),
            Self::Builtin(_) => None,
        }
    }

    /// In no particular order.
    pub(crate) fn names(&self) -> Vec<&str> {
        match self {
            Self::File(file) => file.exports().keys().map(|name| name.as_str()).collect(),
            Self::Builtin(module) => module.entries().map(|(name, _)| name).collect(),
        }
    }
}

impl Snapshot {
    /// A module given with `--use`, else beside the user, else in `module-paths`, else built in.
    pub(crate) fn module(&self, user: &Source, name: &str) -> Result<Module, ReadError> {
        if let Some(&id) = self.workspace().used_modules.get(name) {
            return self.file(id).map(Module::File);
        }
        // Kenpali JSON can name a module with any string, such as `../secret`.
        let is_plain = |character: char| character.is_alphanumeric() || "_-".contains(character);
        if name.is_empty() || !name.chars().all(is_plain) {
            return Err(ReadError::NotFound);
        }
        for folder in module_folders(user, &self.config(user)) {
            for ending in MODULE_ENDINGS {
                let length = folder.as_os_str().len() + 1 + name.len() + ending.len();
                let mut path = PathBuf::with_capacity(length);
                path.extend([folder, Path::new(name)]);
                path.as_mut_os_string().push(ending);
                match self.file_at(&path) {
                    Err(ReadError::NotFound) => {}
                    found => return found.map(Module::File),
                }
            }
        }
        let builtin = library::module(name).filter(|_| BUILTIN_MODULES.contains(&name));
        builtin.map(Module::Builtin).ok_or(ReadError::NotFound)
    }

    /// The name of every module that a file can reach, sorted. This lists folders.
    pub(crate) fn module_names(&self, user: &Source) -> Vec<String> {
        let config = self.config(user);
        let folders: Vec<_> = module_folders(user, &config).collect();
        let stored = folders.iter().flat_map(|folder| self.paths_in(folder));
        let documents = self.workspace().open.values();
        let open = documents.filter_map(|document| document.content.source().origin().path());
        let open = open.filter(|path| path.parent().is_some_and(|it| folders.contains(&it)));
        let stem = |path: PathBuf| {
            let name = path.file_name()?.to_str()?;
            MODULE_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending)).map(str::to_owned)
        };
        let mut names: Vec<_> = stored.chain(open.map(Path::to_owned)).filter_map(stem).collect();
        names.extend(self.workspace().used_modules.keys().cloned());
        names.extend(BUILTIN_MODULES.map(String::from));
        names.sort();
        names.dedup();
        names
    }

    /// Those that can be read, in order.
    pub(crate) fn preludes(&self, user: &Source) -> Vec<Arc<File>> {
        let config = self.config(user);
        config.prelude.iter().filter_map(|entry| self.file_at(&entry.path).ok()).collect()
    }

    /// The module files that a file names, each with that name.
    pub(crate) fn imports<'a>(
        &'a self,
        user: &'a File,
    ) -> impl Iterator<Item = (&'a str, Arc<File>)> {
        user.module_names().iter().filter_map(|name| match self.module(user, name) {
            Ok(Module::File(module)) => Some((name.as_str(), module)),
            _ => None,
        })
    }

    /// The modules and preludes that a file uses directly.
    pub(crate) fn used_by(&self, user: &File) -> Vec<Arc<File>> {
        self.imports(user).map(|(_, module)| module).chain(self.preludes(user)).collect()
    }
}

fn module_folders<'a>(user: &'a Source, config: &'a Config) -> impl Iterator<Item = &'a Path> {
    let configured = config.module_paths.iter().map(|entry| entry.path.as_path());
    user.origin().folder().into_iter().chain(configured)
}
