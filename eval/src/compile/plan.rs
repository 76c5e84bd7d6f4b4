//! A program as the steps of a recorded run.

use std::collections::VecDeque;
use std::rc::Rc;

use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{Definition, Example, Expected, Root};
use lean_string::LeanStr;

use super::parts::Planning;
use super::piece::{Cache, Piece, Role};
use super::{Linker, ProgramCheckpoints};
use crate::runtime::machine::Machine;
use crate::runtime::program::{Natives, Program};
use crate::runtime::value::{Cell, CellState, Value, heap};

/// The first unit as things to run in turn. Each `Value` is a function without parameters.
pub(crate) struct Plan<'p> {
    /// Those that are compiled and have yet to run.
    pub(crate) steps: VecDeque<(TextRange, Step)>,
    /// All the code that those can reach. Statements and the result come first, in their order.
    pub(crate) pieces: Vec<Rc<Piece>>,
    /// Where the sample calls find the program's result.
    pub(crate) result: Rc<Cell>,
    /// How many of the pieces had to be compiled.
    pub(crate) compiled_count: usize,
    running: Option<(TextRange, Step)>,
    /// Set if each step is compiled only when its turn comes.
    rest: Option<Planner<'p>>,
}

pub(crate) enum Step {
    /// A module's definition, which its cell computes.
    Export(Rc<Cell>, LeanStr),
    Statement(Value),
    Result(Value),
    SampleCall(usize, Value),
    /// The sample call of an `// input:` comment.
    Input(usize),
    Example(usize, Value, Expectation),
}

pub(crate) enum Expectation {
    Anything,
    Value(Value),
    Error(LeanStr),
}

/// Compiles the steps in order.
struct Planner<'p> {
    linker: Linker<'p>,
    /// Among the first unit's definitions, its result, its sample calls and its examples.
    position: usize,
}

impl<'p> Plan<'p> {
    /// All of it at once, with the thread's code from earlier runs. It is cut short if the run is
    /// cancelled. `on_placed` hears of each piece while that is still in the processor's cache.
    pub(crate) fn new(
        machine: &mut Machine,
        program: &Program,
        checkpoints: Option<&ProgramCheckpoints>,
        mut on_placed: impl FnMut(&Machine, &Piece),
    ) -> Self {
        let natives = Natives::default();
        let mut planner = Planner::new(machine, program, &natives, Cache::take());
        planner.linker.checkpoints = checkpoints;
        let mut plan = Self::empty(&mut planner);
        let mut told = 0;
        let mut tell = |machine: &Machine, planner: &mut Planner<'_>| {
            let pieces = &planner.linker.planning().pieces;
            pieces[told..].iter().for_each(|piece| on_placed(machine, piece));
            told = pieces.len();
        };
        while let Some(step) = planner.next_step(machine) {
            plan.steps.push_back(step);
            tell(machine, &mut planner);
        }
        planner.define_cells(machine);
        tell(machine, &mut planner);
        if let Some(Planning { cache, pieces, compiled_count, .. }) = planner.linker.planning {
            (plan.pieces, plan.compiled_count) = (pieces, compiled_count);
            cache.put_back();
        }
        plan
    }

    /// For a run that reuses no piece, and so holds the code of a statement only while it runs.
    pub(crate) fn step_by_step(
        machine: &mut Machine,
        program: &'p Program,
        natives: &'p Natives,
        is_watched: bool,
    ) -> Self {
        let mut planner = Planner::new(machine, program, natives, Cache::default());
        planner.linker.planning().idle_probe = (!is_watched).then(Rc::default);
        let plan = Self::empty(&mut planner);
        Self { rest: Some(planner), ..plan }
    }

    fn empty(planner: &mut Planner<'_>) -> Self {
        let (steps, pieces, compiled_count, running, rest) = Default::default();
        let result = planner.linker.planning().result.clone();
        Self { steps, pieces, result, compiled_count, running, rest }
    }

    /// `on_placed` hears of each piece that is compiled only now.
    pub(crate) fn next_step(
        &mut self,
        machine: &mut Machine,
        on_placed: impl Fn(&Machine, &Piece),
    ) -> Option<&(TextRange, Step)> {
        let before = heap::live_bytes();
        self.running = match &mut self.rest {
            None => self.steps.pop_front(),
            Some(planner) => {
                let step = planner.next_step(machine);
                planner.define_cells(machine);
                for piece in planner.linker.planning().pieces.drain(..) {
                    self.compiled_count += 1;
                    on_placed(machine, &piece);
                }
                step
            }
        };
        machine.budget.forgive_memory_since(before);
        self.running.as_ref()
    }
}

impl<'p> Planner<'p> {
    fn new(
        machine: &mut Machine,
        program: &'p Program,
        natives: &'p Natives,
        cache: Cache,
    ) -> Self {
        let mut linker = Linker::new(program, natives);
        linker.planning = Some(Planning::new(machine, program, cache));
        Self { linker, position: 0 }
    }

    fn next_step(&mut self, machine: &mut Machine) -> Option<(TextRange, Step)> {
        let ast = &*self.linker.program.units[0].ast;
        let first_call = ast.top_level().len() + 1;
        let first_example = first_call + ast.sample_calls.len();
        while self.position < first_example + ast.examples.len() && !machine.budget.is_cancelled() {
            let position = self.position;
            self.position += 1;
            let step = if let Some(&definition) = ast.top_level().get(position) {
                self.definition(machine, definition).map(|step| (definition.span, step))
            } else if let Some(index) = position.checked_sub(first_example) {
                Some((ast.examples[index].span, self.example(machine, index)))
            } else if let Some(index) = position.checked_sub(first_call) {
                ast.result()
                    .map(|_| (ast.sample_calls[index].span, self.sample_call(machine, index)))
            } else {
                let mut result =
                    |id| Step::Result(self.linker.expression(machine, id, Role::Expression));
                ast.result().map(|id| (ast[id].span, result(id)))
            };
            if step.is_some() {
                return step;
            }
        }
        None
    }

    fn definition(&mut self, machine: &mut Machine, definition: Definition) -> Option<Step> {
        let unit = &self.linker.program.units[0];
        if unit.runs_in_order() {
            return Some(Step::Statement(self.linker.definition(machine, 0, definition, true)));
        }
        let name = &unit.ast.binding(definition.pattern)?.text;
        let cell = self.linker.export(machine, 0, name)?;
        matches!(unit.ast.root, Root::Module(_)).then(|| Step::Export(cell, name.clone()))
    }

    fn sample_call(&mut self, machine: &mut Machine, index: usize) -> Step {
        let call = &self.linker.program.units[0].ast.sample_calls[index];
        match call.arguments() {
            Some(arguments) => {
                Step::SampleCall(index, self.linker.sample_call(machine, arguments, call.span))
            }
            None => Step::Input(index),
        }
    }

    fn example(&mut self, machine: &mut Machine, index: usize) -> Step {
        let Example { expr, expected, .. } = &self.linker.program.units[0].ast.examples[index];
        let actual = self.linker.expression(machine, *expr, Role::Example);
        let expectation = match expected {
            None => Expectation::Anything,
            Some(Expected::Error(kind)) => Expectation::Error(kind.text.clone()),
            Some(Expected::Value(value)) => {
                Expectation::Value(self.linker.expression(machine, *value, Role::Expression))
            }
        };
        Step::Example(index, actual, expectation)
    }

    /// Compiles the definitions that the steps so far may compute on first use.
    fn define_cells(&mut self, machine: &mut Machine) {
        while let Some((unit, definition, cell)) = self.linker.uncompiled.pop()
            && !machine.budget.is_cancelled()
        {
            cell.set(CellState::OnDemand(self.linker.definition(machine, unit, definition, false)));
        }
    }
}
