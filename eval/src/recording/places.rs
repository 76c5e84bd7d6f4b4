//! Which record belongs to which place.

use kenpali_syntax::ast::Node;

use crate::compile::Place;

/// Most nodes are places, and their ids are dense, so plain tables beat a hash map.
#[derive(Debug, Clone, Default)]
pub(super) struct Places([Vec<Option<u32>>; 3]);

impl Places {
    pub(super) fn get(&self, place: Place) -> Option<usize> {
        let (table, index) = address(place);
        Some((*self.0[table].get(index)?)? as usize)
    }

    pub(super) fn insert(&mut self, place: Place, record: usize) {
        let (table, index) = address(place);
        let table = &mut self.0[table];
        table.resize(table.len().max(index + 1), None);
        table[index] = u32::try_from(record).ok();
    }
}

fn address(place: Place) -> (usize, usize) {
    match place {
        Place::Node(Node::Expr(id)) => (0, id.index()),
        Place::Node(Node::Pattern(id)) => (1, id.index()),
        Place::Result => (2, 0),
        Place::SampleCall(index) => (2, index + 1),
    }
}
