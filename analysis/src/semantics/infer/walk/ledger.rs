//! Failures and findings, and the record that one walk keeps of them.

use std::sync::Arc;

use kenpali_eval::library::{Builtin, Types};
use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{Ast, ExprId, Node, PatternId, PatternKind};
use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::shape::Shape;
use super::span_of;
use super::strays::Uncalled;
use crate::workspace::File;

/// How many of each sort one walk keeps.
pub(super) const MAX_STRAYS: usize = 32;

#[derive(Clone, PartialEq)]
pub(crate) enum Problem {
    WrongType(Role, Types),
    /// An argument that should be a function, and is code that never gives a value.
    NeverReturns(Role),
    MissingProperty(LeanStr),
    /// With how many a pattern needs.
    MissingElement(usize),
    /// With the parameter's label.
    MissingArgument(String),
    NeverEqual,
    /// Some objects have the near key in place of this one. Whether that is a slip depends on where
    /// else it is written.
    StrayKey(LeanStr),
    /// One branch gives a function by name, to a pattern that needs what the others give.
    Uncalled(Types),
}

/// What a value is used as. A parameter of the library is named by its index.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Argument(&'static Builtin, usize),
    /// An element of the first argument.
    Element(&'static Builtin),
    /// What the function in a parameter gives.
    Result(&'static Builtin, usize),
    Callee,
    Indexed,
    Index,
    Key,
    Spread,
    Pattern,
}

#[derive(Clone)]
pub(crate) struct Spot {
    pub(crate) home: Arc<File>,
    /// The call, index or pattern that fails.
    pub(crate) operation: Node,
    /// The part of it to underline.
    pub(crate) shown: Node,
    pub(super) aspect: Aspect,
}

/// One node can be checked for several things, which work or fail apart.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    #[default]
    Itself,
    AsOperand,
    AsResult,
    AsCompared,
}

#[derive(Clone)]
pub(crate) struct Finding {
    pub(crate) problem: Problem,
    pub(crate) culprit: Shape,
    /// What it is compared with or indexed by.
    pub(crate) other: Option<Shape>,
    /// Where a run would fail.
    pub(crate) need: Spot,
    /// The call that is to blame for that, with the place of the argument if it is plain.
    pub(crate) call: Option<(Spot, Option<ExprId>)>,
    pub(crate) origin: Option<Spot>,
    /// The last call in the definition's own text on the way there.
    pub(crate) anchor: Option<Spot>,
    /// The key that the culprit has in place of a missing one.
    pub(crate) near_key: Option<LeanStr>,
}

pub(super) type Operation = (usize, Node, Aspect);

/// The failures that a program means to have, or never gets to.
#[derive(Clone, Default)]
pub(crate) struct Excuses {
    pub(super) operations: FxHashSet<Operation>,
    pub(super) stray_keys: FxHashSet<LeanStr>,
    /// Whether it reads a stream that fails where that is caught. The stream's steps run there.
    pub(crate) catches_stream: bool,
}

impl Excuses {
    pub(crate) fn is_empty(&self) -> bool {
        self.operations.is_empty() && self.stray_keys.is_empty() && !self.catches_stream
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.operations.extend(&other.operations);
        self.stray_keys.extend(other.stray_keys.iter().cloned());
    }

    pub(crate) fn cover(&self, finding: &Finding) -> bool {
        let is_stray =
            |key| matches!(finding.problem, Problem::StrayKey(_)) && self.stray_keys.contains(key);
        self.operations.contains(&finding.blamed().key())
            || finding.near_key.as_ref().is_some_and(is_stray)
    }
}

#[derive(Default)]
pub(super) struct Ledger {
    pub(super) excuses: Excuses,
    /// The innermost function that is being explored. What works for one exploration says nothing
    /// about another.
    pub(super) explored: Option<ExprId>,
    pub(super) aspect: Aspect,
    suspects: Vec<(Option<ExprId>, Finding)>,
    positions: FxHashMap<(Operation, Node, Option<ExprId>), usize>,
    pub(super) failures: Vec<Option<Operation>>,
    pub(super) watched: FxHashSet<Operation>,
    pub(super) worked: FxHashSet<(Operation, Option<ExprId>)>,
    /// The findings that hold even if other values work.
    pub(super) strays: Vec<Finding>,
    pub(super) uncalled: Vec<Uncalled>,
    /// Fingerprints of the searches for a stray key so far.
    pub(super) searched: FxHashSet<u64>,
}

impl Spot {
    pub(crate) fn at(home: Arc<File>, node: Node) -> Self {
        Self { home, operation: node, shown: node, aspect: Aspect::Itself }
    }

    pub(crate) fn span(&self) -> TextRange {
        span_of(self.home.ast(), self.shown)
    }

    pub(super) fn key(&self) -> Operation {
        (Arc::as_ptr(&self.home).addr(), self.operation, self.aspect)
    }
}

impl Finding {
    /// The place that has to fail every time.
    pub(super) fn blamed(&self) -> &Spot {
        self.call.as_ref().map_or(&self.need, |(call, _)| call)
    }
}

impl Ledger {
    pub(super) fn has_suspects(&self) -> bool {
        !self.suspects.is_empty()
    }

    /// Whether something has failed that would explain why other code gives no value.
    pub(super) fn has_causes(&self) -> bool {
        self.suspects
            .iter()
            .rev()
            .take(64)
            .any(|it| !matches!(it.1.problem, Problem::NeverReturns(_)))
    }

    pub(super) fn suspected(&self) -> FxHashSet<Operation> {
        self.suspects.iter().map(|(_, it)| it.blamed().key()).collect()
    }

    pub(super) fn is_watching(&self) -> bool {
        !self.watched.is_empty()
    }

    /// How many failures there have been.
    pub(super) fn mark(&self) -> usize {
        self.failures.len()
    }

    pub(super) fn has_failed(&self, mark: usize, spot: &Spot) -> bool {
        self.failures[mark..].contains(&Some(spot.key()))
    }

    pub(super) fn forgive(&mut self, mark: usize, spot: &Spot) {
        self.failures[mark..].iter_mut().for_each(|it| _ = it.take_if(|it| *it == spot.key()));
    }

    /// A stream that a statement drops does not run.
    pub(super) fn excuse_dropped(
        &mut self,
        mark: usize,
        ast: &Ast,
        pattern: PatternId,
        value: &Shape,
    ) {
        if matches!(ast[pattern].kind, PatternKind::Ignore)
            && value.is(Types::STREAM)
            && !value.is_never()
        {
            self.excuses.operations.extend(self.failures[mark..].iter().flatten());
        }
    }

    /// A later failure at the same place has seen more values, and replaces the earlier.
    pub(super) fn suspect(&mut self, explored: Option<ExprId>, finding: Finding) {
        let (blamed, next) = (finding.blamed(), self.suspects.len());
        match *self.positions.entry((blamed.key(), blamed.shown, explored)).or_insert(next) {
            known if known < next => self.suspects[known] = (explored, finding),
            _ => self.suspects.push((explored, finding)),
        }
    }

    fn confirmed(&self) -> impl Iterator<Item = &Finding> {
        self.suspects.iter().filter_map(|(explored, finding)| {
            let key = finding.blamed().key();
            let has_worked = self.worked.contains(&(key, *explored));
            (self.watched.contains(&key) && !has_worked).then_some(finding)
        })
    }

    pub(super) fn failed_in(&self, home: &Arc<File>) -> Vec<Node> {
        let spots = self.confirmed().flat_map(|it| [it.blamed(), &it.need]);
        spots.filter(|it| Arc::ptr_eq(&it.home, home)).map(|it| it.operation).collect()
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        if !self.has_suspects() && self.strays.is_empty() {
            return Vec::new();
        }
        self.confirmed().chain(&self.strays).cloned().collect()
    }

    pub(super) fn add_stray(&mut self, finding: Finding) {
        if self.strays.len() < MAX_STRAYS {
            self.strays.push(finding);
        }
    }
}
