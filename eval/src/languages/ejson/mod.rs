//! EJSON's keywords, and the words of its errors.

mod format;
mod operators;

use super::{NativeModule, ONE, TWO, arguments_text, fail, operation_of, print_json, quote};
use crate::library::toolkit::*;
use crate::library::{Module, Section};
use crate::runtime::foreign::lazy::{self, Mapped, element, force};
use crate::runtime::foreign::{Foreign, Range, plain_integer};
use crate::runtime::value::{Callable, CallableKind, Holds, Object, ObjectBuilder};

pub(super) static MODULE: NativeModule =
    NativeModule { operations: &OPERATIONS, print: Some(print_json), ..NativeModule::PLAIN };

static OPERATIONS: Module = Module::new(
    "",
    &[
        Section { title: "Keywords", items: KEYWORDS },
        Section { title: "Operators", items: operators::ITEMS },
    ],
);

static KEYWORDS: &[Builtin] = &[
    operation_of("document", ONE, document).gives(Given(0)),
    operation_of("later", ONE, |m| {
        Ok(Callable::value(CallableKind::Later { body: m.pop(), result: Default::default() }))
    })
    .gives(Lazy(&Call(0, &[]))),
    operation_of("condition", ONE, |m| match m.pop() {
        condition if condition.is(BOOLEAN) => Ok(condition),
        other => wrong(m, "the condition of `if` must be a boolean", &other),
    })
    .gives(Given(0)),
    operation_of("key", ONE, |m| match m.pop() {
        key if key.is(STRING) => Ok(key),
        other => wrong(m, "a dictionary's key must be a string", &other),
    })
    .gives(Is(STRING)),
    operation_of("dictionary", &[rest("entries", ANY)], dictionary).gives(Is(OBJECT)),
    operation_of("range", ONE, range).gives(array_of(&Is(NUMBER))),
    operation_of("access", TWO, access).gives(At {
        collection: &Given(0),
        index: &Given(1),
        default: 2,
    }),
    operation_of("call", TWO, |m| {
        let (function, arguments): (Callback, Value) = m.arguments()?;
        let wanted = arity(m, "`call` needs a function", &function.function)?;
        let given = length(m, "`call` needs a list of arguments", &arguments)?;
        if given != wanted as u128 {
            let message = format!(
                "this function takes {}, but `call` gives it {given}",
                arguments_text(wanted)
            );
            return fail(m, "wrongArgumentCount", message);
        }
        let (arguments, base) = (list(m, "", arguments)?, m.stack.len());
        m.stack.extend_from_slice(&arguments);
        m.call(&function.function, base, &[])
    })
    .follows(Rule::Apply),
    operation_of("map", TWO, |m| {
        let (function, input): (Callback, Value) = m.arguments()?;
        let wanted = arity(m, "`map` needs a function", &function.function)?;
        if wanted != 1 {
            let message =
                format!("`map` needs a function of 1 argument, but this one takes {wanted}");
            return fail(m, "wrongArgumentCount", message);
        }
        let length = length(m, "`map` needs a list after its function", &input)?;
        Ok(Mapped::list(function, input, length))
    })
    .gives(array_of(&Lazy(&Call(0, &[ElementOf(&Given(1))])))),
    operation_of("format", &[A_VALUE, positional("values", ANY).or(EmptyArray)], format::format)
        .gives(Is(STRING)),
];

fn as_integer(value: &Value) -> Option<i64> {
    match Foreign::of(value) {
        Some(Foreign::Integer(integer)) => Some(*integer),
        _ => plain_integer(value),
    }
}

/// A value with its type.
fn described(value: &Value) -> String {
    let kind = match value.class() {
        Class::Null => return "`null`".to_owned(),
        Class::Function => return "a function".to_owned(),
        Class::Boolean => "boolean",
        Class::Number if as_integer(value).is_some() => "integer",
        Class::Number => "real",
        Class::String => "string",
        Class::Array => "list",
        _ => "dictionary",
    };
    format!("the {kind} {}", quote(value))
}

fn wrong<T>(machine: &mut Machine, needs: &str, value: &Value) -> Result<T> {
    fail(machine, "wrongType", format!("{needs}, but this is {}", described(value)))
}

fn arity(machine: &mut Machine, needs: &str, function: &Value) -> Result<usize> {
    match function {
        Value::Closure(closure) => Ok(closure.code.parameters.required.len()),
        other => wrong(machine, needs, other),
    }
}

fn length(machine: &mut Machine, needs: &str, list: &Value) -> Result<u128> {
    lazy::length(list).map_or_else(|| wrong(machine, needs, list), Ok)
}

/// Computes a list's elements.
fn list(machine: &mut Machine, needs: &str, list: Value) -> Result<Rc<Array>> {
    if let Value::Array(array) = &list
        && !array.holds().has(Holds::FUNCTION)
    {
        return Ok(array.clone());
    }
    let length = usize::try_from(length(machine, needs, &list)?).unwrap_or(usize::MAX);
    machine.reserve_values(length)?;
    let mut elements = List::with_capacity(length);
    for index in 0..length {
        machine.charge(1)?;
        elements.push(element(machine, &list, index as u128)?);
    }
    Ok(Array::new(elements))
}

/// Computes every part of a value, however deep. Only a function then still holds one.
fn complete(machine: &mut Machine, value: Value) -> Result<Value> {
    if !value.holds().has(Holds::FUNCTION) || value.is(FUNCTION) {
        return Ok(value);
    }
    machine.deeper(|machine| {
        let Value::Object(dictionary) = &value else {
            let elements = list(machine, "", value)?;
            return elements.iter().map(|element| complete(machine, element.share())).collect();
        };
        machine.charge_keys(dictionary)?;
        let values = dictionary.values().iter().map(|part| {
            let part = force(machine, part)?;
            complete(machine, part)
        });
        Ok(Value::Object(Object::new(
            dictionary.layout().clone(),
            values.collect::<Result<Vec<_>>>()?,
        )))
    })
}

fn document(machine: &mut Machine) -> Result<Value> {
    let value = machine.pop();
    let value = complete(machine, value)?;
    if !value.holds().has(Holds::FUNCTION) {
        return Ok(value);
    }
    let verb = if value.is(FUNCTION) { "is" } else { "holds" };
    let message = format!("a document must expand to JSON, but this {verb} a function");
    fail(machine, "notJson", message)
}

fn dictionary(machine: &mut Machine) -> Result<Value> {
    let entries: Rc<Array> = machine.argument()?;
    let (mut builder, mut seen) = (ObjectBuilder::default(), rustc_hash::FxHashSet::default());
    for pair in entries.chunks(2) {
        let [Value::String(key), value] = pair else { continue };
        machine.charge_bytes(key.len())?;
        if !seen.insert(&**key) {
            let message = format!("this dictionary has the key {} twice", quote(&pair[0]));
            return fail(machine, "repeatedKey", message);
        }
        builder.insert(key.clone(), value.clone());
    }
    Ok(builder.finish())
}

fn range(machine: &mut Machine) -> Result<Value> {
    let arguments = machine.pop();
    let count = length(machine, "`range` needs a list of integers", &arguments)?;
    if !(1..=3).contains(&count) {
        let message =
            format!("`range` needs a list of 1, 2 or 3 integers, but this one has {count}");
        return fail(machine, "wrongArgumentCount", message);
    }
    let mut integers = Vec::new();
    for index in 0..count {
        let argument = element(machine, &arguments, index)?;
        let Some(integer) = as_integer(&argument) else {
            return wrong(machine, "`range` needs integers", &argument);
        };
        integers.push(integer);
    }
    let (first, step, last) = match integers[..] {
        [first, step, last] => (first, step, last),
        [first, last] => (first, if last < first { -1 } else { 1 }, last),
        _ => {
            let Ok(length) = u128::try_from(integers[0]) else {
                let message = format!("invalid range: a list cannot have {} elements", integers[0]);
                return fail(machine, "invalidRange", message);
            };
            return Ok(Foreign::Range(Range { first: 0, step: 1, length }).into());
        }
    };
    if step == 0 || (first != last && (step < 0) != (last < first)) {
        let message =
            format!("invalid range: a step of {step} does not lead from {first} to {last}");
        return fail(machine, "invalidRange", message);
    }
    let length = u128::from(first.abs_diff(last) / step.unsigned_abs()) + 1;
    Ok(Foreign::Range(Range { first, step, length }).into())
}

fn access(machine: &mut Machine) -> Result<Value> {
    let (collection, key): (Value, Value) = machine.arguments()?;
    if let Value::Object(dictionary) = &collection {
        let Some(text) = key.as_str() else {
            return wrong(machine, "`access` needs a string as the key of a dictionary", &key);
        };
        machine.charge_bytes(text.len())?;
        let Some(value) = dictionary.get(text) else {
            let message = format!("the key {} is not in {}", quote(&key), described(&collection));
            return fail(machine, "missingKey", message);
        };
        return force(machine, value);
    }
    let length = length(machine, "`access` needs a list or a dictionary", &collection)?;
    let Some(index) = as_integer(&key) else {
        return wrong(machine, "`access` needs an integer as the index of a list", &key);
    };
    match u128::try_from(index) {
        Ok(index) if index < length => element(machine, &collection, index),
        _ => {
            let valid = match length {
                0 => "is empty".to_owned(),
                _ => format!("has indexes from 0 to {}", length - 1),
            };
            fail(
                machine,
                "indexOutOfBounds",
                format!("the index {index} is out of range: this list {valid}"),
            )
        }
    }
}
