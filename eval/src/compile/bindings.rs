//! What the compiler knows of each name that it has declared.

use std::collections::VecDeque;
use std::ops::Index;

use kenpali_syntax::ast::PatternId;
use rustc_hash::FxHashMap;

use super::scope::State;
use crate::runtime::value::Value;

const UNDECLARED: u32 = u32::MAX;

pub(super) struct Binding {
    /// How many functions are around the one that has the slot.
    pub(super) level: u32,
    pub(super) slot: u32,
    pub(super) state: State,
    pub(super) remaining_uses: u32,
}

// A long file holds a million of these.
const _: () = assert!(size_of::<Binding>() <= 16);

impl Binding {
    pub(super) fn slot(&self) -> usize {
        self.slot as usize
    }
}

/// The patterns of one piece of code lie together, so a plain table beats a hash map.
#[derive(Default)]
pub(super) struct Bindings {
    /// Those of the scopes that are open, outermost first.
    open: Vec<Binding>,
    /// The index of the pattern at the start of the table.
    first: usize,
    /// For each pattern, where it is or was among those that are open.
    positions: VecDeque<u32>,
    /// The value of each [`State::Known`] name that code has yet to read.
    known: FxHashMap<PatternId, Value>,
}

impl Bindings {
    /// Growing would hold two copies of the tables for a moment.
    pub(super) fn make_room(&mut self, patterns: usize) {
        self.open.reserve(patterns);
        self.positions.reserve(patterns);
    }

    pub(super) fn insert(&mut self, id: PatternId, binding: Binding) {
        let index = id.index();
        if self.positions.is_empty() {
            self.first = index;
        }
        while index < self.first {
            self.positions.push_front(UNDECLARED);
            self.first -= 1;
        }
        self.positions.resize(self.positions.len().max(index - self.first + 1), UNDECLARED);
        self.positions[index - self.first] = self.open.len() as u32;
        self.open.push(binding);
    }

    pub(super) fn set_known(&mut self, id: PatternId, value: &Value) {
        let Some(binding) = self.get_mut(&id) else { return };
        binding.state = State::Known;
        if binding.remaining_uses > 0 {
            self.known.insert(id, value.clone());
        }
    }

    /// Call it for each use of a [`State::Known`] name, once that use is counted.
    pub(super) fn read_known(&mut self, id: PatternId) -> Option<Value> {
        match self.get(&id)?.remaining_uses {
            0 => self.known.remove(&id),
            _ => self.known.get(&id).cloned(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.open.len()
    }

    /// Forgets those that have come since there were so many.
    pub(super) fn truncate(&mut self, count: usize) {
        self.open.truncate(count);
    }

    fn position(&self, id: &PatternId) -> Option<usize> {
        Some(*self.positions.get(id.index().checked_sub(self.first)?)? as usize)
    }

    pub(super) fn get(&self, id: &PatternId) -> Option<&Binding> {
        self.open.get(self.position(id)?)
    }

    pub(super) fn get_mut(&mut self, id: &PatternId) -> Option<&mut Binding> {
        self.position(id).and_then(|at| self.open.get_mut(at))
    }
}

impl Index<&PatternId> for Bindings {
    type Output = Binding;

    fn index(&self, id: &PatternId) -> &Binding {
        self.get(id).expect("a name is declared before any code of its scope is compiled")
    }
}
