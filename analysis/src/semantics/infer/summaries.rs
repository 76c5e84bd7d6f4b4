//! What is known of each top-level statement, worked out from those that it uses.
//!
//! Statements are walked in order of dependency, and those of one cycle do without each other's
//! summaries. So no result depends on where the asking started, and nothing recurses from one
//! statement into the next.

use std::sync::Arc;

use kenpali_eval::languages::operation_named;
use kenpali_eval::library::Builtin;
use kenpali_syntax::ast::{Definition, ExprId, ExprKind, Node, PatternId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::order::components;
use super::shape::{Shape, Variant, mix};
use super::walk::{self, Excuses, Finding, Outer, OuterNames, Start, Watcher};
use crate::semantics::{Scope, Target};
use crate::workspace::{File, Snapshot};

/// How many functions may call each other in a row, and still be followed.
const MAX_HEIGHT: u32 = 40;

/// A statement's place in [`Summaries`], which it keeps for life.
pub(crate) type StatementId = u32;

#[derive(Default)]
pub(crate) struct Summaries {
    /// Whether a prelude's values count. They are samples, which suggest but do not prove.
    trusts_samples: bool,
    statements: Vec<Option<Summarised>>,
    free: Vec<StatementId>,
    /// By the address of the home.
    homes: FxHashMap<usize, HomeLinks>,
    unlinked: Vec<StatementId>,
    created: u64,
    is_current: bool,
    has_given_up: bool,
}

struct HomeLinks {
    /// For each expression, its position in `meanings`. The first of those is for all that are not
    /// names from outside their statements.
    links: Vec<u32>,
    meanings: Vec<Meaning>,
    /// For each expression, one more than the id of the statement whose value it is, or else 0.
    statements: Vec<u32>,
    statement_count: usize,
}

#[derive(Clone, Copy)]
enum Meaning {
    Unknown,
    Builtin(&'static Builtin),
    Name(StatementId, PatternId),
}

struct Summarised {
    home: Arc<File>,
    /// A program's result has none.
    definition: Option<Definition>,
    value: ExprId,
    /// No other statement ever has it.
    serial: u64,
    uses: SmallVec<[StatementId; 4]>,
    /// A fingerprint of what its names mean, apart from other statements' summaries.
    links_print: u64,
    /// Tells its cycle from others.
    component: u32,
    summary: Summary,
}

#[derive(Default)]
struct Summary {
    /// A fingerprint of all that it was worked out from.
    inputs: u64,
    /// A fingerprint of all that its users can see. It has no spans in it.
    outputs: u64,
    names: SmallVec<[(PatternId, Shape); 1]>,
    remarks: Option<Box<Remarks>>,
    /// How many statements a call of one of its functions may lead through.
    height: u32,
}

/// What most statements have none of.
struct Remarks {
    /// Of a statement that is only an expression.
    value: Option<Shape>,
    findings: Vec<Finding>,
    excuses: Excuses,
}

struct SummaryView<'a> {
    summaries: &'a Summaries,
    component: Option<u32>,
}

fn address(home: &Arc<File>) -> usize {
    Arc::as_ptr(home).addr()
}

impl Summaries {
    pub(crate) fn trusting_samples() -> Self {
        Self { trusts_samples: true, ..Self::default() }
    }

    /// Makes a statement known, unless it is. A program's result has no definition.
    pub(crate) fn add(
        &mut self,
        home: &Arc<File>,
        definition: Option<Definition>,
        value: ExprId,
    ) -> StatementId {
        let links = self.homes.entry(address(home)).or_insert_with(|| {
            let count = home.ast().exprs().len();
            let (links, statements) = (vec![0; count], vec![0; count]);
            HomeLinks { links, meanings: vec![Meaning::Unknown], statements, statement_count: 0 }
        });
        if let Some(known) = links.statements[value.index()].checked_sub(1) {
            return known;
        }
        let id = self.free.pop().unwrap_or_else(|| {
            self.statements.push(None);
            self.statements.len() as StatementId - 1
        });
        links.statements[value.index()] = id + 1;
        links.statement_count += 1;
        self.created += 1;
        let (uses, links_print, component, summary) = Default::default();
        let (home, serial) = (home.clone(), self.created);
        self.statements[id as usize] = Some(Summarised {
            home,
            definition,
            value,
            serial,
            uses,
            links_print,
            component,
            summary,
        });
        self.unlinked.push(id);
        id
    }

    /// Every id is less than this.
    pub(crate) fn id_limit(&self) -> usize {
        self.statements.len()
    }

    /// For this many statements in all, since growing copies them.
    pub(crate) fn make_room(&mut self, count: usize) {
        self.statements.reserve(count.saturating_sub(self.statements.len()));
    }

    /// One of a statement's names may have come to mean something else.
    pub(crate) fn relink(&mut self, id: StatementId) {
        self.unlinked.push(id);
    }

    /// Forgets the other statements. Those that used one are linked again.
    pub(crate) fn retain(&mut self, keeps: impl Fn(StatementId, &File) -> bool) {
        let free_before = self.free.len();
        for (id, place) in (0..).zip(&mut self.statements) {
            let Some(gone) = place.take_if(|it| !keeps(id, &it.home)) else { continue };
            let home = address(&gone.home);
            if let Some(entry) = self.homes.get_mut(&home) {
                entry.statements[gone.value.index()] = 0;
                entry.statement_count -= 1;
                if entry.statement_count == 0 {
                    self.homes.remove(&home);
                }
            }
            self.free.push(id);
        }
        if self.free.len() > free_before {
            self.is_current = false;
            let is_gone = |&used: &StatementId| self.statements[used as usize].is_none();
            let users = self.all().filter(|(_, it)| it.uses.iter().any(is_gone)).map(|(id, _)| id);
            let users: Vec<_> = users.collect();
            self.unlinked.extend(users);
        }
    }

    fn all(&self) -> impl Iterator<Item = (StatementId, &Summarised)> {
        (0..).zip(&self.statements).filter_map(|(id, it)| Some((id, it.as_ref()?)))
    }

    fn get(&self, id: StatementId) -> Option<&Summarised> {
        self.statements[id as usize].as_ref()
    }

    fn with_value(&self, home: &Arc<File>, value: ExprId) -> Option<&Summarised> {
        self.get(self.homes.get(&address(home))?.statements[value.index()].checked_sub(1)?)
    }

    /// What some statements find, less what one of them excuses.
    pub(crate) fn findings(&self, ids: impl Iterator<Item = StatementId>) -> Vec<&Finding> {
        let (mut found, mut excuses, mut excused) =
            (Vec::new(), Excuses::default(), FxHashSet::default());
        for (id, statement) in ids.filter_map(|id| Some((id, self.get(id)?))) {
            let Some(own) = &statement.summary.remarks else { continue };
            found.extend(own.findings.iter().map(|finding| (id, finding)));
            excuses.add(&own.excuses);
            if own.excuses.catches_stream {
                excused.extend(statement.uses.iter().copied().chain([id]));
            }
        }
        found.retain(|(id, finding)| !excused.contains(id) && !excuses.cover(finding));
        found.into_iter().map(|(_, finding)| finding).collect()
    }

    pub(crate) fn shape_of(&self, id: StatementId, binding: PatternId) -> Option<&Shape> {
        let names = &self.get(id)?.summary.names;
        names.binary_search_by_key(&binding, |it| it.0).ok().map(|index| &names[index].1)
    }

    pub(super) fn value_of(&self, home: &Arc<File>, expression: ExprId) -> Option<&Shape> {
        self.with_value(home, expression)?.summary.remarks.as_ref()?.value.as_ref()
    }

    /// Whether any walk has run out of steps.
    pub(super) fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    /// Finds what the names of new statements mean, which makes more statements known.
    pub(crate) fn link(&mut self, scope: &Scope<'_>) {
        while let Some(&last) = self.unlinked.last() {
            let Some(file) = self.get(last).map(|it| it.home.clone()) else {
                self.unlinked.pop();
                continue;
            };
            // Another file's scope takes a while to make.
            let (file_scope, mut others) = (scope.of(&file), Vec::new());
            // Going through a tree from its start suits the processor's cache.
            self.unlinked.reverse();
            while let Some(id) = self.unlinked.pop() {
                match self.get(id).map(|it| it.home.clone()) {
                    Some(home) if home.id() == file.id() => {
                        self.link_statement(scope, &file_scope.of(&home), id)
                    }
                    Some(_) => others.push(id),
                    None => {}
                }
            }
            self.unlinked = others;
            self.is_current = false;
        }
    }

    fn link_statement(&mut self, root: &Scope<'_>, scope: &Scope<'_>, id: StatementId) {
        let Some(&Summarised { definition, value, .. }) = self.get(id) else { return };
        let (ast, names) = (scope.file.ast(), scope.file.names());
        let mut links = SmallVec::<[_; 16]>::new();
        let mut open = SmallVec::<[_; 32]>::from_iter([Node::Expr(value)]);
        open.extend(definition.map(|it| Node::Pattern(it.pattern)));
        while let Some(node) = open.pop() {
            let name = match node {
                Node::Expr(expr) => match &ast[expr].kind {
                    ExprKind::Name(name) if names.is_outer(expr) => Some((expr, &name.text)),
                    ExprKind::Member(member) => Some((expr, &member.name.text)),
                    ExprKind::Literal(_) | ExprKind::Name(_) => continue,
                    _ => None,
                },
                Node::Pattern(_) => None,
            };
            match name {
                Some((expr, name)) => links.push((expr, self.resolve(root, scope, expr, name))),
                None => ast.for_each_child(node, |child| open.push(child)),
            }
        }
        let (mut uses, mut print) = (SmallVec::new(), 0);
        for &(_, link) in &links {
            print = match link {
                Meaning::Unknown => mix(print, 0),
                Meaning::Builtin(builtin) => mix(print, std::ptr::from_ref(builtin).addr() as u64),
                Meaning::Name(used, _) => {
                    uses.push(used);
                    mix(print, 1)
                }
            };
        }
        if let Some(home) = self.homes.get_mut(&address(scope.file)) {
            for (expr, meaning) in links {
                match &mut home.links[expr.index()] {
                    unset @ 0 => {
                        *unset = home.meanings.len() as u32;
                        home.meanings.push(meaning);
                    }
                    position => home.meanings[*position as usize] = meaning,
                }
            }
        }
        if let Some(statement) = &mut self.statements[id as usize] {
            (statement.uses, statement.links_print) = (uses, print);
        }
    }

    fn resolve(
        &mut self,
        root: &Scope<'_>,
        scope: &Scope<'_>,
        expr: ExprId,
        name: &lean_string::LeanStr,
    ) -> Meaning {
        let language = scope.file.ast().dialect;
        if let (Some(language), ExprKind::Member(member)) = (language, &scope.file.ast()[expr].kind)
            && let Some(operation) = member.operation()
        {
            return operation_named(language, operation).map_or(Meaning::Unknown, Meaning::Builtin);
        }
        let (mut home, mut export) = match scope.resolve(expr) {
            Some(Target::Builtin(builtin)) => return Meaning::Builtin(builtin),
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
            (home, export) = (own.section.home.clone(), own.export);
        }
        let is_sample = scope.preludes().iter().any(|prelude| prelude.id() == home.id());
        let is_doubtful = is_sample || home.has_syntax_error(export.definition.span);
        // Renaming a key relies on this: it looks for uses only in today's Kenpali.
        let is_foreign = home.ast().dialect.is_some_and(|it| Some(it) != language);
        if is_foreign || is_doubtful && !self.trusts_samples {
            return Meaning::Unknown;
        }
        Meaning::Name(
            self.add(&home, Some(export.definition), export.definition.value),
            export.binding,
        )
    }

    /// Walks each statement whose inputs have changed. It leaves off if the snapshot is cancelled.
    pub(crate) fn update(&mut self, snapshot: &Snapshot, mut watcher: Option<&mut dyn Watcher>) {
        if self.is_current {
            return;
        }
        let uses = |id: u32| self.get(id).map_or(&[][..], |it| &it.uses);
        let (order, ends) = components(self.statements.len(), uses);
        let starts = std::iter::once(0).chain(ends.iter().copied());
        for (component, (start, &end)) in (1..).zip(starts.zip(&ends)) {
            if snapshot.is_cancelled() {
                return;
            }
            self.update_component(component, &order[start..end], &mut watcher);
        }
        self.is_current = true;
    }

    fn update_component(
        &mut self,
        component: u32,
        members: &[StatementId],
        watcher: &mut Option<&mut dyn Watcher>,
    ) {
        for &id in members {
            self.statements[id as usize].iter_mut().for_each(|it| it.component = component);
        }
        let (mut inputs, mut height) = (0u64, 1);
        for member in members.iter().filter_map(|&id| self.get(id)) {
            let mut print = mix(member.serial, member.links_print);
            for used in member.uses.iter().filter_map(|&id| self.get(id)) {
                if used.component == component {
                    print = mix(print, used.serial);
                } else {
                    print = mix(print, used.summary.outputs);
                    height = height.max(used.summary.height + 1);
                }
            }
            inputs = inputs.wrapping_add(print);
        }
        for &id in members {
            let Some(statement) = self.get(id).filter(|it| it.summary.inputs != inputs) else {
                continue;
            };
            let view = SummaryView { summaries: self, component: Some(component) };
            let start =
                statement.definition.map_or(Start::Expression(statement.value), Start::Definition);
            let outcome = walk::walk(
                &view,
                &statement.home,
                start,
                height > MAX_HEIGHT,
                watcher.as_deref_mut(),
            );
            let height = if outcome.is_costly { MAX_HEIGHT } else { height.min(MAX_HEIGHT + 1) };
            let value = statement.definition.is_none().then_some(outcome.value);
            let (findings, excuses) = (outcome.findings, outcome.excuses);
            let remarks = (value.is_some() || !findings.is_empty() || !excuses.is_empty())
                .then(|| Box::new(Remarks { value, findings, excuses }));
            let mut summary =
                Summary { inputs, outputs: 0, names: outcome.names, remarks, height: 0 };
            summary.names.sort_by_key(|it| it.0);
            for (binding, shape) in &summary.names {
                let name = statement.home.ast().binding(*binding).map(|it| &it.text);
                let seen = match shape.opaque_print() {
                    _ if !shape.holds_closure() => shape.print(),
                    Some(contract) => mix(statement.serial, contract),
                    None => inputs,
                };
                summary.height = summary.height.max(if shape.holds_closure() { height } else { 0 });
                summary.outputs = mix(mix(summary.outputs, super::shape::print_of(&name)), seen);
            }
            summary.outputs = mix(summary.outputs, summary.height.into());
            self.has_given_up |= outcome.is_costly;
            self.statements[id as usize]
                .iter_mut()
                .for_each(|it| std::mem::swap(&mut it.summary, &mut summary));
        }
    }

    /// Walks some code again for a watcher. It must have been added and linked.
    pub(crate) fn watch(&self, home: &Arc<File>, start: Start<'_>, watcher: &mut dyn Watcher) {
        let component = match start {
            Start::Definition(it) => self.with_value(home, it.value).map(|it| it.component),
            _ => None,
        };
        walk::walk(&SummaryView { summaries: self, component }, home, start, false, Some(watcher));
    }
}

impl OuterNames for SummaryView<'_> {
    fn resolve(&self, home: &Arc<File>, name: ExprId) -> Outer {
        let home = self.summaries.homes.get(&address(home));
        let shape = match home
            .map_or(Meaning::Unknown, |it| it.meanings[it.links[name.index()] as usize])
        {
            Meaning::Builtin(builtin) => Some(Variant::Builtin(builtin).into()),
            Meaning::Name(id, binding) => match self.summaries.get(id) {
                Some(it) if Some(it.component) != self.component => {
                    self.summaries.shape_of(id, binding).cloned()
                }
                Some(it) if it.definition.is_some_and(|it| it.pattern == binding) => {
                    return Outer::Written(it.home.clone(), it.value);
                }
                _ => None,
            },
            Meaning::Unknown => None,
        };
        Outer::Summarised(shape.unwrap_or_else(Shape::unknown))
    }
}
