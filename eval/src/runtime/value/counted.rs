//! The array that a loop over a range gives back, which is seldom looked at.

use std::cell::OnceCell;

use super::Value;
use super::heap::Charge;

/// Evenly spaced numbers, which are written out when they are first needed.
pub(crate) struct Counted {
    start: f64,
    step: f64,
    pub(crate) len: usize,
    elements: OnceCell<Box<[Value]>>,
    /// It counts its elements from the start, so writing them out cannot go over the budget.
    _charge: Charge,
}

impl Counted {
    pub(crate) fn new(start: f64, step: f64, len: usize) -> Self {
        let _charge = Charge::new(len * size_of::<Value>());
        Self { start, step, len, elements: OnceCell::new(), _charge }
    }

    #[inline]
    pub(crate) fn numbers(&self) -> impl Iterator<Item = Value> + use<> {
        let (mut next, step) = (self.start, self.step);
        (0..self.len).map(move |_| {
            let number = next;
            next += step;
            number.into()
        })
    }

    #[inline(never)]
    pub(super) fn elements(&self) -> &[Value] {
        self.elements.get_or_init(|| self.numbers().collect())
    }
}
