//! Equality and order.

use std::cmp::Ordering;
use std::rc::Rc;

use super::{CallableKind, Types, Value};
use crate::runtime::machine::{Machine, Result};

/// A number that is the same for two names of one function, stream or instance.
pub(crate) fn identity(value: &Value) -> usize {
    match value {
        Value::True => 1,
        Value::False => 2,
        Value::Class(class) => *class as usize,
        Value::Protocol(protocol) => *protocol as usize,
        Value::Builtin(builtin) => std::ptr::from_ref(*builtin).addr(),
        Value::Closure(closure) => Rc::as_ptr(closure).addr(),
        Value::Callable(callable) => match &callable.kind {
            CallableKind::Method { receiver, .. } => identity(receiver),
            _ => Rc::as_ptr(callable).addr(),
        },
        Value::Stream(stream) => stream.address(),
        Value::Instance(instance) => Rc::as_ptr(instance).addr(),
        Value::Array(array) => Rc::as_ptr(array).addr(),
        Value::Object(object) => Rc::as_ptr(object).addr(),
        Value::Cell(cell) => Rc::as_ptr(cell).addr(),
        Value::Unset | Value::Null | Value::Number(_) | Value::String(_) => 0,
    }
}

/// Equality that does not look inside arrays and objects.
#[inline]
pub(crate) fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.get() == b.get(),
        (Value::String(a), Value::String(b)) => a == b,
        _ => std::mem::discriminant(a) == std::mem::discriminant(b) && is_same_thing(a, b),
    }
}

fn is_same_thing(a: &Value, b: &Value) -> bool {
    let method = |value: &Value| match value {
        Value::Callable(callable) => match callable.kind {
            CallableKind::Method { method, .. } => Some(method.name),
            _ => None,
        },
        _ => None,
    };
    identity(a) == identity(b) && method(a) == method(b)
}

#[inline(always)]
pub(crate) fn equal(machine: &mut Machine, a: &Value, b: &Value) -> Result<bool> {
    match (a, b) {
        (Value::Array(_), Value::Array(_)) | (Value::Object(_), Value::Object(_)) => {
            machine.nested(|machine| equal_contents(machine, a, b))
        }
        (Value::String(a), Value::String(b)) if a.as_word().is_some() => Ok(a == b),
        (Value::Number(a), Value::Number(b)) => Ok(a.get() == b.get()),
        (Value::String(a), Value::String(b)) => {
            machine.charge_bytes(if a.len() == b.len() { a.len() } else { 0 })?;
            Ok(a == b)
        }
        _ => Ok(is_same(a, b)),
    }
}

fn equal_contents(machine: &mut Machine, a: &Value, b: &Value) -> Result<bool> {
    if let Value::Object(object) = a {
        machine.charge_bytes(object.layout().key_bytes)?;
    }
    let mut differ = |a: &Value, b: Option<&Value>| {
        machine.charge(1)?;
        b.map_or(Ok(true), |b| equal(machine, a, b).map(|equal| !equal))
    };
    match (a, b) {
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            for (a, b) in a.iter().zip(b.iter()) {
                if differ(a, Some(b))? {
                    return Ok(false);
                }
            }
        }
        (Value::Object(a), Value::Object(b)) if a.len() == b.len() => {
            for (key, a) in a.entries() {
                if differ(a, b.get(key))? {
                    return Ok(false);
                }
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// NaN is neither less nor greater than anything, so it ranks as equal.
#[inline(always)]
pub(crate) fn order_numbers(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or(Ordering::Equal)
}

#[inline]
pub(crate) fn order(machine: &mut Machine, a: &Value, b: &Value) -> Result<Ordering> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => Ok(order_numbers(a.get(), b.get())),
        _ => order_others(machine, a, b),
    }
}

fn order_others(machine: &mut Machine, a: &Value, b: &Value) -> Result<Ordering> {
    match (a, b) {
        (Value::String(a), Value::String(b)) => {
            machine.charge_bytes(a.len().min(b.len()))?;
            Ok((**a).cmp(b))
        }
        (Value::True | Value::False, Value::True | Value::False) => {
            Ok(a.as_boolean().cmp(&b.as_boolean()))
        }
        (Value::Array(a), Value::Array(b)) => machine.nested(|machine| {
            for (a, b) in a.iter().zip(b.iter()) {
                machine.charge(1)?;
                match order(machine, a, b)? {
                    Ordering::Equal => {}
                    unequal => return Ok(unequal),
                }
            }
            Ok(a.len().cmp(&b.len()))
        }),
        _ if !a.is(Types::ORDERED) => Err(machine.wrong_argument(a, Types::ORDERED)),
        _ if !b.is(Types::ORDERED) => Err(machine.wrong_argument(b, Types::ORDERED)),
        _ => Err(machine.wrong_argument(b, Types::of(a.class()))),
    }
}
