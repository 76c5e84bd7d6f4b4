//! A few values side by side, with no allocation of their own.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use super::{Value, heap};

/// Those not in use are unset. The compiler's own drop would be a call for each.
pub(crate) struct Slots<const N: usize>(ManuallyDrop<[Value; N]>);

impl<const N: usize> Slots<N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self(ManuallyDrop::new([const { Value::Unset }; N]))
    }
}

impl<const N: usize> Deref for Slots<N> {
    type Target = [Value; N];

    #[inline(always)]
    fn deref(&self) -> &[Value; N] {
        &self.0
    }
}

impl<const N: usize> DerefMut for Slots<N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Value; N] {
        &mut self.0
    }
}

impl<const N: usize> Drop for Slots<N> {
    #[inline(always)]
    fn drop(&mut self) {
        // Without a branch for each, this is one test of all their tags.
        if self.iter().fold(false, |found, slot| found | slot.owns_memory()) {
            release(self);
        }
    }
}

#[inline(never)]
fn release<const N: usize>(slots: &mut [Value; N]) {
    heap::drop_values(slots);
}
