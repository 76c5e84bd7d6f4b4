//! Indexing, where only objects have properties.

use crate::library::toolkit::*;
use crate::runtime::index::{self, Fallback};
use crate::runtime::machine::Cause;

pub(super) const INDEXABLE: Types = Types::either("either(Sequence, Object)", &[SEQUENCE, OBJECT]);

/// The `@` operator.
pub(super) fn index(machine: &mut Machine, collection: Value, at: &Value) -> Result<Value> {
    // Today's library, which an old program may also call, makes instances of other classes.
    if matches!(&collection, Value::Instance(instance) if instance.class != Class::Error) {
        return index::index(machine, collection, at);
    }
    if !collection.is(INDEXABLE) {
        return Err(machine.wrong_type(&collection, INDEXABLE));
    }
    let is_walked = collection.is(STREAM) && at.as_number().is_some_and(|at| at > 0.0);
    let found = look_up(machine, collection, at, None)?;
    if is_walked { Ok(found) } else { rethrow(machine, found) }
}

/// Taking an error out of an array or an object throws it.
#[inline]
pub(super) fn rethrow(machine: &mut Machine, element: Value) -> Result<Value> {
    match element {
        Value::Instance(error) if error.class == Class::Error => {
            Err(machine.raise(Cause::Error(error)))
        }
        _ => Ok(element),
    }
}

pub(super) fn look_up(
    machine: &mut Machine,
    collection: Value,
    at: &Value,
    fallback: Fallback,
) -> Result<Value> {
    let expected = if collection.is(OBJECT) { STRING } else { NUMBER };
    if !at.is(expected) {
        return Err(machine.wrong_type(at, expected));
    }
    match (collection, at.as_number()) {
        (Value::Stream(stream), Some(position @ 1.0..)) if position.fract() == 0.0 => {
            stream_element(machine, stream, position, fallback)
        }
        (collection, _) => index::at(machine, collection, at, fallback),
    }
}

/// A stream moves past the element before it computes it.
fn stream_element(
    machine: &mut Machine,
    mut rest: Stream,
    position: f64,
    fallback: Fallback,
) -> Result<Value> {
    let start = (position <= index::MAX_KEPT_PREFIX).then(|| rest.clone());
    let mut length = 0;
    while !rest.is_empty() {
        length += 1;
        if length as f64 == position {
            rest.next(machine)?;
            return rest.value(machine);
        }
        rest.advance(machine)?;
    }
    index::out_of_bounds(machine, start.unwrap_or(rest).into(), length, position, fallback)
}

/// An element of a row, for `unzip`.
pub(super) fn column(machine: &mut Machine, row: Value, at: &Value) -> Result<Value> {
    match row.class() {
        Class::Object => Err(index::missing_property(machine, row, at.clone())),
        _ if row.is(SEQUENCE) => look_up(machine, row, at, None),
        _ => Err(machine.wrong_type(&row, INDEXABLE)),
    }
}
