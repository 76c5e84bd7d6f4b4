//! Patterns, which take a value apart and give its parts names.

use std::rc::Rc;

use kenpali_syntax::ast::{Node, PatternEntry, PatternId, PatternKind};
use kenpali_syntax::with_stack;
use rustc_hash::FxHashSet;

use super::data::Property;
use super::scope::{EarlyUse, State};
use super::{Code, Compiler, Frame};
use crate::runtime::access;
use crate::runtime::index::{missing_element, missing_property};
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::stream::Cursor;
use crate::runtime::value::{
    Array, ArrayOverlay, CellState, Object, ObjectBuilder, ObjectOverlay, Str, Types, Value,
};

type Bind = dyn Fn(&mut Machine, &mut Frame, Value) -> Result<()>;

pub(super) enum Binder {
    Ignore,
    Slot(usize),
    Boxed(Box<Bind>),
}

impl Binder {
    pub(super) fn new(
        bind: impl Fn(&mut Machine, &mut Frame, Value) -> Result<()> + 'static,
    ) -> Self {
        Self::Boxed(Box::new(bind))
    }

    #[inline(always)]
    pub(super) fn bind(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        value: Value,
    ) -> Result<()> {
        match self {
            Self::Ignore => value.discard(),
            Self::Slot(slot) => frame.slots[*slot].set(value),
            Self::Boxed(bind) => return bind(machine, frame, value),
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn bind_out_of_line(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        value: Value,
    ) -> Result<()> {
        self.bind(machine, frame, value)
    }
}

/// What a pattern takes apart, which decides the error for a missing part.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Value,
    Arguments,
}

/// An element or a property of a pattern.
struct Part {
    /// Kenpali evaluates it even when the part is there.
    default: Option<Code>,
    binder: Binder,
}

impl Part {
    /// Whether there was a value to bind.
    #[inline(always)]
    fn bind(&self, machine: &mut Machine, frame: &mut Frame, mut found: Value) -> Result<bool> {
        if let Some(default) = &self.default {
            let default = default.run(machine, frame)?;
            if found.is_unset() { found.set(default) } else { default.discard() }
        } else if found.is_unset() {
            return Ok(false);
        }
        self.binder.bind(machine, frame, found).map(|()| true)
    }
}

impl Drop for Part {
    fn drop(&mut self) {
        with_stack(|| self.binder = Binder::Ignore);
    }
}

impl Compiler<'_, '_> {
    pub(super) fn binder(&mut self, id: PatternId) -> Binder {
        self.function.node_count += 1;
        let ast = self.ast;
        let binder = match &ast[id].kind {
            PatternKind::Ignore => return Binder::Ignore,
            PatternKind::Optional { pattern, .. } | PatternKind::Rest(pattern) => {
                return self.binder(*pattern);
            }
            PatternKind::Name(_) => {
                let binder = self.name_binder(id);
                self.stepped_binder(id, binder)
            }
            PatternKind::Array(elements) => {
                let binder = with_stack(|| self.array_binder(elements, Source::Value));
                self.with_shortcut(id, self.located(id, binder))
            }
            PatternKind::Object(entries) => {
                let binder = with_stack(|| self.object_binder(entries, Source::Value));
                self.with_shortcut(id, self.located(id, binder))
            }
        };
        self.recording_binder(id, binder)
    }

    fn located(&self, id: PatternId, binder: Binder) -> Binder {
        let site = Site { home: self.home, node: Node::Pattern(id).into() };
        Binder::new(move |machine, frame, value| {
            let bound = machine.nested(|machine| binder.bind(machine, frame, value));
            bound.map_err(|unwind| machine.locating(unwind, Some(site)))
        })
    }

    fn name_binder(&mut self, id: PatternId) -> Binder {
        self.set_state(id, State::Assigned);
        let slot = self.bindings[&id].slot();
        let Some(early_use) = self.early_uses.get(&id).cloned() else { return Binder::Slot(slot) };
        Binder::new(move |_, frame, value| {
            let held = std::mem::replace(&mut frame.slots[slot], value.clone());
            if let (EarlyUse::Global(cell), _) | (_, Value::Cell(cell)) = (&early_use, &held) {
                cell.set(CellState::Assigned(value));
            }
            Ok(())
        })
    }

    fn part(&mut self, id: PatternId) -> Part {
        let default = match self.ast[id].kind {
            PatternKind::Optional { default, .. } => Some(self.expr(default)),
            _ => None,
        };
        Part { default, binder: self.binder(id) }
    }

    /// Binds one argument, which is unset if it was not given.
    pub(super) fn argument_binder(&mut self, id: PatternId, name: Str) -> Binder {
        let part = self.part(id);
        let binder =
            Binder::new(move |machine, frame, it| match part.bind(machine, frame, it)? {
                true => Ok(()),
                false => Err(machine.missing_argument(&name)),
            });
        // The shortcut would pass by the pattern's own probe.
        if self.may_be_watched() { binder } else { self.with_shortcut(id, binder) }
    }

    pub(super) fn array_binder(&mut self, elements: &[PatternId], source: Source) -> Binder {
        let ast = self.ast;
        let rest = elements.iter().position(|&id| matches!(ast[id].kind, PatternKind::Rest(_)));
        let parts: Box<[Part]> = elements.iter().map(|&id| self.part(id)).collect();
        let (elements, whole_ast) = (Box::<[PatternId]>::from(elements), self.unit.ast.clone());
        Binder::new(move |machine, frame, value| {
            let missing = match &value {
                Value::Array(array) if rest.is_none() => {
                    bind_array(machine, frame, &parts, array, 0)?
                }
                _ if value.is(Types::TUPLE) => {
                    let input = access::cursor(machine, value.clone())?;
                    bind_sequence(machine, frame, &parts, rest, input)?
                }
                _ => return Err(machine.wrong_type(&value, Types::TUPLE)),
            };
            let Some(missing) = missing else { return Ok(()) };
            let name = whole_ast.describe_pattern(elements[missing]);
            Err(match source {
                Source::Value => missing_element(machine, value, &name),
                Source::Arguments => machine.missing_argument(&name),
            })
        })
    }

    pub(super) fn object_binder(&mut self, entries: &[PatternEntry], source: Source) -> Binder {
        let types = if self.native_module().has_instances { Types::RECORD } else { Types::OBJECT };
        if let Some(keys) = self.fixed_keys(entries) {
            let parts = keys.into_iter().zip(entries);
            let parts: Box<[_]> = parts
                .map(|(key, entry)| (Property::new(key), self.part(entry.pattern())))
                .collect();
            return Binder::new(move |machine, frame, value| {
                let object = record(machine, value, types)?;
                for (property, part) in &parts {
                    let found = property.find(&object).map_or(Value::Unset, Value::share);
                    if !part.bind(machine, frame, found)? {
                        return Err(missing_key(machine, source, object, property.key.clone()));
                    }
                }
                Ok(())
            });
        }
        let mut parts = Vec::new();
        for entry in entries {
            if let PatternEntry::Pair { key, pattern } = *entry {
                parts.push((self.key(key), self.part(pattern)));
            }
        }
        let rests = entries.iter().filter(|entry| matches!(entry, PatternEntry::Rest(..)));
        let rests: Box<[Part]> = rests.map(|entry| self.part(entry.pattern())).collect();
        Binder::new(move |machine, frame, value| {
            let (object, mut taken) = (record(machine, value, types)?, Taken::default());
            if ObjectOverlay::pays(object.len(), parts.len()) {
                return bind_large_object(machine, frame, &parts, &rests, object, source);
            }
            for (key, part) in &parts {
                let Value::String(key) = key.run(machine, frame)? else { continue };
                machine.charge_bytes(key.len())?;
                let position = object.layout().position_of(&key).filter(|&at| taken.insert(at));
                let found = position.map_or(Value::Unset, |at| object.values()[at].share());
                if !part.bind(machine, frame, found)? {
                    return Err(missing_key(machine, source, object, key));
                }
            }
            for rest in &rests {
                machine.charge_keys(&object)?;
                let mut others = ObjectBuilder::default();
                let entries = object.entries().enumerate().filter(|(at, _)| !taken.contains(*at));
                entries.for_each(|(_, (key, value))| others.insert(key.clone(), value.share()));
                rest.bind(machine, frame, others.finish())?;
            }
            Ok(())
        })
    }
}

/// What is left of the object shares its other properties.
fn bind_large_object(
    machine: &mut Machine,
    frame: &mut Frame,
    parts: &[(Code, Part)],
    rests: &[Part],
    object: Rc<Object>,
    source: Source,
) -> Result<()> {
    machine.charge_changes(parts.len())?;
    let mut others = ObjectOverlay::of(&object);
    for (key, part) in parts {
        let Value::String(key) = key.run(machine, frame)? else { continue };
        machine.charge_bytes(key.len())?;
        if !part.bind(machine, frame, others.remove(&key).unwrap_or_default())? {
            return Err(missing_key(machine, source, object, key));
        }
    }
    let others = Value::Object(others.finish());
    rests.iter().try_for_each(|rest| rest.bind(machine, frame, others.clone()).map(drop))
}

/// The positions of the properties that a pattern has named. The first 64 take no allocation.
#[derive(Default)]
struct Taken {
    first: u64,
    others: FxHashSet<usize>,
}

impl Taken {
    /// Whether it was not taken before.
    fn insert(&mut self, position: usize) -> bool {
        let is_new = !self.contains(position);
        match position {
            0..64 => self.first |= 1 << position,
            _ => _ = self.others.insert(position),
        }
        is_new
    }

    fn contains(&self, position: usize) -> bool {
        match position {
            0..64 => self.first & (1 << position) != 0,
            _ => self.others.contains(&position),
        }
    }
}

/// Gives the position of the part that had no element, if any.
#[inline]
fn bind_array(
    machine: &mut Machine,
    frame: &mut Frame,
    parts: &[Part],
    array: &Array,
    start: usize,
) -> Result<Option<usize>> {
    for (position, part) in parts.iter().enumerate() {
        let element = array.get(start + position).map_or(Value::Unset, Value::share);
        if !part.bind(machine, frame, element)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

/// A rest at the end of a stream stays a stream. Any other is an array.
fn bind_sequence(
    machine: &mut Machine,
    frame: &mut Frame,
    parts: &[Part],
    rest: Option<usize>,
    mut input: Cursor,
) -> Result<Option<usize>> {
    let (leading, trailing) = parts.split_at(rest.unwrap_or(parts.len()));
    for (position, part) in leading.iter().enumerate() {
        let element = if input.is_empty() { Value::Unset } else { input.take(machine)? };
        if !part.bind(machine, frame, element)? {
            return Ok(Some(position));
        }
    }
    let Some((rest, trailing)) = trailing.split_first() else { return Ok(None) };
    let (array, start) = match input {
        Cursor::Array(array, start) => (array, start),
        Cursor::Stream(stream) if trailing.is_empty() => {
            return rest.bind(machine, frame, stream.into()).map(|_| None);
        }
        _ => (Array::new(input.collect(machine)?), 0),
    };
    let end = array.len().saturating_sub(trailing.len()).max(start);
    let middle = if end - start == array.len() {
        Value::Array(array.clone())
    } else if ArrayOverlay::pays(end - start, parts.len()) {
        machine.charge_changes(1)?;
        let mut overlay = ArrayOverlay::of(&array);
        overlay.keep(start..end);
        overlay.finish()
    } else {
        machine.reserve_values(end - start)?;
        Value::Array(Array::joining(&array[start..end], &[]))
    };
    rest.bind(machine, frame, middle)?;
    let missing = bind_array(machine, frame, trailing, &array, end)?;
    Ok(missing.map(|position| leading.len() + 1 + position))
}

#[inline]
fn record(machine: &mut Machine, value: Value, types: Types) -> Result<Rc<Object>> {
    match value {
        Value::Object(object) => Ok(object),
        _ if value.is(types) => crate::library::objects::to_object(machine, value),
        _ => Err(machine.wrong_type(&value, types)),
    }
}

#[cold]
fn missing_key(
    machine: &mut Machine,
    source: Source,
    object: Rc<Object>,
    key: Str,
) -> crate::runtime::machine::Unwind {
    match source {
        Source::Value => missing_property(machine, Value::Object(object), key.into()),
        Source::Arguments => machine.missing_argument(&key),
    }
}
