//! Finding the stretch that a costly piece ends, if it shares no state with the rest of the run.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ending::Ending;
use super::inputs::{Inputs, Refusal, Survey};
use super::memo::Memo;
use super::outputs::Outputs;
use super::{Mark, Reuse, aside};
use crate::recording::journal::Entry;
use crate::recording::recorder::Recorder;
use crate::runtime::machine::Machine;
use crate::runtime::value::{Cell, CellState};

/// Comparing the inputs has to be quicker than running again.
const STEPS_PER_INPUT_TOKEN: u64 = 2;
const MAX_INPUT_TOKENS: u64 = 1 << 20;
/// More parts than a step can make.
const OUTPUT_PARTS_PER_STEP: u64 = 8;

pub(super) struct Stretch {
    pub(super) start: Mark,
    /// How many pieces of the plan it has.
    pub(super) length: usize,
    pub(super) steps: u64,
    pub(super) inputs: Inputs,
    pub(super) outputs: Outputs,
    /// The cells that it fills, and that only it reads.
    pub(super) spent: Vec<Rc<Cell>>,
}

impl Reuse {
    pub(super) fn stretch(
        &self,
        recorder: &mut Recorder,
        last: Mark,
        steps_left: u64,
        ending: Ending,
    ) -> Option<Stretch> {
        let (start, inputs) = self.start(recorder, last, last.steps_left - steps_left)?;
        let (mut filled, mut spent) = (Vec::new(), Vec::new());
        for entry in recorder.journal.since(start.journal) {
            let Entry::Fills(cell, _) = entry else { continue };
            match &*cell.state.borrow() {
                _ if self.code.is_spent_by(cell, last.piece) => spent.push(cell.clone()),
                CellState::Assigned(value) => filled.push((cell.clone(), Some(value.clone()))),
                CellState::Failed => filled.push((cell.clone(), None)),
                _ => {}
            }
        }
        // A stream that is read now must give what it would give after the run.
        let is_pending = |cell: &Rc<Cell>| matches!(*cell.state.borrow(), CellState::Unassigned);
        let is_early = inputs.late_reads.iter().any(is_pending)
            && !aside::unread_streams(&mut recorder.journal, start.journal).is_empty();
        if is_early || start.effects != self.effects() {
            return None;
        }
        let steps = start.steps_left - steps_left;
        let effort = steps.saturating_mul(OUTPUT_PARTS_PER_STEP).try_into().unwrap_or(usize::MAX);
        let outputs = Outputs::new(ending, filled, &inputs, &self.code, effort)?;
        Some(Stretch { start, length: last.piece + 1 - start.piece, steps, inputs, outputs, spent })
    }

    /// Goes back through the statements until no input has state.
    fn start(&self, recorder: &mut Recorder, last: Mark, steps: u64) -> Option<(Mark, Inputs)> {
        let mut start = last;
        loop {
            let mut changed = FxHashMap::default();
            for entry in recorder.journal.since(start.journal) {
                let (cell, before) = match entry {
                    Entry::Fills(cell, before) => (cell, Some(before.clone())),
                    Entry::Empties(cell, before) => (cell, before.clone()),
                    _ => continue,
                };
                changed.entry(Rc::as_ptr(cell)).or_insert(before);
            }
            let survey = Survey {
                code: &self.code,
                sealed: (&self.sealed, start.sealed),
                state: &|cell| match changed.get(&Rc::as_ptr(cell)) {
                    Some(before) => before.clone(),
                    None => Some(cell.state.borrow().clone()),
                },
                max_tokens: (steps / STEPS_PER_INPUT_TOKEN).min(MAX_INPUT_TOKENS) as usize,
            };
            let cell =
                match survey.of(self.code.stretch(start.piece, last.piece + 1 - start.piece)?) {
                    Ok(inputs) => return Some((start, inputs)),
                    Err(Refusal::State(cell)) if self.code.is_in_order(last.piece) => cell,
                    Err(_) => return None,
                };
            start = *self.recent.iter().find(|mark| {
                let filled = &self.code.piece(mark.piece).parts.fills;
                mark.piece < start.piece && filled.iter().any(|it| Rc::ptr_eq(it, &cell))
            })?;
        }
    }
}

impl Stretch {
    pub(super) fn seal(self, machine: &mut Machine, recorder: &RefCell<Recorder>) -> Ending {
        let ending = self.outputs.ending.clone();
        self.outputs.fill_cells();
        self.spent.iter().for_each(|cell| cell.set(CellState::Unassigned));
        aside::read_streams(machine, recorder, self.start.journal);
        recorder.borrow_mut().with_reuse(|recorder, reuse| {
            reuse.leave_sealed(machine, recorder, &self.start, self.steps, &self.outputs);
            if !reuse.has_given_up
                && !machine.budget.is_cancelled()
                && let Some(memo) = Memo::new(machine, recorder, reuse, self)
            {
                reuse.store.add(memo);
            }
        });
        ending
    }
}
