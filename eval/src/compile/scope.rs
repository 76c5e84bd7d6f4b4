//! Where each name lives, and the code that reads it.
//!
//! A closure copies the values that it captures. A name that has no value yet is captured as a
//! cell instead, which its definition fills.

use std::rc::Rc;

use indexmap::IndexSet;
use kenpali_syntax::ast::{ExprId, Ident, PatternId};
use lean_string::LeanStr;
use rustc_hash::FxBuildHasher;

use super::bindings::Binding;
use super::piece::{IsLastRead, Read};
use super::{Code, Compiler};
use crate::runtime::machine::{Cause, Machine, Result, Unwind};
use crate::runtime::value::{Cell, CellState, Value};

#[derive(Clone, Copy)]
pub(super) enum State {
    Pending,
    /// Its value is the function being compiled, which can therefore find itself.
    Defining,
    Assigned,
    /// Its value is a constant.
    Known,
    /// Its slot always holds a cell.
    OnDemand,
}

/// How functions reach a name that they capture before it has a value.
#[derive(Clone)]
pub(super) enum EarlyUse {
    /// The slot holds a cell until the definition runs.
    CellInSlot,
    /// Outside any function, a definition runs once, so code can hold its cell.
    Global(Rc<Cell>),
}

#[derive(Default)]
pub(super) struct FunctionScope {
    pub(super) captures: IndexSet<PatternId, FxBuildHasher>,
    pub(super) next_slot: usize,
    pub(super) frame_size: usize,
    pub(super) node_count: usize,
}

impl Compiler<'_, '_> {
    pub(super) fn new_slot(&mut self) -> usize {
        self.function.next_slot += 1;
        self.function.frame_size = self.function.frame_size.max(self.function.next_slot);
        self.function.next_slot - 1
    }

    /// Names that are declared inside are gone afterwards, and their slots are free.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (next_slot, outer_bindings) = (self.function.next_slot, self.bindings.count());
        let result = inside(self);
        self.bindings.truncate(outer_bindings);
        self.function.next_slot = next_slot;
        result
    }

    pub(super) fn declare_at(&mut self, id: PatternId, slot: usize, state: State) {
        let (level, remaining_uses) = (self.enclosing.len() as u32, self.unit.names.use_count(id));
        self.bindings.insert(id, Binding { level, slot: slot as u32, state, remaining_uses });
    }

    /// Gives a slot to each name of a pattern, and adds the names to `declared`.
    pub(super) fn declare(&mut self, pattern: PatternId, declared: &mut Vec<PatternId>) {
        self.ast.for_each_binding(pattern, &mut |id, _| {
            let slot = self.new_slot();
            self.declare_at(id, slot, State::Pending);
            declared.push(id);
        });
    }

    pub(super) fn set_state(&mut self, id: PatternId, state: State) {
        if let Some(binding) = self.bindings.get_mut(&id) {
            binding.state = state;
        }
    }

    /// Makes the cells that a scope's names need, and then runs its code.
    pub(super) fn with_cells(&self, declared: &[PatternId], code: Code) -> Code {
        let with_cell = declared.iter().filter(|id| {
            matches!(self.early_uses.get(id), Some(EarlyUse::CellInSlot))
                || matches!(self.bindings[id].state, State::OnDemand)
        });
        let slots: Box<[usize]> = with_cell.map(|id| self.bindings[id].slot()).collect();
        if slots.is_empty() {
            return code;
        }
        Code::new(move |machine, frame| {
            for &slot in &slots {
                let cell = Value::Cell(Cell::new(machine));
                frame.slots[slot].set(cell);
            }
            code.run(machine, frame)
        })
    }

    pub(super) fn name(&mut self, id: ExprId, name: &Ident) -> Code {
        let target = self.unit.names.target(id);
        let Some((target, binding)) = target.and_then(|t| Some((t, self.bindings.get_mut(&t)?)))
        else {
            return self.outer_name(id, name);
        };
        binding.remaining_uses = binding.remaining_uses.saturating_sub(1);
        match binding.state {
            State::Known => {
                let value = self.bindings.read_known(target);
                Code::of(value.expect("no name is compiled more often than it is used"))
            }
            State::Assigned | State::Defining => self.storage(target),
            State::OnDemand => self.through_cell(id, target, &name.text),
            State::Pending if binding.level as usize == self.enclosing.len() => {
                let (name, site) = (name.text.clone(), self.site(id));
                Code::new(move |machine, _| {
                    let unwind = unassigned(machine, &name);
                    Err(machine.passing(unwind, site))
                })
            }
            State::Pending => {
                let early_use =
                    self.early_uses.entry(target).or_insert_with(|| match binding.level {
                        0 => EarlyUse::Global(Cell::new(self.machine)),
                        _ => EarlyUse::CellInSlot,
                    });
                match early_use.clone() {
                    EarlyUse::Global(cell) => self.global(id, cell, &name.text),
                    EarlyUse::CellInSlot => self.through_cell(id, target, &name.text),
                }
            }
        }
    }

    /// Reads what holds a name in the present function: its value, or its cell.
    pub(super) fn storage(&mut self, id: PatternId) -> Code {
        let binding = &self.bindings[&id];
        match (self.enclosing.len() - binding.level as usize, &binding.state) {
            (0, State::Assigned) => Code::slot(binding.slot(), binding.remaining_uses == 0),
            (0, _) => Code::slot(binding.slot(), false),
            (1, State::Defining) => Code::new(|_, frame| Ok(Value::Closure(frame.closure.clone()))),
            _ => Code::captured(self.function.captures.insert_full(id).0),
        }
    }

    /// Whether a name means the function that it stands in.
    pub(super) fn is_own_name(&self, id: ExprId) -> bool {
        let binding = self.unit.names.target(id).and_then(|target| self.bindings.get(&target));
        binding.is_some_and(|binding| {
            matches!(binding.state, State::Defining)
                && binding.level as usize + 1 == self.enclosing.len()
        })
    }

    fn through_cell(&mut self, id: ExprId, target: PatternId, name: &LeanStr) -> Code {
        let (storage, name, site) = (self.storage(target), name.clone(), self.site(id));
        Code::new(move |machine, frame| match storage.run(machine, frame)? {
            Value::Cell(cell) => {
                read_cell(machine, &cell, &name).map_err(|unwind| machine.passing(unwind, site))
            }
            _ => Err(machine.raise(Cause::Dependent)),
        })
    }

    pub(super) fn global(&mut self, id: ExprId, cell: Rc<Cell>, name: &LeanStr) -> Code {
        let (name, site) = (name.clone(), self.site(id));
        let runs_once = self.enclosing.is_empty() && self.unit.runs_in_order();
        let is_last = self.recording.as_mut().and_then(|recording| {
            let is_last = runs_once.then(IsLastRead::default);
            let read = Read { cell: cell.clone(), name: Some(id), is_last: is_last.clone() };
            recording.parts.reads.push(read);
            is_last
        });
        let Some(is_last) = is_last else {
            return Code::new(
                #[inline(always)]
                move |machine, _| {
                    read_cell(machine, &cell, &name).map_err(|unwind| machine.passing(unwind, site))
                },
            );
        };
        Code::new(move |machine, _| {
            let value = read_cell(machine, &cell, &name);
            if is_last.get() && value.is_ok() {
                cell.set(CellState::Unassigned);
            }
            value.map_err(|unwind| machine.passing(unwind, site))
        })
    }
}

#[inline(always)]
pub(crate) fn read_cell(machine: &mut Machine, cell: &Cell, name: &LeanStr) -> Result<Value> {
    if let CellState::Assigned(value) = &*cell.state.borrow() {
        return Ok(value.copy());
    }
    force(machine, cell, name)
}

#[cold]
fn force(machine: &mut Machine, cell: &Cell, name: &LeanStr) -> Result<Value> {
    let state = cell.state.replace(CellState::Unassigned);
    let result = match &state {
        CellState::Assigned(value) => Ok(value.clone()),
        CellState::OnDemand(thunk) => machine.call_with(thunk, []),
        CellState::Unassigned => Err(unassigned(machine, name)),
        CellState::Failed => Err(machine.raise(Cause::Dependent)),
    };
    // After a failure the cell is as it was, so asking again gives the same error.
    cell.set(result.as_ref().map_or(state, |value| CellState::Assigned(value.clone())));
    result
}

fn unassigned(machine: &mut Machine, name: &LeanStr) -> Unwind {
    machine.fail("nameUsedBeforeAssignment", [("name", name.as_str().into())])
}
