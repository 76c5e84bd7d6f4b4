//! Which record belongs to which place.

use std::num::NonZeroU32;

use kenpali_syntax::ast::Node;

/// Something of the watched file that has values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Node(Node),
    /// What the program gave, even if a statement before its result failed.
    Result,
    /// The result of an `// arguments:` or `// input:` comment.
    SampleCall(usize),
}

/// Most nodes are places, and their ids are dense, so plain tables beat a hash map. They count
/// the records from one.
#[derive(Debug, Clone, Default)]
pub(super) struct Places([Vec<Option<NonZeroU32>>; 3]);

impl Places {
    pub(super) fn get(&self, place: Place) -> Option<usize> {
        let (table, index) = address(place);
        record(*self.0[table].get(index)?)
    }

    /// The records of each node that both tables have.
    pub(super) fn shared_with<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (usize, usize)> {
        let pairs = (0..2).flat_map(|table| self.0[table].iter().zip(&other.0[table]));
        pairs.filter_map(|(own, theirs)| record(*own).zip(record(*theirs)))
    }

    pub(super) fn insert(&mut self, place: Place, record: usize) {
        let (table, index) = address(place);
        let table = &mut self.0[table];
        table.resize(table.len().max(index + 1), None);
        table[index] = u32::try_from(record + 1).ok().and_then(NonZeroU32::new);
    }
}

fn record(entry: Option<NonZeroU32>) -> Option<usize> {
    Some(entry?.get() as usize - 1)
}

fn address(place: Place) -> (usize, usize) {
    match place {
        Place::Node(Node::Expr(id)) => (0, id.index()),
        Place::Node(Node::Pattern(id)) => (1, id.index()),
        Place::Result => (2, 0),
        Place::SampleCall(index) => (2, index + 1),
    }
}
