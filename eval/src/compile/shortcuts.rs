//! The quick way through a pattern of plain names, such as `[x, y]` or `{left:, right:}`.

use std::rc::Rc;

use kenpali_syntax::ast::{Node, PatternEntry, PatternId, PatternKind};

use super::data::Property;
use super::patterns::Binder;
use super::{Compiler, Frame};
use crate::runtime::machine::{Machine, Probe};
use crate::runtime::value::Value;

/// Where each part goes, and in a recorded run the probes of those slots.
struct Targets<Key> {
    slots: Box<[(Key, usize)]>,
    probes: Box<[(usize, Rc<Probe>)]>,
}

impl<Key> Targets<Key> {
    #[inline(always)]
    fn note(&self, machine: &Machine, frame: &Frame) {
        self.probes.iter().for_each(|(slot, probe)| machine.note_value(probe, &frame.slots[*slot]));
    }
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
                if let Some(targets) = self.targets(elements.iter().copied().enumerate()) =>
            {
                let length = elements.len();
                Binder::new(move |machine, frame, value| {
                    let flat =
                        if let Value::Array(array) = &value { array.as_flat() } else { None };
                    let Some(elements) = flat.filter(|elements| elements.len() >= length) else {
                        return binder.bind_out_of_line(machine, frame, value);
                    };
                    for &(position, slot) in &targets.slots {
                        frame.slots[slot].set(elements[position].share());
                    }
                    targets.note(machine, frame);
                    value.discard();
                    Ok(())
                })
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
                    targets.note(machine, frame);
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
        Some(binding.slot)
    }
}
