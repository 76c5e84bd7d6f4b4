//! The quick way through a pattern of plain names, such as `[x, y]` or `{left:, right:}`.

use std::rc::Rc;

use kenpali_syntax::ast::{Node, PatternEntry, PatternId, PatternKind};

use super::data::Property;
use super::patterns::Binder;
use super::{Compiler, Frame};
use crate::runtime::machine::{Machine, Probe};
use crate::runtime::value::Value;

/// In a recorded run, each slot that a pattern fills with its probe.
type Probes = Box<[(usize, Rc<Probe>)]>;

/// The slot of each part of a pattern.
struct Targets<Key> {
    slots: Box<[(Key, usize)]>,
    probes: Probes,
}

#[inline(always)]
fn note(probes: &Probes, machine: &Machine, frame: &Frame) {
    probes.iter().for_each(|(slot, probe)| machine.note_value(probe, &frame.slots[*slot]));
}

fn unpacking(slots: impl AsRef<[usize]> + 'static, probes: Probes, general: Binder) -> Binder {
    Binder::new(move |machine, frame, value| {
        let slots = slots.as_ref();
        let array = match value {
            Value::Array(array) => array,
            other => return general.bind_out_of_line(machine, frame, other),
        };
        let Some(elements) = array.as_flat().and_then(|flat| flat.get(..slots.len())) else {
            return general.bind_out_of_line(machine, frame, Value::Array(array));
        };
        for (&slot, element) in slots.iter().zip(elements) {
            frame.slots[slot].set(element.share());
        }
        note(&probes, machine, frame);
        Ok(())
    })
}

impl Compiler<'_, '_> {
    /// Copies the parts straight to their slots, and leaves any other case to `binder`.
    pub(super) fn with_shortcut(&mut self, id: PatternId, binder: Binder) -> Binder {
        if self.is_debugged() {
            return binder;
        }
        let ast = self.ast;
        match &ast[id].kind {
            PatternKind::Array(elements)
                if let Some(Targets { slots, probes }) =
                    self.targets(elements.iter().map(|&element| ((), element))) =>
            {
                let slots: Vec<usize> = slots.into_iter().map(|((), slot)| slot).collect();
                match <[usize; 2]>::try_from(slots) {
                    Ok(pair) => unpacking(pair, probes, binder),
                    Err(slots) => unpacking(slots, probes, binder),
                }
            }
            PatternKind::Object(entries) if let Some(targets) = self.properties(entries) => {
                Binder::new(move |machine, frame, value| {
                    let Value::Object(object) = &value else {
                        return binder.bind_out_of_line(machine, frame, value);
                    };
                    for (property, slot) in &targets.slots {
                        match property.find(object) {
                            Some(found) => frame.slots[*slot].set(found.share()),
                            None => return binder.bind_out_of_line(machine, frame, value),
                        }
                    }
                    note(&targets.probes, machine, frame);
                    value.discard();
                    Ok(())
                })
            }
            _ => binder,
        }
    }

    fn properties(&mut self, entries: &[PatternEntry]) -> Option<Targets<Property>> {
        let keys = self.fixed_keys(entries)?.into_iter().map(Property::new);
        self.targets(keys.zip(entries.iter().map(|entry| entry.pattern())))
    }

    fn targets<Key>(
        &mut self,
        parts: impl Iterator<Item = (Key, PatternId)>,
    ) -> Option<Targets<Key>> {
        let (mut slots, mut probes) = (Vec::new(), Vec::new());
        for (key, id) in parts {
            let slot = self.plain_slot(id)?;
            slots.push((key, slot));
            probes.extend(self.probe(Node::Pattern(id)).map(|probe| (slot, probe)));
        }
        Some(Targets { slots: slots.into(), probes: probes.into() })
    }

    /// That of a name which no function has captured before it is bound.
    fn plain_slot(&self, id: PatternId) -> Option<usize> {
        let is_name = matches!(self.ast[id].kind, PatternKind::Name(_));
        let binding =
            self.bindings.get(&id).filter(|_| is_name && !self.early_uses.contains_key(&id))?;
        Some(binding.slot())
    }
}
