//! Places in the streams that were indexed last, so that `stream @ i` in a loop does not walk from
//! the start each time.

use std::rc::{Rc, Weak};

use super::{Node, Stream};
use crate::runtime::machine::{Machine, Result};

const SPACING: usize = 16;
const MAX_STREAMS: usize = 8;

/// For each stream, its start and every sixteenth node after it. They keep no node alive, and a
/// node that is weakly held never turns into its successor.
#[derive(Default)]
pub(crate) struct Bookmarks(Vec<Vec<Weak<Node>>>);

impl Stream {
    /// Moves on by up to `count` elements, and tells by how many. It is quick only for a stream
    /// that is held elsewhere, since no other can be indexed again.
    pub(crate) fn skip(&mut self, machine: &mut Machine, count: usize) -> Result<usize> {
        let start = self.0.as_ref().filter(|_| count > 2 * SPACING && self.is_shared());
        let start = start.map(Rc::downgrade);
        let mut skipped = 0;
        if let Some(start) = &start
            && let marks = machine.bookmarks.of(start)
            && let index = (count / SPACING).min(marks.len() - 1)
            && let Some(node) = marks[index].upgrade()
        {
            (*self, skipped) = (node.into(), index * SPACING);
        }
        while skipped < count && !self.is_empty() {
            self.advance(machine)?;
            skipped += 1;
            if skipped % SPACING == 0
                && let Some((start, node)) = start.as_ref().zip(self.0.as_ref())
                && start.strong_count() > 0
                && let marks = machine.bookmarks.of(start)
                && marks.len() == skipped / SPACING
            {
                marks.push(Rc::downgrade(node));
            }
        }
        Ok(skipped)
    }
}

impl Bookmarks {
    /// The stream that has gone unused for longest makes room.
    fn of(&mut self, start: &Weak<Node>) -> &mut Vec<Weak<Node>> {
        let streams = &mut self.0;
        streams.retain(|marks| marks[0].strong_count() > 0);
        let position = streams.iter().position(|marks| marks[0].ptr_eq(start));
        let marks = position.map_or_else(|| vec![start.clone()], |it| streams.remove(it));
        streams.truncate(MAX_STREAMS - 1);
        streams.insert(0, marks);
        &mut streams[0]
    }
}
