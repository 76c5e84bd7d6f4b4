//! Indexing, for `@`, `.` and `at`.

use std::collections::VecDeque;

use super::access;
use crate::runtime::machine::Unwind;
use crate::runtime::machine::{Callback, Machine, Result};
use crate::runtime::stream::{Cursor, Stream};
use crate::runtime::value::InstanceKind;
use crate::runtime::value::{Array, Class, ROUNDER, Str, Types, Value};

/// Up to this index, a stream's start is kept in case an error needs to show it.
pub(crate) const MAX_KEPT_PREFIX: f64 = 1000.0;

/// What an index that misses gives: the result of a `default:` function, or else an error.
pub(crate) type Fallback<'a> = Option<&'a Callback>;

pub(crate) type Indexer = fn(&mut Machine, Value, &Value) -> Result<Value>;

/// The zero-based position of a one-based index, which counts from the end if it is negative.
#[inline(always)]
pub(crate) fn position(index: f64, length: usize) -> Option<usize> {
    // This is quicker than a saturating cast.
    let shifted = index + (ROUNDER - 1.0);
    let position = shifted.to_bits().wrapping_sub(ROUNDER.to_bits());
    if position < length as u64 && shifted - (ROUNDER - 1.0) == index {
        return Some(position as usize);
    }
    position_from_end(index, length)
}

#[cold]
#[inline(never)]
fn position_from_end(index: f64, length: usize) -> Option<usize> {
    let count = -index as usize;
    length.checked_sub(count).filter(|_| count > 0 && count as f64 == -index)
}

#[inline(always)]
pub(crate) fn array_element(array: &Array, index: f64) -> Option<Value> {
    let element = match array.as_flat() {
        Some(elements) => elements.get(position(index, elements.len())?),
        None => array.get(position(index, array.len())?),
    };
    element.map(Value::share)
}

#[inline(never)]
pub(crate) fn character(text: &Str, index: f64) -> Option<Value> {
    Some(text.char_at(position(index, text.char_count())?).into())
}

/// The `@` operator.
pub(crate) fn index(machine: &mut Machine, collection: Value, index: &Value) -> Result<Value> {
    if !collection.is(Types::INDEXABLE) {
        return Err(machine.wrong_type(&collection, Types::INDEXABLE));
    }
    match check_index(&collection, index) {
        Ok(()) => look_up(machine, collection, index, None),
        Err(expected) => Err(machine.wrong_type(index, expected)),
    }
}

/// The function `at`.
pub(crate) fn at(
    machine: &mut Machine,
    collection: Value,
    index: &Value,
    fallback: Fallback,
) -> Result<Value> {
    match check_index(&collection, index) {
        Ok(()) => look_up(machine, collection, index, fallback),
        Err(expected) => Err(machine.wrong_argument(index, expected)),
    }
}

fn check_index(collection: &Value, index: &Value) -> std::result::Result<(), Types> {
    let expected = match collection.class() {
        Class::String | Class::Array => Types::NUMBER,
        Class::Stream => Types::INDEX,
        Class::MutableArray if index.is(Types::NUMBER) => Types::NUMBER,
        _ => Types::STRING,
    };
    if index.is(expected) { Ok(()) } else { Err(expected) }
}

fn look_up(
    machine: &mut Machine,
    collection: Value,
    index: &Value,
    fallback: Fallback,
) -> Result<Value> {
    let Some(number) = index.as_number() else {
        let found = access::property(machine, &collection, index.as_str().unwrap_or_default())?;
        return match (found, fallback) {
            (Some(value), _) => Ok(value),
            (None, Some(default)) => default.call(machine, []),
            (None, None) => Err(missing_property(machine, collection, index.clone())),
        };
    };
    match collection {
        Value::Stream(stream) => stream_element(machine, stream, number, fallback),
        _ => element(machine, collection, number, fallback),
    }
}

/// An element of a string, an array or a mutable array.
#[inline]
pub(crate) fn element(
    machine: &mut Machine,
    sequence: Value,
    index: f64,
    fallback: Fallback,
) -> Result<Value> {
    let found = match &sequence {
        Value::String(text) => character(text, index).ok_or(text.char_count()),
        Value::Array(array) => array_element(array, index).ok_or(array.len()),
        Value::Instance(instance) if let InstanceKind::List(list) = &instance.kind => {
            let list = list.borrow();
            position(index, list.len()).map(|at| list[at].share()).ok_or(list.len())
        }
        _ => Err(0),
    };
    match found {
        Ok(element) => {
            sequence.discard();
            Ok(element)
        }
        Err(length) => out_of_bounds(machine, sequence, length, index, fallback),
    }
}

fn stream_element(
    machine: &mut Machine,
    mut stream: Stream,
    index: f64,
    fallback: Fallback,
) -> Result<Value> {
    if index < 0.0 {
        return element_from_end(machine, stream, index, fallback);
    }
    if index < 1.0 || index.fract() != 0.0 {
        return match fallback {
            Some(default) => default.call(machine, []),
            None => Err(machine
                .fail("indexOutOfBounds", [("value", stream.into()), ("index", index.into())])),
        };
    }
    let start = (fallback.is_none() && index <= MAX_KEPT_PREFIX).then(|| stream.clone());
    let length = stream.skip(machine, index as usize - 1)?;
    if !stream.is_empty() {
        return stream.value(machine);
    }
    out_of_bounds(machine, start.unwrap_or(stream).into(), length, index, fallback)
}

fn element_from_end(
    machine: &mut Machine,
    stream: Stream,
    index: f64,
    fallback: Fallback,
) -> Result<Value> {
    if index == -1.0 && !stream.is_empty() {
        let mut last = Value::Null;
        Cursor::Stream(stream).drain(machine, |_, element| {
            last.set(element);
            Ok(())
        })?;
        return Ok(last);
    }
    let (tail, length) = last_elements(machine, stream.into(), -index as usize)?;
    match position(index, tail.len()) {
        Some(at) => Ok(tail[at].clone()),
        None if length == 0 => out_of_bounds(machine, Stream::EMPTY.into(), 0, index, fallback),
        None => out_of_bounds(machine, tail.into_iter().collect(), length, index, fallback),
    }
}

/// Computes every element but keeps only the last `count`. Also gives how many there were.
pub(crate) fn last_elements(
    machine: &mut Machine,
    sequence: Value,
    count: usize,
) -> Result<(VecDeque<Value>, usize)> {
    let (mut tail, mut length) = (VecDeque::new(), 0);
    access::cursor(machine, sequence)?.drain(machine, |machine, element| {
        length += 1;
        tail.push_back(element);
        if tail.len() > count {
            tail.pop_front();
        }
        machine.ensure_room(tail.capacity() * size_of::<Value>())
    })?;
    Ok((tail, length))
}

#[cold]
pub(crate) fn out_of_bounds(
    machine: &mut Machine,
    sequence: Value,
    length: usize,
    index: f64,
    fallback: Fallback,
) -> Result<Value> {
    if let Some(default) = fallback {
        return default.call(machine, []);
    }
    let details = [("value", sequence), ("length", length.into()), ("index", index.into())];
    Err(machine.fail("indexOutOfBounds", details))
}

#[cold]
pub(crate) fn missing_property(machine: &mut Machine, record: Value, key: Value) -> Unwind {
    machine.fail("missingProperty", [("value", record), ("key", key)])
}

#[cold]
pub(crate) fn missing_element(machine: &mut Machine, sequence: Value, name: &str) -> Unwind {
    machine.fail("missingElement", [("value", sequence), ("name", name.into())])
}
