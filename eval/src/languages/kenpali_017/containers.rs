//! Sets, maps, variables and mutable arrays. Each is a plain object of functions, which share one
//! of today's instances that the program never sees.

use std::cell::RefCell;

use super::schemas::check_pairs;
use super::types::to_text;
use crate::library::keyed::with_table;
use crate::library::toolkit::*;
use crate::library::{method, today};
use crate::runtime::index::missing_property;
use crate::runtime::value::{Callable, CallableKind, Instance, InstanceKind, Key, ObjectBuilder};

const ELEMENTS: &[Parameter] = &[positional("elements", SEQUENCE).or(EmptyArray)];
const ENTRIES: &[Parameter] = &[positional("entries", SEQUENCE).or(EmptyArray)];

pub(super) static ITEMS: &[Builtin] = &[
    function("newSet", ELEMENTS, OBJECT, "A set, with `size`, `elements` and `has`.", |m| {
        new_table(m, Class::Set)
    }),
    function(
        "newMap",
        ENTRIES,
        OBJECT,
        "A map from `[key, value]` pairs, with `size`, `keys`, `values`, `entries`, `has` and `at`.",
        |m| new_table(m, Class::Map),
    ),
    function(
        "mutableSet",
        ELEMENTS,
        OBJECT,
        "A set that also has `add`, `remove` and `clear`.",
        |m| new_table(m, Class::MutableSet),
    ),
    function(
        "mutableMap",
        ENTRIES,
        OBJECT,
        "A map that also has `set`, `storeAt`, `remove` and `clear`.",
        |m| new_table(m, Class::MutableMap),
    ),
    function(
        "variable",
        &[positional("initialValue", ANY)],
        OBJECT,
        "A box for a value that can change, with `get` and `set`.",
        |m| as_object(m, const { today("newVar") }),
    ),
    function(
        "mutableArray",
        ELEMENTS,
        OBJECT,
        "An array that can change, with `size`, `elements`, `append`, `set`, `storeAt`, `at`, `pop` \
         and `clear`.",
        |m| as_object(m, const { today("newMutableArray") }),
    ),
];

/// Today's method, giving the object where that gives the instance.
macro_rules! chaining {
    ($class:expr, $name:literal) => {
        method($class, $name)
            .giving(OBJECT)
            .doing(|m| as_object(m, const { method($class, $name) }))
    };
}

static VARIABLE: [Builtin; 2] =
    of("variable", [method(Class::Var, "get"), method(Class::Var, "set")]);

static MUTABLE_ARRAY: [Builtin; 8] = of(
    "mutableArray",
    [
        method(Class::MutableArray, "size"),
        method(Class::MutableArray, "elements"),
        chaining!(Class::MutableArray, "append"),
        chaining!(Class::MutableArray, "set"),
        chaining!(Class::MutableArray, "storeAt"),
        method(Class::MutableArray, "at"),
        method(Class::MutableArray, "pop"),
        chaining!(Class::MutableArray, "clear"),
    ],
);

const SIZE: Builtin = method(Class::Set, "size");
const MEMBERS: Builtin = method(Class::Set, "elements").doing(|m| column(m, 0));
const HAS_ELEMENT: Builtin = method(Class::Set, "has").doing(has);
const HAS_KEY: Builtin = method(Class::Map, "has").doing(has);
const KEYS: Builtin = method(Class::Map, "keys").doing(|m| column(m, 0));
const VALUES: Builtin = method(Class::Map, "values").doing(|m| column(m, 1));
const PAIRS: Builtin = method(Class::Map, "entries").doing(|m| entries(m).map(Value::from));
const AT: Builtin = method(Class::Map, "at")
    .saying("The key's value. A missing key gives the result of `default`, or else an error.")
    .doing(at);
const CLEAR: Builtin = chaining!(Class::MutableSet, "clear");

static SET: [Builtin; 3] = of("newSet", [SIZE, MEMBERS, HAS_ELEMENT]);

static MAP: [Builtin; 6] = of("newMap", [SIZE, KEYS, VALUES, PAIRS, HAS_KEY, AT]);

static MUTABLE_SET: [Builtin; 6] = of(
    "mutableSet",
    [
        SIZE,
        MEMBERS,
        method(Class::MutableSet, "add").giving(OBJECT).doing(|m| {
            let (element, set) = m.arguments()?;
            store(m, &set, element, Value::Null).map(|()| object(&set))
        }),
        method(Class::MutableSet, "remove").giving(OBJECT).doing(remove),
        HAS_ELEMENT,
        CLEAR,
    ],
);

static MUTABLE_MAP: [Builtin; 10] = of(
    "mutableMap",
    [
        SIZE,
        KEYS,
        VALUES,
        PAIRS,
        method(Class::MutableMap, "set").giving(OBJECT).doing(|m| {
            let (key, value, map) = m.arguments()?;
            store(m, &map, key, value).map(|()| object(&map))
        }),
        method(Class::MutableMap, "storeAt").giving(OBJECT).doing(|m| {
            let (value, key, map) = m.arguments()?;
            store(m, &map, key, value).map(|()| object(&map))
        }),
        method(Class::MutableMap, "remove").giving(OBJECT).doing(remove),
        HAS_KEY,
        AT,
        CLEAR,
    ],
);

/// A method is named after the function that made its object.
const fn of<const N: usize>(maker: &'static str, mut methods: [Builtin; N]) -> [Builtin; N] {
    let mut index = 0;
    while index < N {
        methods[index] = methods[index].in_module(maker);
        index += 1;
    }
    methods
}

fn object(instance: &Rc<Instance>) -> Value {
    let methods: &'static [Builtin] = match instance.class {
        Class::Var => &VARIABLE,
        Class::MutableArray => &MUTABLE_ARRAY,
        Class::Set => &SET,
        Class::Map => &MAP,
        Class::MutableSet => &MUTABLE_SET,
        _ => &MUTABLE_MAP,
    };
    Value::object(methods.iter().map(|method| {
        let receiver = Value::Instance(instance.clone());
        (method.name, Callable::value(CallableKind::Method { receiver, method }))
    }))
}

/// Runs a function or method of today's that gives an instance.
fn as_object(machine: &mut Machine, function: Builtin) -> Result<Value> {
    let instance = function.body.run(machine)?;
    machine.stack.push(instance);
    Ok(object(&machine.argument()?))
}

/// A table maps each of these to the pair of the key as it was given and its value.
fn key_of(machine: &mut Machine, value: &Value) -> Result<Key> {
    let key = match value {
        Value::String(_) | Value::Array(_) => to_text(machine, value)?.into(),
        Value::Object(object) => {
            let mut entries: Vec<_> = object.entries().collect();
            entries.sort_by(|(a, _), (b, _)| str::cmp(a, b));
            let mut sorted = ObjectBuilder::default();
            entries.into_iter().for_each(|(key, part)| sorted.insert(key.clone(), part.clone()));
            to_text(machine, &sorted.finish())?.into()
        }
        _ => value.clone(),
    };
    Key::new(machine, key)
}

fn new_table(machine: &mut Machine, class: Class) -> Result<Value> {
    let given = machine.pop();
    let elements = access::elements(machine, given)?;
    let is_map = matches!(class, Class::Map | Class::MutableMap);
    if is_map {
        check_pairs(machine, &Value::Array(elements.clone()), "any")?;
    }
    let table = Instance::mutable(machine, class, InstanceKind::Table(RefCell::default()));
    machine.stack.push(table);
    let table = machine.argument()?;
    for element in elements.iter() {
        let [key, value] = match is_map {
            true => access::pair(machine, element.clone(), ["key", "value"])?,
            false => [element.clone(), Value::Null],
        };
        store(machine, &table, key, value)?;
    }
    Ok(object(&table))
}

fn store(machine: &mut Machine, this: &Rc<Instance>, key: Value, value: Value) -> Result<()> {
    machine.charge(1)?;
    let slot = key_of(machine, &key)?;
    with_table(this, |table| table.insert(slot, Value::pair(key, value)));
    Ok(())
}

fn remove(machine: &mut Machine) -> Result<Value> {
    let (key, this): (Value, Rc<Instance>) = machine.arguments()?;
    let key = key_of(machine, &key)?;
    with_table(&this, |table| table.remove(&key));
    Ok(object(&this))
}

fn has(machine: &mut Machine) -> Result<Value> {
    let (key, this): (Value, Rc<Instance>) = machine.arguments()?;
    let key = key_of(machine, &key)?;
    Ok(with_table(&this, |table| table.get(&key).is_some()).into())
}

fn at(machine: &mut Machine) -> Result<Value> {
    let (given, default, this): (Value, Option<Callback>, Rc<Instance>) = machine.arguments()?;
    let key = key_of(machine, &given)?;
    match (with_table(&this, |table| table.get(&key).cloned()), default) {
        (Some(Value::Array(pair)), _) => Ok(pair[1].clone()),
        (_, Some(default)) => default.call(machine, []),
        _ => {
            let message = format!("the map has no key {}", crate::runtime::failure::quote(&given));
            let unwind = missing_property(machine, object(&this), key.value);
            Err(machine.amend(unwind, |fault| fault.message = Some(message)))
        }
    }
}

fn entries(machine: &mut Machine) -> Result<List> {
    let this: Rc<Instance> = machine.argument()?;
    machine.reserve_values(access::instance_size(&this))?;
    Ok(with_table(&this, |table| table.entries().map(|(_, pair)| pair.clone()).collect()))
}

fn column(machine: &mut Machine, side: usize) -> Result<Value> {
    let part = |entry: &Value| match entry {
        Value::Array(pair) => pair[side].clone(),
        _ => Value::Null,
    };
    Ok(entries(machine)?.iter().map(part).collect())
}
