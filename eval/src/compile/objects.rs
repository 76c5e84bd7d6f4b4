//! Object expressions.

use std::cell::RefCell;
use std::rc::Rc;

use kenpali_syntax::ast::{Entry, ExprId};
use smallvec::SmallVec;

use super::{Code, Compiler, Frame};
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::{
    KeyLayout, Object, ObjectBuilder, ObjectOverlay, Str, Types, Value, Values,
};

/// A part of an object expression whose keys are written out.
enum Member {
    Pair(Str),
    Spread,
}

/// The layout that some spread layouts combine to, with the place in it of each value in turn.
struct MergePlan {
    spread_layouts: SmallVec<[u64; 2]>,
    layout: Rc<KeyLayout>,
    positions: Box<[usize]>,
}

impl Compiler<'_, '_> {
    fn spread_object(&mut self, id: ExprId) -> Code {
        self.checked(id, Types::OBJECT, "what `**` spreads")
    }

    pub(super) fn object(&mut self, id: ExprId, entries: &[Entry]) -> Code {
        let (ast, site) = (self.ast, self.site(id));
        let member = |entry: &Entry| match *entry {
            Entry::Pair { key, .. } => Some(Member::Pair(self.linker.intern(ast.string(key)?))),
            Entry::Spread(..) => Some(Member::Spread),
        };
        let Some(members) = entries.iter().map(member).collect::<Option<Box<[Member]>>>() else {
            return self.computed_object(site, entries);
        };
        let value = |entry: &Entry| match *entry {
            Entry::Pair { value, .. } => self.expr(value),
            Entry::Spread(value, _) => self.spread_object(value),
        };
        let codes: Box<[Code]> = entries.iter().map(value).collect();
        let key = |member: &Member| match member {
            Member::Pair(key) => Some(key.clone()),
            Member::Spread => None,
        };
        let keys: Option<SmallVec<[Str; 8]>> = members.iter().map(key).collect();
        let layout = keys.map(|keys| self.linker.layout(&keys));
        let Some(layout) = layout.filter(|layout| layout.len() == codes.len()) else {
            return merged_object(site, members, codes);
        };
        if let Some(values) = self.constants(&codes) {
            return Code::of(Value::Object(Object::new(layout, values)));
        }
        Code::new(move |machine, frame| {
            let fill = |values: &mut Values| run_all(machine, frame, &codes, values);
            Object::build(layout.clone(), fill).map(Value::Object)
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
}

#[inline(always)]
fn run_all(
    machine: &mut Machine,
    frame: &mut Frame,
    codes: &[Code],
    values: &mut Values,
) -> Result<()> {
    for code in codes {
        values.push(code.run(machine, frame)?);
    }
    Ok(())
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
        let mut parts = Values::new();
        run_all(machine, frame, &codes, &mut parts)?;
        if spread(&members[0], &parts[0])
            .is_some_and(|it| ObjectOverlay::pays(it.len(), parts.len()))
        {
            let object = extended(machine, &members, parts);
            return object.map_err(|unwind| machine.locating(unwind, Some(site)));
        }
        let layouts = members.iter().zip(&parts).filter_map(|(member, part)| spread(member, part));
        let spread_layouts: SmallVec<_> = layouts.map(|object| object.layout().id).collect();
        let mut last_plan = last_plan.borrow_mut();
        let plan = match &mut *last_plan {
            Some(plan) if plan.spread_layouts == spread_layouts => plan,
            stale => {
                let plan = stale.insert(MergePlan::new(&members, &parts, spread_layouts));
                let charged = machine.charge_bytes(plan.layout.key_bytes);
                charged.map_err(|unwind| machine.locating(unwind, Some(site)))?;
                plan
            }
        };
        let charged = machine.charge(plan.positions.len() / 4);
        charged.map_err(|unwind| machine.locating(unwind, Some(site)))?;
        let object = Object::build(plan.layout.clone(), |values| {
            let mut positions = plan.positions.iter();
            for (member, part) in members.iter().zip(&parts) {
                let own = spread(member, part).map_or(std::slice::from_ref(part), Object::values);
                for (value, &position) in own.iter().zip(&mut positions) {
                    match values.get_mut(position) {
                        Some(earlier) => earlier.set(value.share()),
                        None => values.push(value.share()),
                    }
                }
            }
            Ok(())
        });
        object.map(Value::Object)
    })
}

/// An object that starts by spreading a large one, for which a plan would cost too much.
#[inline(never)]
fn extended(machine: &mut Machine, members: &[Member], parts: Values) -> Result<Value> {
    let mut builder = ObjectBuilder::default();
    for (member, part) in members.iter().zip(parts) {
        match (member, part) {
            (Member::Pair(key), value) => builder.insert(key.clone(), value),
            (Member::Spread, Value::Object(object)) => builder.spread(machine, object)?,
            (Member::Spread, _) => {}
        }
    }
    Ok(builder.finish())
}

#[inline]
fn spread<'a>(member: &Member, part: &'a Value) -> Option<&'a Object> {
    match (member, part) {
        (Member::Spread, Value::Object(object)) => Some(object),
        _ => None,
    }
}

impl MergePlan {
    fn new(members: &[Member], parts: &[Value], spread_layouts: SmallVec<[u64; 2]>) -> Self {
        let mut keys: Vec<&Str> = Vec::new();
        for (member, part) in members.iter().zip(parts) {
            match member {
                Member::Pair(key) => keys.push(key),
                Member::Spread => {
                    keys.extend(spread(member, part).iter().flat_map(|o| o.layout().keys()))
                }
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
        Self { spread_layouts, layout, positions }
    }
}
