//! Taking one element or a stretch of a sequence.

use super::toolkit::*;
use crate::runtime::index;
use crate::runtime::stream::maps::Prefix;

const COUNT: Parameter = positional("n", NUMBER);
const END: &[Parameter] = &[positional("sequence", Types::INDEXABLE), A_DEFAULT];
pub(crate) const LAZY_PART: Types = Types::either("either(Stream, String)", &[STREAM, STRING]);
const EAGER_PART: Types = Types::either("either(Array, String)", &[ARRAY, STRING]);

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "at",
        &[positional("collection", Types::INDEXABLE), positional("index", Types::INDEX), A_DEFAULT],
        ANY,
        "Like `collection @ index`, but a missing element gives the result of `default`.\n\n\
         Indexes start at 1, and -1 is the last. A string index names a property.",
        |m| {
            let (collection, at, default): (Value, Value, Option<Callback>) = m.arguments()?;
            index::at(m, collection, &at, default.as_ref())
        },
    )
    .gives(At { collection: &Given(0), index: &Given(1), default: 2 })
    .example(r#"{x: 1} | at("y", default: $ 0) >> 0"#),
    function("first", END, ANY, "The first element, or the result of `default` if none.", |m| {
        end(m, 1.0)
    })
    .gives(At { collection: &Given(0), index: &Whole(1), default: 1 })
    .example("5 | build(up) | first >> 5"),
    function("last", END, ANY, "The last element, or the result of `default` if none.", |m| {
        end(m, -1.0)
    })
    .gives(At { collection: &Given(0), index: &Whole(-1), default: 1 })
    .example("1 | to(4) | last >> 4"),
    function(
        "keepFirst",
        &[A_SEQUENCE, COUNT],
        LAZY_PART,
        "The first `n` elements, as a stream. A string gives a string.",
        |m| part(m, keep_first),
    )
    .gives(UnlessString(&stream_of(&ELEMENT)))
    .example(r#""kenpali" | keepFirst(3) >> "ken""#),
    function(
        "dropFirst",
        &[A_SEQUENCE, COUNT.or(Number(1.0))],
        SEQUENCE,
        "All but the first `n` elements, as a stream. A string gives a string.\n\nUnless `n` is \
         positive, the sequence comes back as it is.",
        |m| part(m, drop_first),
    )
    .follows(Rule::DropFirst)
    .example("[1, 2, 3] | dropFirst | toArray >> [2, 3]"),
    function(
        "keepLast",
        &[A_SEQUENCE, COUNT],
        EAGER_PART,
        "The last `n` elements, as an array. A string gives a string.",
        |m| part(m, keep_last),
    )
    .gives(UnlessString(&array_of(&ELEMENT)))
    .derived()
    .example("1 | to(9) | keepLast(2) >> [8, 9]"),
    function(
        "dropLast",
        &[A_SEQUENCE, COUNT.or(Number(1.0))],
        EAGER_PART,
        "All but the last `n` elements, as an array. A string gives a string.",
        |m| part(m, drop_last),
    )
    .gives(UnlessString(&array_of(&ELEMENT)))
    .example(r#""cats" | dropLast >> "cat""#),
    function(
        "slice",
        &[A_SEQUENCE, named("from", NUMBER), named("to", NUMBER)],
        SEQUENCE,
        "The elements from one index to another, both included. A string gives a string.\n\nA \
         negative index counts from the end, and one out of range is no error.",
        |m| {
            let (sequence, from, to) = m.arguments()?;
            slice(m, sequence, from, to)
        },
    )
    .gives(UnlessString(&Either(&[stream_of(&ELEMENT), array_of(&ELEMENT)])))
    .derived()
    .example(r#""kenpali" | slice(from: 4, to: -2) >> "pal""#),
];

fn end(machine: &mut Machine, at: f64) -> Result<Value> {
    let (sequence, default): (Value, Option<Callback>) = machine.arguments()?;
    index::at(machine, sequence, &at.into(), default.as_ref())
}

#[inline]
fn part(
    machine: &mut Machine,
    take: impl Fn(&mut Machine, Value, f64) -> Result<Value>,
) -> Result<Value> {
    let (sequence, count) = machine.arguments()?;
    take(machine, sequence, count)
}

fn substring(
    machine: &mut Machine,
    text: &Str,
    positions: std::ops::Range<usize>,
) -> Result<Value> {
    let part = text.chars_in(positions);
    if part.len() == text.len() {
        return Ok(text.clone().into());
    }
    machine.reserve(part.len())?;
    Ok(part.into())
}

pub(crate) fn keep_first(machine: &mut Machine, sequence: Value, count: f64) -> Result<Value> {
    match sequence {
        Value::String(text) => substring(machine, &text, 0..count as usize),
        _ => Ok(Prefix::stream(access::cursor(machine, sequence)?, count).into()),
    }
}

pub(crate) fn drop_first(machine: &mut Machine, sequence: Value, count: f64) -> Result<Value> {
    match sequence {
        _ if count <= 0.0 => Ok(sequence),
        Value::String(text) => substring(machine, &text, count as usize..usize::MAX),
        _ => {
            let input = access::cursor(machine, sequence)?;
            skip(machine, input, count)
        }
    }
}

/// The stream after `count` elements, none of which is computed unless moving on needs it.
pub(crate) fn skip(machine: &mut Machine, mut input: Cursor, count: f64) -> Result<Value> {
    if let Cursor::Array(_, index) = &mut input {
        *index = index.saturating_add(count as usize);
    } else {
        let mut remaining = count as usize;
        while remaining > 0 && !input.is_empty() {
            input.advance(machine)?;
            remaining -= 1;
        }
    }
    Ok(input.into_stream().into())
}

fn keep_last(machine: &mut Machine, sequence: Value, count: f64) -> Result<Value> {
    match sequence {
        Value::String(ref text) => {
            let dropped = text.char_count() as f64 - count;
            drop_first(machine, sequence, dropped)
        }
        Value::Array(array) => {
            copy(machine, &array[array.len().saturating_sub(count.ceil() as usize)..])
        }
        _ => {
            let (tail, _) = index::last_elements(machine, sequence, count.ceil() as usize)?;
            Ok(tail.into_iter().collect())
        }
    }
}

fn drop_last(machine: &mut Machine, sequence: Value, count: f64) -> Result<Value> {
    if let Value::String(text) = &sequence {
        let kept = text.char_count() as f64 - count;
        return keep_first(machine, sequence, kept);
    }
    let array = access::elements(machine, sequence)?;
    copy(machine, &array[..array.len().saturating_sub(count as usize)])
}

fn copy(machine: &mut Machine, values: &[Value]) -> Result<Value> {
    machine.reserve_values(values.len())?;
    Ok(values.iter().cloned().collect())
}

pub(crate) fn slice(machine: &mut Machine, sequence: Value, from: f64, to: f64) -> Result<Value> {
    // Only a start counted from the end with an end counted from the start needs the whole length.
    let whole = (from < 0.0 && to >= 0.0).then(|| sequence.clone());
    let head = match to < 0.0 {
        true => drop_last(machine, sequence, -to - 1.0)?,
        false => keep_first(machine, sequence, to)?,
    };
    match whole {
        Some(whole) => {
            let length = super::collapsers::length(machine, whole)? as f64;
            keep_last(machine, head, to - from - length)
        }
        None if from < 0.0 => keep_last(machine, head, to - from + 1.0),
        None => drop_first(machine, head, from - 1.0),
    }
}
