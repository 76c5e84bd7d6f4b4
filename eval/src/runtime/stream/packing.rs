//! Keeping a shared stream in chunks.
//!
//! A node that is computed, and that only the node before it holds, is no more than its value. So a
//! reader who wants every element packs such values into the chunk of an earlier node. Whoever wants
//! one of them as a stream again gets a new node, and no program can tell.

use std::rc::Rc;

use super::{Node, Stream, watch};
use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::{List, Value};

/// A reader keeps a chunk alive until it has passed all of it.
const MAX_ELEMENTS: usize = 64;

/// The elements between a node's own and that of its `next`.
#[derive(Default)]
pub(super) struct PackedElements {
    elements: List,
    /// Those before have been given nodes again.
    start: usize,
}

impl Node {
    fn packed_count(&self) -> usize {
        self.chunk.borrow().as_ref().map_or(0, |chunk| chunk.elements.len() - chunk.start)
    }

    /// Makes `next` the stream that follows its own element.
    #[inline]
    pub(super) fn unpack_one(&self) {
        if let Some(chunk) = self.chunk.take() {
            self.unpack_from(chunk);
        }
    }

    #[inline(never)]
    fn unpack_from(&self, mut chunk: Box<PackedElements>) {
        let value = chunk.elements[chunk.start].take();
        chunk.start += 1;
        let others = (chunk.start < chunk.elements.len()).then_some(chunk);
        let node = Self::new(None, false);
        node.value.replace(value);
        node.chunk.replace(others);
        node.next.replace(self.next.take());
        self.next.replace(Some(node.into()));
    }

    /// Takes in the node after it, if only it and the caller hold that.
    fn pack(&self, after: &Rc<Self>) -> bool {
        let mut chunk = self.chunk.borrow_mut();
        // One weak reference is the machine's watch. Another would be a bookmark.
        let is_spare = Rc::strong_count(after) == 2 && Rc::weak_count(after) <= 1;
        let follows =
            matches!(&*self.next.borrow(), Some(Stream(Some(it))) if Rc::ptr_eq(it, after));
        let has_room = chunk.as_ref().is_none_or(|chunk| chunk.elements.len() < MAX_ELEMENTS);
        if !(is_spare && follows && has_room && after.packed_count() == 0) {
            return false;
        }
        chunk.get_or_insert_default().elements.push(after.value.take());
        self.next.replace(after.next.take());
        true
    }
}

impl Stream {
    /// An element of the first node's chunk.
    #[inline]
    pub(super) fn packed(&self, position: usize) -> Option<Value> {
        let chunk = self.0.as_ref()?.chunk.borrow();
        chunk.as_ref().and_then(|it| it.elements.get(it.start + position)).map(Value::share)
    }
}

/// Moves a stream on for a reader who has read each element, and packs what it leaves behind.
#[derive(Default)]
pub(super) struct Packer {
    head: Option<Rc<Node>>,
}

impl Packer {
    /// Moves past the first element, and the `count` after it that were [packed](Stream::packed).
    pub(super) fn advance(
        &mut self,
        machine: &mut Machine,
        stream: &mut Stream,
        count: usize,
    ) -> Result<()> {
        let left = stream.0.as_ref().filter(|_| count > 0 || stream.is_shared()).cloned();
        let Some(left) = left else { return stream.advance(machine) };
        if count == 0 {
            stream.advance(machine)?;
        } else if count == left.packed_count() {
            machine.charge(1)?;
            *stream = left.next.borrow().clone().unwrap_or_default();
        } else {
            // The reader's own code has unpacked them in the meantime.
            (0..count).for_each(|_| *stream = stream.computed_next().unwrap_or_default());
            return stream.advance(machine);
        }
        let is_held = |node: &Rc<Node>| Rc::strong_count(node) > 1;
        if !self.head.as_ref().is_some_and(|head| is_held(head) && head.pack(&left)) {
            // The old head may be all that holds the new one.
            self.head = None;
            self.head = Some(left).filter(is_held).inspect(|head| watch(machine, head));
        }
        Ok(())
    }
}
