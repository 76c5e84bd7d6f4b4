//! What the compiler knows of each name that it has declared.

use std::collections::VecDeque;
use std::ops::Index;

use kenpali_syntax::ast::PatternId;

use super::scope::State;

pub(super) struct Binding {
    /// How many functions are around the one that has the slot.
    pub(super) level: u32,
    pub(super) slot: usize,
    pub(super) state: State,
    pub(super) remaining_uses: u32,
}

/// The patterns of one piece of code lie together, so a plain table beats a hash map.
#[derive(Default)]
pub(super) struct Bindings {
    /// The index of the pattern at the start of the table.
    first: usize,
    table: VecDeque<Option<Binding>>,
}

impl Bindings {
    /// Growing would hold two copies of the table for a moment.
    pub(super) fn make_room(&mut self, patterns: usize) {
        self.table.reserve(patterns);
    }

    pub(super) fn insert(&mut self, id: PatternId, binding: Binding) {
        if self.table.is_empty() {
            self.first = id.index();
        }
        while id.index() < self.first {
            self.table.push_front(None);
            self.first -= 1;
        }
        let position = id.index() - self.first;
        self.table.resize_with(self.table.len().max(position + 1), || None);
        self.table[position] = Some(binding);
    }

    pub(super) fn get(&self, id: &PatternId) -> Option<&Binding> {
        self.table.get(id.index().checked_sub(self.first)?)?.as_ref()
    }

    pub(super) fn get_mut(&mut self, id: &PatternId) -> Option<&mut Binding> {
        self.table.get_mut(id.index().checked_sub(self.first)?)?.as_mut()
    }
}

impl Index<&PatternId> for Bindings {
    type Output = Binding;

    fn index(&self, id: &PatternId) -> &Binding {
        self.get(id).expect("a name is declared before any code of its scope is compiled")
    }
}
