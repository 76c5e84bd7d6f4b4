//! In a recorded run, a failure takes away only what depends on it.

use std::rc::Rc;

use kenpali_syntax::ast::{Block, Definition, ExprId, Node, PatternKind};

use super::blocks::Statement;
use super::scope::EarlyUse;
use super::{Code, Compiler, Frame};
use crate::runtime::machine::{Cause, Fault, Machine, Probe, Result, Unwind};
use crate::runtime::value::{Cell, CellState, Value};

/// A statement whose names can be left without values.
pub(super) struct Fallible {
    statement: Statement,
    names: Vec<BoundName>,
    /// A statement that names nothing may be a check that guards the rest of its block.
    is_guard: bool,
}

struct BoundName {
    slot: usize,
    /// Its cell, if that is not in the slot.
    global: Option<Rc<Cell>>,
    probe: Option<Rc<Probe>>,
}

impl Fallible {
    /// Call it while the machine holds the fault.
    fn abandon(&self, machine: &mut Machine, frame: &mut Frame) {
        for BoundName { slot, global, probe } in &self.names {
            let held = std::mem::take(&mut frame.slots[*slot]);
            if let (Some(cell), _) | (_, Value::Cell(cell)) = (global, &held) {
                cell.set(CellState::Failed);
            }
            probe.iter().for_each(|probe| machine.note_failure(probe));
        }
    }

    pub(super) fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<()> {
        self.statement.run(machine, frame).inspect_err(|_| self.abandon(machine, frame))
    }
}

impl Compiler<'_, '_> {
    /// The parts of half-typed code still run, since completion wants their values.
    pub(super) fn broken(&mut self, id: ExprId, parts: &[ExprId]) -> Code {
        let unit = self.unit;
        let message = || format!("the module `{}` has a syntax error", unit.name);
        let failure = self.unrunnable(id, "brokenModule".into(), message);
        if self.recording.is_none() {
            return failure;
        }
        let parts: Box<[Code]> = parts.iter().map(|&part| self.expr(part)).collect();
        Code::new(move |machine, frame| {
            for part in &parts {
                let outcome = machine.attempt(|machine| part.run(machine, frame));
                if let Err(fault @ Fault { cause: Cause::Limit(_), .. }) = outcome {
                    return Err(machine.resume(fault));
                }
            }
            failure.run(machine, frame)
        })
    }

    pub(super) fn fallible(&mut self, definition: Definition) -> Fallible {
        let (statement, mut names) = (self.statement(definition), Vec::new());
        self.ast.for_each_binding(definition.pattern, &mut |id, _| {
            let binding = &self.bindings[&id];
            let (slot, global) = match self.early_uses.get(&id) {
                Some(EarlyUse::Global(cell)) => (binding.slot(), Some(cell.clone())),
                _ => (binding.slot(), None),
            };
            names.push(BoundName { slot, global, probe: self.probe(Node::Pattern(id)) });
        });
        let is_guard = matches!(self.ast[definition.pattern].kind, PatternKind::Ignore);
        Fallible { statement, names, is_guard }
    }

    /// The same for a whole piece that defines one name, in one closure and without a slot.
    pub(super) fn filling(&mut self, definition: Definition, cell: Rc<Cell>) -> Code {
        let value = self.named_expr(definition);
        let probe = self.new_probe(Node::Pattern(definition.pattern));
        Code::new(move |machine, frame| match value.run(machine, frame) {
            Ok(value) => {
                probe.iter().for_each(|probe| machine.note_value(probe, &value));
                cell.set(CellState::Assigned(value));
                Ok(Value::Null)
            }
            Err(unwind) => {
                cell.set(CellState::Failed);
                probe.iter().for_each(|probe| machine.note_failure(probe));
                Err(unwind)
            }
        })
    }

    /// After a failure it runs the rest for their values, and then fails as it would have at once.
    pub(super) fn tolerant_block(&mut self, block: &Block) -> Code {
        let statements: Vec<_> = block.definitions.iter().map(|&it| self.fallible(it)).collect();
        let result = self.expr(block.result);
        match <[Fallible; 1]>::try_from(statements) {
            Ok(one) => tolerantly(one, result),
            Err(statements) => tolerantly(statements, result),
        }
    }
}

fn tolerantly(statements: impl AsRef<[Fallible]> + 'static, result: Code) -> Code {
    Code::new(move |machine, frame| {
        let (top, statements) = (machine.stack.len(), statements.as_ref());
        for (index, Fallible { statement, .. }) in statements.iter().enumerate() {
            if let Err(unwind) = statement.run(machine, frame) {
                return Err(go_on(machine, frame, &statements[index..], &result, top, unwind));
            }
        }
        result.run(machine, frame)
    })
}

/// The first of the statements has failed. `top` is how long the stack was before it.
#[cold]
fn go_on(
    machine: &mut Machine,
    frame: &mut Frame,
    statements: &[Fallible],
    result: &Code,
    top: usize,
    unwind: Unwind,
) -> Unwind {
    let (mut known, mut first) = (Some(unwind), None);
    for each in statements {
        let Some(unwind) = known.take().or_else(|| each.statement.run(machine, frame).err()) else {
            continue;
        };
        each.abandon(machine, frame);
        let goes_on = !each.is_guard && machine.may_go_on();
        let fault = machine.take_fault(unwind).after(first.take());
        if !goes_on {
            return machine.resume(fault);
        }
        machine.truncate(top);
        first = Some(fault);
    }
    let fault = match result.run(machine, frame) {
        Ok(_) => first,
        Err(unwind) => Some(machine.take_fault(unwind).after(first)),
    };
    machine.resume(fault.expect("the first statement has failed"))
}
