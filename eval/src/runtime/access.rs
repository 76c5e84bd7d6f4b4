//! Reading the elements and properties of any kind of value.

use std::rc::Rc;

use crate::runtime::machine::{Machine, Result};
use crate::runtime::signature::Builtin;
use crate::runtime::stream::Cursor;
use crate::runtime::value::{Array, Class, List, Types, Value};
use crate::runtime::value::{
    Callable, CallableKind, Instance, InstanceKind, Object, ObjectBuilder, Protocol,
};

/// Walks a collection. A mutable one is copied first, so later changes do not show.
#[inline]
pub(crate) fn cursor(machine: &mut Machine, collection: Value) -> Result<Cursor> {
    Ok(match collection {
        Value::Stream(stream) => stream.into(),
        Value::Array(array) => Cursor::Array(array, 0),
        Value::String(text) => Cursor::String(text, 0),
        other => Cursor::Array(elements(machine, other)?, 0),
    })
}

/// All the elements of a collection. Those of an object or a map are `[key, value]` pairs.
pub(crate) fn elements(machine: &mut Machine, collection: Value) -> Result<Rc<Array>> {
    let list = match collection {
        Value::Array(array) => return Ok(array),
        Value::Stream(_) | Value::String(_) => cursor(machine, collection)?.collect(machine)?,
        Value::Object(object) => pairs(machine, &object)?,
        Value::Instance(instance) if Types::COLLECTION.accepts(instance.class) => {
            instance_elements(machine, &instance)?
        }
        other => return Err(machine.wrong_argument(&other, Types::COLLECTION)),
    };
    Ok(Array::new(list))
}

pub(crate) fn instance_elements(machine: &mut Machine, instance: &Instance) -> Result<List> {
    machine.charge(instance_size(instance))?;
    Ok(match &instance.kind {
        InstanceKind::List(list) => list.borrow().iter().cloned().collect(),
        InstanceKind::Table(table) => {
            let is_map = matches!(instance.class, Class::Map | Class::MutableMap);
            let element = |(key, value): (&Value, &Value)| match is_map {
                true => Value::pair(key.clone(), value.clone()),
                false => key.clone(),
            };
            table.borrow().entries().map(element).collect()
        }
        _ => List::default(),
    })
}

pub(crate) fn instance_size(instance: &Instance) -> usize {
    match &instance.kind {
        InstanceKind::List(list) => list.borrow().len(),
        InstanceKind::Table(table) => table.borrow().len(),
        _ => 0,
    }
}

pub(crate) fn pairs(machine: &mut Machine, object: &Object) -> Result<List> {
    machine.charge(object.len())?;
    Ok(object
        .entries()
        .map(|(key, value)| Value::pair(key.clone().into(), value.clone()))
        .collect())
}

/// An instance's properties that are not methods, with the classes of their values.
pub fn fields(class: Class) -> &'static [(&'static str, Types)] {
    match class {
        Class::Error => {
            &[("type", Types::STRING), ("details", Types::OBJECT), ("calls", Types::ARRAY)]
        }
        Class::Class => &[("name", Types::STRING), ("protocols", Types::ARRAY)],
        Class::Protocol => &[("name", Types::STRING), ("supers", Types::ARRAY)],
        _ => &[],
    }
}

fn field(machine: &mut Machine, instance: &Value, name: &str) -> Result<Option<Value>> {
    let protocols = |list: &[Protocol]| list.iter().copied().map(Value::Protocol).collect();
    let error = match instance {
        Value::Instance(instance) => instance.as_error(),
        _ => None,
    };
    Ok(Some(match (instance, error, name) {
        (Value::Class(class), _, "name") => class.name().into(),
        (Value::Class(class), _, "protocols") => protocols(class.protocols()),
        (Value::Protocol(protocol), _, "name") => protocol.types().name.into(),
        (Value::Protocol(Protocol::Sequence), _, "supers") => protocols(&[Protocol::Collection]),
        (Value::Protocol(_), _, "supers") => protocols(&[]),
        (_, Some(error), "type") => error.kind.clone().into(),
        (_, Some(error), "details") => Value::Object(error.details.clone()),
        (_, Some(error), "calls") => {
            let calls = (0..error.call_count()).map(|index| {
                machine.charge(4)?;
                Ok(error.call(index))
            });
            calls.collect::<Result<List>>()?.into()
        }
        _ => return Ok(None),
    }))
}

pub(crate) fn methods_of(machine: &Machine, instance: &Value) -> &'static [Builtin] {
    let methods = machine.services.methods;
    match instance {
        Value::Stream(stream) if stream.is_empty() => &methods(Class::Stream)[..2],
        _ => methods(instance.class()),
    }
}

fn bind(receiver: &Value, method: &'static Builtin) -> Value {
    Callable::value(CallableKind::Method { receiver: receiver.clone(), method })
}

/// A property of an object or an instance.
pub(crate) fn property(machine: &mut Machine, record: &Value, name: &str) -> Result<Option<Value>> {
    if let Value::Object(object) = record {
        machine.charge_bytes(name.len())?;
        return Ok(object.get(name).cloned());
    }
    match methods_of(machine, record).iter().find(|method| method.name == name) {
        Some(method) => Ok(Some(bind(record, method))),
        None => field(machine, record, name),
    }
}

/// All the properties of an object or an instance.
pub(crate) fn properties(machine: &mut Machine, record: &Value) -> Result<Rc<Object>> {
    match record {
        Value::Object(object) => return Ok(object.clone()),
        _ if !record.is(Types::INSTANCE) => {
            return Err(machine.wrong_argument(record, Types::RECORD));
        }
        _ => {}
    }
    let mut builder = ObjectBuilder::default();
    for &(name, _) in fields(record.class()) {
        builder.insert(name.into(), field(machine, record, name)?.unwrap_or(Value::Null));
    }
    for method in methods_of(machine, record) {
        builder.insert(method.name.into(), bind(record, method));
    }
    Ok(builder.build())
}

/// The first two elements, as the pattern `[first, second]` takes them.
pub(crate) fn pair(machine: &mut Machine, value: Value, names: [&str; 2]) -> Result<[Value; 2]> {
    if !value.is(Types::TUPLE) {
        return Err(machine.wrong_type(&value, Types::TUPLE));
    }
    let mut cursor = cursor(machine, value.clone())?;
    let mut take = |name| match cursor.is_empty() {
        true => Err(crate::runtime::index::missing_element(machine, value.clone(), name)),
        false => cursor.take(machine),
    };
    Ok([take(names[0])?, take(names[1])?])
}
