//! Sets and maps, mutable or not.

use std::cell::RefCell;

use super::mutable::{CLEAR, ELEMENTS, IS_EMPTY, SIZE, TO_ARRAY, TO_STREAM};
use super::toolkit::*;
use super::types::{DISPLAY_METHOD, elements_of_last};
use super::validation;
use crate::runtime::value::display::display;
use crate::runtime::value::{Instance, InstanceKind, Key, Protocol, Table};

const MEMBERS: &[Parameter] = &[positional("elements", COLLECTION).or(EmptyArray)];
const PAIRS: &[Parameter] = &[positional("entries", COLLECTION).or(EmptyArray)];
const AN_ELEMENT: Parameter = positional("element", ANY);
const A_KEY: Parameter = positional("key", ANY);
const MUTABLE_SET: Types = Types::of(Class::MutableSet);
const MUTABLE_MAP: Types = Types::of(Class::MutableMap);
const PAIR: Formula = Checked(&ELEMENT, ARRAY);
const ENTRY: Formula = Tuple(&[Side(&PAIR, 0), Side(&PAIR, 1)]);

pub(super) static ITEMS: &[Builtin] = &[
    class(Class::Set, "The class of sets that cannot change."),
    function(
        "newSet",
        MEMBERS,
        Types::of(Class::Set),
        "A set of the elements, which answers `has` at once however large it is.",
        |m| new(m, Class::Set),
    )
    .gives(Holding(Class::Set, &ELEMENT))
    .example("[1, 2, 1] | newSet |.size() >> 2"),
    class(Class::Map, "The class of maps that cannot change."),
    function(
        "newMap",
        PAIRS,
        Types::of(Class::Map),
        "A map from `[key, value]` pairs. Unlike an object's, its keys can be any values.",
        |m| new(m, Class::Map),
    )
    .gives(Holding(Class::Map, &ENTRY))
    .example(r#"[[[0, 0], "origin"]] | newMap |.at([0, 0]) >> "origin""#),
    class(Class::MutableSet, "The class of sets that can change."),
    function(
        "newMutableSet",
        MEMBERS,
        MUTABLE_SET,
        "A set that can gain and lose elements.",
        |m| new(m, Class::MutableSet),
    )
    .gives(Holding(Class::MutableSet, &ELEMENT))
    .example("newMutableSet().add(3).has(3) >> true"),
    class(Class::MutableMap, "The class of maps that can change."),
    function("newMutableMap", PAIRS, MUTABLE_MAP, "A map whose entries can change.", |m| {
        new(m, Class::MutableMap)
    })
    .gives(Holding(Class::MutableMap, &ENTRY))
    .example(r#"newMutableMap().set("a", 1).entries() >> [["a", 1]]"#),
];

const HAS_ELEMENT: Builtin =
    row("has", &[AN_ELEMENT], BOOLEAN, "Whether it is a member.", Unary(has));
const HAS_KEY: Builtin = row("has", &[A_KEY], BOOLEAN, "Whether the key is there.", Unary(has));
const KEYS: Builtin =
    function("keys", &[], ARRAY, "The keys, oldest first.", |m| column(m, |(key, _)| key.clone()))
        .gives(array_of(&Side(&HELD, 0)));
const VALUES: Builtin = function("values", &[], ARRAY, "The values, oldest key first.", |m| {
    column(m, |(_, value)| value.clone())
})
.gives(array_of(&Side(&HELD, 1)));
const ENTRIES: Builtin =
    function("entries", &[], ARRAY, "The `[key, value]` pairs, oldest first.", elements_of_last)
        .gives(array_of(&HELD));
const AT: Builtin = row(
    "at",
    &[A_KEY, A_DEFAULT],
    ANY,
    "The key's value. A missing key gives the result of `default`, or else `missingKey`.",
    Binary(at),
)
.gives(Either(&[Side(&HELD, 1), Sometimes(&Call(1, &[]))]));

pub(super) static SET_METHODS: &[Builtin] =
    &[SIZE, ELEMENTS, HAS_ELEMENT, TO_ARRAY, TO_STREAM, DISPLAY_METHOD];

pub(super) static MAP_METHODS: &[Builtin] =
    &[SIZE, KEYS, VALUES, ENTRIES, HAS_KEY, AT, TO_ARRAY, TO_STREAM, DISPLAY_METHOD];

pub(super) static MUTABLE_SET_METHODS: &[Builtin] = &[
    SIZE,
    ELEMENTS,
    row("add", &[AN_ELEMENT], MUTABLE_SET, "Makes it a member, and gives the set.", Unary(add))
        .gives(After(&Stores(&Given(0)), &Receiver)),
    row("remove", &[AN_ELEMENT], MUTABLE_SET, "Takes it out, and gives the set.", Unary(remove))
        .gives(Receiver),
    HAS_ELEMENT,
    CLEAR,
    IS_EMPTY,
    TO_ARRAY,
    TO_STREAM,
    DISPLAY_METHOD,
];

pub(super) static MUTABLE_MAP_METHODS: &[Builtin] = &[
    SIZE,
    KEYS,
    VALUES,
    ENTRIES,
    row("set", &[A_KEY, A_VALUE], MUTABLE_MAP, "Stores a value, and gives the map.", Binary(store))
        .gives(After(&Stores(&Tuple(&[Given(0), Given(1)])), &Receiver)),
    row(
        "storeAt",
        &[A_VALUE, A_KEY],
        MUTABLE_MAP,
        "Like `set`, to end a pipeline.",
        Binary(store_at),
    )
    .gives(After(&Stores(&Tuple(&[Given(1), Given(0)])), &Receiver)),
    row("remove", &[A_KEY], MUTABLE_MAP, "Takes out an entry, and gives the map.", Unary(remove))
        .gives(Receiver),
    HAS_KEY,
    AT,
    CLEAR,
    IS_EMPTY,
    TO_ARRAY,
    TO_STREAM,
    DISPLAY_METHOD,
];

fn new(machine: &mut Machine, class: Class) -> Result<Value> {
    let collection = machine.pop();
    let elements = access::elements(machine, collection)?;
    let mut table = Table::default();
    for element in elements.iter() {
        machine.charge(1)?;
        let (key, value) = match (class, element) {
            (Class::Set | Class::MutableSet, _) => (element.clone(), Value::Null),
            (_, Value::Array(pair)) if pair.len() >= 2 => (pair[0].clone(), pair[1].clone()),
            _ => {
                return Err(validation::bad_pairs(
                    machine,
                    &elements,
                    Value::Protocol(Protocol::Any),
                ));
            }
        };
        table.insert(Key::new(machine, key)?, value);
    }
    let kind = InstanceKind::Table(RefCell::new(table));
    Ok(match class {
        Class::Set | Class::Map => Value::Instance(Instance::new(class, elements.holds(), kind)),
        _ => Instance::mutable(machine, class, kind),
    })
}

/// The receiver of one of these methods always has a table.
#[inline(always)]
pub(crate) fn with_table<T: Default>(
    instance: &Instance,
    action: impl FnOnce(&mut Table) -> T,
) -> T {
    match &instance.kind {
        InstanceKind::Table(table) => action(&mut table.borrow_mut()),
        _ => T::default(),
    }
}

fn has(machine: &mut Machine, this: Rc<Instance>, key: Value) -> Result<Value> {
    let key = Key::new(machine, key)?;
    let is_there = with_table(&this, |table| table.get(&key).is_some());
    key.value.discard();
    Ok(is_there.into())
}

fn column(machine: &mut Machine, pick: fn((&Value, &Value)) -> Value) -> Result<Value> {
    let this: Rc<Instance> = machine.argument()?;
    machine.charge(access::instance_size(&this))?;
    Ok(with_table(&this, |table| table.entries().map(pick).collect()))
}

fn at(machine: &mut Machine, this: Rc<Instance>, key: Value, default: Value) -> Result<Value> {
    let key = Key::new(machine, key)?;
    let Some(value) = with_table(&this, |table| table.get(&key).map(Value::share)) else {
        return missing(machine, this, key, default);
    };
    key.value.discard();
    default.discard();
    Ok(value)
}

#[inline(never)]
fn missing(machine: &mut Machine, this: Rc<Instance>, key: Key, default: Value) -> Result<Value> {
    let default: Option<Callback> = machine.convert(default)?;
    if let Some(default) = default {
        return default.call(machine, []);
    }
    let message = format!("the map has no key {}", crate::runtime::failure::quote(&key.value));
    // Kenpali reports a string, array or object key as its displayed text.
    let shown = match key.value {
        Value::String(_) | Value::Array(_) | Value::Object(_) => {
            display(machine, &key.value)?.into()
        }
        other => other,
    };
    Err(machine.fail_saying(
        "missingKey",
        message,
        [("value", Value::Instance(this)), ("key", shown)],
    ))
}

fn store(machine: &mut Machine, this: Rc<Instance>, key: Value, value: Value) -> Result<Value> {
    let key = Key::new(machine, key)?;
    with_table(&this, |table| table.insert(key, value));
    Ok(Value::Instance(this))
}

fn store_at(machine: &mut Machine, this: Rc<Instance>, value: Value, key: Value) -> Result<Value> {
    store(machine, this, key, value)
}

fn add(machine: &mut Machine, this: Rc<Instance>, element: Value) -> Result<Value> {
    store(machine, this, element, Value::Null)
}

fn remove(machine: &mut Machine, this: Rc<Instance>, key: Value) -> Result<Value> {
    let key = Key::new(machine, key)?;
    with_table(&this, |table| table.remove(&key));
    Ok(Value::Instance(this))
}
