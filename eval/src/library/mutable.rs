//! Variables and mutable arrays, and the methods that all containers share.

use std::cell::RefCell;

use super::toolkit::*;
use super::types::{DISPLAY_METHOD, elements_of_last, stream_of_last};
use crate::runtime::index;
use crate::runtime::value::{Instance, InstanceKind};

const AN_ELEMENT: Parameter = positional("element", ANY);
const AN_INDEX: Parameter = positional("index", NUMBER);
const MUTABLE_ARRAY: Types = Types::of(Class::MutableArray);

pub(super) static ITEMS: &[Builtin] = &[
    class(Class::Var, "The class of variables."),
    function(
        "newVar",
        &[positional("initialValue", ANY)],
        Types::of(Class::Var),
        "A box for a value that can change, as a name's cannot.",
        |m| {
            let contents = List::from_iter([m.pop()]);
            Ok(Instance::mutable(m, Class::Var, InstanceKind::List(RefCell::new(contents))))
        },
    )
    .gives(Holding(Class::Var, &Given(0)))
    .example("(total = newVar(1); total.set(5); total.get()) >> 5"),
    class(Class::MutableArray, "The class of arrays that can change."),
    function(
        "newMutableArray",
        &[positional("elements", SEQUENCE).or(EmptyArray)],
        MUTABLE_ARRAY,
        "An array whose elements can be replaced, and which can grow and shrink at its end.",
        |m| {
            let sequence = m.pop();
            let elements = access::elements(m, sequence)?;
            m.charge_bytes(size_of_val(&**elements))?;
            let kind = InstanceKind::List(RefCell::new(elements.into_list()));
            Ok(Instance::mutable(m, Class::MutableArray, kind))
        },
    )
    .gives(Holding(Class::MutableArray, &ELEMENT))
    .example("newMutableArray([1]).append(2).elements() >> [1, 2]"),
];

pub(super) const SIZE: Builtin = row(
    "size",
    &[],
    NUMBER,
    "How many it holds.",
    Nullary(|_, this| Ok(access::instance_size(&this).into())),
);
pub(super) const IS_EMPTY: Builtin = row(
    "isEmpty",
    &[],
    BOOLEAN,
    "Whether it is empty.",
    Nullary(|_, this| Ok((access::instance_size(&this) == 0).into())),
);
pub(super) const ELEMENTS: Builtin =
    function("elements", &[], ARRAY, "An array of its present elements.", elements_of_last)
        .gives(array_of(&HELD));
pub(super) const TO_ARRAY: Builtin =
    function("toArray", &[], ARRAY, "What the function `toArray` gives.", elements_of_last)
        .gives(array_of(&HELD));
pub(super) const TO_STREAM: Builtin =
    function("toStream", &[], STREAM, "What the function `toStream` gives.", stream_of_last)
        .gives(stream_of(&HELD));
pub(super) const CLEAR: Builtin =
    function("clear", &[], Types::INSTANCE, "Empties it, and gives it back.", |m| {
        let this: Rc<Instance> = m.argument()?;
        match &this.kind {
            InstanceKind::List(list) => drop(list.take()),
            InstanceKind::Table(table) => drop(table.take()),
            _ => {}
        }
        Ok(Value::Instance(this))
    })
    .gives(Receiver);

pub(super) static VAR_METHODS: &[Builtin] = &[
    row("get", &[], ANY, "The present value.", Nullary(|m, this| load(m, this, 1.0, Value::Null)))
        .gives(HELD),
    row(
        "set",
        &[positional("newValue", ANY)],
        ANY,
        "Stores a value, and gives it.",
        Unary(|m, this, value| {
            store(m, this, 1.0, value.share())?.discard();
            Ok(value)
        }),
    )
    .gives(After(&Stores(&Given(0)), &Given(0))),
    DISPLAY_METHOD,
];

pub(super) static ARRAY_METHODS: &[Builtin] = &[
    SIZE,
    ELEMENTS,
    row(
        "append",
        &[AN_ELEMENT],
        MUTABLE_ARRAY,
        "Adds to the end, and gives the array.",
        Unary(|_, this, element| {
            with_list(&this, |list| list.push(element));
            Ok(Value::Instance(this))
        }),
    )
    .gives(After(&Stores(&Given(0)), &Receiver)),
    row(
        "set",
        &[AN_INDEX, AN_ELEMENT],
        MUTABLE_ARRAY,
        "Replaces an element, and gives the array. A negative index counts from the end.",
        Binary(set),
    )
    .gives(After(&Stores(&Given(1)), &Receiver)),
    row(
        "storeAt",
        &[AN_ELEMENT, AN_INDEX],
        MUTABLE_ARRAY,
        "Like `set`, to end a pipeline.",
        Binary(|m, this, element, at| set(m, this, at, element)),
    )
    .gives(After(&Stores(&Given(0)), &Receiver)),
    row(
        "at",
        &[AN_INDEX, A_DEFAULT],
        ANY,
        "An element. An index out of range gives the result of `default`, or else an error.",
        Binary(|m, this, at, default| {
            let at = m.convert(at)?;
            load(m, this, at, default)
        }),
    )
    .gives(Either(&[HELD, Sometimes(&Call(1, &[]))])),
    row(
        "pop",
        &[A_DEFAULT],
        ANY,
        "Takes off the last element. An empty array gives the result of `default`, or an error.",
        Unary(|m, this, default| match with_list(&this, List::pop) {
            Some(last) => {
                default.discard();
                Ok(last)
            }
            None => out_of_bounds(m, this, -1.0, default),
        }),
    )
    .gives(Either(&[HELD, Sometimes(&Call(0, &[]))])),
    CLEAR,
    IS_EMPTY,
    TO_ARRAY,
    TO_STREAM,
    DISPLAY_METHOD,
];

/// The receiver of one of these methods always has a list.
#[inline(always)]
fn with_list<T: Default>(instance: &Instance, action: impl FnOnce(&mut List) -> T) -> T {
    match &instance.kind {
        InstanceKind::List(list) => action(&mut list.borrow_mut()),
        _ => T::default(),
    }
}

#[inline(always)]
fn load(machine: &mut Machine, this: Rc<Instance>, at: f64, default: Value) -> Result<Value> {
    if let InstanceKind::List(list) = &this.kind
        && let list = list.borrow()
        && let Some(position) = index::position(at, list.len())
    {
        default.discard();
        return Ok(list[position].share());
    }
    out_of_bounds(machine, this, at, default)
}

fn set(machine: &mut Machine, this: Rc<Instance>, at: Value, element: Value) -> Result<Value> {
    let at = machine.convert(at)?;
    store(machine, this, at, element)
}

#[inline(always)]
fn store(machine: &mut Machine, this: Rc<Instance>, at: f64, element: Value) -> Result<Value> {
    if let InstanceKind::List(list) = &this.kind
        && let mut list = list.borrow_mut()
        && let Some(position) = index::position(at, list.len())
    {
        list[position].set(element);
    } else {
        return out_of_bounds(machine, this, at, Value::Null);
    }
    Ok(Value::Instance(this))
}

#[cold]
#[inline(never)]
fn out_of_bounds(
    machine: &mut Machine,
    this: Rc<Instance>,
    at: f64,
    default: Value,
) -> Result<Value> {
    let (length, default) = (access::instance_size(&this), machine.convert::<Option<_>>(default)?);
    index::out_of_bounds(machine, Value::Instance(this), length, at, default.as_ref())
}
