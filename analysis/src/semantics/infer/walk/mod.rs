//! Evaluates one top-level definition with shapes in place of values.
//!
//! A function that is written in it is *explored*: evaluated once for unknown arguments. A call is
//! *followed*: its function is evaluated again for the arguments' shapes.

mod arguments;
mod blame;
mod blocks;
mod branches;
mod calls;
mod cells;
mod expressions;
mod formulas;
mod guards;
mod languages;
mod ledger;
mod patterns;
mod recursion;
mod rules;
mod schemas;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{Ast, Definition, ExprId, Node, PatternId};
use smallvec::{SmallVec, smallvec};

use super::shape::{Birthplace, ClosureShape, Contract, Environment, Shape};
use crate::workspace::File;
use ledger::Ledger;
pub(crate) use ledger::{Excuses, Finding, Problem, Role, Spot};

/// The steps that one definition may take, besides some for each byte of its own text.
const FUEL: u64 = 400_000;
const FUEL_PER_BYTE: u64 = 8;

/// Tells what the names from outside a definition are.
pub(crate) trait OuterNames {
    fn resolve(&self, home: &Arc<File>, name: ExprId) -> Outer;
}

pub(crate) enum Outer {
    Summarised(Shape),
    /// It is part of the same cycle, so it has to be evaluated on the spot.
    Written(Arc<File>, ExprId),
}

/// Looks on while a definition is walked. It may be told of one place many times.
pub(crate) trait Watcher {
    fn value(&mut self, _home: &Arc<File>, _node: Node, _shape: &Shape) {}

    fn exploring(&mut self, _closure: &ClosureShape) {}

    fn followed(&mut self, _closure: &ClosureShape) {}

    fn explored(&mut self, _closure: &ClosureShape, _contract: &Contract) {}

    /// A number for a key of an object expression, which the object's shape will carry.
    fn key_written(&mut self, _home: &Arc<File>, _key: ExprId) -> Option<u32> {
        None
    }

    fn key_read(&mut self, _home: &Arc<File>, _key: ExprId, _owner: &Shape) {}

    /// A value goes where its keys may be used without being written out.
    fn keys_exposed(&mut self, _value: &Shape, _is_deep: bool) {}
}

/// What is evaluated.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    Definition(Definition),
    Expression(ExprId),
    /// A call of an expression's value, as an `// arguments:` comment makes.
    Call(ExprId, &'a kenpali_syntax::ast::Arguments),
}

type BoundShapes = SmallVec<[(PatternId, Shape); 1]>;

#[derive(Default)]
pub(crate) struct Walked {
    /// That of an expression. A definition has its names instead.
    pub(crate) value: Shape,
    /// The shape of each name that a definition binds.
    pub(crate) names: BoundShapes,
    pub(crate) findings: Vec<Finding>,
    pub(crate) excuses: Excuses,
    /// Whether it ran out of steps when it followed calls.
    pub(crate) is_costly: bool,
}

/// One file's tree, and its number in this walk.
#[derive(Clone, Copy)]
struct Passage<'a> {
    home: &'a Arc<File>,
    ast: &'a Ast,
    number: u32,
}

struct Walk<'a, 'w> {
    surroundings: &'a dyn OuterNames,
    watcher: Option<&'a mut (dyn Watcher + 'w)>,
    /// Tells this walk's provenances and closures from those in summaries.
    serial: u64,
    /// The files that it has been in. The first holds the definition.
    homes: SmallVec<[Arc<File>; 4]>,
    own_span: TextRange,
    environment: Environment,
    fuel: u64,
    follows_calls: bool,
    /// Whether this is the definition's own code, with no arguments but unknown ones.
    is_exploring: bool,
    /// How many branches are open that the shapes could not decide.
    doubts: u32,
    /// How many open calls catch a failure.
    catchers: u32,
    /// Whether a condition is being tried for some of its values only.
    is_probing: bool,
    call_depth: u32,
    activations: Vec<calls::Activation>,
    /// The cyclic definitions that are being evaluated.
    entered: SmallVec<[(u32, ExprId); 2]>,
    /// What the last `and`, `or` or `not` learnt.
    last_fork: Option<(ExprId, guards::Sides)>,
    cells: Vec<cells::TrackedCell>,
    results: recursion::Results,
    ledger: Ledger,
}

/// `is_opaque` says that callers are not to follow calls into a function that this defines.
pub(crate) fn walk<'w>(
    surroundings: &dyn OuterNames,
    home: &Arc<File>,
    start: Start<'_>,
    is_opaque: bool,
    mut watcher: Option<&mut (dyn Watcher + 'w)>,
) -> Walked {
    for follows_calls in [true, false] {
        let is_opaque = is_opaque || !follows_calls;
        let mut walk = Walk::new(surroundings, home, start, follows_calls, watcher.as_deref_mut());
        let (mut value, mut names) = walk.start(home, start, is_opaque);
        if walk.fuel > 0 && walk.watcher.is_none() && walk.ledger.has_suspects() {
            // Only now is it known which places to watch for a value that works there.
            let ledger = walk.ledger.watching_suspects();
            walk = Walk { ledger, ..Walk::new(surroundings, home, start, follows_calls, None) };
            (value, names) = walk.start(home, start, is_opaque);
        }
        if walk.fuel > 0 {
            let (findings, excuses) = (walk.ledger.findings(), walk.ledger.excuses);
            return Walked { value, names, findings, excuses, is_costly: !follows_calls };
        }
    }
    Walked { is_costly: true, ..Walked::default() }
}

impl<'a, 'w> Walk<'a, 'w> {
    fn new(
        surroundings: &'a dyn OuterNames,
        home: &Arc<File>,
        start: Start<'_>,
        follows_calls: bool,
        watcher: Option<&'a mut (dyn Watcher + 'w)>,
    ) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let (Start::Definition(Definition { value: id, .. })
        | Start::Expression(id)
        | Start::Call(id, _)) = start;
        let own_span = match start {
            Start::Definition(definition) => definition.span,
            _ => home.ast()[id].span,
        };
        Self {
            surroundings,
            watcher,
            serial: SERIAL.fetch_add(1, Ordering::Relaxed),
            homes: smallvec![home.clone()],
            own_span,
            environment: Environment::default(),
            fuel: FUEL + FUEL_PER_BYTE * u64::from(u32::from(own_span.len())),
            follows_calls,
            is_exploring: true,
            doubts: 0,
            catchers: 0,
            is_probing: false,
            call_depth: 0,
            activations: Vec::new(),
            entered: SmallVec::new(),
            last_fork: None,
            cells: Vec::new(),
            results: recursion::Results::default(),
            ledger: Ledger::default(),
        }
    }

    fn start(
        &mut self,
        home: &Arc<File>,
        start: Start<'_>,
        is_opaque: bool,
    ) -> (Shape, BoundShapes) {
        let code = Passage { home, ast: home.ast(), number: 0 };
        let definition = match start {
            Start::Definition(definition) => definition,
            Start::Expression(id) => {
                return (self.expr(code, id), BoundShapes::new());
            }
            Start::Call(callee, arguments) => {
                self.sample_call(code, callee, arguments);
                return Default::default();
            }
        };
        let value = self.top_level_value(code, definition.value, is_opaque);
        self.ledger.excuse_dropped(0, code.ast, definition, &value);
        self.bind(code, definition.pattern, value);
        let mut names = BoundShapes::new();
        code.ast.for_each_binding(definition.pattern, &mut |binding, _| {
            names.push((binding, self.local(code, binding).unwrap_or_default()));
        });
        (Shape::never(), names)
    }

    fn code<'c>(&mut self, home: &'c Arc<File>) -> Passage<'c> {
        let number = self.homes.iter().position(|it| Arc::ptr_eq(it, home)).unwrap_or_else(|| {
            self.homes.push(home.clone());
            self.homes.len() - 1
        });
        Passage { home, ast: home.ast(), number: number as u32 }
    }

    /// Whether there was enough. Once there is not, nothing that the walk gives is used.
    fn spend(&mut self, steps: u32) -> bool {
        self.fuel = self.fuel.saturating_sub(steps.into());
        self.fuel > 0
    }

    fn is_own(&self, home: &Arc<File>, span: TextRange) -> bool {
        Arc::ptr_eq(home, &self.homes[0]) && self.own_span.contains_range(span)
    }

    /// Notes that a node has a value, which was made there unless it says otherwise.
    #[inline]
    fn observe(&mut self, code: Passage<'_>, node: Node, shape: &mut Shape) {
        if shape.origin.is_none_or(|origin| origin.walk != self.serial) {
            shape.origin = Some(Birthplace { walk: self.serial, home: code.number, node });
        }
        if let Some(watcher) = self.watcher() {
            watcher.value(code.home, node, shape);
        }
    }

    fn watcher(&mut self) -> Option<&mut (dyn Watcher + 'w)> {
        self.watcher.as_deref_mut().filter(|_| !self.is_probing)
    }

    fn expose(&mut self, value: &Shape, is_deep: bool) {
        if let Some(watcher) = self.watcher() {
            watcher.keys_exposed(value, is_deep);
        }
    }

    /// Evaluates code that may not run, if `is_doubtful`.
    fn doubting<T>(&mut self, is_doubtful: bool, run: impl FnOnce(&mut Self) -> T) -> T {
        self.doubts += u32::from(is_doubtful);
        let result = run(self);
        self.doubts -= u32::from(is_doubtful);
        result
    }
}

pub(super) fn span_of(ast: &Ast, node: Node) -> TextRange {
    match node {
        Node::Expr(id) => ast[id].span,
        Node::Pattern(id) => ast[id].span,
    }
}
