//! Functions that make a stream from scratch, and the methods of streams.

use super::toolkit::*;
use super::types::DISPLAY_METHOD;
use crate::runtime::stream::generators::{Explicit, Iterate, Range, Repeat};

const START: Parameter = positional("start", NUMBER);
const BY: Parameter = named("by", NUMBER).or(Number(1.0));

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "newStream",
        &[named("value", FUNCTION), named("next", FUNCTION)],
        STREAM,
        "A stream from two functions: one gives its first element, and one the rest.\n\nEach is \
         called when first needed, and only once.",
        |m| {
            let (value, next) = m.arguments()?;
            Ok(Stream::new(Explicit { value, next }).into())
        },
    )
    .gives(stream_of(&Either(&[Call(0, &[]), ElementOf(&Checked(&Call(1, &[]), STREAM))])))
    .example("newStream(value: $ 1, next: emptyStream) | toArray >> [1]"),
    function("emptyStream", &[], STREAM, "A stream that has ended.", |_| Ok(Stream::EMPTY.into()))
        .gives(stream_of(&Either(&[])))
        .example("emptyStream() | isEmpty >> true"),
    function(
        "build",
        &[positional("start", ANY), positional("next", FUNCTION).checked_on_use()],
        STREAM,
        "The endless stream `start`, `next(start)`, `next(next(start))` and so on.\n\nEnd it with \
         `while`, `continueIf` or `keepFirst`.",
        |m| {
            let (start, next) = m.arguments()?;
            Ok(Iterate::stream(start, next).into())
        },
    )
    .gives(stream_of(&Repeated { start: &Given(0), step: &Call(1, &[State]) }))
    .example("1 | build(| mul(3)) | keepFirst(4) | toArray >> [1, 3, 9, 27]"),
    function(
        "to",
        &[START, positional("end", NUMBER), BY],
        STREAM,
        "Counts from `start` as far as `end`, which is included.\n\nA negative `by` counts down. \
         If `start` is already past `end`, the stream is empty.",
        |m| {
            let (start, end, step) = m.arguments()?;
            Ok(Range::stream(start, end, step).into())
        },
    )
    .gives(stream_of(&Is(NUMBER)))
    .derived()
    .example("10 | to(4, by: -3) | toArray >> [10, 7, 4]"),
    function(
        "toSize",
        &[START, positional("size", NUMBER), BY],
        STREAM,
        "Counts `size` numbers from `start`.",
        |m| {
            let (start, size, step): (f64, f64, f64) = m.arguments()?;
            Ok(Range::stream(start, start + (size - 1.0) * step, step).into())
        },
    )
    .gives(stream_of(&Is(NUMBER)))
    .derived()
    .example("0 | toSize(3, by: 5) | toArray >> [0, 5, 10]"),
    function("repeat", &[A_VALUE], STREAM, "An endless stream of one value.", |m| {
        Ok(Stream::new(Repeat(m.pop())).into())
    })
    .gives(stream_of(&Given(0)))
    .example(r#""ab" | repeat | keepFirst(2) | join >> "abab""#),
];

pub(super) static STREAM_METHODS: &[Builtin] = &[
    function("isEmpty", &[], BOOLEAN, "Whether the stream has ended.", |m| {
        Ok(m.argument::<Stream>()?.is_empty().into())
    }),
    DISPLAY_METHOD,
    function("value", &[], ANY, "The first element. An empty stream lacks this method.", |m| {
        m.argument::<Stream>()?.value(m)
    })
    .gives(HELD),
    function("next", &[], STREAM, "All but the first element. An empty stream lacks this.", |m| {
        let mut stream: Stream = m.argument()?;
        stream.advance(m)?;
        Ok(stream.into())
    })
    .gives(Receiver),
];
