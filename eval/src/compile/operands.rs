//! Running an operator on numbers, by code that is made for the kinds of its operands.

use super::{Code, Frame};
use crate::library::Builtin;
use crate::runtime::code::Slot;
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::Value;

/// The call that an inlined operation stands for.
#[derive(Clone, Copy)]
pub(super) struct Inlined {
    pub(super) builtin: &'static Builtin,
    pub(super) site: Site,
}

impl Inlined {
    #[inline(never)]
    pub(super) fn call_unary(&self, machine: &mut Machine, operand: Value) -> Result<Value> {
        let result = machine.call_with(&Value::Builtin(self.builtin), [operand]);
        result.map_err(|unwind| machine.passing(unwind, self.site))
    }

    #[inline(never)]
    fn call_binary(&self, machine: &mut Machine, a: Value, b: Value) -> Result<Value> {
        let result = machine.call_with(&Value::Builtin(self.builtin), [a, b]);
        result.map_err(|unwind| machine.passing(unwind, self.site))
    }

    /// The first operand is no number, and the second has yet to be computed.
    #[inline(never)]
    fn call_after(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        first: Value,
        second: &impl Operand,
    ) -> Result<Value> {
        let second = second.get(machine, frame)?;
        self.call_binary(machine, first, second)
    }
}

/// Code whose kind is known when an operator is compiled, so that running it need not ask.
pub(super) trait Operand: 'static {
    /// Whether [`Operand::number`] is worth trying. If so, the usual case saves no registers.
    const IS_SIMPLE: bool = true;

    /// Does all that `get` does, if it gives a number and needs no call. Or else it does nothing.
    fn number(&self, machine: &Machine, frame: &Frame) -> Option<f64>;

    fn get(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value>;
}

impl Operand for f64 {
    #[inline(always)]
    fn number(&self, _: &Machine, _: &Frame) -> Option<f64> {
        Some(*self)
    }

    #[inline(always)]
    fn get(&self, _: &mut Machine, _: &mut Frame) -> Result<Value> {
        Ok((*self).into())
    }
}

impl Operand for Slot {
    #[inline(always)]
    fn number(&self, machine: &Machine, frame: &Frame) -> Option<f64> {
        self.read_number(machine, frame)
    }

    #[inline(always)]
    fn get(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self.read(machine, frame)
    }
}

impl Operand for Code {
    const IS_SIMPLE: bool = false;

    fn number(&self, _: &Machine, _: &Frame) -> Option<f64> {
        None
    }

    #[inline(always)]
    fn get(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self.run(machine, frame)
    }
}

pub(super) fn on_numbers<A: Operand, B: Operand, T: Into<Value>>(
    call: Inlined,
    a: A,
    b: B,
    operation: impl Fn(f64, f64) -> T + 'static,
) -> Code {
    let binary = Binary { call, a, b, operation };
    Code::new(
        #[inline(always)]
        move |machine, frame| match binary.a.number(machine, frame) {
            Some(a) => binary.finish(machine, frame, a),
            None if A::IS_SIMPLE => binary.start_out_of_line(machine, frame),
            None => binary.start(machine, frame),
        },
    )
}

/// A unary operator has a second operand too, which it ignores as the library does.
struct Binary<A, B, Operation> {
    call: Inlined,
    a: A,
    b: B,
    operation: Operation,
}

impl<A: Operand, B: Operand, T: Into<Value>, Operation: Fn(f64, f64) -> T> Binary<A, B, Operation> {
    #[inline(always)]
    fn start(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        match self.a.get(machine, frame)? {
            Value::Number(a) => self.finish(machine, frame, a.get()),
            other => self.call.call_after(machine, frame, other, &self.b),
        }
    }

    #[inline(never)]
    fn start_out_of_line(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self.start(machine, frame)
    }

    #[inline(always)]
    fn finish(&self, machine: &mut Machine, frame: &mut Frame, a: f64) -> Result<Value> {
        match self.b.number(machine, frame) {
            Some(b) => Ok((self.operation)(a, b).into()),
            None if B::IS_SIMPLE => self.go_on_out_of_line(machine, frame, a),
            None => self.go_on(machine, frame, a),
        }
    }

    #[inline(always)]
    fn go_on(&self, machine: &mut Machine, frame: &mut Frame, a: f64) -> Result<Value> {
        match self.b.get(machine, frame)? {
            Value::Number(b) => Ok((self.operation)(a, b.get()).into()),
            other => self.call.call_binary(machine, a.into(), other),
        }
    }

    #[inline(never)]
    fn go_on_out_of_line(&self, machine: &mut Machine, frame: &mut Frame, a: f64) -> Result<Value> {
        self.go_on(machine, frame, a)
    }
}
