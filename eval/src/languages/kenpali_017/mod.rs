//! The library of Kenpali 0.17.
//!
//! `kenpali convert` writes what differs from today's library in Kenpali, and a property test holds
//! the two together.

mod containers;
mod control;
mod index;
mod schemas;
mod sequences;
mod sources;
mod streams;
mod types;

use super::{NO_NAMES, NativeModule};
use crate::library::toolkit::*;
use crate::library::{Module, Section, today};

pub(super) static MODULE: NativeModule = NativeModule {
    names: &NAMES,
    operations: &NO_NAMES,
    print: Some(types::to_text),
    expected_type: types::schema_of,
    index: Some(index::index),
    has_instances: false,
};

static NAMES: Module = Module::new(
    "",
    &[
        Section { title: "Arithmetic and comparison", items: NUMBERS },
        Section { title: "Strings", items: STRINGS },
        Section { title: "Logic and branching", items: control::ITEMS },
        Section { title: "Types", items: types::ITEMS },
        Section { title: "Streams", items: streams::ITEMS },
        Section { title: "Sequences and objects", items: sequences::ITEMS },
        Section { title: "Containers", items: containers::ITEMS },
        Section { title: "Validation", items: schemas::ITEMS },
    ],
);

static NUMBERS: &[Builtin] = &[
    today("add").renamed("plus"),
    today("sum").taking(&[positional("numbers", SEQUENCE)]),
    today("sub").renamed("minus"),
    today("negative"),
    today("absolute"),
    today("up"),
    today("down"),
    today("mul").renamed("times"),
    today("div").renamed("dividedBy").saying("Divides `a` by `b`."),
    today("oneOver"),
    today("quotientBy"),
    today("remainderBy"),
    today("isDivisibleBy"),
    today("eq").renamed("equals"),
    today("lt").renamed("isLessThan"),
    today("le").renamed("isAtMost"),
    today("gt").renamed("isMoreThan"),
    today("ge").renamed("isAtLeast"),
    today("isBetween"),
];

const SOME_STRINGS: Parameter = positional("strings", Types::TUPLE);

static STRINGS: &[Builtin] = &[
    today("toCodePoints"),
    today("fromCodePoints"),
    today("join")
        .taking(&[SOME_STRINGS, named("on", STRING).or(DefaultValue::Text(""))])
        .saying("Puts strings end to end, with `on` between them."),
    today("joinLines").taking(&[SOME_STRINGS]),
    today("split"),
    today("splitLines"),
];

/// A function that 0.17 refuses at once if it is anything else.
const A_TEST: Parameter = positional("condition", FUNCTION);

/// Calls a condition, which must give a Boolean.
fn holds(machine: &mut Machine, condition: &Callback, value: Value) -> Result<bool> {
    let result = condition.call(machine, [value])?;
    result.as_boolean().ok_or_else(|| {
        let unwind = machine.wrong_return(&result, BOOLEAN);
        machine.locating(unwind, condition.site)
    })
}
