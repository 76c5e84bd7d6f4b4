//! The quick way through a pattern of plain names, such as `[x, y]` or `{left:, right:}`.

use kenpali_syntax::ast::{PatternEntry, PatternId, PatternKind};

use super::Compiler;
use super::data::Property;
use super::patterns::Binder;
use crate::runtime::value::Value;

impl Compiler<'_, '_> {
    /// Copies the parts straight to their slots, and leaves any other case to `binder`.
    pub(super) fn with_shortcut(&mut self, id: PatternId, binder: Binder) -> Binder {
        if self.recording.is_some() || self.is_debugged() {
            return binder;
        }
        let ast = self.ast;
        match &ast[id].kind {
            PatternKind::Array(elements) if let Some(slots) = self.element_slots(elements) => {
                Binder::new(move |machine, frame, value| match &value {
                    Value::Array(array) if let Some(elements) = array.first_flat(slots.len()) => {
                        for (&slot, element) in slots.iter().zip(elements) {
                            frame.slots[slot].set(element.share());
                        }
                        value.discard();
                        Ok(())
                    }
                    _ => binder.bind(machine, frame, value),
                })
            }
            PatternKind::Object(entries) if let Some(slots) = self.property_slots(entries) => {
                Binder::new(move |machine, frame, value| {
                    let Value::Object(object) = &value else {
                        return binder.bind(machine, frame, value);
                    };
                    for (property, slot) in &slots {
                        match property.find(object) {
                            Some(found) => frame.slots[*slot].set(found.share()),
                            None => return binder.bind(machine, frame, value),
                        }
                    }
                    value.discard();
                    Ok(())
                })
            }
            _ => binder,
        }
    }

    fn element_slots(&self, elements: &[PatternId]) -> Option<Box<[usize]>> {
        elements.iter().map(|&element| self.plain_slot(element)).collect()
    }

    fn property_slots(&mut self, entries: &[PatternEntry]) -> Option<Box<[(Property, usize)]>> {
        let keys = self.fixed_keys(entries)?.into_iter().map(Property::new);
        keys.zip(entries).map(|(key, it)| Some((key, self.plain_slot(it.pattern())?))).collect()
    }

    /// That of a name which no function has captured before it is bound.
    fn plain_slot(&self, id: PatternId) -> Option<usize> {
        let is_name = matches!(self.ast[id].kind, PatternKind::Name(_));
        let binding =
            self.bindings.get(&id).filter(|_| is_name && !self.early_uses.contains_key(&id))?;
        Some(binding.slot)
    }
}
