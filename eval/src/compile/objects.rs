//! Object expressions.

use std::cell::RefCell;
use std::rc::Rc;

use kenpali_syntax::ast::{Entry, ExprId};
use smallvec::SmallVec;

use super::{Code, Compiler, Frame};
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::{KeyLayout, Object, ObjectBuilder, ObjectOverlay, Str, Types, Value};

/// A part of an object expression whose keys are written out.
enum Member {
    Pair(Str),
    Spread,
}

/// The layout that some spread layouts combine to, with the place in it of each value in turn.
struct MergePlan {
    /// Which members are spreads, and the id of the layout of each.
    spreads: Box<[(usize, u64)]>,
    layout: Rc<KeyLayout>,
    positions: Box<[usize]>,
}

impl Compiler<'_, '_> {
    fn spread_object(&mut self, id: ExprId) -> Code {
        self.checked(id, Types::OBJECT, "what `**` spreads")
    }

    pub(super) fn object(&mut self, id: ExprId, entries: &[Entry]) -> Code {
        let (ast, site) = (self.ast, self.site(id));
        self.linker.make_room_for_strings(entries.len());
        let member = |entry: &Entry| match *entry {
            Entry::Pair { key, .. } => Some(Member::Pair(self.linker.intern(ast.string(key)?))),
            Entry::Spread(..) => Some(Member::Spread),
        };
        let mut members = Vec::with_capacity(entries.len());
        members.extend(entries.iter().map_while(member));
        if members.len() < entries.len() {
            return self.computed_object(site, entries);
        }
        let value = |entry: &Entry| match *entry {
            Entry::Pair { value, .. } => self.expr(value),
            Entry::Spread(value) => self.spread_object(value),
        };
        let codes: Box<[Code]> = entries.iter().map(value).collect();
        let key = |member: &Member| match member {
            Member::Pair(key) => Some(key.clone()),
            Member::Spread => None,
        };
        let keys: Option<SmallVec<[Str; 8]>> = members.iter().map(key).collect();
        let layout = keys.map(|keys| self.linker.layout(&keys));
        let Some(layout) = layout.filter(|layout| layout.len() == codes.len()) else {
            return merged_object(site, members.into(), codes);
        };
        if let Some(values) = self.constants::<Vec<_>>(&codes) {
            return Code::of(Value::Object(Object::new(layout, values)));
        }
        Code::new(move |machine, frame| {
            let fill = |slots: &mut [Value]| Code::fill(&codes, slots, machine, frame);
            Object::build(layout.clone(), fill).map(Value::Object)
        })
    }

    /// Each entry as the code of its key, unless it is a spread, and of its value.
    pub(super) fn computed_entries(&mut self, entries: &[Entry]) -> Box<[(Option<Code>, Code)]> {
        let entry = |entry: &Entry| match *entry {
            Entry::Pair { key, value } => (Some(self.key(key)), self.expr(value)),
            Entry::Spread(value) => (None, self.spread_object(value)),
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
}

pub(super) fn build_object(
    machine: &mut Machine,
    frame: &mut Frame,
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
fn merged_object(site: Site, members: Box<[Member]>, codes: Box<[Code]>) -> Code {
    let last_plan = RefCell::new(None::<MergePlan>);
    Code::new(move |machine, frame| {
        let base = machine.stack.len();
        codes.iter().try_for_each(|code| code.push(machine, frame))?;
        let object = merged(machine, &members, base, &mut last_plan.borrow_mut());
        machine.truncate(base);
        object.map(Value::Object).map_err(|unwind| machine.locating(unwind, Some(site)))
    })
}

/// The value of each member is on the stack, from `base` up.
fn merged(
    machine: &mut Machine,
    members: &[Member],
    base: usize,
    last_plan: &mut Option<MergePlan>,
) -> Result<Rc<Object>> {
    let parts = &machine.stack[base..];
    if spread(&members[0], &parts[0]).is_some_and(|it| ObjectOverlay::pays(it.len(), parts.len())) {
        return extended(machine, members, base);
    }
    let plan = match last_plan {
        Some(plan) if plan.suits(parts) => plan,
        stale => {
            let plan = stale.insert(MergePlan::new(members, parts));
            machine.charge_bytes(plan.layout.key_bytes)?;
            plan
        }
    };
    machine.charge(plan.positions.len() / 4)?;
    let parts = &mut machine.stack[base..];
    let ([Member::Spread, members @ ..], [Value::Object(first), others @ ..]) =
        (members, &mut *parts)
    else {
        return Object::build(plan.layout.clone(), |slots| {
            place(slots, members, parts, &plan.positions);
            Ok(())
        });
    };
    // The first object's properties keep their places.
    let positions = &plan.positions[first.len()..];
    let mut update = |slots: &mut [Value]| place(slots, members, others, positions);
    if Rc::ptr_eq(first.layout(), &plan.layout) && Object::change(first, &mut update).is_some() {
        return Ok(first.clone());
    }
    Object::build(plan.layout.clone(), |slots| {
        Value::copy_into(slots, first.values());
        update(slots);
        Ok(())
    })
}

fn place(slots: &mut [Value], members: &[Member], parts: &mut [Value], positions: &[usize]) {
    let mut positions = positions.iter();
    for (member, part) in members.iter().zip(parts) {
        if let Some(object) = spread(member, part) {
            let values = object.values().iter().zip(&mut positions);
            values.for_each(|(value, &position)| slots[position].set(value.share()));
        } else if let Some(&position) = positions.next() {
            slots[position].set(part.take());
        }
    }
}

/// An object that starts by spreading a large one, for which a plan would cost too much.
#[inline(never)]
fn extended(machine: &mut Machine, members: &[Member], base: usize) -> Result<Rc<Object>> {
    let mut builder = ObjectBuilder::default();
    for (member, slot) in members.iter().zip(base..) {
        match (member, machine.stack[slot].take()) {
            (Member::Pair(key), value) => builder.insert(key.clone(), value),
            (Member::Spread, Value::Object(object)) => builder.spread(machine, object)?,
            (Member::Spread, _) => {}
        }
    }
    Ok(builder.build())
}

#[inline]
fn spread<'a>(member: &Member, part: &'a Value) -> Option<&'a Object> {
    match (member, part) {
        (Member::Spread, Value::Object(object)) => Some(object),
        _ => None,
    }
}

impl MergePlan {
    #[inline]
    fn suits(&self, parts: &[Value]) -> bool {
        self.spreads
            .iter()
            .all(|&(index, id)| matches!(&parts[index], Value::Object(it) if it.layout().id == id))
    }

    #[inline(never)]
    fn new(members: &[Member], parts: &[Value]) -> Self {
        let (mut keys, mut spreads) = (Vec::<&Str>::new(), Vec::new());
        for (index, (member, part)) in members.iter().zip(parts).enumerate() {
            match (member, part) {
                (Member::Pair(key), _) => keys.push(key),
                (Member::Spread, Value::Object(object)) => {
                    keys.extend(object.layout().keys());
                    spreads.push((index, object.layout().id));
                }
                (Member::Spread, _) => {}
            }
        }
        let mut layout = KeyLayout::new(keys.iter().copied().cloned());
        // An update such as `{**state, count: 1}` keeps its layout, so a loop of them keeps its plan.
        if let Some(first) = members.first().and_then(|member| spread(member, &parts[0]))
            && first.len() == layout.len()
        {
            layout = first.layout().clone();
        }
        let positions = keys.iter().filter_map(|key| layout.position_of(key)).collect();
        Self { spreads: spreads.into(), layout, positions }
    }
}
