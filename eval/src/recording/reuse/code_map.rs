//! Which piece a function is from, and which pieces read a cell.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::compile::{Piece, Plan, Step};
use crate::runtime::value::{Cell, Closure, Value};

pub(super) struct CodeMap {
    pieces: Vec<Rc<Piece>>,
    /// How many of the first pieces are the program's statements and its result.
    in_order: usize,
    /// These are made only if the run has a costly piece. Both are by address.
    owners: OnceCell<FxHashMap<usize, usize>>,
    last_readers: OnceCell<FxHashMap<usize, usize>>,
}

impl CodeMap {
    /// Takes the pieces from the plan.
    pub(super) fn new(plan: &mut Plan) -> Self {
        let steps = plan.steps.iter().map(|(_, step)| step);
        let in_order = steps.filter(|step| matches!(step, Step::Statement(_) | Step::Result(_)));
        let (owners, last_readers) = Default::default();
        let pieces = std::mem::take(&mut plan.pieces);
        Self { pieces, in_order: in_order.count(), owners, last_readers }
    }

    pub(super) fn piece(&self, index: usize) -> &Rc<Piece> {
        &self.pieces[index]
    }

    pub(super) fn is_in_order(&self, index: usize) -> bool {
        index < self.in_order
    }

    /// The pieces of a stretch of this length, if there can be one from there.
    pub(super) fn stretch(&self, first: usize, length: usize) -> Option<&[Rc<Piece>]> {
        (length == 1 || first + length <= self.in_order).then(|| &self.pieces[first..][..length])
    }

    /// Code that the program has computed has none.
    pub(super) fn owner(&self, closure: &Closure) -> Option<&Rc<Piece>> {
        let owners = self.owners.get_or_init(|| {
            let mut owners = FxHashMap::default();
            for (index, piece) in self.pieces.iter().enumerate() {
                let written = piece.parts.written.iter().map(|(code, _)| code);
                let thunk =
                    if let Value::Closure(it) = &piece.thunk { Some(&it.code) } else { None };
                owners.extend(written.chain(thunk).map(|code| (Rc::as_ptr(code).addr(), index)));
            }
            owners
        });
        owners.get(&Rc::as_ptr(&closure.code).addr()).map(|&index| &self.pieces[index])
    }

    /// Whether a cell is read, but by no function and no piece after this one.
    pub(super) fn is_spent_by(&self, cell: &Rc<Cell>, last: usize) -> bool {
        let readers = self.last_readers.get_or_init(|| {
            let pieces = self.pieces.iter().enumerate();
            let reads = pieces.flat_map(|(index, it)| it.last_reads().map(move |it| (it, index)));
            reads.map(|(cell, index)| (Rc::as_ptr(cell).addr(), index)).collect()
        });
        readers.get(&Rc::as_ptr(cell).addr()).is_some_and(|&reader| reader <= last)
    }
}
