//! Running an operator on numbers, by code that is made for the kinds of its operands.

use std::hint::cold_path;

use super::{Code, Frame};
use crate::library::Builtin;
use crate::runtime::code::NameRead;
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::Value;

/// The call that an inlined operation stands for.
#[derive(Clone, Copy)]
pub(super) struct Inlined {
    pub(super) builtin: &'static Builtin,
    pub(super) site: Site,
}

impl Inlined {
    /// Makes the call after all.
    #[inline(never)]
    pub(super) fn call(
        &self,
        machine: &mut Machine,
        first: Value,
        second: Option<Value>,
    ) -> Result<Value> {
        let base = machine.stack.len();
        machine.push(first);
        second.into_iter().for_each(|second| machine.push(second));
        self.call_from(machine, base)
    }

    /// The same with the arguments on the stack.
    pub(super) fn call_from(&self, machine: &mut Machine, base: usize) -> Result<Value> {
        machine.site = Some(self.site);
        let result = machine.call(&Value::Builtin(self.builtin), base, &[]);
        result.map_err(|unwind| machine.passing(unwind, self.site))
    }
}

/// Code whose kind is known when an operator is compiled, so that running it need not ask.
pub(super) trait Operand: 'static {
    /// Whether [`Operand::number`] is worth trying. If so, the usual case saves no registers.
    const IS_SIMPLE: bool;

    /// Does all that `get` does, if it gives a number and needs no call. Or else it does nothing.
    fn number(&self, machine: &Machine, frame: &Frame) -> Option<f64>;

    fn get(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value>;
}

impl Operand for NameRead {
    const IS_SIMPLE: bool = true;

    #[inline(always)]
    fn number(&self, machine: &Machine, frame: &Frame) -> Option<f64> {
        self.number(machine, frame)
    }

    #[inline(always)]
    fn get(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self.any_value(machine, frame)
    }
}

impl Operand for Code {
    const IS_SIMPLE: bool = false;

    fn number(&self, _: &Machine, _: &Frame) -> Option<f64> {
        None
    }

    #[inline(always)]
    fn get(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self.run_compound(machine, frame)
    }
}

/// What an operator does once its first operand is computed.
pub(super) trait Rest: 'static {
    fn after_number(&self, machine: &mut Machine, frame: &mut Frame, a: f64) -> Result<Value>;

    fn after_other(&self, machine: &mut Machine, frame: &mut Frame, a: Value) -> Result<Value>;
}

pub(super) fn operator<A: Operand>(a: A, rest: impl Rest) -> Code {
    let operator = Operator(a, rest);
    Code::new(
        #[inline(always)]
        move |machine, frame| match operator.0.number(machine, frame) {
            Some(a) => operator.1.after_number(machine, frame, a),
            None if A::IS_SIMPLE => operator.run_out_of_line(machine, frame),
            None => operator.run(machine, frame),
        },
    )
}

struct Operator<A, R>(A, R);

impl<A: Operand, R: Rest> Operator<A, R> {
    #[inline(always)]
    fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        match self.0.get(machine, frame)?.into_number() {
            Ok(a) => self.1.after_number(machine, frame, a),
            Err(other) => {
                cold_path();
                self.1.after_other(machine, frame, other)
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn run_out_of_line(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        self.run(machine, frame)
    }
}

/// There is no other operand.
pub(super) struct Unary<Operation> {
    pub(super) call: Inlined,
    pub(super) operation: Operation,
}

impl<T: Into<Value>, Operation: Fn(f64) -> T + 'static> Rest for Unary<Operation> {
    #[inline(always)]
    fn after_number(&self, _: &mut Machine, _: &mut Frame, a: f64) -> Result<Value> {
        Ok((self.operation)(a).into())
    }

    #[inline(always)]
    fn after_other(&self, machine: &mut Machine, _: &mut Frame, a: Value) -> Result<Value> {
        self.call.call(machine, a, None)
    }
}

/// The other operand is a number that is written out.
pub(super) struct WithConstant<Operation> {
    pub(super) call: Inlined,
    pub(super) b: f64,
    pub(super) operation: Operation,
}

impl<T: Into<Value>, Operation: Fn(f64, f64) -> T + 'static> Rest for WithConstant<Operation> {
    #[inline(always)]
    fn after_number(&self, _: &mut Machine, _: &mut Frame, a: f64) -> Result<Value> {
        Ok((self.operation)(a, self.b).into())
    }

    #[inline(always)]
    fn after_other(&self, machine: &mut Machine, _: &mut Frame, a: Value) -> Result<Value> {
        self.call.call(machine, a, Some(self.b.into()))
    }
}

pub(super) struct Binary<B, Operation> {
    pub(super) call: Inlined,
    pub(super) b: B,
    pub(super) operation: Operation,
}

impl<B: Operand, T: Into<Value>, Operation: Fn(f64, f64) -> T> Binary<B, Operation> {
    #[inline(always)]
    fn go_on(&self, machine: &mut Machine, frame: &mut Frame, a: f64) -> Result<Value> {
        match self.b.get(machine, frame)?.into_number() {
            Ok(b) => Ok((self.operation)(a, b).into()),
            Err(other) => self.call.call(machine, a.into(), Some(other)),
        }
    }

    #[cold]
    #[inline(never)]
    fn go_on_out_of_line(&self, machine: &mut Machine, frame: &mut Frame, a: f64) -> Result<Value> {
        self.go_on(machine, frame, a)
    }
}

impl<B: Operand, T: Into<Value>, Operation: Fn(f64, f64) -> T + 'static> Rest
    for Binary<B, Operation>
{
    #[inline(always)]
    fn after_number(&self, machine: &mut Machine, frame: &mut Frame, a: f64) -> Result<Value> {
        match self.b.number(machine, frame) {
            Some(b) => Ok((self.operation)(a, b).into()),
            None if B::IS_SIMPLE => self.go_on_out_of_line(machine, frame, a),
            None => self.go_on(machine, frame, a),
        }
    }

    #[inline(always)]
    fn after_other(&self, machine: &mut Machine, frame: &mut Frame, a: Value) -> Result<Value> {
        call_with_second(&self.call, machine, frame, a, &self.b)
    }
}

#[cold]
#[inline(never)]
fn call_with_second(
    call: &Inlined,
    machine: &mut Machine,
    frame: &mut Frame,
    first: Value,
    second: &impl Operand,
) -> Result<Value> {
    let second = second.get(machine, frame)?;
    call.call(machine, first, Some(second))
}
