//! What the names of a file refer to, in the file and beyond it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use kenpali_eval::languages;
use kenpali_eval::library::{self, Builtin};
use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{Dialect, ExprId, ExprKind, PatternId};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;

use super::graph::{Neighbours, Outside, TopLevel};
use super::infer::Summaries;
use crate::config::Config;
use crate::semantics::signature::Signatures;
use crate::source::ReadError;
use crate::workspace::{Export, File, Module, Snapshot};

#[derive(Clone)]
pub(crate) enum Target {
    /// A binding of the same file.
    Local(PatternId),
    /// A definition of a module or prelude, or for a section any top-level one.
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
///
/// For a section, the file is its home. Its top-level names then mean what they mean among its
/// [`Neighbours`], which hear of all that is read.
pub(crate) struct Scope<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) file: &'a Arc<File>,
    pub(crate) config: Arc<Config>,
    surroundings: Rc<Surroundings>,
    neighbours: Option<&'a dyn Neighbours>,
}

/// What all versions and parts of one file have in common.
struct Surroundings {
    preludes: Vec<Arc<File>>,
    globals: Vec<Module>,
    modules: RefCell<FxHashMap<LeanStr, Result<Module, ReadError>>>,
    signatures: RefCell<Signatures>,
    summaries: RefCell<Summaries>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot, file: &'a Arc<File>) -> Self {
        let preludes = snapshot.preludes(file);
        let own = file.ast().dialect;
        let mut globals = Vec::from_iter(own.map(languages::names).map(Module::Builtin));
        if own.is_none_or(Dialect::sees_kenpali) {
            globals.extend(preludes.iter().cloned().map(Module::File));
            globals.push(Module::Builtin(library::core()));
        }
        let (modules, signatures) = Default::default();
        let summaries = RefCell::new(Summaries::trusting_samples());
        let surroundings =
            Rc::new(Surroundings { preludes, globals, modules, signatures, summaries });
        Self { snapshot, file, config: snapshot.config(file), surroundings, neighbours: None }
    }

    pub(super) fn among(
        snapshot: &'a Snapshot,
        file: &'a Arc<File>,
        neighbours: &'a dyn Neighbours,
    ) -> Self {
        neighbours.note(snapshot, Outside::Environment(file.id()));
        Self { neighbours: Some(neighbours), ..Self::new(snapshot, file) }
    }

    /// The scope of a file that this one has led to.
    pub(crate) fn of<'b>(&'b self, file: &'b Arc<File>) -> Scope<'b> {
        let Self { snapshot, neighbours, .. } = *self;
        match neighbours {
            _ if file.id() == self.file.id() => {
                let (config, surroundings) = (self.config.clone(), self.surroundings.clone());
                Scope { snapshot, file, config, surroundings, neighbours }
            }
            Some(neighbours) => Scope::among(snapshot, file, neighbours),
            None => Scope::new(snapshot, file),
        }
    }

    fn own_neighbours(&self) -> Option<&'a dyn Neighbours> {
        self.neighbours.filter(|it| it.holds(self.file))
    }

    /// For a section, the definition of one of the file's top-level names.
    pub(crate) fn top_level(&self, name: &LeanStr) -> Option<TopLevel<'a>> {
        self.own_neighbours()?.top_level(name)
    }

    /// The same, and often quicker, given the top-level binding that the name has in this home.
    pub(crate) fn resolved_top_level(
        &self,
        name: &LeanStr,
        binding: Option<PatternId>,
    ) -> Option<TopLevel<'a>> {
        self.own_neighbours()?.resolved_top_level(name, binding)
    }

    /// For a section, all of those names in order.
    pub(crate) fn top_level_names(&self) -> Vec<&'a str> {
        self.own_neighbours().map(Neighbours::top_level_names).unwrap_or_default()
    }

    /// Where a span of a file that this scope has led to is, in that file's present version.
    pub(crate) fn present(&self, file: &File, span: TextRange) -> TextRange {
        let neighbours = self.neighbours.filter(|it| it.holds(file));
        neighbours.and_then(|it| it.present(file, span)).unwrap_or(span)
    }

    pub(super) fn signatures(&self) -> &RefCell<Signatures> {
        &self.surroundings.signatures
    }

    /// Those that the editor has asked for. The lints have their own, in the graph.
    pub(super) fn summaries(&self) -> &RefCell<Summaries> {
        &self.surroundings.summaries
    }

    /// What a name or `module/name` expression refers to.
    pub(crate) fn resolve(&self, expr: ExprId) -> Option<Target> {
        let names = self.file.names();
        match &self.file.ast()[expr].kind {
            ExprKind::Name(name)
                if names.is_outer(expr)
                    && let Some(neighbours) = self.own_neighbours() =>
            {
                match neighbours.followed(&name.text, names.target(expr)) {
                    Some(found) => Some(Target::Export(found.home.clone(), found.export)),
                    None => self.global(&name.text),
                }
            }
            ExprKind::Name(name) => match names.target(expr) {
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
        self.globals().iter().find_map(|module| module.get(name))
    }

    /// Where such names come from, in order: the language's own module, the preludes, the core.
    pub(crate) fn globals(&self) -> &[Module] {
        &self.surroundings.globals
    }

    /// The prelude files that could be read.
    pub(crate) fn preludes(&self) -> &[Arc<File>] {
        &self.surroundings.preludes
    }

    /// A module given with `--use`, else beside the file, else in `module-paths`, else built in.
    pub(crate) fn module(&self, name: &str) -> Result<Module, ReadError> {
        self.note(|| Outside::Module(self.file.id(), name.into()));
        if let Some(found) = self.surroundings.modules.borrow().get(name) {
            return found.clone();
        }
        let found = self.snapshot.module(self.file, name);
        self.surroundings.modules.borrow_mut().insert(name.into(), found.clone());
        found
    }

    /// The name of every module that the file can reach, sorted. This lists folders.
    pub(crate) fn module_names(&self) -> Vec<String> {
        self.note(|| Outside::ModuleNames(self.file.id()));
        self.snapshot.module_names(self.file)
    }

    fn note(&self, read: impl FnOnce() -> Outside) {
        if let Some(neighbours) = self.neighbours {
            neighbours.note(self.snapshot, read());
        }
    }
}
