//! Array expressions and indexing.

use std::cell::Cell;

use kenpali_syntax::ast::{Element, ExprId, IndexExpr};

use super::{Code, Compiler, Frame};
use crate::runtime::machine::{Machine, Result, Site, Unwind};
use crate::runtime::value::{Array, ArrayOverlay, Holds, List, Object, Str, Types, Value};
use crate::runtime::{access, index};

/// A key that remembers where the last layout it saw keeps it.
pub(super) struct Property {
    pub(super) key: Str,
    last_seen: Cell<(u64, usize)>,
}

impl Property {
    pub(super) fn new(key: Str) -> Self {
        Self { key, last_seen: Cell::new((0, 0)) }
    }

    #[inline(always)]
    pub(super) fn find<'a>(&self, object: &'a Object) -> Option<&'a Value> {
        object.get_again(&self.key, &self.last_seen)
    }

    /// `record.key`, for any value.
    #[inline(always)]
    pub(super) fn read(&self, machine: &mut Machine, record: &Value, site: Site) -> Result<Value> {
        if let Value::Object(object) = record
            && let Some(value) = self.find(object)
        {
            return Ok(value.share());
        }
        self.look_up(machine, record, site)
    }

    #[inline(never)]
    fn look_up(&self, machine: &mut Machine, record: &Value, site: Site) -> Result<Value> {
        look_up(machine, record.clone(), self.key.clone().into(), site)
    }
}

/// An element or a positional argument. A spread gives an array.
pub(super) struct Item {
    pub(super) code: Code,
    pub(super) is_spread: bool,
}

impl Item {
    /// Puts the elements on the stack.
    #[inline]
    pub(super) fn push(&self, machine: &mut Machine, frame: &mut Frame) -> Result<()> {
        match self.code.run(machine, frame)? {
            Value::Array(array) if self.is_spread => {
                machine.reserve_values(array.len())?;
                machine.stack.extend(array.iter().map(Value::share));
            }
            value => machine.push(value),
        }
        Ok(())
    }
}

impl Compiler<'_, '_> {
    pub(super) fn array_of(&mut self, items: Vec<Item>) -> Code {
        if items.iter().any(|item| item.is_spread) {
            return Code::new(move |machine, frame| {
                let base = machine.stack.len();
                items.iter().try_for_each(|item| item.code.push(machine, frame))?;
                let array = joined(machine, &items, base);
                machine.truncate(base);
                array
            });
        }
        let codes: Box<[Code]> = items.into_iter().map(|item| item.code).collect();
        if let Some(constants) = self.constants::<List>(&codes) {
            return Code::of(constants.into());
        }
        let short = short_array::<2>(codes).or_else(short_array::<3>);
        short.unwrap_or_else(plain_array)
    }

    /// The values of parts that are all constant, which then cost a call nothing.
    pub(super) fn constants<T: FromIterator<Value>>(&mut self, codes: &[Code]) -> Option<T> {
        let constants = codes.iter().map(|code| code.constant().cloned()).collect::<Option<T>>()?;
        self.function.node_count = self.function.node_count.saturating_sub(codes.len());
        Some(constants)
    }

    pub(super) fn items(&mut self, elements: &[Element]) -> Vec<Item> {
        let item = |element: &Element| match *element {
            Element::Single(id) => Item { code: self.expr(id), is_spread: false },
            Element::Spread(id) => {
                let (code, site) = (self.expr(id), self.site(id));
                let code = Code::new(move |machine, frame| match code.run(machine, frame)? {
                    array @ Value::Array(_) => Ok(array),
                    other => spread_elements(machine, other, site),
                });
                Item { code, is_spread: true }
            }
        };
        elements.iter().map(item).collect()
    }

    pub(super) fn checked(&mut self, id: ExprId, types: Types, subject: &'static str) -> Code {
        let (code, site) = (self.expr(id), self.site(id));
        if code.constant().is_some_and(|value| value.is(types)) {
            return code;
        }
        Code::new(move |machine, frame| {
            let value = code.run(machine, frame)?;
            if value.is(types) {
                return Ok(value);
            }
            Err(refuse(machine, value, &types, subject, site))
        })
    }

    /// Code that gives a string.
    pub(super) fn key(&mut self, id: ExprId) -> Code {
        self.checked(id, Types::STRING, "a key")
    }

    pub(super) fn index(&mut self, id: ExprId, expr: &IndexExpr) -> Code {
        let (collection, at, site) =
            (self.expr(expr.collection), self.expr(expr.index), self.site(id));
        if let Some(index) = self.native_module().index {
            return Code::new(move |machine, frame| {
                let (collection, at) = (collection.run(machine, frame)?, at.run(machine, frame)?);
                index(machine, collection, &at).map_err(|unwind| machine.passing(unwind, site))
            });
        }
        if let Some(Value::String(key)) = at.constant() {
            return property(collection, Property::new(key.clone()), site);
        }
        match collection {
            Code::Constant(collection) => Code::new(move |machine, frame| {
                let at = at.run(machine, frame)?;
                element(machine, &collection, at, site)
            }),
            Code::Name(read) if read.is_captured() => Code::new(move |machine, frame| {
                let collection = read.capture(frame.closure);
                match collection.is_unset() {
                    true => read.any_value(machine, frame)?.discard(),
                    false => read.finish(machine, frame),
                }
                let at = at.run(machine, frame)?;
                element(machine, collection, at, site)
            }),
            _ => Code::new(move |machine, frame| {
                let (collection, at) = (collection.run(machine, frame)?, at.run(machine, frame)?);
                // Holding a stream here would keep every element that is passed.
                if matches!(collection, Value::Stream(_)) {
                    return look_up(machine, collection, at, site);
                }
                let result = element(machine, &collection, at, site);
                collection.discard();
                result
            }),
        }
    }
}

/// If there are `N` elements, their code lies in the array's own.
fn short_array<const N: usize>(codes: Box<[Code]>) -> std::result::Result<Code, Box<[Code]>> {
    Box::<[Code; N]>::try_from(codes).map(|codes| plain_array(*codes))
}

fn plain_array(codes: impl AsRef<[Code]> + 'static) -> Code {
    Code::new(move |machine, frame| {
        let codes = codes.as_ref();
        let fill = |slots: &mut [Value]| Code::fill(codes, slots, machine, frame);
        Array::build(codes.len(), fill).map(Value::Array)
    })
}

#[cold]
fn refuse(machine: &mut Machine, value: Value, types: &Types, subject: &str, site: Site) -> Unwind {
    let unwind = machine.wrong_type(&value, *types);
    let message = crate::runtime::failure::must_be(subject, &value, types.name);
    let unwind = machine.amend(unwind, |fault| fault.message = Some(message));
    machine.passing(unwind, site)
}

#[inline(never)]
fn spread_elements(machine: &mut Machine, sequence: Value, site: Site) -> Result<Value> {
    if !sequence.is(Types::SEQUENCE) {
        return Err(refuse(machine, sequence, &Types::SEQUENCE, "what `*` spreads", site));
    }
    let elements = access::elements(machine, sequence);
    elements.map(Value::Array).map_err(|unwind| machine.passing(unwind, site))
}

#[inline(always)]
fn element(machine: &mut Machine, collection: &Value, at: Value, site: Site) -> Result<Value> {
    let found = match (collection, at.as_number()) {
        (Value::Array(array), Some(number)) => index::array_element(array, number),
        (Value::String(text), Some(number)) => index::character(text, number),
        _ => None,
    };
    let Some(element) = found else { return look_up(machine, collection.clone(), at, site) };
    std::mem::forget(at);
    Ok(element)
}

/// The elements that an item has given.
#[inline(always)]
fn elements_of<'a>((item, part): (&Item, &'a Value)) -> &'a [Value] {
    match part {
        Value::Array(array) if item.is_spread => array,
        _ => std::slice::from_ref(part),
    }
}

/// An array with spreads. The value of each of its items is on the stack, from `base` up.
fn joined(machine: &mut Machine, items: &[Item], base: usize) -> Result<Value> {
    if items.len() == 1 {
        return Ok(machine.pop());
    }
    let (mut length, mut largest, mut most) = (0, 0, 0);
    for (index, (item, part)) in items.iter().zip(&machine.stack[base..]).enumerate() {
        match part {
            Value::Array(array) if item.is_spread => {
                length += array.len();
                if array.len() >= most {
                    (largest, most) = (index, array.len());
                }
            }
            _ => length += 1,
        }
    }
    if ArrayOverlay::pays(most, length - most) {
        machine.charge_changes(1 + length - most)?;
        return Ok(overlaid(items, &mut machine.stack[base..], largest));
    }
    machine.reserve_values(length)?;
    let parts = &machine.stack[base..];
    let slices = items.iter().zip(parts).map(elements_of);
    Ok(Value::Array(Array::from_slices(length, Holds::of(parts), slices)))
}

#[inline(never)]
fn overlaid(items: &[Item], parts: &mut [Value], largest: usize) -> Value {
    let Value::Array(base) = parts[largest].take() else { return Value::Null };
    let mut overlay = ArrayOverlay::of(&base);
    // If nothing else holds it, the changes are then made in place.
    drop(base);
    let all = || items.iter().zip(&*parts).map(elements_of);
    all()
        .take(largest)
        .rev()
        .flat_map(|it| it.iter().rev())
        .for_each(|it| overlay.push_front(it.share()));
    all().skip(largest + 1).flatten().for_each(|it| overlay.push_back(it.share()));
    overlay.finish()
}

fn property(record: Code, property: Property, site: Site) -> Code {
    let Code::Name(read) = record else {
        return Code::new(move |machine, frame| {
            let record = record.run_compound(machine, frame)?;
            let result = property.read(machine, &record, site);
            record.discard();
            result
        });
    };
    Code::new(move |machine, frame| {
        if let Value::Object(object) = read.peek(frame)
            && let Some(value) = property.find(object).map(Value::share)
        {
            read.finish(machine, frame);
            return Ok(value);
        }
        let record = read.any_value(machine, frame)?;
        property.look_up(machine, &record, site)
    })
}

#[inline(never)]
fn look_up(machine: &mut Machine, collection: Value, at: Value, site: Site) -> Result<Value> {
    index::index(machine, collection, &at).map_err(|unwind| machine.passing(unwind, site))
}
