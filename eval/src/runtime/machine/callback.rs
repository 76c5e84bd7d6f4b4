//! Functions that the library calls.

use super::{Machine, Result, SMALL_FRAME, Site, Unwind};
use crate::runtime::value::{CallName, CallableKind, Slots, Str, Types, Value};

/// A function given to the library, with the call that gave it.
///
/// A lazy stream may call it much later, and an error then still points at that call.
#[derive(Clone)]
pub(crate) struct Callback {
    pub(crate) function: Value,
    pub(crate) site: Option<Site>,
}

impl Callback {
    #[inline(always)]
    pub(crate) fn call<const N: usize>(
        &self,
        machine: &mut Machine,
        arguments: [Value; N],
    ) -> Result<Value> {
        self.call_named(machine, arguments, &[])
    }

    /// The last arguments are named by `names`.
    #[inline(always)]
    pub(crate) fn call_named<const N: usize>(
        &self,
        machine: &mut Machine,
        arguments: [Value; N],
        names: &[Str],
    ) -> Result<Value> {
        if let Value::Closure(closure) = &self.function
            && closure.code.enters_quickly(N, names)
        {
            let mut slots = Slots::<SMALL_FRAME>::new();
            arguments.into_iter().enumerate().for_each(|(index, it)| slots[index].fill(it));
            let result = machine.enter(closure, &mut *slots);
            return result.map_err(|unwind| machine.locating(unwind, self.site));
        }
        let mut arguments = arguments.into_iter();
        if N == 1
            && names.is_empty()
            && let Some(argument) = arguments.next()
        {
            return self.call_other(machine, argument);
        }
        arguments.for_each(|argument| machine.push(argument));
        self.call_from_stack(machine, N, names)
    }

    /// A method, as in `where(seen.has)`, may need no stack.
    #[inline(never)]
    fn call_other(&self, machine: &mut Machine, argument: Value) -> Result<Value> {
        if let Value::Callable(callable) = &self.function
            && let CallableKind::Method { receiver: Value::Instance(this), method } = &callable.kind
            && method.takes_directly(1, &[])
            && argument.is(method.parameters[0].types)
            && machine.charge_freely(1)
        {
            machine.site = self.site;
            let result = method.body.run_on(machine, this.clone(), argument, Value::Null);
            return result.map_err(|unwind| {
                let unwind = machine.leaving(unwind, CallName::Method(this.class, method));
                machine.locating(unwind, self.site)
            });
        }
        machine.push(argument);
        self.call_from_stack(machine, 1, &[])
    }

    #[inline(never)]
    fn call_from_stack(&self, machine: &mut Machine, count: usize, names: &[Str]) -> Result<Value> {
        machine.site = self.site;
        let result = machine.call(&self.function, machine.stack.len() - count, names);
        result.map_err(|unwind| machine.locating(unwind, self.site))
    }

    /// Calls a condition, whose result goes on to be the argument of an `if`.
    #[inline(always)]
    pub(crate) fn test(&self, machine: &mut Machine, argument: Value) -> Result<bool> {
        let result = self.call(machine, [argument])?;
        result.into_boolean().map_err(|other| self.not_a_condition(machine, other))
    }

    #[cold]
    fn not_a_condition(&self, machine: &mut Machine, result: Value) -> Unwind {
        let unwind = machine.wrong_argument(&result, Types::BOOLEAN);
        let message =
            crate::runtime::failure::bad_result("the condition", &result, Types::BOOLEAN.name);
        let unwind = machine.amend(unwind, |fault| fault.message = Some(message));
        machine.locating(unwind, self.site)
    }
}
