//! The names in scope, the modules, and a module's members.

use kenpali_eval::library::{self, Types};
use kenpali_syntax::ast::{ExprId, Node};
use kenpali_syntax::is_name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::snippet::Thunks;
use super::{Completer, Completion, CompletionKind};
use crate::render::describe::{documentation, signature_line};
use crate::render::manual::type_names;
use crate::semantics::infer::{MAX_SEARCHED_BYTES, Shape};
use crate::semantics::signature::{Callee, Signature};
use crate::semantics::{Known, Scope, Target, navigate};
use crate::workspace::{BUILTIN_MODULES, Module};

/// How well a name suits the place after a `|`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// A function of the project that may take the value. It was written for such values.
    Own,
    /// It asks for this class of value.
    Exact,
    TakesAnything,
    Unknown,
    Refuses,
}

impl Completer<'_, '_> {
    pub(super) fn names(&mut self, at: ExprId) {
        let (scope, ast) = (self.scope, self.scope.file.ast());
        let bindings = navigate::visible_bindings(scope.file, Node::Expr(at)).into_iter();
        let written =
            bindings.filter(|(binding, _)| !ast.is_implicit(*binding) && self.is_usable(*binding));
        let mut candidates: Vec<_> = written
            .map(|(binding, name)| (name.text.to_string(), Target::Local(binding)))
            .collect();
        // Kenpali 0.17 can fall back on today's library, but its own is the one to offer.
        let is_fallback = |module: &&Module| {
            scope.file.ast().dialect.is_some()
                && matches!(module, Module::Builtin(it) if std::ptr::eq(*it, library::core()))
        };
        let globals = scope.globals().iter().filter(|module| !is_fallback(module));
        candidates.extend(globals.flat_map(|module| members(module, "")));
        let is_code = scope.file.language().is_code();
        for name in BUILTIN_MODULES.into_iter().filter(|_| is_code) {
            candidates
                .extend(scope.module(name).iter().flat_map(|it| members(it, &format!("{name}/"))));
        }
        let mut seen = FxHashSet::default();
        candidates.retain(|(name, _)| seen.insert(name.clone()));
        self.add_targets(at, candidates);
        if is_code {
            self.modules("/");
            self.literal_words();
        }
    }

    pub(super) fn literal_words(&mut self) {
        let keywords =
            ["null", "true", "false"].map(|word| self.item(word, CompletionKind::Keyword));
        self.found.items.extend(keywords);
    }

    pub(super) fn members(&mut self, at: ExprId, module: &str) {
        if let Ok(module) = self.scope.module(module) {
            self.add_targets(at, members(&module, ""));
        }
    }

    pub(super) fn modules(&mut self, suffix: &str) {
        let own =
            self.scope.file.origin().path().filter(|_| self.scope.file.ast().result().is_none());
        let own = own.and_then(|path| path.file_stem()?.to_str());
        let mut names = self.scope.module_names();
        names.retain(|name| is_name(name) && Some(name.as_str()) != own);
        self.shortlist(&mut names, String::as_str);
        for name in names {
            self.found.items.push(self.item(name + suffix, CompletionKind::Module));
        }
    }

    fn add_targets(&mut self, at: ExprId, mut candidates: Vec<(String, Target)>) {
        self.shortlist(&mut candidates, |(name, _)| name);
        let piped = self.piped_input(at).map(|input| self.piped_shape(input));
        let needs = piped.as_ref().map(|_| self.first_needs(&candidates)).unwrap_or_default();
        let writes_calls = self.writes_calls && !self.scope.wants_function(at);
        let mut thunks = Thunks::default();
        let mut items = Vec::new();
        for (index, (name, target)) in candidates.into_iter().enumerate() {
            let known = self.value_of(&target);
            let signature = known.as_ref().and_then(|known| self.scope.signature_of(known));
            let mut item = self.describe(name, &target, known.as_ref(), signature.as_deref());
            if let Some(signature) = signature.as_ref().filter(|_| writes_calls) {
                item.snippet = thunks.call(&item.text, signature, piped.is_some());
            }
            let fit = piped.as_ref().map(|piped| match (&signature, &known) {
                _ if needs.get(&index).is_some_and(|need| piped.meet(need).is_never()) => {
                    Fit::Refuses
                }
                (Some(signature), _) => fit(signature, piped),
                (None, Some(known)) if !known.types().overlaps(Types::FUNCTION) => Fit::Refuses,
                (None, _) => Fit::Unknown,
            });
            items.push((fit, item));
        }
        items.sort_by_key(|(fit, _)| *fit);
        self.found.items.extend(items.into_iter().map(|(_, item)| item));
    }

    fn value_of(&self, target: &Target) -> Option<Known> {
        match target {
            Target::Builtin(builtin) => Some(Known::Builtin(builtin)),
            Target::Local(binding) => self.scope.known(self.scope.file.value_of(*binding)?),
            Target::Export(file, export) => {
                Scope::new(self.scope.snapshot, file).known(export.definition.value)
            }
        }
    }

    fn describe(
        &self,
        name: String,
        target: &Target,
        known: Option<&Known>,
        signature: Option<&Signature>,
    ) -> Completion {
        let kind = match (signature, target) {
            (Some(_), _) => CompletionKind::Function,
            (None, Target::Builtin(_)) => CompletionKind::Class,
            (None, _) => CompletionKind::Variable,
        };
        let mut item = self.item(name, kind);
        item.filter = item.label.split_once('/').map(|(_, name)| name.to_owned());
        item.detail = match signature {
            Some(signature) => signature_line(&item.label, &signature.callee),
            None => known.map(Known::types).filter(|&types| types != Types::ANY).map(type_names),
        };
        match target {
            Target::Builtin(builtin) => item.documentation.library_doc(builtin),
            Target::Local(binding) => item.documentation = documentation(self.scope.file, *binding),
            Target::Export(file, export) => {
                item.documentation = documentation(file, export.binding)
            }
        }
        item
    }

    /// If an expression is a pipeline step's function, what is piped into it.
    pub(super) fn piped_input(&self, callee: ExprId) -> Option<ExprId> {
        let (_, call) =
            self.scope.file.call_of(callee).filter(|(_, call)| call.pipe().is_some())?;
        Some(call.arguments.positional.first()?.value())
    }

    fn piped_shape(&self, input: ExprId) -> Shape {
        let inferred = self.scope.shape_at(Node::Expr(input)).unwrap_or_else(Shape::unknown);
        let by_run = || Some(Shape::of(Types::of(self.draft.samples(input).first()?.class())));
        inferred.is_mere_need().then(by_run).flatten().unwrap_or(inferred)
    }

    /// What the top-level functions among some candidates need as their first argument, by position.
    fn first_needs(&self, candidates: &[(String, Target)]) -> FxHashMap<usize, Shape> {
        let file = self.scope.file;
        let definitions = candidates.iter().enumerate().filter_map(|(index, (name, target))| {
            let (home, export) = match target {
                Target::Local(binding) => {
                    (file, file.exports().get(name.as_str()).filter(|it| it.binding == *binding)?)
                }
                Target::Export(module, export) => (module, export),
                Target::Builtin(_) => return None,
            };
            (home.text().len() <= MAX_SEARCHED_BYTES).then_some((index, (home, export.definition)))
        });
        let (indexes, definitions): (Vec<_>, Vec<_>) = definitions.unzip();
        let shapes = self.scope.shapes_of(&definitions);
        indexes
            .into_iter()
            .zip(shapes)
            .filter_map(|(index, it)| Some((index, it.first_need()?)))
            .collect()
    }
}

/// A file's in alphabetical order, and the library's in its own, which is by topic.
fn members(module: &Module, prefix: &str) -> Vec<(String, Target)> {
    let mut names = module.names();
    if matches!(module, Module::File(_)) {
        names.sort_unstable();
    }
    names.into_iter().filter_map(|it| Some((format!("{prefix}{it}"), module.get(it)?))).collect()
}

fn fit(signature: &Signature, piped: &Shape) -> Fit {
    match signature.positional().first().map(|first| first.types()) {
        None => Fit::Refuses,
        Some(_) if matches!(signature.callee, Callee::Written(..)) => Fit::Own,
        Some(wanted) if wanted == Types::ANY || piped.is_unknown() => Fit::TakesAnything,
        Some(wanted) if piped.may_be(wanted) => Fit::Exact,
        Some(_) => Fit::Refuses,
    }
}
