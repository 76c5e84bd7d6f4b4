//! The memos that a thread keeps, and the bounds on their memory.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::memo::Memo;
use crate::compile::Piece;
use crate::runtime::machine::Budget;

const MAX_BYTES: usize = 128 << 20;
/// Half-typed code goes back and forth between a few meanings.
const MAX_FOR_A_PIECE: usize = 4;
/// A memo that this many runs in a row have not needed is forgotten.
const RUNS_KEPT: u64 = 64;

thread_local! {
    static STORE: RefCell<Store> = RefCell::default();
}

#[derive(Default)]
pub(super) struct Store {
    /// By the address of the first piece, each with the last run that needed it.
    memos: FxHashMap<usize, Vec<(Rc<Memo>, u64)>>,
    runs: u64,
    /// Those of the present run. Nothing older is freed during it, as that would add to its budget.
    new: Vec<Memo>,
    used: Vec<Rc<Memo>>,
}

fn key(piece: &Rc<Piece>) -> usize {
    Rc::as_ptr(piece).addr()
}

impl Store {
    /// The thread's store, which is its borrower's until it is put back.
    pub(super) fn take() -> Self {
        STORE.take()
    }

    pub(super) fn memos_of(&self, piece: &Rc<Piece>) -> impl Iterator<Item = &Rc<Memo>> {
        self.memos.get(&key(piece)).into_iter().flatten().map(|(memo, _)| memo)
    }

    pub(super) fn add(&mut self, memo: Memo) {
        self.new.push(memo);
    }

    pub(super) fn note_use(&mut self, memo: &Rc<Memo>) {
        self.used.push(memo.clone());
    }

    pub(super) fn forget_new(&mut self) {
        self.new.clear();
    }

    /// Replaying allocates little, so the memory budget cannot stop it as it would stop a run. This
    /// tells whether the run would have stayed well inside that budget anyway.
    pub(super) fn put_back(mut self, budget: &Budget) -> bool {
        self.runs += 1;
        let (used, quarter) = (std::mem::take(&mut self.used), budget.limits.memory_bytes / 4);
        let saved = used.iter().map(|memo| memo.value_bytes).sum::<usize>()
            + used.iter().map(|memo| memo.peak_bytes).max().unwrap_or(0);
        let is_sure = used.is_empty() || budget.peak_bytes.saturating_add(saved) <= 3 * quarter;

        let mut all: Vec<_> = self.memos.drain().flat_map(|(_, memos)| memos).collect();
        let used: rustc_hash::FxHashSet<_> = used.iter().map(Rc::as_ptr).collect();
        for (_, last_run) in all.iter_mut().filter(|(memo, _)| used.contains(&Rc::as_ptr(memo))) {
            *last_run = self.runs;
        }
        all.retain(|&(_, last)| last + RUNS_KEPT > self.runs && (is_sure || last < self.runs));
        let new = self.new.drain(..).filter(|_| is_sure && budget.peak_bytes <= quarter);
        all.extend(new.map(|memo| (Rc::new(memo), self.runs)));

        all.sort_by_key(|(memo, last_run)| (Reverse(*last_run), memo.bytes));
        let mut room = MAX_BYTES;
        for (memo, last_run) in all {
            let siblings = self.memos.entry(key(&memo.pieces[0])).or_default();
            if siblings.len() < MAX_FOR_A_PIECE && memo.bytes <= room {
                room -= memo.bytes;
                siblings.push((memo, last_run));
            }
        }
        STORE.set(self);
        is_sure
    }
}
