//! What each name from outside a statement means: a function of the library, or another statement.

use kenpali_eval::languages::operation_named;
use kenpali_eval::library::Builtin;
use kenpali_syntax::Names;
use kenpali_syntax::ast::{Ast, ExprId, ExprKind, Node};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;

use super::super::shape::{Shape, Variant, mix};
use super::preload::Preloader;
use super::{HomeId, Statement, StatementId, Summaries, shared};
use crate::semantics::{Scope, Target};

/// A packed [`Meaning`]. 0 is the unknown one.
pub(super) type Link = u32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Unknown,
    /// By its position in [`Builtins`].
    Builtin(u32),
    Statement(StatementId),
}

impl Meaning {
    pub(super) fn of(link: Link) -> Self {
        match link {
            0 => Self::Unknown,
            _ if link & 1 == 1 => Self::Statement(link >> 1),
            _ => Self::Builtin((link >> 1) - 1),
        }
    }

    fn link(self) -> Link {
        match self {
            Self::Unknown => 0,
            Self::Statement(id) => id << 1 | 1,
            Self::Builtin(position) => (position + 1) << 1,
        }
    }
}

/// Those that are in use, each with one shape for all of its uses.
#[derive(Default)]
pub(super) struct Builtins {
    pub(super) shapes: Vec<Shape>,
    /// By address.
    positions: FxHashMap<usize, u32>,
}

impl Builtins {
    fn meaning(&mut self, builtin: &'static Builtin) -> Meaning {
        let entry = self.positions.entry(std::ptr::from_ref(builtin).addr());
        Meaning::Builtin(*entry.or_insert_with(|| {
            self.shapes.push(Variant::Builtin(builtin).into());
            self.shapes.len() as u32 - 1
        }))
    }

    /// The same in all summaries, and for all statements.
    fn print(&self, meaning: Meaning) -> u64 {
        match meaning {
            Meaning::Unknown => 0,
            Meaning::Statement(_) => 1,
            Meaning::Builtin(position) => self.shapes[position as usize].print(),
        }
    }
}

/// What serves all the statements of one file.
#[derive(Default)]
struct Linking {
    preloader: Preloader,
    library_names: FxHashMap<LeanStr, Meaning>,
    open: Vec<Node>,
    found: Vec<ExprId>,
    uses: Vec<StatementId>,
}

impl Summaries {
    /// Finds what the names of new statements mean, which makes more statements known.
    pub(crate) fn link(&mut self, root: &Scope<'_>) {
        while !self.unlinked.is_empty() {
            let mut pending = std::mem::take(&mut self.unlinked);
            if self.home_ids.len() > 1 {
                let place = |it: &Statement| (self.home(it.home).file.id(), it.home);
                pending.sort_by_key(|&id| self.get(id).map(place));
            }
            let mut rest = &pending[..];
            while let Some(&first) = rest.first() {
                rest = match self.get(first).map(|it| self.home(it.home).file.clone()) {
                    // Another file's scope takes a while to make.
                    Some(file) => self.link_file(root, &root.of(&file), rest),
                    None => &rest[1..],
                };
            }
            self.is_current = false;
        }
        self.uses.tidy(self.statements.iter_mut().flatten().map(|it| &mut it.uses));
    }

    /// Links the first statements, for as long as they are in the scope's file, and gives the rest.
    fn link_file<'a>(
        &mut self,
        root: &Scope<'_>,
        scope: &Scope<'_>,
        mut ids: &'a [StatementId],
    ) -> &'a [StatementId] {
        let mut linking = Linking::default();
        while let Some(home) = ids.first().and_then(|&id| Some(self.get(id)?.home))
            && self.home(home).file.id() == scope.file.id()
        {
            let file = self.home(home).file.clone();
            let scope = scope.of(&file);
            let is_self_contained = self.is_self_contained(&scope);
            let is_there = |&&id: &&StatementId| self.get(id).is_some_and(|it| it.home == home);
            let (there, rest) = ids.split_at(ids.iter().take_while(is_there).count());
            for &id in there {
                self.link_statement([root, &scope], id, is_self_contained, &mut linking);
            }
            ids = rest;
        }
        ids
    }

    /// Whether a home's own resolution of its top-level names can be taken as it is.
    fn is_self_contained(&self, scope: &Scope<'_>) -> bool {
        let file = scope.file;
        self.home_counts[&file.id()] == 1
            && file.names().errors.is_empty()
            && file.syntax_errors().next().is_none()
            && scope.preludes().iter().all(|prelude| prelude.id() != file.id())
    }

    fn link_statement(
        &mut self,
        [root, scope]: [&Scope<'_>; 2],
        id: StatementId,
        is_self_contained: bool,
        Linking { preloader, library_names, open, found, uses }: &mut Linking,
    ) {
        let Some(&Statement { home, pattern, value, .. }) = self.get(id) else { return };
        let (ast, names, mut is_different) = (&**scope.file.ast(), &**scope.file.names(), false);
        preloader.reach(ast, value);
        uses.clear();
        for node in pattern.map(Node::Pattern).into_iter().chain([Node::Expr(value)]) {
            sort(ast, names, node, open, found);
        }
        find_names(ast, names, open, found);
        let mut print = shared::identity(scope.file, value);
        for expr in found.drain(..) {
            let meaning = match &ast[expr].kind {
                _ if is_self_contained
                    && let Some(binding) = names.target(expr)
                    && let Some(used) = self.home(home).statement(Some(binding), expr) =>
                {
                    Meaning::Statement(used)
                }
                ExprKind::Name(name) if let Some(&known) = library_names.get(&name.text) => known,
                ExprKind::Name(name) => {
                    let meaning = self.resolve(root, scope, expr, &name.text);
                    if matches!(meaning, Meaning::Builtin(_)) {
                        library_names.insert(name.text.clone(), meaning);
                    }
                    meaning
                }
                ExprKind::Member(member) => self.resolve(root, scope, expr, &member.name.text),
                _ => continue,
            };
            if let Meaning::Statement(used) = meaning {
                uses.push(used);
            }
            print = print.map(|print| mix(print, self.builtins.print(meaning)));
            is_different |= self.set_meaning(home, expr, meaning);
        }
        self.link_prints.set(id, print);
        let version = is_different.then(|| self.new_version());
        if let Some(statement) = &mut self.statements[id as usize] {
            statement.uses = self.uses.replace(statement.uses, uses);
            statement.version = version.unwrap_or(statement.version);
        }
    }

    /// Whether that is a change which the summaries of the statements in use would not show.
    fn set_meaning(&mut self, home: HomeId, name: ExprId, meaning: Meaning) -> bool {
        let home = self.home_mut(home);
        let Some(number) = home.names.number(name) else { return false };
        let old = std::mem::replace(&mut home.links[number], meaning.link());
        old != meaning.link() && old & meaning.link() & 1 == 0
    }

    fn resolve(
        &mut self,
        root: &Scope<'_>,
        scope: &Scope<'_>,
        expr: ExprId,
        name: &LeanStr,
    ) -> Meaning {
        let language = scope.file.ast().dialect;
        if let (Some(language), ExprKind::Member(member)) = (language, &scope.file.ast()[expr].kind)
            && let Some(operation) = member.operation()
        {
            let builtin = operation_named(language, operation);
            return builtin.map_or(Meaning::Unknown, |it| self.builtins.meaning(it));
        }
        let (mut home, mut export) = match scope.resolve(expr) {
            Some(Target::Builtin(builtin)) => return self.builtins.meaning(builtin),
            Some(Target::Export(home, export)) => (home, export),
            Some(Target::Local(_)) if let Some(export) = scope.file.exports().get(name) => {
                (scope.file.clone(), *export)
            }
            _ => return Meaning::Unknown,
        };
        // A module that leads back to the file means the same statements as the file's own names.
        let is_member = matches!(scope.file.ast()[expr].kind, ExprKind::Member(_));
        if home.id() == root.file.id()
            && (is_member || scope.file.id() != home.id())
            && let Some(own) = root.top_level(name)
        {
            (home, export) = (own.home.clone(), own.export);
        }
        let is_sample = scope.preludes().iter().any(|prelude| prelude.id() == home.id());
        let is_doubtful = is_sample || home.has_syntax_error(export.definition.span);
        // Renaming a key relies on this: it looks for uses only in today's Kenpali.
        let is_foreign = home.ast().dialect.is_some_and(|it| Some(it) != language);
        if is_foreign || is_doubtful && !self.trusts_samples {
            return Meaning::Unknown;
        }
        let definition = export.definition;
        Meaning::Statement(self.add(&home, Some(definition.pattern), definition.value))
    }
}

/// Lists the names from outside and the `module/name` expressions in the nodes that are open.
fn find_names(ast: &Ast, names: &Names, open: &mut Vec<Node>, found: &mut Vec<ExprId>) {
    while let Some(node) = open.pop() {
        ast.for_each_child(node, |child| sort(ast, names, child, open, found));
    }
}

#[inline(always)]
fn sort(ast: &Ast, names: &Names, node: Node, open: &mut Vec<Node>, found: &mut Vec<ExprId>) {
    match node {
        Node::Expr(id) => match ast[id].kind {
            ExprKind::Name(_) if names.is_outer(id) => found.push(id),
            ExprKind::Member(_) => found.push(id),
            ExprKind::Literal(_) | ExprKind::Name(_) => {}
            _ => open.push(node),
        },
        Node::Pattern(id) if ast.binding(id).is_some() => {}
        Node::Pattern(_) => open.push(node),
    }
}
