//! What a condition or a use tells about the names in it.
//!
//! A condition is tried for each alternative of the name that it is about. So it narrows whatever
//! it is made of, a function of the program's own included.

use kenpali_eval::library::{Formula, Rule, Types};
use kenpali_syntax::ast::{Definition, Element, ExprId, ExprKind, PatternEntry, PatternKind};
use kenpali_syntax::with_stack;
use smallvec::SmallVec;

use super::super::shape::{Environment, NameKey, Shape, Union, Variant};
use super::arguments::ArgumentShapes;
use super::calls::CallSpot;
use super::expressions::{inner_binding, outer_slot};
use super::{Passage, Walk, schemas};

const MAX_ALTERNATIVES: usize = 24;
/// How far a condition is searched for a name, and how many keys may follow that.
const MAX_CHAIN: usize = 12;
const MAX_KEYS: usize = 4;

/// What is known where a condition holds and where it does not, if it can.
#[derive(Clone, Default)]
pub(super) struct Sides {
    pub(super) yes: Option<Environment>,
    pub(super) no: Option<Environment>,
}

impl Sides {
    pub(super) fn is_undecided(&self) -> bool {
        self.yes.is_some() && self.no.is_some()
    }
}

impl Walk<'_, '_> {
    /// The shape of a *path*, which is a name and any properties after it.
    fn path(&mut self, code: &Passage<'_>, id: ExprId, keys_left: usize) -> Option<Shape> {
        match &code.ast[id].kind {
            ExprKind::Name(_) | ExprKind::Member(_) => Some(self.name(code, id)),
            ExprKind::Index(index) => {
                let key = code.ast.string(index.index)?;
                let owner = self.path(code, index.collection, keys_left.checked_sub(1)?)?;
                Some(owner.property(&key.into()).present())
            }
            _ => None,
        }
    }

    pub(super) fn learn_if_new(
        &mut self,
        code: &Passage<'_>,
        id: ExprId,
        old: &Shape,
        new: &Shape,
    ) {
        if old != new && !new.is_never() {
            self.learn(code, id, new);
        }
    }

    /// From here on, a path has only some of its values. Any other expression is left alone.
    pub(super) fn learn(&mut self, code: &Passage<'_>, id: ExprId, narrowed: &Shape) {
        match &code.ast[id].kind {
            ExprKind::Name(_) | ExprKind::Member(_) => {
                let slot =
                    inner_binding(code, id).map_or_else(|| outer_slot(code, id), NameKey::Local);
                let old = self.name(code, id);
                let new = old.meet(narrowed);
                if new == old {
                    return;
                }
                let alias = inner_binding(code, id).and_then(|it| self.environment.alias(it));
                self.environment.bind(slot, new.clone());
                match alias {
                    Some((source, Some(key))) => {
                        with_stack(|| self.learn_property(code, source, key, &new))
                    }
                    Some((source, None)) if self.spend(4) => {
                        with_stack(|| self.learn(code, source, &new))
                    }
                    _ => {}
                }
            }
            ExprKind::Index(index) => {
                self.learn_property(code, index.collection, index.index, narrowed)
            }
            _ => {}
        }
    }

    fn learn_property(&mut self, code: &Passage<'_>, owner: ExprId, key: ExprId, narrowed: &Shape) {
        if let Some(key) = code.ast.string(key)
            && let Some(old) = self.path(code, owner, MAX_KEYS)
            && self.spend(1 + old.weight() / 8)
        {
            self.learn_if_new(code, owner, &old, &old.with_property(&key.into(), narrowed));
        }
    }

    /// What is later learnt about the names of a definition also holds for the path that they are from.
    pub(super) fn note_aliases(&mut self, code: &Passage<'_>, definition: Definition) {
        let source = definition.value;
        if !matches!(code.ast[source].kind, ExprKind::Name(_) | ExprKind::Index(_)) {
            return;
        }
        match &code.ast[definition.pattern].kind {
            PatternKind::Name(_) => self.environment.bind_alias(definition.pattern, source, None),
            PatternKind::Object(entries) => {
                for entry in entries {
                    if let PatternEntry::Pair { key, pattern } = *entry
                        && code.ast.binding(pattern).is_some()
                    {
                        self.environment.bind_alias(pattern, source, Some(key));
                    }
                }
            }
            _ => {}
        }
    }

    /// The first path in an expression, if its shape has a few alternatives, with those.
    pub(super) fn subject(
        &mut self,
        code: &Passage<'_>,
        id: ExprId,
    ) -> Option<(ExprId, Vec<Shape>)> {
        if self.is_probing {
            return None;
        }
        let inner = |&id: &ExprId| match &code.ast[id].kind {
            ExprKind::Index(index) => Some(index.collection),
            ExprKind::Call(call) => {
                let given = call.arguments.positional.iter().map(|element| element.value());
                let mut given =
                    given.filter(|&it| !matches!(code.ast[it].kind, ExprKind::Literal(_)));
                Some(given.next().unwrap_or(call.callee))
            }
            _ => None,
        };
        let chain: SmallVec<[_; MAX_CHAIN]> =
            std::iter::successors(Some(id), inner).take(MAX_CHAIN).collect();
        for &part in chain.iter().rev() {
            let shape = self.path(code, part, MAX_KEYS)?;
            if is_worth_splitting(&shape) {
                return Some((part, shape.alternatives().collect()));
            }
        }
        None
    }

    /// Evaluates something only to see its shape.
    pub(super) fn probe<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let environment = self.environment.clone();
        let was_probing = std::mem::replace(&mut self.is_probing, true);
        let result = run(self);
        (self.environment, self.is_probing) = (environment, was_probing);
        result
    }

    /// What an expression gives if its subject has one shape.
    pub(super) fn probe_with(
        &mut self,
        code: &Passage<'_>,
        id: ExprId,
        subject: ExprId,
        shape: &Shape,
    ) -> Shape {
        self.probe(|this| {
            this.learn(code, subject, shape);
            this.expr(code, id)
        })
    }

    /// The environment in which a path has a shape, if that has any value.
    pub(super) fn assuming(
        &mut self,
        code: &Passage<'_>,
        path: ExprId,
        shape: &Shape,
    ) -> Option<Environment> {
        let before = self.environment.clone();
        self.learn(code, path, shape);
        Some(std::mem::replace(&mut self.environment, before)).filter(|_| !shape.is_never())
    }

    /// The caller checks that the shape is Boolean.
    pub(super) fn condition(&mut self, code: &Passage<'_>, id: ExprId) -> (Shape, Sides) {
        self.last_fork = None;
        let shape = self.expr(code, id);
        if let Some((_, fork)) = self.last_fork.take().filter(|(of, _)| *of == id) {
            return (shape, fork);
        }
        self.learn_if_new(code, id, &shape, &shape.only(Types::BOOLEAN));
        let here = |value| shape.may_be_boolean(value).then(|| self.environment.clone());
        let fork = Sides { yes: here(true), no: here(false) };
        let split = fork
            .is_undecided()
            .then(|| self.split_by_schema(code, id).or_else(|| self.split(code, id)));
        match split.flatten() {
            Some((path, yes, no)) => (
                shape,
                Sides { yes: self.assuming(code, path, &yes), no: self.assuming(code, path, &no) },
            ),
            None => (shape, fork),
        }
    }

    fn split(&mut self, code: &Passage<'_>, id: ExprId) -> Option<(ExprId, Shape, Shape)> {
        let (path, alternatives) = self.subject(code, id)?;
        let (yes, no) = partition(alternatives, |it| self.probe_with(code, id, path, it));
        Some((path, yes, no))
    }

    /// A test of a path's class or schema, which also tells something about an unknown value.
    fn split_by_schema(
        &mut self,
        code: &Passage<'_>,
        id: ExprId,
    ) -> Option<(ExprId, Shape, Shape)> {
        let ExprKind::Call(call) = &code.ast[id].kind else { return None };
        let callee = self.path(code, call.callee, 0)?;
        let Variant::Builtin(builtin) = callee.single()? else { return None };
        let (Formula::Rule(rule), [Element::Single(path), others @ ..]) =
            (builtin.formula, &*call.arguments.positional)
        else {
            return None;
        };
        let (yes, no) = match (rule, others) {
            (Rule::Test(types), _) => {
                let value = self.path(code, *path, MAX_KEYS)?;
                (value.only(types), value.without(types))
            }
            (Rule::Matches, [Element::Single(schema)]) => {
                let value = self.path(code, *path, MAX_KEYS)?;
                schemas::split(&value, &self.probe(|this| this.expr(code, *schema)))
            }
            _ => return None,
        };
        Some((*path, yes, no))
    }

    /// The values for which a function may give `true`, and those for which it may give `false`.
    /// `result` is what it gives for them all.
    pub(super) fn partition_by(
        &mut self,
        site: &CallSpot<'_>,
        test: &Shape,
        result: &Shape,
        value: &Shape,
    ) -> (Shape, Shape) {
        if !(result.may_be_boolean(true) && result.may_be_boolean(false)) {
            return partition([value.clone()], |_| result.clone());
        }
        if let Some(Variant::Builtin(builtin)) = test.single()
            && let Formula::Rule(Rule::Test(types)) = builtin.formula
        {
            return (value.only(types), value.without(types));
        }
        if self.is_probing || !is_worth_splitting(value) {
            return (value.clone(), value.clone());
        }
        partition(value.alternatives(), |it| {
            self.probe(|this| this.apply(site, test, &ArgumentShapes::of([it.clone()])))
        })
    }
}

/// Whether anything can be learnt about an expression: a name, with any keys after it.
pub(super) fn is_path(code: &Passage<'_>, mut id: ExprId) -> bool {
    for _ in 0..MAX_KEYS + 2 {
        match &code.ast[id].kind {
            ExprKind::Name(_) | ExprKind::Member(_) => return true,
            ExprKind::Index(index) if code.ast.string(index.index).is_some() => {
                id = index.collection
            }
            _ => break,
        }
    }
    false
}

fn is_worth_splitting(shape: &Shape) -> bool {
    (2..=MAX_ALTERNATIVES).contains(&shape.alternative_count())
        && shape.plain_classes().count() <= 8
}

fn partition(
    alternatives: impl IntoIterator<Item = Shape>,
    mut test: impl FnMut(&Shape) -> Shape,
) -> (Shape, Shape) {
    let (mut yes, mut no) = (Union::default(), Union::default());
    for alternative in alternatives {
        let result = test(&alternative);
        for (side, value) in [(&mut yes, true), (&mut no, false)] {
            if result.may_be_boolean(value) {
                side.add(&alternative);
            }
        }
    }
    (yes.finish(), no.finish())
}
