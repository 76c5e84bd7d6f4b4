//! Functions that make a lazy stream out of others.

use super::slices::skip;
use super::toolkit::*;
use crate::runtime::index::Indexer;
use crate::runtime::stream::filters::{Criterion, Filter, Flatten, Leading};
use crate::runtime::stream::folds::{Boundary, Chunks, Fold, Running};
use crate::runtime::stream::generators::{Range, Repeat};
use crate::runtime::stream::maps::{Map, Mapping, Prefix, Zip};

const F: Parameter = positional("f", FUNCTION);
const SIZE: Parameter = positional("size", NUMBER);
const STATEFUL: &[Parameter] =
    &[positional("in", COLLECTION), named("start", ANY), named("next", FUNCTION).checked_on_use()];
const FOLDED: Formula = Repeated { start: &Given(1), step: &Step(2, &ELEMENT) };
const TESTED: Formula = After(&Meeting(1, &ELEMENT), &ELEMENT);

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "transform",
        &[A_COLLECTION, F],
        STREAM,
        "A stream of what `f` gives for each element. Other languages call this `map`.",
        |m| map(m, Mapping::Result).map(Value::from),
    )
    .gives(stream_of(&MAPPED))
    .example("[1, 2] | transform(| mul(10)) | toArray >> [10, 20]"),
    function(
        "where",
        &[A_COLLECTION, A_CONDITION],
        STREAM,
        "A stream of the elements that meet a condition. Other languages call this `filter`.",
        |m| {
            let (input, condition) = m.arguments()?;
            Filter::stream(m, input, Criterion::Condition(condition)).map(Value::from)
        },
    )
    .gives(stream_of(&Meeting(1, &ELEMENT)))
    .derived()
    .example("[5, 12, 8] | where(| gt(6)) | toArray >> [12, 8]"),
    function("distinct", &[A_COLLECTION], STREAM, "A stream of the elements, less repeats.", |m| {
        let input = m.argument()?;
        let unseen = Criterion::Unseen { first_positions: Rc::default(), position: 0 };
        Filter::stream(m, input, unseen).map(Value::from)
    })
    .gives(stream_of(&ELEMENT))
    .example("[2, 1, 2, 3, 1] | distinct | toArray >> [2, 1, 3]"),
    function(
        "running",
        STATEFUL,
        STREAM,
        "A stream of `start`, and then the state after each element.\n\nThe new state is \
         `next(element, state:)`. Follow it with `last` for what other languages call `reduce`.",
        |m| {
            let (input, start, next) = m.arguments()?;
            Ok(Running::stream(input, start, Fold::Plain(next, ["state".into()])).into())
        },
    )
    .gives(stream_of(&FOLDED))
    .derived()
    .example(
        "[3, 4] | running(start: 1, next: (n, state:) => mul(n, state)) | toArray >> [1, 3, 12]",
    ),
    function(
        "with",
        &[AN_INPUT, F.checked_on_use()],
        STREAM,
        "A stream of `[f(element), element]` pairs.",
        |m| map(m, Mapping::Tagged).map(Value::from),
    )
    .gives(stream_of(&Tuple(&[MAPPED, ELEMENT])))
    .derived()
    .example(r#"["fig"] | with(length) | toArray >> [[3, "fig"]]"#),
    function("withIndex", &[AN_INPUT], STREAM, "A stream of `[index, element]` pairs.", |m| {
        Ok(Zip::stream([Cursor::Range(Range::COUNTING), m.argument()?].into()).into())
    })
    .gives(stream_of(&Tuple(&[Is(NUMBER), ELEMENT])))
    .example(r#""ab" | withIndex | toArray >> [[1, "a"], [2, "b"]]"#),
    function(
        "withRunning",
        STATEFUL,
        STREAM,
        "Like `running`, but gives `[state, element]` pairs, with the state after the element.",
        |m| with_state(m, Fold::After),
    )
    .gives(stream_of(&Tuple(&[FOLDED, ELEMENT])))
    .derived()
    .example(
        "[3, 4] | withRunning(start: 1, next: (n, state:) => mul(n, state)) | last >> [12, 4]",
    ),
    function(
        "withPreviousRunning",
        STATEFUL,
        STREAM,
        "Like `running`, but gives `[state, element]` pairs, with the state before the element.",
        |m| with_state(m, Fold::Before),
    )
    .gives(stream_of(&Tuple(&[FOLDED, ELEMENT])))
    .derived()
    .example("[3, 4] | withPreviousRunning(start: 0, next: itself) | toArray >> [[0, 3], [3, 4]]"),
    function(
        "while",
        &[AN_INPUT, A_CONDITION],
        STREAM,
        "The elements before the first one that fails a condition.",
        |m| leading(m, false),
    )
    .gives(stream_of(&Meeting(1, &ELEMENT)))
    .derived()
    .example("[1, 2, 9, 1] | while(| lt(5)) | toArray >> [1, 2]"),
    function(
        "continueIf",
        &[AN_INPUT, A_CONDITION],
        STREAM,
        "The elements up to and including the first one that fails a condition.",
        |m| leading(m, true),
    )
    .gives(stream_of(&TESTED))
    .derived()
    .example("[1, 2, 9, 1] | continueIf(| lt(5)) | toArray >> [1, 2, 9]"),
    function(
        "dropWhile",
        &[AN_INPUT, A_CONDITION],
        STREAM,
        "The elements from the first one that fails a condition onwards.",
        drop_while,
    )
    .gives(stream_of(&TESTED))
    .derived()
    .example("[1, 2, 9, 1] | dropWhile(| lt(5)) | toArray >> [9, 1]"),
    function(
        "thenRepeat",
        &[A_SEQUENCE.checked_on_use(), positional("values", ANY)],
        STREAM,
        "The elements, and then one value without end.",
        |m| {
            let (sequence, padding) = m.arguments()?;
            let parts = List::from_iter([sequence, Stream::new(Repeat(padding)).into()]);
            Flatten::stream(m, Cursor::Array(Array::new(parts), 0), SEQUENCE).map(Value::from)
        },
    )
    .gives(stream_of(&Either(&[ELEMENT, Given(1)])))
    .example("[7] | thenRepeat(0) | keepFirst(3) | toArray >> [7, 0, 0]"),
    function(
        "sliding",
        &[AN_INPUT, SIZE],
        STREAM,
        "A stream of every run of `size` neighbouring elements, as arrays.",
        |m| {
            let (input, size): (Cursor, f64) = m.arguments()?;
            let blanks = Cursor::Stream(Stream::new(Repeat(Value::Null)));
            let window = Cursor::Stream(Prefix::stream(blanks, size)).collect(m)?;
            skip(m, Cursor::Stream(Running::stream(input, window.into(), Fold::Window)), size)
        },
    )
    .gives(stream_of(&array_of(&Either(&[ELEMENT, IfFraction(1, &Is(Types::NULL))]))))
    .derived()
    .example("[1, 2, 3] | sliding(2) | toArray >> [[1, 2], [2, 3]]"),
    function(
        "zip",
        &[rest("sequences", COLLECTION)],
        STREAM,
        "A stream of arrays with one element from each sequence, until any of them ends.",
        |m| {
            let mut sequences = m.argument::<Rc<Array>>()?.into_list();
            let inputs = sequences.iter_mut().map(|input| access::cursor(m, std::mem::take(input)));
            Ok(Zip::stream(inputs.collect::<Result<_>>()?).into())
        },
    )
    .follows(Rule::Zip)
    .example(r#"[1, 2, 3] | zip("ab") | toArray >> [[1, "a"], [2, "b"]]"#),
    function(
        "unzip",
        &[AN_INPUT, named("numStreams", NUMBER).or(Number(2.0))],
        ARRAY,
        "Takes a sequence of rows apart, into an array with a stream for each column.",
        |m| {
            let (rows, count) = m.arguments()?;
            columns(m, rows, count, crate::runtime::index::index)
        },
    )
    .follows(Rule::Unzip)
    .example(r#"[[1, "a"], [2, "b"]] | unzip @ 2 | join >> "ab""#),
    function(
        "flatten",
        &[A_SEQUENCE],
        STREAM,
        "One stream of the elements of several sequences. It goes down one level only.",
        |m| {
            let outer = m.argument()?;
            Flatten::stream(m, outer, SEQUENCE).map(Value::from)
        },
    )
    .gives(stream_of(&ElementOf(&Checked(&ELEMENT, SEQUENCE))))
    .example("[[1], [], [2, [3]]] | flatten | toArray >> [1, 2, [3]]"),
    function(
        "transformFlat",
        &[AN_INPUT, F],
        STREAM,
        "One stream of the elements of the sequences that `f` gives.",
        |m| {
            let outer = Cursor::Stream(map(m, Mapping::Result)?);
            Flatten::stream(m, outer, SEQUENCE).map(Value::from)
        },
    )
    .gives(stream_of(&ElementOf(&Checked(&MAPPED, SEQUENCE))))
    .derived()
    .example("[2, 3] | transformFlat((n) => 1 | to(n)) | toArray >> [1, 2, 1, 2, 3]"),
    function(
        "dissect",
        &[AN_INPUT, A_CONDITION],
        STREAM,
        "A stream of arrays, made by cutting after each element that meets a condition.",
        |m| {
            let (input, condition) = m.arguments()?;
            Chunks::stream(m, input, Boundary::Condition(condition)).map(Value::from)
        },
    )
    .gives(stream_of(&array_of(&TESTED)))
    .derived()
    .example("[1, 0, 2, 3] | dissect(| eq(0)) | toArray >> [[1, 0], [2, 3]]"),
    function(
        "chunk",
        &[AN_INPUT, SIZE],
        STREAM,
        "A stream of arrays of `size` elements. The last may be shorter.",
        chunk,
    )
    .gives(stream_of(&array_of(&ELEMENT)))
    .derived()
    .example("1 | to(5) | chunk(2) | toArray >> [[1, 2], [3, 4], [5]]"),
];

fn map(machine: &mut Machine, mapping: fn(Callback) -> Mapping) -> Result<Stream> {
    let (input, function) = machine.arguments()?;
    Ok(Map::stream(input, mapping(function)))
}

fn with_state(machine: &mut Machine, fold: fn(Callback, [Str; 1]) -> Fold) -> Result<Value> {
    let (input, start, next): (Cursor, Value, Callback) = machine.arguments()?;
    let states = Running::stream(input, Value::from_iter([start]), fold(next, ["state".into()]));
    skip(machine, Cursor::Stream(states), 1.0)
}

fn leading(machine: &mut Machine, keeps_failure: bool) -> Result<Value> {
    let (input, condition) = machine.arguments()?;
    Leading::stream(machine, input, condition, keeps_failure).map(Value::from)
}

fn drop_while(machine: &mut Machine) -> Result<Value> {
    let (input, condition): (Cursor, Callback) = machine.arguments()?;
    let mut rest = input.into_stream();
    while !rest.is_empty() {
        let element = rest.value(machine)?;
        match condition.call(machine, [element])? {
            Value::True => rest.advance(machine)?,
            Value::False => break,
            other => return Err(machine.wrong_return(&other, BOOLEAN)),
        }
    }
    Ok(rest.into())
}

pub(crate) fn columns(
    machine: &mut Machine,
    rows: Cursor,
    count: f64,
    index: Indexer,
) -> Result<Value> {
    let mut columns = List::default();
    Cursor::Stream(Range::stream(1.0, count, 1.0)).drain(machine, |machine, _| {
        let column = Mapping::Column(index, columns.len() as f64 + 1.0, machine.site);
        columns.push(Map::stream(rows.clone(), column).into());
        Ok(())
    })?;
    Ok(columns.into())
}

fn chunk(machine: &mut Machine) -> Result<Value> {
    let (input, size): (Cursor, f64) = machine.arguments()?;
    check_chunk_size(machine, size)?;
    Chunks::stream(machine, input, Boundary::Size(size)).map(Value::from)
}

pub(crate) fn check_chunk_size(machine: &mut Machine, size: f64) -> Result<()> {
    if size < 1.0 {
        let message = format!("the size of a chunk must be at least 1, but it is {size}");
        return Err(machine.fail_saying("badArgumentValue", message, [("value", size.into())]));
    }
    Ok(())
}
