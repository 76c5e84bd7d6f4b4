//! What the names of a file refer to, in the file and beyond it.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kenpali_eval::library::{self, Builtin};
use kenpali_syntax::ast::{Dialect, ExprId, ExprKind, PatternId};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::config::Config;
use crate::read::ReadError;
use crate::signature::Signatures;
use crate::{Export, File, Snapshot};

const MODULE_ENDING: &str = ".kpcm";

/// The built-in modules that `module/name` can reach.
pub(crate) const BUILTIN_MODULES: [&str; 1] = ["text"];

#[derive(Clone)]
pub enum Target {
    /// A binding of the same file.
    Local(PatternId),
    /// A definition of a module or prelude file.
    Export(Arc<File>, Export),
    Builtin(&'static Builtin),
}

#[derive(Clone)]
pub enum Module {
    File(Arc<File>),
    Builtin(&'static library::Module),
}

impl Module {
    pub fn get(&self, name: &str) -> Option<Target> {
        match self {
            Self::File(file) => Some(Target::Export(file.clone(), *file.exports().get(name)?)),
            Self::Builtin(module) => module.get(name).map(Target::Builtin),
        }
    }

    /// In no particular order.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::File(file) => file.exports().keys().map(SmolStr::as_str).collect(),
            Self::Builtin(module) => module.entries().map(|(name, _)| name).collect(),
        }
    }
}

/// One file's view of the workspace. Make one for a request, and ask it about many names.
pub struct Scope<'a> {
    pub snapshot: &'a Snapshot,
    pub file: &'a Arc<File>,
    pub config: Arc<Config>,
    preludes: Vec<Arc<File>>,
    globals: Vec<Module>,
    modules: RefCell<FxHashMap<SmolStr, Result<Module, ReadError>>>,
    pub(crate) signatures: RefCell<Signatures>,
}

impl<'a> Scope<'a> {
    pub fn new(snapshot: &'a Snapshot, file: &'a Arc<File>) -> Self {
        let config = snapshot.config(file);
        let load = |path: &Path| snapshot.file_at(path).ok();
        let preludes: Vec<_> =
            config.prelude.iter().filter_map(|entry| load(&entry.path)).collect();
        let own = file.ast().dialect;
        let mut globals =
            Vec::from_iter(own.map(kenpali_eval::languages::names).map(Module::Builtin));
        if own.is_none_or(Dialect::sees_kenpali) {
            globals.extend(preludes.iter().cloned().map(Module::File));
            globals.push(Module::Builtin(library::core()));
        }
        let (modules, signatures) = Default::default();
        Self { snapshot, file, config, preludes, globals, modules, signatures }
    }

    /// What a name or `module/name` expression refers to.
    pub fn resolve(&self, expr: ExprId) -> Option<Target> {
        match &self.file.ast()[expr].kind {
            ExprKind::Name(name) => match self.file.names().target(expr) {
                Some(binding) => Some(Target::Local(binding)),
                None => self.global(&name.text),
            },
            ExprKind::Member(member) if let Some(name) = member.operation() => {
                let is_core = self.file.ast().dialect.is_some_and(Dialect::sees_kenpali);
                library::core().get(name).filter(|_| is_core).map(Target::Builtin)
            }
            ExprKind::Member(member) => {
                self.module(&member.module.text).ok()?.get(&member.name.text)
            }
            _ => None,
        }
    }

    /// What a name means where the file does not define it.
    pub fn global(&self, name: &str) -> Option<Target> {
        self.globals.iter().find_map(|module| module.get(name))
    }

    /// Where such names come from, in order: the language's own module, the preludes, the core.
    pub fn globals(&self) -> &[Module] {
        &self.globals
    }

    /// The prelude files that could be read.
    pub fn preludes(&self) -> &[Arc<File>] {
        &self.preludes
    }

    /// A module given with `--use`, else beside the file, else in `module-paths`, else built in.
    pub fn module(&self, name: &str) -> Result<Module, ReadError> {
        if let Some(found) = self.modules.borrow().get(name) {
            return found.clone();
        }
        let found = self.find_module(name);
        self.modules.borrow_mut().insert(name.into(), found.clone());
        found
    }

    /// The name of every module that the file can reach, sorted. This lists folders.
    pub fn module_names(&self) -> Vec<String> {
        let entries = self.module_folders().filter_map(|folder| fs::read_dir(folder).ok());
        let on_disk = entries.flatten().flatten().map(|entry| entry.path());
        let is_reachable = |path: &&Path| self.module_folders().any(|f| path.parent() == Some(f));
        let open = self.snapshot.open_paths().filter(is_reachable).map(Path::to_owned);
        let stem = |path: PathBuf| {
            Some(path.file_name()?.to_str()?.strip_suffix(MODULE_ENDING)?.to_owned())
        };
        let mut names: Vec<_> = on_disk.chain(open).filter_map(stem).collect();
        names.extend(self.snapshot.used_modules().keys().cloned());
        names.extend(BUILTIN_MODULES.map(String::from));
        names.sort();
        names.dedup();
        names
    }

    fn module_folders(&self) -> impl Iterator<Item = &Path> {
        let configured = self.config.module_paths.iter().map(|entry| entry.path.as_path());
        self.file.origin().folder().into_iter().chain(configured)
    }

    fn find_module(&self, name: &str) -> Result<Module, ReadError> {
        if let Some(&id) = self.snapshot.used_modules().get(name) {
            return self.snapshot.file(id).map(Module::File);
        }
        // Kenpali JSON can name a module with any string, such as `../secret`.
        let is_plain = |character: char| character.is_alphanumeric() || "_-".contains(character);
        if name.is_empty() || !name.chars().all(is_plain) {
            return Err(ReadError::NotFound);
        }
        for folder in self.module_folders() {
            match self.snapshot.file_at(&folder.join(format!("{name}{MODULE_ENDING}"))) {
                Err(ReadError::NotFound) => {}
                found => return found.map(Module::File),
            }
        }
        let builtin = library::module(name).filter(|_| BUILTIN_MODULES.contains(&name));
        builtin.map(Module::Builtin).ok_or(ReadError::NotFound)
    }
}
