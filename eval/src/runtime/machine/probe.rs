//! What stands at each place of recorded code, and takes the values that are no news.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use thin_vec::ThinVec;

use super::View;
use crate::runtime::value::{Holds, Value};

/// The observer hears of a place's value at this count, and may then ask for less.
pub(crate) const EARLY_RUNS: u64 = 500;
/// More than a record keeps as its first values.
const MAX_KNOWN: usize = 4;
/// No code runs in this view.
const CLOSED: View = View(u8::MAX);

/// What a probe takes without telling the observer. Each also takes what those before it do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Routine {
    /// Only the last value again, and those that it knows.
    #[default]
    Repeats,
    /// Any value that cannot change.
    Everything,
    /// These two are counted, and not kept.
    Streams,
    Mutables,
}

/// Stands at one expression, pattern or function. Most of a long run only counts here.
///
/// Until it is [started](Self::start) it counts what unwatched code gives, and means nothing.
#[derive(Default)]
pub(crate) struct Probe {
    /// The view in which it counts a value without a look at it.
    gate: Cell<View>,
    pub(crate) count: Cell<u64>,
    last: Cell<Value>,
    routine: Cell<Routine>,
    /// The observer's own number for it.
    record: Cell<u32>,
    known: RefCell<ThinVec<Value>>,
}

// With its two counts, it fills one line of the processor's cache.
const _: () = assert!(size_of::<Probe>() <= 48);

impl Probe {
    pub(crate) fn start(&self, record: usize) {
        self.record.set(record as u32);
        self.restart();
    }

    /// Forgets all that it has seen.
    pub(crate) fn restart(&self) {
        self.close_gate();
        self.routine.set(Routine::Repeats);
        self.count.set(0);
        self.last.take().discard();
        self.forget_known();
    }

    #[inline]
    pub(crate) fn forget_known(&self) {
        self.known.take();
    }

    /// A later run may use it unwatched.
    pub(crate) fn stop(&self) {
        self.restart();
        self.gate.take();
    }

    pub(crate) fn record(&self) -> usize {
        self.record.get() as usize
    }

    pub(crate) fn routine(&self) -> Routine {
        self.routine.get()
    }

    pub(crate) fn set_routine(&self, routine: Routine) {
        self.routine.set(routine);
    }

    /// The observer need not hear of this value again.
    pub(crate) fn know(&self, value: &Value) {
        let mut known = self.known.borrow_mut();
        if known.len() < MAX_KNOWN && !known.iter().any(|it| is_repeat(value, it)) {
            known.push(value.clone());
        }
    }

    pub(crate) fn replace_last(&self, value: Value) -> Value {
        self.last.replace(value)
    }

    /// The observer holds the last value, so it must hear of any that the probe would not keep.
    pub(crate) fn keep_last_with_observer(&self) {
        self.set_routine(self.routine().min(Routine::Everything));
    }

    /// From now on, watched values or calls are only counted.
    pub(crate) fn open_gate(&self) {
        self.gate.set(View::WATCHED);
    }

    pub(crate) fn close_gate(&self) {
        self.gate.set(CLOSED);
    }

    #[inline(always)]
    pub(crate) fn gate(&self) -> View {
        self.gate.get()
    }

    #[inline(always)]
    pub(crate) fn add_one(&self) {
        self.count.set(self.count.get() + 1);
    }

    /// Counts a value or a call, if no more is wanted in this view. Or else it does nothing.
    #[inline(always)]
    pub(crate) fn counts(&self, view: View) -> bool {
        if self.gate() != view {
            std::hint::cold_path();
            return false;
        }
        self.add_one();
        true
    }

    /// Whether it took a watched value, so that the observer need not see it.
    #[inline(always)]
    pub(super) fn takes(&self, value: &Value) -> bool {
        let (routine, holds, count) = (self.routine(), value.holds(), self.count.get() + 1);
        let last = if count == EARLY_RUNS {
            return false;
        } else if holds.has(Holds::CHANGING) {
            let is_mutable = holds.has(Holds::MUTABLE);
            if routine < if is_mutable { Routine::Mutables } else { Routine::Streams } {
                return false;
            }
            Value::Unset
        } else if routine >= Routine::Everything || self.knows(value) {
            value.share()
        } else {
            return false;
        };
        self.count.set(count);
        self.last.replace(last).discard();
        true
    }

    #[inline(never)]
    fn knows(&self, value: &Value) -> bool {
        let last = self.last.take();
        let is_last = is_repeat(value, &last);
        self.last.replace(last).discard();
        is_last || self.known.borrow().iter().any(|known| is_repeat(value, known))
    }
}

/// A quick test that two values would be shown alike. All closures of one function are.
#[inline(always)]
pub(crate) fn is_repeat(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.is_identical(*b),
        (Value::String(a), Value::String(b)) => a.is_identical(b),
        (Value::Array(a), Value::Array(b)) => Rc::ptr_eq(a, b),
        (Value::Object(a), Value::Object(b)) => Rc::ptr_eq(a, b),
        (Value::Closure(a), Value::Closure(b)) => Rc::ptr_eq(&a.code, &b.code),
        (Value::Instance(a), Value::Instance(b)) => Rc::ptr_eq(a, b),
        (Value::Builtin(a), Value::Builtin(b)) => a == b,
        (Value::Null, Value::Null) | (Value::True, Value::True) | (Value::False, Value::False) => {
            true
        }
        _ => false,
    }
}
