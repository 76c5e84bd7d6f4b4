//! How a native function gets its arguments.

use std::mem::ManuallyDrop;
use std::rc::Rc;

use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::{Instance, Types, Value};

/// Pops one argument for each parameter, and then for a method its receiver.
pub(crate) type Popping = fn(&mut Machine) -> Result<Value>;

#[derive(Clone, Copy)]
pub(crate) enum NativeBody {
    Popping(Popping),
    /// A container's method is often less work than the stack would be, so these get their receiver
    /// and an argument for each parameter directly.
    Nullary(fn(&mut Machine, Rc<Instance>) -> Result<Value>),
    Unary(fn(&mut Machine, Rc<Instance>, Value) -> Result<Value>),
    Binary(fn(&mut Machine, Rc<Instance>, Value, Value) -> Result<Value>),
}

impl NativeBody {
    /// Runs it on what is on the stack.
    #[inline(always)]
    pub(crate) fn run(self, machine: &mut Machine) -> Result<Value> {
        if let Self::Popping(body) = self { body(machine) } else { self.run_popped(machine) }
    }

    #[inline(never)]
    fn run_popped(self, machine: &mut Machine) -> Result<Value> {
        let this = match machine.pop() {
            Value::Instance(this) => this,
            other => return Err(machine.wrong_argument(&other, Types::INSTANCE)),
        };
        let second = if matches!(self, Self::Binary(_)) { machine.pop() } else { Value::Null };
        let first = if matches!(self, Self::Nullary(_)) { Value::Null } else { machine.pop() };
        self.run_on(machine, this, first, second)
    }

    /// For any but a popping one. An argument that it has no parameter for is null.
    #[inline(always)]
    pub(crate) fn run_on(
        self,
        machine: &mut Machine,
        this: Rc<Instance>,
        first: Value,
        second: Value,
    ) -> Result<Value> {
        let (mut first, mut second) = (ManuallyDrop::new(first), ManuallyDrop::new(second));
        match self {
            Self::Binary(body) => body(machine, this, first.take(), second.take()),
            Self::Unary(body) => body(machine, this, first.take()),
            Self::Nullary(body) => body(machine, this),
            Self::Popping(_) => unreachable!("a popping body has its arguments on the stack"),
        }
    }
}
