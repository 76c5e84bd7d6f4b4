//! Entering a closure. Its slots are on the native stack, unless there are very many.

use std::mem::ManuallyDrop;
use std::rc::Rc;

use super::call::named_object;
use super::{Machine, Result, Unwind};
use crate::runtime::code::{Frame, FunctionCode, NamedSlots, PositionalSlots};
use crate::runtime::value::heap::Charge;
use crate::runtime::value::{CallName, Closure, Str, Value};

/// Most functions need no more slots than this, and every call pays for setting them up.
pub(crate) const SMALL_FRAME: usize = 4;
const MEDIUM_FRAME: usize = 10;
const LARGE_FRAME: usize = 24;

/// The compiler's own drop would be a call for each slot.
pub(crate) struct Slots<const N: usize>(ManuallyDrop<[Value; N]>);

impl<const N: usize> Slots<N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self(ManuallyDrop::new([const { Value::Unset }; N]))
    }

    #[inline(always)]
    pub(crate) fn fill(&mut self, index: usize, value: Value) {
        self.0[index].fill(value);
    }
}

impl<const N: usize> Drop for Slots<N> {
    #[inline(always)]
    fn drop(&mut self) {
        for slot in self.0.iter_mut().filter(|slot| slot.owns_memory()) {
            slot.take().discard();
        }
    }
}

impl Machine {
    /// The closure must take the arguments [in order](FunctionCode::takes_in_order).
    #[inline(always)]
    pub(crate) fn enter_with(
        &mut self,
        closure: &Rc<Closure>,
        arguments: &mut Slots<SMALL_FRAME>,
    ) -> Result<Value> {
        match closure.code.frame_size <= SMALL_FRAME {
            true => self.enter(closure, &mut *arguments.0),
            false => self.enter_larger(closure, arguments),
        }
    }

    #[inline(never)]
    fn enter_larger(
        &mut self,
        closure: &Rc<Closure>,
        arguments: &mut Slots<SMALL_FRAME>,
    ) -> Result<Value> {
        self.enter_filled(closure, |_, slots| {
            for (slot, argument) in slots.iter_mut().zip(&mut *arguments.0) {
                slot.fill(argument.take());
            }
        })
    }

    #[inline(always)]
    fn enter_filled(
        &mut self,
        closure: &Rc<Closure>,
        fill: impl FnOnce(&mut Self, &mut [Value]),
    ) -> Result<Value> {
        match closure.code.frame_size {
            size if size <= MEDIUM_FRAME => self.enter_sized::<MEDIUM_FRAME>(closure, fill),
            size if size <= LARGE_FRAME => self.enter_sized::<LARGE_FRAME>(closure, fill),
            _ => self.enter_on_heap(closure, fill),
        }
    }

    #[inline(never)]
    fn enter_sized<const N: usize>(
        &mut self,
        closure: &Rc<Closure>,
        fill: impl FnOnce(&mut Self, &mut [Value]),
    ) -> Result<Value> {
        let mut slots = Slots::<N>::new();
        fill(self, &mut *slots.0);
        self.enter(closure, &mut *slots.0)
    }

    #[inline(never)]
    fn enter_on_heap(
        &mut self,
        closure: &Rc<Closure>,
        fill: impl FnOnce(&mut Self, &mut [Value]),
    ) -> Result<Value> {
        let mut slots = vec![Value::Unset; closure.code.frame_size];
        let _charge = Charge::new(size_of_val(&*slots));
        fill(self, &mut slots);
        self.enter(closure, &mut slots)
    }

    #[inline(always)]
    fn enter(&mut self, closure: &Rc<Closure>, slots: &mut [Value]) -> Result<Value> {
        let (code, mut frame) = (&*closure.code, Frame { slots, closure });
        let result = if self.descend_freely(code.cost) {
            let result = code.body.run(self, &mut frame);
            self.ascend();
            result
        } else {
            self.enter_carefully(&mut frame)
        };
        result.map_err(|unwind| self.leaving_function(unwind, code))
    }

    #[cold]
    #[inline(never)]
    fn enter_carefully(&mut self, frame: &mut Frame) -> Result<Value> {
        let code = &*frame.closure.code;
        self.deeper(|machine| {
            machine.charge(code.cost)?;
            code.body.run(machine, frame)
        })
    }

    #[cold]
    #[inline(never)]
    fn leaving_function(&mut self, unwind: Unwind, code: &FunctionCode) -> Unwind {
        self.leaving(unwind, CallName::Function(code.name.clone()))
    }

    /// Calls a closure with the arguments from `base` up, in whatever order they are.
    #[inline(never)]
    pub(crate) fn call_closure(
        &mut self,
        closure: &Rc<Closure>,
        base: usize,
        names: &[Str],
    ) -> Result<Value> {
        let code = &*closure.code;
        if !code.takes_in_order(self.stack.len() - base, names) {
            self.arrange(base, names, &code.positional, &code.named);
            let required = &self.stack[base..][..code.required.len()];
            if let Some(missing) = required.iter().position(Value::is_unset) {
                self.truncate(base);
                let unwind = self.missing_argument(&code.required[missing]);
                return Err(self.leaving_function(unwind, code));
            }
        }
        self.enter_filled(closure, |machine, slots| {
            let given = &mut slots[..machine.stack.len() - base];
            given.iter_mut().rev().for_each(|slot| slot.fill(machine.pop()));
        })
    }

    fn arrange(
        &mut self,
        base: usize,
        names: &[Str],
        positional: &PositionalSlots,
        named: &NamedSlots,
    ) {
        let values = self.pop_named(names);
        match *positional {
            PositionalSlots::Each(count) => self.resize(base + count),
            PositionalSlots::Gathered => self.gather(base),
        }
        match named {
            NamedSlots::Each(keys) => {
                let start = self.stack.len();
                self.resize(start + keys.len());
                for (name, value) in names.iter().zip(values) {
                    if let Some(position) = keys.iter().position(|key| key == name) {
                        self.stack[start + position].set(value);
                    }
                }
            }
            NamedSlots::Gathered => self.stack.push(Value::Object(named_object(names, values))),
        }
    }
}
