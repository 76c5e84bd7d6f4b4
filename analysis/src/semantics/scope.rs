//! What the names of a file refer to, in the file and beyond it.

use std::cell::RefCell;
use std::sync::Arc;

use kenpali_eval::languages;
use kenpali_eval::library::{self, Builtin};
use kenpali_syntax::ast::{Dialect, ExprId, ExprKind, PatternId};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::config::Config;
use crate::semantics::signature::Signatures;
use crate::source::ReadError;
use crate::workspace::{Export, File, Module, Snapshot};

#[derive(Clone)]
pub(crate) enum Target {
    /// A binding of the same file.
    Local(PatternId),
    /// A definition of a module or prelude file.
    Export(Arc<File>, Export),
    Builtin(&'static Builtin),
}

impl Module {
    pub(crate) fn get(&self, name: &str) -> Option<Target> {
        match self {
            Self::File(file) => Some(Target::Export(file.clone(), *file.exports().get(name)?)),
            Self::Builtin(module) => module.get(name).map(Target::Builtin),
        }
    }
}

/// One file's view of the workspace. Make one for a request, and ask it about many names.
pub(crate) struct Scope<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) file: &'a Arc<File>,
    pub(crate) config: Arc<Config>,
    preludes: Vec<Arc<File>>,
    globals: Vec<Module>,
    modules: RefCell<FxHashMap<SmolStr, Result<Module, ReadError>>>,
    pub(crate) signatures: RefCell<Signatures>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot, file: &'a Arc<File>) -> Self {
        let config = snapshot.config(file);
        let preludes = snapshot.preludes(file);
        let own = file.ast().dialect;
        let mut globals = Vec::from_iter(own.map(languages::names).map(Module::Builtin));
        if own.is_none_or(Dialect::sees_kenpali) {
            globals.extend(preludes.iter().cloned().map(Module::File));
            globals.push(Module::Builtin(library::core()));
        }
        let (modules, signatures) = Default::default();
        Self { snapshot, file, config, preludes, globals, modules, signatures }
    }

    /// What a name or `module/name` expression refers to.
    pub(crate) fn resolve(&self, expr: ExprId) -> Option<Target> {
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
    pub(crate) fn global(&self, name: &str) -> Option<Target> {
        self.globals.iter().find_map(|module| module.get(name))
    }

    /// Where such names come from, in order: the language's own module, the preludes, the core.
    pub(crate) fn globals(&self) -> &[Module] {
        &self.globals
    }

    /// The prelude files that could be read.
    pub(crate) fn preludes(&self) -> &[Arc<File>] {
        &self.preludes
    }

    /// A module given with `--use`, else beside the file, else in `module-paths`, else built in.
    pub(crate) fn module(&self, name: &str) -> Result<Module, ReadError> {
        if let Some(found) = self.modules.borrow().get(name) {
            return found.clone();
        }
        let found = self.snapshot.module(self.file, name);
        self.modules.borrow_mut().insert(name.into(), found.clone());
        found
    }

    /// The name of every module that the file can reach, sorted. This lists folders.
    pub(crate) fn module_names(&self) -> Vec<String> {
        self.snapshot.module_names(self.file)
    }
}
