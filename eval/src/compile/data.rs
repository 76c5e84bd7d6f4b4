//! Array expressions and indexing.

use std::cell::Cell;

use kenpali_syntax::ast::{Element, ExprId, IndexExpr};
use smallvec::SmallVec;

use super::{Code, Compiler, Frame};
use crate::runtime::code::Slot;
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::{Array, ArrayOverlay, List, Object, Str, Types, Value};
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
        look_up(machine, record.clone(), &self.key.clone().into(), site)
    }
}

/// An element or a positional argument. A spread gives an array.
pub(super) struct Item {
    code: Code,
    is_spread: bool,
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
            value => machine.stack.push(value),
        }
        Ok(())
    }
}

impl Compiler<'_, '_> {
    pub(super) fn array(&mut self, elements: &[Element]) -> Code {
        let items = self.items(elements);
        if items.iter().any(|item| item.is_spread) {
            return Code::new(move |machine, frame| {
                let mut parts = SmallVec::<[_; 4]>::new();
                for item in &items {
                    parts.push(item.code.run(machine, frame)?);
                }
                joined(machine, &items, &parts)
            });
        }
        let codes: Box<[Code]> = items.into_iter().map(|item| item.code).collect();
        if let Some(constants) = self.constants::<List>(&codes) {
            return Code::of(constants.into());
        }
        match Box::<[Code; 2]>::try_from(codes).map(|pair| *pair) {
            Ok([first, second]) => Code::new(move |machine, frame| {
                Ok(Value::pair(first.run(machine, frame)?, second.run(machine, frame)?))
            }),
            Err(codes) => Code::new(move |machine, frame| {
                let array = Array::build(codes.len(), |list| {
                    for code in &codes {
                        list.push(code.run(machine, frame)?);
                    }
                    Ok(())
                });
                array.map(Value::Array)
            }),
        }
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
                let (code, site) =
                    (self.checked(id, Types::SEQUENCE, "what `*` spreads"), self.site(id));
                let code = Code::new(move |machine, frame| {
                    let sequence = code.run(machine, frame)?;
                    let elements = access::elements(machine, sequence);
                    elements.map(Value::Array).map_err(|unwind| machine.passing(unwind, site))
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
            let unwind = machine.wrong_type(&value, types);
            let message = crate::runtime::failure::must_be(subject, &value, types.name);
            let unwind = machine.amend(unwind, |fault| fault.message = Some(message));
            Err(machine.passing(unwind, site))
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
            Code::Leaf(collection) => Code::new(move |machine, frame| {
                let (collection, at) = (collection.get(frame.closure), at.run(machine, frame)?);
                let Some(element) = by_position(collection, &at) else {
                    return look_up(machine, collection.share(), &at, site);
                };
                at.discard();
                Ok(element)
            }),
            _ => Code::new(move |machine, frame| {
                let (collection, at) = (collection.run(machine, frame)?, at.run(machine, frame)?);
                let Some(element) = by_position(&collection, &at) else {
                    return look_up(machine, collection, &at, site);
                };
                at.discard();
                collection.discard();
                Ok(element)
            }),
        }
    }
}

#[inline(always)]
fn by_position(collection: &Value, at: &Value) -> Option<Value> {
    let number = at.as_number()?;
    match collection {
        Value::Array(array) => index::array_element(array, number),
        Value::String(text) => {
            Some(text.char_at(index::position(number, text.char_count())?).into())
        }
        _ => None,
    }
}

/// An array with spreads, from the value of each of its items.
fn joined(machine: &mut Machine, items: &[Item], parts: &[Value]) -> Result<Value> {
    let spread = |index: usize| match &parts[index] {
        Value::Array(array) if items[index].is_spread => Some(array),
        _ => None,
    };
    let length_of = |index| spread(index).map_or(1, |array| array.len());
    let elements_of = |index| spread(index).map_or(&parts[index..=index], |array| array);
    let length: usize = (0..parts.len()).map(length_of).sum();
    let largest = (0..parts.len()).max_by_key(|&index| length_of(index)).unwrap_or(0);
    if let Some(base) = spread(largest)
        && ArrayOverlay::pays(base.len(), length - base.len())
    {
        machine.charge_changes(1 + length - base.len())?;
        let mut overlay = ArrayOverlay::of(base);
        (0..largest).flat_map(elements_of).rev().for_each(|it| overlay.push_front(it.share()));
        let after = (largest + 1..parts.len()).flat_map(elements_of);
        after.for_each(|it| overlay.push_back(it.share()));
        return Ok(overlay.finish());
    }
    machine.reserve_values(length)?;
    let array = Array::build(length, |list| {
        (0..parts.len()).for_each(|index| list.extend_from_slice(elements_of(index)));
        Ok(())
    });
    array.map(Value::Array)
}

fn property(record: Code, property: Property, site: Site) -> Code {
    match record {
        Code::Slot(Slot { index, is_last_use: false, probe: None }) => {
            Code::new(move |machine, frame| {
                let slot = index as usize;
                if let Value::Object(object) = &frame.slots[slot]
                    && let Some(value) = property.find(object)
                {
                    return Ok(value.share());
                }
                let record = frame.slots[slot].clone();
                property.read(machine, &record, site)
            })
        }
        _ => Code::new(move |machine, frame| {
            let record = record.run(machine, frame)?;
            let result = property.read(machine, &record, site);
            record.discard();
            result
        }),
    }
}

#[inline(never)]
fn look_up(machine: &mut Machine, collection: Value, at: &Value, site: Site) -> Result<Value> {
    index::index(machine, collection, at).map_err(|unwind| machine.passing(unwind, site))
}
