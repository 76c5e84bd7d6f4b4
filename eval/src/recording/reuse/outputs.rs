//! The values that a stretch leaves behind, in a form that can serve any number of runs.

use std::rc::Rc;

use kenpali_syntax::with_stack;
use rustc_hash::FxHashMap;

use super::code_map::CodeMap;
use super::ending::Ending;
use super::inputs::Inputs;
use crate::runtime::value::compare::identity;
use crate::runtime::value::{Cell, CellState, Holds, InstanceKind, Object, Value};

#[derive(Clone)]
pub(super) struct Outputs {
    /// That of its last piece.
    pub(super) ending: Ending,
    /// One without a value has failed.
    pub(super) cells: Vec<(Rc<Cell>, Option<Value>)>,
    /// The parts of them that are inputs: by address, the place among [`Inputs::nodes`].
    borrowed: FxHashMap<usize, usize>,
}

impl Outputs {
    /// Gives nothing if they have state, or more parts than `effort`.
    pub(super) fn new(
        ending: Ending,
        cells: Vec<(Rc<Cell>, Option<Value>)>,
        inputs: &Inputs,
        code: &CodeMap,
        effort: usize,
    ) -> Option<Self> {
        let own = Self { ending, cells, borrowed: FxHashMap::default() };
        own.copied(inputs, &|address| inputs.nodes.get_index_of(&address), code, effort)
    }

    /// The same, made of another run's inputs, so that each is the very value that the run has.
    pub(super) fn for_run(&self, inputs: &Inputs, code: &CodeMap) -> Option<Self> {
        match self.borrowed.is_empty() {
            true => Some(self.clone()),
            false => self.copied(inputs, &|it| self.borrowed.get(&it).copied(), code, usize::MAX),
        }
    }

    fn copied(
        &self,
        inputs: &Inputs,
        input_at: &dyn Fn(usize) -> Option<usize>,
        code: &CodeMap,
        effort: usize,
    ) -> Option<Self> {
        let (done, borrowed) = Default::default();
        let mut copier = Copier { inputs, input_at, code, effort, done, borrowed };
        let Self { mut ending, mut cells, .. } = self.clone();
        let result = if let Ending::Gave(value) = &mut ending { Some(value) } else { None };
        for value in result.into_iter().chain(cells.iter_mut().flat_map(|(_, value)| value)) {
            if let Some(copy) = copier.copy(value)? {
                *value = copy;
            }
        }
        Some(Self { ending, cells, borrowed: copier.borrowed })
    }

    pub(super) fn fill_cells(&self) {
        for (cell, value) in &self.cells {
            cell.set(value.clone().map_or(CellState::Failed, CellState::Assigned));
        }
    }

    /// The containers among them that lead to no code, and have the same address in each run.
    pub(super) fn plain_data(&self) -> impl Iterator<Item = (usize, Value)> {
        let values = self.cells.iter().flat_map(|(_, value)| value).chain(self.ending.value());
        let is_plain = |value: &&Value| {
            matches!(value, Value::Array(_) | Value::Object(_) | Value::Instance(_))
                && !value.holds().has(Holds::FUNCTION)
                && self.borrowed.is_empty()
        };
        values.filter(is_plain).map(|value| (identity(value), value.clone()))
    }
}

struct Copier<'a> {
    inputs: &'a Inputs,
    input_at: &'a dyn Fn(usize) -> Option<usize>,
    code: &'a CodeMap,
    effort: usize,
    done: FxHashMap<usize, Option<Value>>,
    borrowed: FxHashMap<usize, usize>,
}

impl Copier<'_> {
    /// Gives nothing for a value that cannot be kept, and `Some(None)` for one that needs no copy:
    /// it holds no input and no overlay.
    fn copy(&mut self, value: &Value) -> Option<Option<Value>> {
        self.effort = self.effort.checked_sub(1)?;
        let is_shared = match value {
            Value::Array(array) => Rc::strong_count(array) > 1,
            Value::Object(object) => Rc::strong_count(object) > 1,
            Value::Closure(_) | Value::Instance(_) => true,
            Value::String(_) => return Some(None),
            _ => return (!value.owns_memory()).then_some(None),
        };
        let address = identity(value);
        if let Some(index) = (self.input_at)(address) {
            let input = self.inputs.nodes[index].clone();
            self.borrowed.insert(identity(&input), index);
            return Some(Some(input));
        }
        // An overlay shares its parts without counting them again, so those are always looked up.
        if let Some(done) = self.done.get(&address) {
            return Some(done.clone());
        }
        let copy = with_stack(|| self.copy_container(value))?;
        if is_shared || copy.is_some() {
            self.done.insert(address, copy.clone());
        }
        Some(copy)
    }

    fn copy_container(&mut self, value: &Value) -> Option<Option<Value>> {
        match value {
            _ if value.holds().has(Holds::MUTABLE) => None,
            Value::Array(array) if array.len() <= self.effort => {
                let parts = self.copy_all(array, array.overlay().is_some())?;
                Some(parts.map(Value::from_iter))
            }
            Value::Object(object) if object.len() <= self.effort => {
                let parts = self.copy_all(object.values(), object.overlay().is_some())?;
                let layout = object.layout();
                Some(parts.map(|parts| Value::Object(Object::new(layout.clone(), parts))))
            }
            Value::Closure(closure) if self.code.owner(closure).is_some() => {
                self.needs_no_copy(closure.captures())
            }
            Value::Instance(instance) if let InstanceKind::Table(table) = &instance.kind => {
                self.needs_no_copy(table.borrow().entries().flat_map(|(key, value)| [key, value]))
            }
            _ => None,
        }
    }

    fn copy_all(&mut self, parts: &[Value], is_overlay: bool) -> Option<Option<Vec<Value>>> {
        let mut copies = is_overlay.then(|| parts.to_vec());
        for (index, part) in parts.iter().enumerate() {
            if let Some(copy) = self.copy(part)? {
                copies.get_or_insert_with(|| parts.to_vec())[index] = copy;
            }
        }
        Some(copies)
    }

    /// A program can tell these from their copies.
    fn needs_no_copy<'v>(
        &mut self,
        mut parts: impl Iterator<Item = &'v Value>,
    ) -> Option<Option<Value>> {
        parts.all(|part| matches!(self.copy(part), Some(None))).then_some(None)
    }
}
