//! A top-level part of a file, compiled by itself for a recorded run, and the cache that lets a
//! later run on the same thread reuse it.
//!
//! A piece reads other definitions only through their cells. So its code stays right for as long
//! as its text is the same and its names lead to the same cells.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::discriminant;
use std::rc::Rc;

use indexmap::IndexMap;
use kenpali_syntax::ast::{Ast, Definition, ExprId, ExprKind, Node};
use kenpali_syntax::{SourceId, TextSize};
use lean_string::{LeanStr, ToLeanStr};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;
use thin_vec::ThinVec;

use crate::runtime::code::FunctionCode;
use crate::runtime::machine::{Home, Placement, Probe};
use crate::runtime::program::Unit;
use crate::runtime::value::{Cell, Value};

/// A definition that this many runs in a row have not needed is forgotten.
const RUNS_KEPT: u64 = 64;

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
}

pub(crate) struct Piece {
    pub(crate) home: Home,
    /// A function without parameters that runs it.
    pub(crate) thunk: Value,
    pub(crate) parts: Parts,
    /// Its place among the pieces of the latest plan.
    pub(super) index: Rc<std::cell::Cell<usize>>,
}

impl Piece {
    /// The cells that nothing reads after it.
    pub(crate) fn last_reads(&self) -> impl Iterator<Item = &Rc<Cell>> {
        let is_last = |read: &&Read| read.is_last.as_ref().is_some_and(|it| it.get());
        self.parts.reads.iter().filter(is_last).map(|read| &read.cell)
    }
}

/// Its nodes are numbered as they were when it was compiled. Each run reads all of this, so the
/// lists of a short statement lie inline.
#[derive(Default)]
pub(crate) struct Parts {
    pub(crate) places: SmallVec<[Station; 4]>,
    /// Each function that is not a branch, with the probe that counts its calls.
    pub(crate) functions: ThinVec<(Rc<Probe>, ExprId)>,
    pub(crate) written: ThinVec<(Rc<FunctionCode>, ExprId)>,
    pub(super) links: SmallVec<[Link; 3]>,
    pub(crate) reads: SmallVec<[Read; 2]>,
    /// The cells that a statement fills.
    pub(crate) fills: SmallVec<[Rc<Cell>; 1]>,
    /// The cell that runs it on first use, if it is no statement.
    pub(crate) computes: Option<Rc<Cell>>,
    /// The cells of the names that its own blocks use early.
    pub(crate) locals: ThinVec<Rc<Cell>>,
    /// Whether it has a syntax error or an undefined name.
    pub(super) is_flawed: bool,
}

pub(crate) struct Read {
    pub(crate) cell: Rc<Cell>,
    /// A sample call reads the program's result without one.
    pub(super) name: Option<ExprId>,
    /// Set if it is outside all functions.
    pub(crate) is_last: Option<IsLastRead>,
}

/// The last read of a program's name empties its cell, so that a stream can forget what it has passed.
pub(crate) type IsLastRead = Rc<std::cell::Cell<bool>>;

/// A probe, and where it stands.
pub(crate) struct Station {
    pub(crate) probe: Rc<Probe>,
    pub(crate) node: Node,
    /// The function whose calls it is a part of.
    pub(crate) owner: Option<ExprId>,
}

/// A name from outside the piece, and its cell unless it is the library's.
pub(super) struct Link {
    pub(super) module: Option<LeanStr>,
    pub(super) name: LeanStr,
    pub(super) cell: Option<Rc<Cell>>,
}

/// All that a definition's code depends on, but for its links.
#[derive(PartialEq)]
pub(super) struct Circumstances {
    pub(super) unit_name: LeanStr,
    pub(super) role: Role,
    pub(super) runs_in_order: bool,
}

#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) enum Role {
    Definition,
    Expression,
    Example,
    SampleCall,
}

pub(super) struct Reusable {
    pub(super) piece: Rc<Piece>,
    pub(super) text: Box<str>,
    pub(super) circumstances: Circumstances,
    /// As it was numbered then.
    pub(super) anchor: Anchor,
    /// The numbers that its anonymous functions have in their names.
    pub(super) anonymous: std::ops::Range<u32>,
    pub(super) outline: Outline,
    pub(super) surroundings: Surroundings,
}

impl Reusable {
    /// Whether its text would compile the same in other surroundings, where it has this outline.
    pub(super) fn suits(&self, now: Surroundings, outline: impl FnOnce() -> Outline) -> bool {
        let (then, is_flawed) = (self.surroundings, self.piece.parts.is_flawed);
        // A flaw fails quietly only in the first unit, and there alike wherever it stands.
        if is_flawed && then.is_first_unit != now.is_first_unit {
            return false;
        }
        // A syntax error anywhere can change how the parser pairs the brackets of any statement.
        let is_settled = then.parses && now.parses && (now.is_first_unit || !is_flawed);
        is_settled || outline() == self.outline
    }
}

/// Of the unit that a piece is in.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    pub(super) is_first_unit: bool,
    pub(super) parses: bool,
}

/// A fingerprint of a piece's tree.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Outline(u64);

impl Outline {
    pub(super) fn of(unit: &Unit, roots: &[Node], anchor: Anchor, start: TextSize) -> Self {
        let mut hasher = FxHasher::default();
        let mut pending = SmallVec::<[Node; 16]>::from_slice(roots);
        while let Some(node) = pending.pop() {
            let (number, span) = match node {
                Node::Expr(id) => {
                    let kind = &unit.ast[id].kind;
                    let is_defined =
                        matches!(kind, ExprKind::Name(_)) && unit.names.target(id).is_some();
                    (discriminant(kind), is_defined).hash(&mut hasher);
                    (id.index().wrapping_sub(anchor.expr), unit.ast[id].span)
                }
                Node::Pattern(id) => {
                    discriminant(&unit.ast[id].kind).hash(&mut hasher);
                    (id.index().wrapping_sub(anchor.pattern), unit.ast[id].span)
                }
            };
            let offset = u32::from(span.start()).wrapping_sub(start.into());
            (number, offset, span.len(), pending.len()).hash(&mut hasher);
            unit.ast.for_each_child(node, |child| pending.push(child));
        }
        Self(hasher.finish())
    }
}

/// An expression and a pattern of a piece. Its other nodes move with them.
#[derive(Clone, Copy, Default)]
pub(super) struct Anchor {
    expr: usize,
    pattern: usize,
}

impl Anchor {
    pub(super) fn of(definition: Definition) -> Self {
        Self { expr: definition.value.index(), pattern: definition.pattern.index() }
    }

    pub(super) fn among(ast: &Ast, roots: &[Node]) -> Self {
        let expr = if let Some(Node::Expr(first)) = roots.first() { first.index() } else { 0 };
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            match node {
                Node::Pattern(pattern) => return Self { expr, pattern: pattern.index() },
                Node::Expr(_) => ast.for_each_child(node, |child| pending.push(child)),
            }
        }
        Self { expr, pattern: 0 }
    }

    /// Where a piece stands whose anchor was this one.
    pub(super) fn moved_to(self, source: SourceId, now: Self) -> Placement {
        let shift = |old: usize, new: usize| new.wrapping_sub(old) as i32;
        Placement {
            source,
            expr_shift: shift(self.expr, now.expr),
            pattern_shift: shift(self.pattern, now.pattern),
        }
    }
}

/// What is kept of one top-level name.
pub(super) struct Kept {
    pub(super) cell: Rc<Cell>,
    /// Of the definition whose first name it is.
    pub(super) code: Option<Rc<Reusable>>,
    pub(super) home: Home,
    last_run: u64,
}

#[derive(Default)]
pub(super) struct Cache {
    names: IndexMap<(SourceId, LeanStr), Kept, FxBuildHasher>,
    /// The position of the name that was asked for last.
    latest: usize,
    free_homes: Vec<Home>,
    /// How many parts without a name this run has had with each role and text, less one.
    namesakes: FxHashMap<u64, u32>,
    runs: u64,
}

impl Cache {
    /// The thread's cache, which is its borrower's until it is put back.
    pub(super) fn take() -> Self {
        let mut cache = CACHE.take();
        cache.runs += 1;
        cache.namesakes.clear();
        cache
    }

    pub(super) fn put_back(mut self) {
        self.names.retain(|_, kept| {
            let is_needed = kept.last_run + RUNS_KEPT >= self.runs;
            self.free_homes.extend((!is_needed).then_some(kept.home));
            is_needed
        });
        CACHE.set(self);
    }

    /// A name under which to keep a part that has none, and that no other part of this run has.
    pub(super) fn invent_name(&mut self, role: Role, text: &str) -> LeanStr {
        let hash = FxBuildHasher.hash_one((role, text));
        let earlier = self.namesakes.entry(hash).and_modify(|count| *count += 1).or_default();
        format_args!("${hash:x}.{earlier}").to_lean_str()
    }

    pub(super) fn kept(&mut self, source: SourceId, name: &LeanStr) -> &mut Kept {
        // Runs ask in much the same order, and a search of a large table would wait for memory.
        let is_at = |&at: &usize| {
            self.names.get_index(at).is_some_and(|(it, _)| it.0 == source && it.1 == *name)
        };
        let nearby = [self.latest, self.latest + 1].into_iter().find(is_at);
        self.latest = nearby.unwrap_or_else(|| self.position(source, name));
        let kept = &mut self.names[self.latest];
        kept.last_run = self.runs;
        kept
    }

    fn position(&mut self, source: SourceId, name: &LeanStr) -> usize {
        let next_home = Home::piece(self.names.len() + self.free_homes.len());
        let entry = self.names.entry((source, name.clone()));
        let position = entry.index();
        entry.or_insert_with(|| {
            let home = self.free_homes.pop().unwrap_or(next_home);
            Kept { cell: Cell::unwatched(), code: None, home, last_run: 0 }
        });
        position
    }
}
