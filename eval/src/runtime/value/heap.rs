//! Counts the memory that values hold, and drops nested values without deep recursion.
//!
//! Values count their own sizes, so a memory budget means the same on every machine and with any
//! allocator.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Value;

thread_local! {
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
    static UNPAID_COPIES: Cell<usize> = const { Cell::new(0) };
    static DROP_DEPTH: Cell<u32> = const { Cell::new(0) };
    static HAS_DEFERRED: Cell<bool> = const { Cell::new(false) };
    static DEFERRED: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

const MAX_DROP_DEPTH: u32 = 40;

/// The size of an `Rc<T>`'s allocation.
pub(crate) const fn boxed_size<T>() -> usize {
    size_of::<T>() + 2 * size_of::<usize>()
}

/// Counts and allocates an `Rc`, whose value must count itself off when dropped.
#[inline(always)]
pub(crate) fn boxed<T>(make: impl FnOnce() -> T) -> Rc<T> {
    allocate(boxed_size::<T>());
    // Unlike `Rc::new`, this allocates first, and so writes the value only once.
    Rc::new_cyclic(|_| make())
}

/// The bytes held by this thread's values.
pub(crate) fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

#[inline]
pub(crate) fn allocate(bytes: usize) {
    LIVE_BYTES.set(LIVE_BYTES.get().wrapping_add(bytes));
}

#[inline]
pub(crate) fn free(bytes: usize) {
    LIVE_BYTES.set(LIVE_BYTES.get().wrapping_sub(bytes));
}

/// For values that are copied where there is no machine to charge. Its next check does that.
pub(super) fn note_copies(count: usize) {
    UNPAID_COPIES.set(UNPAID_COPIES.get().saturating_add(count));
}

pub(crate) fn take_unpaid_copies() -> usize {
    UNPAID_COPIES.take()
}

/// Memory that counts as live until this is dropped.
#[derive(Default)]
pub(crate) struct Charge(usize);

impl Charge {
    pub(crate) fn new(bytes: usize) -> Self {
        allocate(bytes);
        Self(bytes)
    }

    pub(crate) fn resize(&mut self, bytes: usize) {
        *self = Self::new(bytes);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        free(self.0);
    }
}

/// Drops what a container held. Past a small depth, the outermost call does it instead.
#[inline]
pub(crate) fn drop_contents<T: 'static>(contents: T) {
    match DROP_DEPTH.get() {
        MAX_DROP_DEPTH.. => defer(Box::new(contents)),
        depth => one_deeper(depth, || drop(contents)),
    }
}

/// The same for values in place, with no call for one that owns nothing. Those stay.
#[inline(always)]
pub(crate) fn drop_values(values: &mut [Value]) {
    match DROP_DEPTH.get() {
        MAX_DROP_DEPTH.. => defer_values(values),
        depth => one_deeper(depth, || {
            values.iter_mut().filter(|it| it.owns_memory()).for_each(|it| it.take().discard());
        }),
    }
}

#[cold]
#[inline(never)]
fn defer_values(values: &mut [Value]) {
    let owners = values.iter_mut().filter(|value| value.owns_memory());
    defer(Box::new(owners.map(Value::take).collect::<Vec<_>>()));
}

#[inline(always)]
fn one_deeper(depth: u32, drop: impl FnOnce()) {
    DROP_DEPTH.set(depth + 1);
    drop();
    if depth == 0 && HAS_DEFERRED.get() {
        drop_deferred();
    }
    DROP_DEPTH.set(depth);
}

#[cold]
fn defer(contents: Box<dyn Any>) {
    HAS_DEFERRED.set(true);
    // This fails only while the thread is ending, and then drops the contents on the spot.
    let _ = DEFERRED.try_with(|deferred| deferred.borrow_mut().push(contents));
}

#[cold]
fn drop_deferred() {
    while let Ok(Some(contents)) = DEFERRED.try_with(|deferred| deferred.borrow_mut().pop()) {
        drop(contents);
    }
    HAS_DEFERRED.set(false);
}
