//! What stands at each place of recorded code, and takes the values that are no news.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::Rc;

use super::View;
use crate::runtime::value::{Holds, Value};

/// More than a record keeps as its first values.
const MAX_KNOWN: usize = 4;
/// No code runs in this view.
const CLOSED: View = View(u8::MAX);
/// A gate for each kind of value that code stores by itself. The first is also for calls.
const GATES: usize = 8;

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
/// Until it is [started](Self::start) it takes whatever unwatched code gives, and means nothing.
#[derive(Default)]
pub(crate) struct Probe {
    /// For each variant of a value, the view in which any such value is routine. All are closed
    /// while `last` owns memory, so a value that passes one is simply written over it.
    gates: Cell<[View; GATES]>,
    last: Cell<Value>,
    pub(crate) count: Cell<u64>,
    routine: Cell<Routine>,
    /// The observer's own number for it.
    record: Cell<u32>,
    known: RefCell<Box<[Value]>>,
}

impl Probe {
    pub(crate) fn start(&self, record: usize) {
        self.record.set(record as u32);
        self.restart();
    }

    /// Forgets all that it has seen.
    pub(crate) fn restart(&self) {
        self.set_routine(Routine::Repeats);
        self.count.set(0);
        self.last.take();
        self.forget_known();
    }

    pub(crate) fn forget_known(&self) {
        self.known.take();
    }

    /// A later run may use it unwatched.
    pub(crate) fn stop(&self) {
        self.restart();
        self.gates.take();
    }

    pub(crate) fn record(&self) -> usize {
        self.record.get() as usize
    }

    pub(crate) fn routine(&self) -> Routine {
        self.routine.get()
    }

    pub(crate) fn set_routine(&self, routine: Routine) {
        self.routine.set(routine);
        self.gates.set([CLOSED; GATES]);
    }

    /// The observer need not hear of this value again.
    pub(crate) fn know(&self, value: &Value) {
        let mut known = self.known.borrow_mut();
        if known.len() < MAX_KNOWN && !known.iter().any(|it| is_repeat(value, it)) {
            *known = known.iter().chain([value]).cloned().collect();
        }
    }

    pub(crate) fn replace_last(&self, value: Value) -> Value {
        self.gates.set([CLOSED; GATES]);
        self.last.replace(value)
    }

    /// The observer holds the last value, so it must hear of any that the probe would not keep.
    pub(crate) fn keep_last_with_observer(&self) {
        self.set_routine(self.routine().min(Routine::Everything));
    }

    /// For the probe of a function: its watched calls need only be counted.
    pub(crate) fn admit_calls(&self) {
        self.gate(0).set(View::WATCHED);
    }

    #[inline(always)]
    pub(crate) fn takes_call(&self, view: View) -> bool {
        self.passes(0, view)
    }

    #[inline(always)]
    fn gate(&self, variant: usize) -> &Cell<View> {
        &self.gates.as_array_of_cells()[variant]
    }

    #[inline(always)]
    fn passes(&self, variant: usize, view: View) -> bool {
        if self.gate(variant).get() != view {
            return false;
        }
        self.count.set(self.count.get() + 1);
        true
    }

    /// Whether it took the value, with no call. Or else it does nothing.
    #[inline(always)]
    pub(super) fn takes_quickly(&self, view: View, value: &Value) -> bool {
        let copy = match value {
            Value::Number(number) if self.passes(value.variant(), view) => Value::Number(*number),
            Value::True | Value::False if self.passes(value.variant(), view) => {
                matches!(value, Value::True).into()
            }
            _ => return false,
        };
        std::mem::forget(self.last.replace(copy));
        true
    }

    /// Takes the commonest watched values that pass no gate. Gives what to let go of.
    #[inline(always)]
    pub(super) fn takes_routinely(&self, value: &Value) -> Option<Value> {
        // With the variant known, each of these shrinks to a few instructions.
        let before = match value {
            Value::String(_) => self.keeps(value),
            Value::Closure(_) => self.keeps(value),
            Value::Array(it) if !it.holds().has(Holds::CHANGING) => self.keeps(value),
            Value::Object(it) if !it.holds().has(Holds::CHANGING) => self.keeps(value),
            Value::Instance(it) if it.holds == Holds::MUTABLE => {
                (self.routine() == Routine::Mutables).then(|| self.last.take())
            }
            Value::Number(_) => {
                (self.routine() == Routine::Repeats && self.is_last(value)).then(Value::default)
            }
            _ => None,
        }?;
        self.count.set(self.count.get() + 1);
        Some(before)
    }

    #[inline(always)]
    fn keeps(&self, value: &Value) -> Option<Value> {
        if self.routine() >= Routine::Everything {
            Some(self.replace_last(value.copy()))
        } else {
            self.is_last(value).then(Value::default)
        }
    }

    #[inline(always)]
    fn is_last(&self, value: &Value) -> bool {
        let last = ManuallyDrop::new(self.last.take());
        let is_last = is_identical(value, &last);
        std::mem::forget(self.last.replace(ManuallyDrop::into_inner(last)));
        is_last
    }

    /// Whether it took a watched value, so that the observer need not see it.
    pub(super) fn takes(&self, value: &Value) -> bool {
        let (routine, holds) = (self.routine(), value.holds());
        if holds.has(Holds::CHANGING) {
            let is_mutable = holds.has(Holds::MUTABLE);
            if routine < if is_mutable { Routine::Mutables } else { Routine::Streams } {
                return false;
            }
            self.last.take().discard();
        } else if routine >= Routine::Everything || self.knows(value) || self.is_last(value) {
            self.last.replace(value.share()).discard();
            match value {
                Value::Number(_) if routine < Routine::Everything => {}
                Value::Number(_) | Value::True | Value::False => {
                    self.gate(value.variant()).set(View::WATCHED);
                }
                _ => self.gates.set([CLOSED; GATES]),
            }
        } else {
            return false;
        }
        self.count.set(self.count.get() + 1);
        true
    }

    #[inline(always)]
    fn knows(&self, value: &Value) -> bool {
        self.known.borrow().iter().any(|known| is_repeat(value, known))
    }
}

/// A quick test that two values would be shown alike. All closures of one function are.
#[inline(always)]
pub(crate) fn is_repeat(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Closure(a), Value::Closure(b)) => Rc::ptr_eq(&a.code, &b.code),
        _ => is_identical(a, b),
    }
}

#[inline(always)]
fn is_identical(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.is_identical(*b),
        (Value::String(a), Value::String(b)) => a.is_identical(b),
        (Value::Array(a), Value::Array(b)) => Rc::ptr_eq(a, b),
        (Value::Object(a), Value::Object(b)) => Rc::ptr_eq(a, b),
        (Value::Closure(a), Value::Closure(b)) => Rc::ptr_eq(a, b),
        (Value::Instance(a), Value::Instance(b)) => Rc::ptr_eq(a, b),
        (Value::Builtin(a), Value::Builtin(b)) => a == b,
        (Value::Null, Value::Null) | (Value::True, Value::True) | (Value::False, Value::False) => {
            true
        }
        _ => false,
    }
}
