//! Instances of the built-in classes: errors, sets, maps and mutable containers.

use std::cell::RefCell;
use std::rc::Rc;

use super::function::method_name;
use super::heap::{self, Charge};
use super::{Class, FunctionName, Holds, List, Object, Str, Table, Value};
use crate::runtime::code::FunctionCode;
use crate::runtime::foreign::Foreign;
use crate::runtime::machine::Machine;
use crate::runtime::regex::Regex;
use crate::runtime::signature::Builtin;

pub(crate) struct Instance {
    pub(crate) class: Class,
    pub(crate) holds: Holds,
    pub(crate) kind: InstanceKind,
    _charge: Charge,
}

pub(crate) enum InstanceKind {
    Error(ErrorValue),
    /// Any set or map. A set's values are null.
    Table(RefCell<Table>),
    /// A mutable array, or a variable as a list of one.
    List(RefCell<List>),
    Regex(Box<Regex>),
    /// A value that only another language has.
    Foreign(Foreign),
}

impl Instance {
    pub(crate) fn new(class: Class, holds: Holds, kind: InstanceKind) -> Rc<Self> {
        Rc::new(Self { class, holds, kind, _charge: Charge::new(heap::boxed_size::<Self>()) })
    }

    /// A mutable instance can come to hold itself, so the machine keeps track of each one.
    pub(crate) fn mutable(machine: &mut Machine, class: Class, kind: InstanceKind) -> Value {
        let value = Value::Instance(Self::new(class, Holds::MUTABLE, kind));
        machine.cycles.watch(&value);
        value
    }

    pub(crate) fn error(kind: Str, details: Rc<Object>) -> Rc<Self> {
        let holds = details.holds();
        let error = ErrorValue { kind, details, calls: RefCell::default() };
        Self::new(Class::Error, holds, InstanceKind::Error(error))
    }

    pub(crate) fn as_error(&self) -> Option<&ErrorValue> {
        match &self.kind {
            InstanceKind::Error(error) => Some(error),
            _ => None,
        }
    }
}

pub(crate) struct ErrorValue {
    pub(crate) kind: Str,
    pub(crate) details: Rc<Object>,
    calls: RefCell<(Vec<CallName>, Charge)>,
}

/// A function that an error has left. Its text is made only if someone asks.
pub(crate) enum CallName {
    Function(Rc<FunctionCode>),
    /// One that is compiled into the function around it.
    Branch(Rc<FunctionName>),
    Builtin(&'static Builtin),
    Method(Class, &'static Builtin),
}

impl ErrorValue {
    pub(crate) fn add_call(&self, name: CallName) {
        let (calls, charge) = &mut *self.calls.borrow_mut();
        calls.push(name);
        charge.resize(calls.capacity() * size_of::<CallName>());
    }

    pub(crate) fn call_count(&self) -> usize {
        self.calls.borrow().0.len()
    }

    pub(crate) fn call_name(&self, index: usize) -> String {
        match &self.calls.borrow().0[index] {
            CallName::Function(code) => code.name.to_string(),
            CallName::Branch(name) => name.to_string(),
            CallName::Builtin(builtin) => builtin.full_name(),
            CallName::Method(class, method) => method_name(*class, method),
        }
    }

    /// One element of the `calls` property.
    pub(crate) fn call(&self, index: usize) -> Value {
        Value::object([("function", self.call_name(index).into())])
    }
}
