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
mod strays;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use indexmap::IndexMap;
use kenpali_syntax::ast::{Ast, ExprId, Node, PatternId};
use kenpali_syntax::{Names, TextRange};
use lean_string::LeanStr;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::shape::{Birthplace, ClosureShape, Contract, Environment, Shape};
use crate::workspace::File;
use ledger::Ledger;
pub(crate) use ledger::{Excuses, Finding, Problem, Role, Spot};

/// The steps that one definition may take, besides some for each byte of its own text.
const FUEL: u64 = 400_000;
const FUEL_PER_BYTE: u64 = 8;

/// Tells what the names from outside a definition are.
pub(crate) trait OuterNames {
    fn resolve(&self, home: &Arc<File>, name: ExprId) -> Outer<'_>;

    /// The same for the most usual sort of name, without a copy.
    fn builtin(&self, home: &Arc<File>, name: ExprId) -> Option<&Shape>;
}

pub(crate) enum Outer<'a> {
    Summarised(Shape),
    /// It is part of the same cycle, so it has to be evaluated on the spot.
    Written(&'a Arc<File>, ExprId),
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
    Definition(PatternId, ExprId),
    Expression(ExprId),
    /// A call of an expression's value, as an `// arguments:` comment makes.
    Call(ExprId, &'a kenpali_syntax::ast::Arguments),
}

type BoundShapes = Vec<(LeanStr, Shape)>;

#[derive(Clone, Default)]
pub(crate) struct Walked {
    /// That of an expression, or of a definition's one name.
    pub(crate) value: Option<Shape>,
    /// Those of a pattern that takes its value apart.
    pub(crate) names: BoundShapes,
    pub(crate) findings: Vec<Finding>,
    pub(crate) excuses: Excuses,
    /// Whether it ran out of steps when it followed calls.
    pub(crate) is_costly: bool,
    pub(crate) steps: u64,
}

/// One file's tree, and its number in this walk.
struct Passage<'a> {
    home: &'a Arc<File>,
    ast: &'a Ast,
    names: &'a Names,
    number: u32,
}

impl<'a> Passage<'a> {
    fn new(home: &'a Arc<File>, number: u32) -> Self {
        Self { home, ast: home.ast(), names: home.names(), number }
    }
}

struct Walk<'a, 'w> {
    surroundings: &'a dyn OuterNames,
    watcher: Option<&'a mut (dyn Watcher + 'w)>,
    /// Tells this walk's provenances and closures from those in summaries.
    serial: u64,
    /// The file that holds the definition. Its number is 0.
    home: &'a Arc<File>,
    /// The others that it has been in, by address.
    other_homes: IndexMap<usize, Arc<File>, FxBuildHasher>,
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
    activations: &'a mut Vec<calls::Activation>,
    /// The cyclic definitions that are being evaluated.
    entered: SmallVec<[(u32, ExprId); 2]>,
    /// What the last `and`, `or` or `not` learnt.
    last_fork: Option<(ExprId, guards::Sides)>,
    cells: Vec<cells::TrackedCell>,
    results: &'a mut recursion::Results,
    ledger: Ledger,
}

/// Walks definitions one after another, and keeps the room that a walk needs for the next.
#[derive(Default)]
pub(crate) struct Walker {
    activations: Vec<calls::Activation>,
    results: recursion::Results,
}

impl Walker {
    /// `is_opaque` says that callers are not to follow calls into a function that this defines.
    pub(crate) fn walk<'w>(
        &mut self,
        surroundings: &dyn OuterNames,
        home: &Arc<File>,
        start: Start<'_>,
        is_opaque: bool,
        mut watcher: Option<&mut (dyn Watcher + 'w)>,
    ) -> Walked {
        let code = &Passage::new(home, 0);
        let (mut follows_calls, mut watched, mut steps) = (true, None, 0);
        loop {
            let mut walk = Walk::new(self, surroundings, code, start, watcher.as_deref_mut());
            let may_repeat = watched.is_none() && walk.watcher.is_none();
            walk.follows_calls = follows_calls;
            if let Some(watched) = watched.take() {
                walk.ledger.watched = watched;
            }
            let fuel = walk.fuel;
            let (value, names) = walk.start(code, start, is_opaque || !follows_calls);
            steps += fuel - walk.fuel;
            match walk.fuel {
                0 if follows_calls => follows_calls = false,
                0 => return Walked { is_costly: true, steps, ..Walked::default() },
                // Only now is it known which places to watch for a value that works there.
                _ if may_repeat && walk.ledger.has_suspects() => {
                    watched = Some(walk.ledger.suspected())
                }
                _ => {
                    let (findings, excuses) = (walk.ledger.findings(), walk.ledger.excuses);
                    let is_costly = !follows_calls;
                    return Walked { value, names, findings, excuses, is_costly, steps };
                }
            }
        }
    }
}

impl<'a, 'w> Walk<'a, 'w> {
    #[inline(always)]
    fn new(
        Walker { activations, results }: &'a mut Walker,
        surroundings: &'a dyn OuterNames,
        &Passage { home, ast, .. }: &Passage<'a>,
        start: Start<'_>,
        watcher: Option<&'a mut (dyn Watcher + 'w)>,
    ) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        let own_span = match start {
            Start::Definition(pattern, value) => ast[pattern].span.cover(ast[value].span),
            Start::Expression(id) | Start::Call(id, _) => ast[id].span,
        };
        results.clear();
        Self {
            surroundings,
            watcher,
            serial: SERIAL.fetch_add(1, Ordering::Relaxed),
            home,
            other_homes: IndexMap::default(),
            own_span,
            environment: Environment::default(),
            fuel: FUEL + FUEL_PER_BYTE * u64::from(u32::from(own_span.len())),
            follows_calls: true,
            is_exploring: true,
            doubts: 0,
            catchers: 0,
            is_probing: false,
            call_depth: 0,
            activations,
            entered: SmallVec::new(),
            last_fork: None,
            cells: Vec::new(),
            results,
            ledger: Ledger::default(),
        }
    }

    fn start(
        &mut self,
        code: &Passage<'_>,
        start: Start<'_>,
        is_opaque: bool,
    ) -> (Option<Shape>, BoundShapes) {
        let (pattern, source) = match start {
            Start::Definition(pattern, value) => (pattern, value),
            Start::Expression(id) => return (Some(self.expr(code, id)), Vec::new()),
            Start::Call(callee, arguments) => {
                self.sample_call(code, callee, arguments);
                return Default::default();
            }
        };
        let mut value = self.top_level_value(code, source, is_opaque).present();
        if code.ast.binding(pattern).is_some() {
            self.observe(code, Node::Pattern(pattern), &mut value);
            return (Some(value), Vec::new());
        }
        self.ledger.excuse_dropped(0, code.ast, pattern, &value);
        self.look_for_uncalled(code, pattern, source, &value);
        self.bind(code, pattern, value);
        let mut names = Vec::new();
        code.ast.for_each_binding(pattern, &mut |binding, name| {
            names.push((name.text.clone(), self.local(code, binding).unwrap_or_default()));
        });
        (None, names)
    }

    #[inline]
    fn code<'c>(&mut self, home: &'c Arc<File>) -> Passage<'c> {
        let number = if Arc::ptr_eq(home, self.home) { 0 } else { self.number_of_other(home) };
        Passage::new(home, number)
    }

    fn number_of_other(&mut self, home: &Arc<File>) -> u32 {
        let entry = self.other_homes.entry(Arc::as_ptr(home).addr());
        let position = entry.index();
        entry.or_insert_with(|| home.clone());
        position as u32 + 1
    }

    /// Whether there was enough. Once there is not, nothing that the walk gives is used.
    fn spend(&mut self, steps: u32) -> bool {
        self.fuel = self.fuel.saturating_sub(steps.into());
        self.fuel > 0
    }

    fn is_own(&self, home: &Arc<File>, span: TextRange) -> bool {
        Arc::ptr_eq(home, self.home) && self.own_span.contains_range(span)
    }

    /// Notes that a node has a value, which was made there unless it says otherwise.
    #[inline(always)]
    fn observe(&mut self, code: &Passage<'_>, node: Node, shape: &mut Shape) {
        if shape.origin_walk() != self.serial {
            shape.set_origin(Birthplace::new(self.serial, code.number, node));
        }
        if self.watcher.is_some() {
            self.show(code, node, shape);
        }
    }

    #[cold]
    fn show(&mut self, code: &Passage<'_>, node: Node, shape: &Shape) {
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
