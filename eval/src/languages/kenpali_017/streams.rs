//! Functions that give a lazy stream.

use super::A_TEST;
use super::sources::{Rule, Selection, States, Successor};
use crate::library::rebuilders::{check_chunk_size, columns};
use crate::library::slices::{self, LAZY_PART, skip};
use crate::library::today;
use crate::library::toolkit::*;
use crate::runtime::stream::filters::Flatten;
use crate::runtime::stream::folds::Boundary;
use crate::runtime::stream::generators::{Range, Repeat};

const TESTED: &[Parameter] = &[A_SEQUENCE, A_TEST];
const SIZED: &[Parameter] = &[A_SEQUENCE, positional("size", NUMBER)];
const COUNT: Parameter = positional("n", NUMBER);

pub(super) static ITEMS: &[Builtin] = &[
    today("newStream"),
    today("emptyStream"),
    today("build").taking(&[positional("start", ANY), positional("next", FUNCTION)]).doing(|m| {
        let (state, next) = m.arguments()?;
        Ok(Stream::new(States { state, successor: Successor::Build(next) }).into())
    }),
    today("to"),
    today("toSize").taking(&[positional("start", NUMBER), positional("size", NUMBER)]).doing(|m| {
        let (start, size): (f64, f64) = m.arguments()?;
        Ok(Range::stream(start, start + (size - 1.0), 1.0).into())
    }),
    today("repeat"),
    today("transform").taking(&[A_SEQUENCE, positional("f", FUNCTION)]),
    today("where").taking(TESTED).strict().doing(|m| select(m, Rule::Where)),
    today("while").taking(TESTED).strict().doing(|m| select(m, Rule::While)),
    today("continueIf")
        .taking(TESTED)
        .strict()
        .doing(|m| select(m, |condition| Rule::ContinueIf(condition, false))),
    today("running")
        .taking(&[A_SEQUENCE, named("start", ANY), named("next", FUNCTION)])
        .strict()
        .doing(|m| {
            let (input, state, next) = m.arguments()?;
            Ok(Stream::new(States { state, successor: Successor::Fold(input, next) }).into())
        }),
    today("keepFirst").doing(|m| {
        let (sequence, count) = m.arguments()?;
        keep_first(m, sequence, count)
    }),
    function(
        "dropFirst",
        &[A_SEQUENCE, COUNT.or(Number(1.0))],
        LAZY_PART,
        "All but the first `n` elements, as a stream. A string gives a string.",
        |m| {
            let (sequence, count) = m.arguments()?;
            drop_first(m, sequence, count)
        },
    )
    .gives(UnlessString(&stream_of(&ELEMENT))),
    today("slice").doing(|m| {
        let (sequence, from, to): (Value, f64, f64) = m.arguments()?;
        if from < 0.0 || to < 0.0 {
            return slices::slice(m, sequence, from, to);
        }
        let head = keep_first(m, sequence, to)?;
        drop_first(m, head, from - 1.0)
    }),
    today("thenRepeat").doing(|m| {
        let (sequence, padding) = m.arguments()?;
        let parts = List::from_iter([sequence, Stream::new(Repeat(padding)).into()]);
        Flatten::stream(m, Cursor::Array(Array::new(parts), 0), Types::TUPLE).map(Value::from)
    }),
    today("sliding").taking(SIZED).doing(|m| {
        let (input, size): (Cursor, f64) = m.arguments()?;
        let blanks = keep_first(m, Stream::new(Repeat(Value::Null)).into(), size)?;
        let state = Value::Array(access::elements(m, blanks)?);
        skip(m, Stream::new(States { state, successor: Successor::Slide(input) }).into(), size)
    }),
    today("zip").taking(&[rest("sequences", SEQUENCE)]),
    today("unzip").taking(&[A_SEQUENCE, positional("numStreams", NUMBER).or(Number(2.0))]).doing(
        |m| {
            let (rows, count) = m.arguments()?;
            columns(m, rows, count, super::index::column)
        },
    ),
    today("flatten")
        .taking(&[positional("sequences", SEQUENCE)])
        .saying("One stream of the elements of several arrays or streams.")
        .doing(|m| {
            let outer = m.argument()?;
            Flatten::stream(m, outer, Types::TUPLE).map(Value::from)
        }),
    today("dissect").taking(TESTED).strict().doing(|m| {
        let (input, condition) = m.arguments()?;
        States::chunks(m, input, Boundary::Condition(condition)).map(Value::from)
    }),
    today("chunk").taking(SIZED).doing(|m| {
        let (input, size) = m.arguments()?;
        check_chunk_size(m, size)?;
        States::chunks(m, input, Boundary::Size(size)).map(Value::from)
    }),
];

fn select(machine: &mut Machine, rule: fn(Callback) -> Rule) -> Result<Value> {
    let (input, condition) = machine.arguments()?;
    Selection::stream(machine, input, rule(condition)).map(Value::from)
}

pub(super) fn keep_first(machine: &mut Machine, sequence: Value, count: f64) -> Result<Value> {
    if sequence.is(STRING) {
        return slices::keep_first(machine, sequence, count);
    }
    let input = access::cursor(machine, sequence)?;
    Selection::stream(machine, input, Rule::First(count)).map(Value::from)
}

fn drop_first(machine: &mut Machine, sequence: Value, count: f64) -> Result<Value> {
    if sequence.is(STRING) {
        return slices::drop_first(machine, sequence, count);
    }
    let input = access::cursor(machine, sequence)?;
    skip(machine, input, count)
}
