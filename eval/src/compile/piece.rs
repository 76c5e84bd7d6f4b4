//! A top-level part of a file, compiled by itself for a recorded run, and the cache that lets a
//! later run on the same thread reuse it.
//!
//! A piece reads other definitions only through their cells. So its code stays right for as long
//! as its text is the same and its names lead to the same cells.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use kenpali_syntax::SourceId;
use kenpali_syntax::ast::{Ast, Definition, ExprId, Node};
use lean_string::{LeanStr, ToLeanStr};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::runtime::code::FunctionCode;
use crate::runtime::machine::{Home, Placement, Probe};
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

/// Its nodes are numbered as they were when it was compiled.
#[derive(Default)]
pub(crate) struct Parts {
    pub(crate) places: Vec<Station>,
    /// Each function that is not a branch, with the probe that counts its calls.
    pub(crate) functions: Vec<(Rc<Probe>, ExprId)>,
    pub(crate) written: Vec<(Rc<FunctionCode>, ExprId)>,
    pub(super) links: Vec<Link>,
    pub(crate) reads: Vec<Read>,
    /// The cells that a statement fills.
    pub(crate) fills: Vec<Rc<Cell>>,
    /// The cell that runs it on first use, if it is no statement.
    pub(crate) computes: Option<Rc<Cell>>,
    /// The cells of the names that its own blocks use early.
    pub(crate) locals: Vec<Rc<Cell>>,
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

    pub(super) fn among(ast: &Ast, roots: &[ExprId]) -> Self {
        let expr = roots.first().map_or(0, |root| root.index());
        let mut pending: Vec<_> = roots.iter().copied().map(Node::Expr).collect();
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
    names: FxHashMap<(SourceId, LeanStr), Kept>,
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
        let unused = self.names.extract_if(|_, kept| kept.last_run + RUNS_KEPT < self.runs);
        self.free_homes.extend(unused.map(|(_, kept)| kept.home));
        CACHE.set(self);
    }

    /// A name under which to keep a part that has none, and that no other part of this run has.
    pub(super) fn invent_name(&mut self, role: Role, text: &str) -> LeanStr {
        let hash = FxBuildHasher.hash_one((role, text));
        let earlier = self.namesakes.entry(hash).and_modify(|count| *count += 1).or_default();
        format_args!("${hash:x}.{earlier}").to_lean_str()
    }

    pub(super) fn kept(&mut self, source: SourceId, name: &LeanStr) -> &mut Kept {
        let next_home = Home::piece(self.names.len() + self.free_homes.len());
        let kept = self.names.entry((source, name.clone())).or_insert_with(|| {
            let home = self.free_homes.pop().unwrap_or(next_home);
            Kept { cell: Cell::unwatched(), code: None, home, last_run: 0 }
        });
        kept.last_run = self.runs;
        kept
    }
}
