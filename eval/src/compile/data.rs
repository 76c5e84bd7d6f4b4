//! Array and object expressions, and indexing.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use kenpali_syntax::ast::{Element, Entry, ExprId, IndexExpr};
use smallvec::SmallVec;

use super::{Code, Compiler, Frame};
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::{
    ArrayOverlay, KeyLayout, List, Object, ObjectBuilder, ObjectOverlay, Str, Types, Value, Values,
};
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
    pub(super) fn push(&self, machine: &mut Machine, frame: &Frame) -> Result<()> {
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

/// A part of an object expression whose keys are written out.
enum Piece {
    Pair(Str),
    Spread,
}

/// The layout that some spread layouts combine to, with the place in it of each value in turn.
struct Plan {
    spread_layouts: SmallVec<[u64; 2]>,
    layout: Rc<KeyLayout>,
    positions: Box<[usize]>,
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
            return Code::Constant(constants.into());
        }
        match Box::<[Code; 2]>::try_from(codes).map(|pair| *pair) {
            Ok([first, second]) => Code::new(move |machine, frame| {
                Ok(Value::pair(first.run(machine, frame)?, second.run(machine, frame)?))
            }),
            Err(codes) => Code::new(move |machine, frame| {
                let mut list = List::with_capacity(codes.len());
                for code in &codes {
                    list.push(code.run(machine, frame)?);
                }
                Ok(list.into())
            }),
        }
    }

    /// The values of parts that are all constant, which then cost a call nothing.
    fn constants<T: FromIterator<Value>>(&mut self, codes: &[Code]) -> Option<T> {
        let constants = codes.iter().map(|code| code.constant().cloned()).collect::<Option<T>>()?;
        self.function.node_count = self.function.node_count.saturating_sub(codes.len());
        Some(constants)
    }

    pub(super) fn items(&mut self, elements: &[Element]) -> Vec<Item> {
        let item = |element: &Element| match *element {
            Element::Single(id) => Item { code: self.expr(id), is_spread: false },
            Element::Spread(id, _) => {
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

    fn checked(&mut self, id: ExprId, types: Types, subject: &'static str) -> Code {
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

    fn spread_object(&mut self, id: ExprId) -> Code {
        self.checked(id, Types::OBJECT, "what `**` spreads")
    }

    pub(super) fn object(&mut self, id: ExprId, entries: &[Entry]) -> Code {
        let (ast, site) = (self.ast, self.site(id));
        let piece = |entry: &Entry| match *entry {
            Entry::Pair { key, .. } => Some(Piece::Pair(self.linker.intern(ast.string(key)?))),
            Entry::Spread(..) => Some(Piece::Spread),
        };
        let Some(pieces) = entries.iter().map(piece).collect::<Option<Box<[Piece]>>>() else {
            return self.computed_object(site, entries);
        };
        let value = |entry: &Entry| match *entry {
            Entry::Pair { value, .. } => self.expr(value),
            Entry::Spread(value, _) => self.spread_object(value),
        };
        let codes: Box<[Code]> = entries.iter().map(value).collect();
        let key = |piece: &Piece| match piece {
            Piece::Pair(key) => Some(key.clone()),
            Piece::Spread => None,
        };
        let keys: Option<SmallVec<[Str; 8]>> = pieces.iter().map(key).collect();
        let layout = keys.map(|keys| self.linker.layout(&keys));
        let Some(layout) = layout.filter(|layout| layout.len() == codes.len()) else {
            return merged_object(site, pieces, codes);
        };
        if let Some(values) = self.constants(&codes) {
            return Code::Constant(Value::Object(Object::new(layout, values)));
        }
        Code::new(move |machine, frame| {
            let values = run_all(machine, frame, &codes)?;
            Ok(Value::Object(Object::new(layout.clone(), values)))
        })
    }

    /// Each entry as the code of its key, unless it is a spread, and of its value.
    pub(super) fn computed_entries(&mut self, entries: &[Entry]) -> Box<[(Option<Code>, Code)]> {
        let entry = |entry: &Entry| match *entry {
            Entry::Pair { key, value } => (Some(self.key(key)), self.expr(value)),
            Entry::Spread(value, _) => (None, self.spread_object(value)),
        };
        entries.iter().map(entry).collect()
    }

    fn computed_object(&mut self, site: Site, entries: &[Entry]) -> Code {
        let entries = self.computed_entries(entries);
        Code::new(move |machine, frame| {
            let object = build_object(machine, frame, &entries);
            object.map(Value::Object).map_err(|unwind| machine.locating(unwind, Some(site)))
        })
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
        Code::new(move |machine, frame| {
            let (collection, at) = (collection.run(machine, frame)?, at.run(machine, frame)?);
            if let (Value::Array(array), Some(number)) = (&collection, at.as_number())
                && let Some(element) = index::array_element(array, number)
            {
                at.discard();
                return Ok(element);
            }
            if let (Value::String(text), Some(number)) = (&collection, at.as_number())
                && let Some(position) = index::position(number, text.char_count())
            {
                return Ok(text.char_at(position).into());
            }
            look_up(machine, collection, &at, site)
        })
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
    let mut list = List::with_capacity(length);
    (0..parts.len()).for_each(|index| list.extend_from_slice(elements_of(index)));
    Ok(list.into())
}

fn property(record: Code, property: Property, site: Site) -> Code {
    match record {
        Code::Local(slot) => Code::new(move |machine, frame| {
            if let Value::Object(object) = &machine.stack[frame.base + slot]
                && let Some(value) = property.find(object)
            {
                return Ok(value.share());
            }
            let record = machine.stack[frame.base + slot].clone();
            property.read(machine, &record, site)
        }),
        _ => Code::new(move |machine, frame| {
            let record = record.run(machine, frame)?;
            property.read(machine, &record, site)
        }),
    }
}

#[inline(never)]
fn look_up(machine: &mut Machine, collection: Value, at: &Value, site: Site) -> Result<Value> {
    index::index(machine, collection, at).map_err(|unwind| machine.passing(unwind, site))
}

#[inline]
fn run_all(machine: &mut Machine, frame: &Frame, codes: &[Code]) -> Result<Values> {
    let mut values = Values::with_capacity(codes.len());
    for code in codes {
        values.push(code.run(machine, frame)?);
    }
    Ok(values)
}

pub(super) fn build_object(
    machine: &mut Machine,
    frame: &Frame,
    entries: &[(Option<Code>, Code)],
) -> Result<Rc<Object>> {
    let mut builder = ObjectBuilder::default();
    for (key, value) in entries {
        let key = key.as_ref().map(|key| key.run(machine, frame)).transpose()?;
        match (key, value.run(machine, frame)?) {
            (Some(Value::String(key)), value) => {
                machine.charge_bytes(key.len())?;
                builder.insert(key, value);
            }
            (_, Value::Object(object)) => builder.spread(machine, object)?,
            _ => {}
        }
    }
    Ok(builder.build())
}

/// An object with spreads or repeated keys. Its layout is worked out again only when theirs change.
fn merged_object(site: Site, pieces: Box<[Piece]>, codes: Box<[Code]>) -> Code {
    let last_plan = RefCell::new(None::<Plan>);
    Code::new(move |machine, frame| {
        let parts = run_all(machine, frame, &codes)?;
        if spread(&pieces[0], &parts[0])
            .is_some_and(|it| ObjectOverlay::pays(it.len(), parts.len()))
        {
            let object = extended(machine, &pieces, parts);
            return object.map_err(|unwind| machine.locating(unwind, Some(site)));
        }
        let layouts = pieces.iter().zip(&parts).filter_map(|(piece, part)| spread(piece, part));
        let spread_layouts: SmallVec<_> = layouts.map(|object| object.layout().id).collect();
        let mut last_plan = last_plan.borrow_mut();
        let plan = match &mut *last_plan {
            Some(plan) if plan.spread_layouts == spread_layouts => plan,
            stale => {
                let plan = stale.insert(Plan::new(&pieces, &parts, spread_layouts));
                let charged = machine.charge_bytes(plan.layout.key_bytes);
                charged.map_err(|unwind| machine.locating(unwind, Some(site)))?;
                plan
            }
        };
        let charged = machine.charge(plan.positions.len() / 4);
        charged.map_err(|unwind| machine.locating(unwind, Some(site)))?;
        let mut values = Values::with_capacity(plan.layout.len());
        let mut positions = plan.positions.iter();
        let mut place = |value: &Value| match positions.next().and_then(|&at| values.get_mut(at)) {
            Some(earlier) => earlier.set(value.share()),
            None => values.push(value.share()),
        };
        for (piece, part) in pieces.iter().zip(&parts) {
            match spread(piece, part) {
                Some(object) => object.values().iter().for_each(&mut place),
                None => place(part),
            }
        }
        Ok(Value::Object(Object::new(plan.layout.clone(), values)))
    })
}

/// An object that starts by spreading a large one, for which a plan would cost too much.
#[inline(never)]
fn extended(machine: &mut Machine, pieces: &[Piece], parts: Values) -> Result<Value> {
    let mut builder = ObjectBuilder::default();
    for (piece, part) in pieces.iter().zip(parts) {
        match (piece, part) {
            (Piece::Pair(key), value) => builder.insert(key.clone(), value),
            (Piece::Spread, Value::Object(object)) => builder.spread(machine, object)?,
            (Piece::Spread, _) => {}
        }
    }
    Ok(builder.finish())
}

#[inline]
fn spread<'a>(piece: &Piece, part: &'a Value) -> Option<&'a Object> {
    match (piece, part) {
        (Piece::Spread, Value::Object(object)) => Some(object),
        _ => None,
    }
}

impl Plan {
    fn new(pieces: &[Piece], parts: &[Value], spread_layouts: SmallVec<[u64; 2]>) -> Self {
        let mut keys: Vec<&Str> = Vec::new();
        for (piece, part) in pieces.iter().zip(parts) {
            match piece {
                Piece::Pair(key) => keys.push(key),
                Piece::Spread => {
                    keys.extend(spread(piece, part).iter().flat_map(|o| o.layout().keys()))
                }
            }
        }
        let mut layout = KeyLayout::new(keys.iter().copied().cloned());
        // An update such as `{**state, count: 1}` keeps its layout, so a loop of them keeps its plan.
        if let Some(first) = pieces.first().and_then(|piece| spread(piece, &parts[0]))
            && first.len() == layout.len()
        {
            layout = first.layout().clone();
        }
        let positions = keys.iter().filter_map(|key| layout.position_of(key)).collect();
        Self { spread_layouts, layout, positions }
    }
}
