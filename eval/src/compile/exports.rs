//! A unit's top-level definitions, by name.

use std::rc::Rc;

use indexmap::IndexMap;
use kenpali_syntax::ast::{Definition, PatternId};
use lean_string::LeanStr;
use rustc_hash::FxBuildHasher;

use crate::runtime::program::Unit;
use crate::runtime::value::Cell;

pub(super) struct Export {
    pub(super) binding: PatternId,
    /// Among the unit's top-level ones.
    pub(super) definition: u32,
    pub(super) cell: Option<Rc<Cell>>,
}

#[derive(Default)]
pub(super) struct Exports<'p> {
    by_name: IndexMap<&'p LeanStr, Export, FxBuildHasher>,
    /// How far they have been asked for in their order.
    reached: usize,
}

impl<'p> Exports<'p> {
    pub(super) fn of(unit: &'p Unit) -> Self {
        let (definitions, are_statements) = (unit.ast.top_level(), unit.runs_in_order());
        let mut by_name = IndexMap::with_capacity_and_hasher(definitions.len(), FxBuildHasher);
        for (definition, &Definition { pattern, .. }) in (0..).zip(definitions) {
            unit.ast.for_each_binding(pattern, &mut |binding, name| {
                // Of two definitions of one name, the first counts.
                if are_statements || binding == pattern {
                    let export = Export { binding, definition, cell: None };
                    by_name.entry(&name.text).or_insert(export);
                }
            });
        }
        Self { by_name, reached: 0 }
    }

    pub(super) fn position(&mut self, name: &LeanStr) -> Option<usize> {
        // A statement asks for its own name, and often for the one before. A search of a large
        // table would wait for memory.
        let is_at = |&at: &usize| self.by_name.get_index(at).is_some_and(|(it, _)| *it == name);
        let mut nearby = [self.reached + 1, self.reached.wrapping_sub(1), self.reached].into_iter();
        let Some(position) = nearby.find(is_at) else { return self.by_name.get_index_of(name) };
        self.reached = self.reached.max(position);
        Some(position)
    }

    pub(super) fn at(&mut self, position: usize) -> &mut Export {
        &mut self.by_name[position]
    }
}
