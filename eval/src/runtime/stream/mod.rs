//! Lazy streams that remember what they computed.
//!
//! A stream is a chain of nodes, each of which computes its value and its successor separately and
//! at most once. When only one holder has a node, nobody can come back to it, so it turns into its
//! successor in place. A pipeline that is not kept thus allocates nothing for each element.

mod bookmarks;
mod cursor;
pub(crate) mod filters;
pub(crate) mod folds;
mod fusion;
pub(crate) mod generators;
pub(crate) mod maps;
mod outlet;
mod packing;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub(crate) use bookmarks::Bookmarks;
pub(crate) use cursor::{Cursor, Deferred};
use fusion::Stage;
use packing::PackedElements;

use crate::runtime::machine::{Machine, Result, Unwind};
use crate::runtime::value::{Value, heap};

/// What a node counts for its source.
const SOURCE_BYTES: usize = 64;

/// What a source did when asked to move on.
pub(crate) enum Step {
    Moved,
    Ended,
    /// The rest is a stream that exists already.
    Joined(Stream),
}

impl Step {
    #[inline]
    pub(crate) fn moved_if(has_element: bool) -> Self {
        if has_element { Self::Moved } else { Self::Ended }
    }
}

/// The state of a stream at one of its elements.
pub(crate) trait Source: Fork {
    /// Computes the element. The node remembers it.
    fn value(&self, machine: &mut Machine) -> Result<Value>;

    /// Moves to the next element. `value` is the present one if it was computed, and else unset.
    fn advance(&mut self, machine: &mut Machine, value: Value) -> Result<Step>;

    /// Whether moving on requires the present element.
    fn needs_value(&self) -> bool {
        false
    }

    /// The element, if getting it can neither fail nor run any code.
    fn ready_value(&self) -> Option<Value> {
        None
    }

    /// What can give the element after this has moved on, if that is cheaper than keeping its node.
    fn defer(&self, _: &mut Machine) -> Result<Option<Deferred>> {
        Ok(self.ready_value().map(Deferred::Ready))
    }

    fn stage(&mut self) -> Stage<'_> {
        Stage::Other
    }
}

pub(crate) trait Fork {
    fn fork(&self) -> Box<dyn Source>;
}

impl<T: Source + Clone + 'static> Fork for T {
    fn fork(&self) -> Box<dyn Source> {
        Box::new(self.clone())
    }
}

pub(crate) struct Node {
    /// Unset until it is computed.
    value: RefCell<Value>,
    chunk: RefCell<Option<Box<PackedElements>>>,
    next: RefCell<Option<Stream>>,
    /// Let go of once both are computed.
    source: RefCell<Option<Box<dyn Source>>>,
    is_watched: Cell<bool>,
    /// Whether only moving on has needed the value. `display` shows it once the program asks for it.
    is_unread: Cell<bool>,
    /// It has no element, and is there only so that an empty stream has an identity.
    is_end: bool,
}

impl Drop for Node {
    fn drop(&mut self) {
        heap::free(heap::boxed_size::<Self>() + SOURCE_BYTES);
        let (value, next) = (self.value.get_mut().take(), self.next.get_mut().take());
        let source = self.source.get_mut().take();
        if value.owns_memory() || next.is_some() {
            return heap::drop_contents((value, self.chunk.take(), next, source));
        }
        std::mem::forget(value);
        heap::drop_contents(source);
    }
}

impl Node {
    #[inline(never)]
    fn new(source: Option<Box<dyn Source>>, is_end: bool) -> Rc<Self> {
        heap::allocate(SOURCE_BYTES);
        heap::boxed(|| Self {
            value: RefCell::default(),
            chunk: RefCell::default(),
            next: RefCell::default(),
            source: RefCell::new(source),
            is_watched: Cell::new(false),
            is_unread: Cell::new(false),
            is_end,
        })
    }

    #[inline(always)]
    fn release_source(&self) {
        let is_complete = self.next.borrow().is_some() && !self.value.borrow().is_unset();
        // The source is still borrowed if computing the node came back to the node.
        if is_complete && let Ok(mut source) = self.source.try_borrow_mut() {
            *source = None;
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Stream(Option<Rc<Node>>);

impl From<Rc<Node>> for Stream {
    fn from(node: Rc<Node>) -> Self {
        Self(Some(node))
    }
}

impl Stream {
    pub(crate) const EMPTY: Self = Self(None);

    #[inline(always)]
    pub(crate) fn new(source: impl Source + 'static) -> Self {
        // Allocating first saves writing the source twice.
        let source = Box::write(Box::new_uninit(), source);
        Node::new(Some(source), false).into()
    }

    #[inline(always)]
    pub(crate) fn new_if(has_element: bool, source: impl Source + 'static) -> Self {
        if has_element { Self::new(source) } else { Self::EMPTY }
    }

    /// The same stream, fit for a program to hold: even an empty one equals only itself.
    #[inline]
    pub(crate) fn with_identity(self) -> Self {
        if self.0.is_some() { self } else { Node::new(None, true).into() }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.as_ref().is_none_or(|node| node.is_end)
    }

    pub(crate) fn address(&self) -> usize {
        self.0.as_ref().map_or(0, |node| Rc::as_ptr(node).addr())
    }

    pub(crate) fn computed_value(&self) -> Option<Value> {
        Some(self.0.as_ref()?.value.borrow().clone()).filter(|value| !value.is_unset())
    }

    /// The first element, if the program has asked for it before.
    pub(crate) fn read_value(&self) -> Option<Value> {
        self.computed_value().filter(|_| self.0.as_ref().is_some_and(|node| !node.is_unread.get()))
    }

    pub(crate) fn computed_next(&self) -> Option<Self> {
        let node = self.0.as_ref()?;
        node.unpack_one();
        node.next.borrow().clone()
    }

    /// Whether it has computed this many elements, and moved past them.
    pub(crate) fn has_computed(&self, count: usize) -> bool {
        let step = |stream: Self, _| stream.computed_value().and(stream.computed_next());
        (0..count).try_fold(self.clone(), step).is_some()
    }

    /// The first element, if getting it can neither fail nor run any code.
    pub(crate) fn ready_value(&self) -> Option<Value> {
        self.computed_value().or_else(|| self.0.as_ref()?.source.borrow().as_ref()?.ready_value())
    }

    /// The source of a node that only this holds, and that has computed nothing.
    #[inline]
    fn untouched_source(&mut self) -> Option<&mut (dyn Source + 'static)> {
        let node = self.0.as_mut().and_then(Rc::get_mut)?;
        let is_untouched = node.value.get_mut().is_unset() && node.next.get_mut().is_none();
        node.source.get_mut().as_deref_mut().filter(|_| is_untouched)
    }

    /// See [`Source::defer`]. The caller must move on at once.
    fn defer(&self, machine: &mut Machine) -> Result<Option<Deferred>> {
        let Some(node) = self.0.as_ref().filter(|_| !self.is_shared()) else {
            return Ok(self.read_value().map(Deferred::Ready));
        };
        if let Some(source) = &*node.source.borrow()
            && node.value.borrow().is_unset()
            && !source.needs_value()
        {
            return machine.nested(|machine| source.defer(machine));
        }
        // It is known, or moving on would compute it anyway.
        self.value(machine).map(|value| Some(Deferred::Ready(value)))
    }

    /// Whether a program could still see which parts of this node are computed.
    fn is_shared(&self) -> bool {
        self.0.as_ref().is_some_and(|node| Rc::strong_count(node) > 1)
    }

    /// The first element of a stream that is not empty.
    #[inline(never)]
    pub(crate) fn value(&self, machine: &mut Machine) -> Result<Value> {
        let Some(node) = &self.0 else { return Err(abandoned(machine)) };
        node.is_unread.set(false);
        if let known = node.value.borrow()
            && !known.is_unset()
        {
            return Ok(known.share());
        }
        if Rc::strong_count(node) > 1 {
            watch(machine, node);
        }
        let value = match &*node.source.borrow() {
            Some(source) => machine.nested(|machine| source.value(machine))?,
            None => return Err(abandoned(machine)),
        };
        node.value.replace(value.share()).discard();
        node.release_source();
        Ok(value)
    }

    /// Becomes the rest of itself. After a failure, it is of no further use.
    #[inline(never)]
    pub(crate) fn advance(&mut self, machine: &mut Machine) -> Result<()> {
        machine.charge(1)?;
        if let Some(node) = self.0.as_mut().and_then(Rc::get_mut)
            && node.next.get_mut().is_none()
            && let Some(source) = node.source.get_mut()
        {
            let mut value = std::mem::take(node.value.get_mut());
            let step = machine.nested(|machine| {
                if value.is_unset() && source.needs_value() {
                    value.set(source.value(machine)?);
                }
                source.advance(machine, value)
            })?;
            self.follow(step);
            return Ok(());
        }
        *self = self.next(machine)?;
        Ok(())
    }

    /// The same, for a caller who may have taken the first element straight from the source.
    #[inline]
    fn leave(&mut self, machine: &mut Machine, element: &Value) -> Result<()> {
        let Some(source) = self.untouched_source() else { return self.advance(machine) };
        machine.charge(1)?;
        let step = machine.nested(|machine| source.advance(machine, element.share()))?;
        self.follow(step);
        Ok(())
    }

    /// Its own source has moved.
    #[inline(always)]
    fn follow(&mut self, step: Step) {
        match step {
            Step::Moved => {}
            Step::Ended => *self = Self::EMPTY,
            Step::Joined(rest) => *self = rest,
        }
    }

    /// The rest of the stream, which this node then remembers.
    #[inline(never)]
    pub(crate) fn next(&self, machine: &mut Machine) -> Result<Self> {
        let Some(node) = self.0.as_ref().filter(|node| !node.is_end) else {
            return Ok(self.clone());
        };
        if let Some(next) = self.computed_next() {
            return Ok(next);
        }
        watch(machine, node);
        if node.value.borrow().is_unset()
            && node.source.borrow().as_ref().is_some_and(|source| source.needs_value())
        {
            self.value(machine)?;
            node.is_unread.set(true);
        }
        let fork = node.source.borrow().as_ref().map(|source| source.fork());
        let Some(mut source) = fork else {
            return self.computed_next().ok_or_else(|| abandoned(machine));
        };
        let value = node.value.borrow().share();
        let next = match machine.nested(|machine| source.advance(machine, value))? {
            Step::Moved => Node::new(Some(source), false).into(),
            Step::Ended => Node::new(None, true).into(),
            Step::Joined(rest) => rest,
        };
        // Moving on may have come back to this node, and have packed what it found.
        node.chunk.take();
        node.next.replace(Some(next.clone()));
        node.release_source();
        Ok(next)
    }

    /// Lets go of everything, when the run is over.
    pub(crate) fn abandon(&self) {
        if let Some(node) = &self.0 {
            let computed = (node.value.take(), node.chunk.take(), node.next.take());
            heap::drop_contents((computed, node.source.take()));
        }
    }
}

/// What a shared node remembers may lead back to it.
#[inline]
fn watch(machine: &mut Machine, node: &Rc<Node>) {
    if !node.is_watched.replace(true) {
        machine.cycles.watch_stream(node);
    }
}

#[cold]
fn abandoned(machine: &mut Machine) -> Unwind {
    machine.fail_saying("runEnded", "this stream belongs to a run that has ended".to_owned(), [])
}
