//! Equality, order and extremes.

use std::cmp::Ordering;

use super::toolkit::*;
use crate::runtime::stream::Deferred;
use crate::runtime::value::compare::{equal, order};

const ORDERED_PAIR: &[Parameter] =
    &[positional("a", Types::ORDERED), positional("b", Types::ORDERED)];
const EXTREME: &[Parameter] = &[
    A_COLLECTION,
    named("by", Types::OPTIONAL_FUNCTION).or(Null).checked_on_use(),
    A_DEFAULT.checked_on_use(),
];
const CHOSEN: Formula = After(&MAPPED, &Either(&[ELEMENT, Call(2, &[])]));

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "eq",
        &[positional("a", ANY), positional("b", ANY)],
        BOOLEAN,
        "Whether two values are equal.\n\nArrays and objects are compared by their contents, with \
         an object's keys in any order. A function, stream or other instance equals only itself.",
        |m| {
            let (a, b) = m.arguments()?;
            equal(m, &a, &b).map(Value::from)
        },
    )
    .follows(Rule::Equal)
    .example("{x: 1, y: 2} | eq({y: 2, x: 1}) >> true"),
    function(
        "eqOneOf",
        &[A_VALUE, rest("options", ANY)],
        BOOLEAN,
        "Whether `value` equals any of the options.",
        |m| {
            let (value, options): (Value, Rc<Array>) = m.arguments()?;
            is_one_of(m, &value, &options).map(Value::from)
        },
    )
    .follows(Rule::EqualToOneOf)
    .example(r#""sat" | eqOneOf("sat", "sun") >> true"#),
    function(
        "lt",
        ORDERED_PAIR,
        BOOLEAN,
        "Whether `a` comes before `b`.\n\nBoth must be of the same class. Strings go by code \
         point, arrays element by element, and `false` comes before `true`.",
        |m| compare(m, Ordering::is_lt),
    )
    .follows(Rule::Order([true, false, false]))
    .example("[1, 9] | lt([2, 0]) >> true"),
    function("le", ORDERED_PAIR, BOOLEAN, "Whether `a` comes before `b` or equals it.", |m| {
        compare(m, Ordering::is_le)
    })
    .follows(Rule::Order([true, true, false]))
    .example("3 | le(3) >> true"),
    function("gt", ORDERED_PAIR, BOOLEAN, "Whether `a` comes after `b`.", |m| {
        compare(m, Ordering::is_gt)
    })
    .follows(Rule::Order([false, false, true]))
    .example(r#""pear" | gt("apple") >> true"#),
    function("ge", ORDERED_PAIR, BOOLEAN, "Whether `a` comes after `b` or equals it.", |m| {
        compare(m, Ordering::is_ge)
    })
    .follows(Rule::Order([false, true, true]))
    .example("2 | ge(3) >> false"),
    function(
        "isBetween",
        &[
            positional("n", Types::ORDERED),
            positional("lower", Types::ORDERED),
            positional("upper", Types::ORDERED).checked_on_use(),
        ],
        BOOLEAN,
        "Whether `n` lies from `lower` to `upper`, both included.",
        |m| {
            let (value, lower, upper) = m.arguments()?;
            Ok((order(m, &value, &lower)?.is_ge() && order(m, &value, &upper)?.is_le()).into())
        },
    )
    .follows(Rule::Between)
    .derived()
    .example("10 | isBetween(1, 10) >> true"),
    function(
        "least",
        EXTREME,
        ANY,
        "The smallest element, or the first with the smallest result of `by`.\n\nAn empty \
         collection gives the result of `default`, or else an error.",
        |m| extreme(m, Ordering::Greater),
    )
    .gives(CHOSEN)
    .example(r#"["pear", "fig", "plum"] | least(by: length) >> "fig""#),
    function(
        "greatest",
        EXTREME,
        ANY,
        "The largest element, or the first with the largest result of `by`.\n\nAn empty \
         collection gives the result of `default`, or else an error.",
        |m| extreme(m, Ordering::Less),
    )
    .gives(CHOSEN)
    .example("[] | greatest(default: $ 0) >> 0"),
];

pub(crate) fn is_one_of(machine: &mut Machine, value: &Value, options: &[Value]) -> Result<bool> {
    for option in options {
        machine.charge(1)?;
        if equal(machine, value, option)? {
            return Ok(true);
        }
    }
    Ok(false)
}

#[inline]
fn compare(machine: &mut Machine, accepts: impl Fn(Ordering) -> bool) -> Result<Value> {
    let (a, b) = machine.arguments()?;
    Ok(accepts(order(machine, &a, &b)?).into())
}

fn first_of(machine: &mut Machine, collection: &Value) -> Result<Value> {
    if let Value::Array(array) = collection
        && let Some(first) = array.get(0)
    {
        return Ok(first.share());
    }
    let stream = access::cursor(machine, collection.clone())?.into_stream();
    crate::runtime::index::at(machine, stream.into(), &1.0.into(), None)
}

/// Gives nothing unless the array has numbers, and only those.
#[inline(always)]
fn extreme_number(array: &Array, beaten: Ordering) -> Option<f64> {
    let (first, others) = array.as_flat()?.split_first()?;
    others.iter().try_fold(first.as_number()?, |best, other| {
        let other = other.as_number()?;
        Some(if best.partial_cmp(&other) == Some(beaten) { other } else { best })
    })
}

/// `beaten` is how the best key so far compares with one that replaces it.
#[inline(always)]
fn extreme(machine: &mut Machine, beaten: Ordering) -> Result<Value> {
    let (collection, by, default): (Value, Option<Callback>, Option<Callback>) =
        machine.arguments()?;
    if let (Value::Array(array), None, None) = (&collection, &by, &default)
        && let Some(best) = extreme_number(array, beaten)
    {
        machine.charge(array.len())?;
        collection.discard();
        return Ok(best.into());
    }
    let key_of = |machine: &mut Machine, element: &Value| match &by {
        Some(by) => by.call(machine, [element.share()]),
        None => Ok(element.share()),
    };
    // Kenpali computes the default, or the first key, before it starts on the whole collection.
    let (mut best_key, mut best) = match &default {
        Some(default) => (Value::Null, default.call(machine, [])?),
        None => {
            let first = first_of(machine, &collection)?;
            (key_of(machine, &first)?, first)
        }
    };
    let mut weigh = |machine: &mut Machine, element: Value| {
        let key = key_of(machine, &element)?;
        if matches!(best_key, Value::Null) || order(machine, &best_key, &key)? == beaten {
            best_key.set(key);
            best.set(element);
        } else {
            key.discard();
            element.discard();
        }
        Ok(())
    };
    let mut input = access::cursor(machine, collection)?;
    if !matches!(input, Cursor::Stream(_)) {
        return input.drain(machine, weigh).map(|()| best);
    }
    while !input.is_empty() {
        let element = Deferred::value(&input.pass(machine)?, machine)?;
        weigh(machine, element)?;
    }
    Ok(best)
}
