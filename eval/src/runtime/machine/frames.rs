//! Entering a closure. Its slots are on the native stack, unless there are very many.

use std::rc::Rc;

use super::call::named_object;
use super::{Machine, Result, Unwind};
use crate::runtime::code::{Frame, NamedSlots, PositionalSlots};
use crate::runtime::value::heap::Charge;
use crate::runtime::value::{CallName, Closure, Slots, Str, Value};

/// Most functions need no more slots than this, and every call pays for setting them up.
pub(crate) const SMALL_FRAME: usize = 6;
const MEDIUM_FRAME: usize = 12;
const LARGE_FRAME: usize = 24;

impl Machine {
    #[inline(always)]
    fn enter_filled(
        &mut self,
        closure: &Rc<Closure>,
        fill: impl FnOnce(&mut Self, &mut [Value]),
    ) -> Result<Value> {
        match closure.code.frame_size as usize {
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
        fill(self, &mut *slots);
        self.enter(closure, &mut *slots)
    }

    #[inline(never)]
    fn enter_on_heap(
        &mut self,
        closure: &Rc<Closure>,
        fill: impl FnOnce(&mut Self, &mut [Value]),
    ) -> Result<Value> {
        let mut slots = vec![Value::Unset; closure.code.frame_size as usize];
        let _charge = Charge::new(size_of_val(&*slots));
        fill(self, &mut slots);
        self.enter(closure, &mut slots)
    }

    /// The slots are a whole frame, with the arguments in order.
    #[inline(always)]
    pub(crate) fn enter(&mut self, closure: &Rc<Closure>, slots: &mut [Value]) -> Result<Value> {
        let (code, mut frame) = (&*closure.code, Frame { slots, closure });
        let result = if self.descend_freely(code.cost as usize) {
            let result = code.body.run(self, &mut frame);
            self.ascend();
            result
        } else {
            self.enter_carefully(&mut frame)
        };
        result.map_err(|unwind| self.leaving_function(unwind, frame.closure))
    }

    #[cold]
    #[inline(never)]
    fn enter_carefully(&mut self, frame: &mut Frame) -> Result<Value> {
        let code = &*frame.closure.code;
        self.deeper(|machine| {
            machine.charge(code.cost as usize)?;
            code.body.run(machine, frame)
        })
    }

    #[cold]
    #[inline(never)]
    fn leaving_function(&mut self, unwind: Unwind, closure: &Closure) -> Unwind {
        self.leaving(unwind, CallName::Function(closure.code.clone()))
    }

    /// Calls a closure with the arguments from `base` up, in whatever order they are.
    #[inline(never)]
    pub(crate) fn call_closure(
        &mut self,
        closure: &Rc<Closure>,
        base: usize,
        names: &[Str],
    ) -> Result<Value> {
        let parameters = &*closure.code.parameters;
        if !parameters.take_in_order(self.stack.len() - base, names) {
            self.arrange(base, names, &parameters.positional, &parameters.named);
            let required = &self.stack[base..][..parameters.required.len()];
            if let Some(missing) = required.iter().position(Value::is_unset) {
                self.truncate(base);
                let unwind = self.missing_argument(&parameters.required[missing]);
                return Err(self.leaving_function(unwind, closure));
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
