//! Functions that read a sequence or an object at once.

use std::cmp::Ordering;

use super::index::{INDEXABLE, index, look_up, rethrow};
use super::streams::keep_first;
use super::{A_TEST, holds};
use crate::library::collapsers::{ON_GROUP, length};
use crate::library::today;
use crate::library::toolkit::*;
use crate::runtime::value::compare::order;
use crate::runtime::value::{Object, ObjectBuilder};

const TESTED: &[Parameter] = &[A_SEQUENCE, A_TEST];
const INDEXED: &[Parameter] = &[A_SEQUENCE.checked_on_use()];
const EXTREME: Formula = Either(&[ELEMENT, Is(Types::NULL)]);

pub(super) static ITEMS: &[Builtin] = &[
    today("at")
        .taking(&[
            positional("collection", INDEXABLE),
            positional("index", Types::INDEX),
            A_DEFAULT,
        ])
        .doing(|m| {
            let (collection, at, default): (Value, Value, Option<Callback>) = m.arguments()?;
            look_up(m, collection, &at, default.as_ref())
        }),
    today("first").taking(INDEXED).saying("The first element.").doing(|m| end(m, 1.0)),
    today("last").taking(INDEXED).saying("The last element.").doing(|m| end(m, -1.0)),
    today("length"),
    today("isEmpty")
        .taking(&[A_SEQUENCE])
        .saying("Whether there are no elements. It computes the first of a stream.")
        .doing(|m| {
            let sequence = m.pop();
            let start = keep_first(m, sequence, 1.0)?;
            Ok((length(m, start)? == 0).into())
        }),
    today("keepLast"),
    today("dropLast").doing(|m| {
        let (sequence, count): (Value, f64) = m.arguments()?;
        let kept = length(m, sequence.clone())? as f64 - count;
        match keep_first(m, sequence, kept)? {
            text @ Value::String(_) => Ok(text),
            elements => access::elements(m, elements).map(Value::Array),
        }
    }),
    function("least", &[A_SEQUENCE], ANY, "The smallest element, or `null` if none.", |m| {
        extreme(m, Ordering::Less)
    })
    .gives(EXTREME),
    function("most", &[A_SEQUENCE], ANY, "The largest element, or `null` if none.", |m| {
        extreme(m, Ordering::Greater)
    })
    .gives(EXTREME),
    today("count").taking(TESTED).doing(|m| count(m).map(Value::from)),
    today("forSome").taking(TESTED).doing(|m| Ok((count(m)? > 0).into())),
    today("forAll").taking(&[A_SEQUENCE, A_CONDITION]),
    today("reverse").taking(&[A_SEQUENCE]).doing(|m| {
        let sequence = m.pop();
        let elements = access::elements(m, sequence)?;
        m.reserve_values(elements.len())?;
        elements.iter().rev().map(|element| rethrow(m, element.clone())).collect()
    }),
    today("sort").taking(&[A_SEQUENCE, named("by", Types::OPTIONAL_FUNCTION).or(Null)]),
    today("group").taking(&[positional("pairs", SEQUENCE), ON_GROUP]),
    today("groupBy").taking(&[A_SEQUENCE, positional("by", FUNCTION).checked_on_use(), ON_GROUP]),
    today("forEach").taking(&[A_SEQUENCE, positional("action", FUNCTION)]),
    today("keys"),
    today("properties")
        .taking(&[positional("object", OBJECT)])
        .saying("The `[key, value]` pairs of an object. `toObject` puts them back together.")
        .doing(|m| {
            let object = m.pop();
            let object = without_errors(m, object)?;
            access::pairs(m, &object).map(Value::from)
        }),
    today("merge").taking(&[positional("objects", SEQUENCE)]).doing(|m| {
        let mut merged = ObjectBuilder::default();
        m.argument::<Cursor>()?.drain(m, |m, object| {
            merged.extend(&*without_errors(m, object)?);
            Ok(())
        })?;
        Ok(merged.finish())
    }),
];

fn end(machine: &mut Machine, at: f64) -> Result<Value> {
    let sequence = machine.pop();
    index(machine, sequence, &at.into())
}

/// `wins` is how an element compares with the best so far when it takes its place.
fn extreme(machine: &mut Machine, wins: Ordering) -> Result<Value> {
    let mut best = Value::Null;
    machine.argument::<Cursor>()?.drain(machine, |machine, element| {
        if matches!(best, Value::Null) || order(machine, &element, &best)? == wins {
            best = element;
        }
        Ok(())
    })?;
    rethrow(machine, best)
}

fn count(machine: &mut Machine) -> Result<usize> {
    let (input, condition): (Cursor, Callback) = machine.arguments()?;
    let mut count = 0;
    input.drain(machine, |machine, element| {
        count += usize::from(holds(machine, &condition, element)?);
        Ok(())
    })?;
    Ok(count)
}

/// Reading every property throws the first that is an error.
fn without_errors(machine: &mut Machine, value: Value) -> Result<Rc<Object>> {
    let Value::Object(object) = value else { return Err(machine.wrong_argument(&value, OBJECT)) };
    machine.charge_keys(&object)?;
    object.values().iter().try_for_each(|part| rethrow(machine, part.share()).map(drop))?;
    Ok(object)
}
