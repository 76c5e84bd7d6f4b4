//! Code for a trace: it records its values, and a failure takes away only what depends on it.

use std::rc::Rc;

use kenpali_syntax::ast::{
    Block, Definition, Example, Expected, ExprId, ExprKind, Function, Node, PatternId, PatternKind,
    Root,
};

use super::blocks::Statement;
use super::patterns::Binder;
use super::scope::{EarlyUse, read_cell};
use super::{Code, Compiler, Expectation, Frame, Place, Recording};
use crate::runtime::machine::{Cause, Fault, Machine, Result};
use crate::runtime::value::{Cell, CellState, Value};

/// A statement whose names can be left without values.
struct Fallible {
    statement: Statement,
    recording: Rc<dyn Recording>,
    /// Each name's slot, its cell if that is not in the slot, and its place in the trace.
    names: Vec<(usize, Option<Rc<Cell>>, usize)>,
    /// A statement that names nothing may be a check that guards the rest of its block.
    is_guard: bool,
}

impl Fallible {
    /// Call it while the machine holds the fault.
    fn abandon(&self, machine: &mut Machine, frame: &Frame) {
        for (slot, global, place) in &self.names {
            let held = std::mem::take(&mut machine.stack[frame.base + slot]);
            if let (Some(cell), _) | (_, Value::Cell(cell)) = (global, &held) {
                cell.set(CellState::Failed);
            }
            self.recording.record_failure(machine, *place);
        }
    }

    fn run(&self, machine: &mut Machine, frame: &Frame) -> Result<()> {
        self.statement.run(machine, frame).inspect_err(|_| self.abandon(machine, frame))
    }
}

impl Compiler<'_, '_> {
    /// Literals speak for themselves, and so do the names of the library.
    pub(super) fn shows_value(&self, id: ExprId, code: &Code) -> bool {
        self.recording.is_some()
            && match self.ast[id].kind {
                ExprKind::Literal(_) | ExprKind::Function(_) => false,
                ExprKind::Name(_) if self.unit.names.target(id).is_some() => true,
                _ => code.constant().is_none(),
            }
    }

    pub(super) fn recorded(&mut self, node: Node, code: Code) -> Code {
        self.recorded_at(Place::Node(node), code)
    }

    fn recorded_at(&mut self, place: Place, code: Code) -> Code {
        let Some(recording) = &self.recording else { return code };
        recording.clone().recorded(recording.place(place), code)
    }

    /// An expression that is recorded whatever its kind.
    fn always_recorded(&mut self, id: ExprId) -> Code {
        let code = self.unrecorded(id);
        self.recorded(Node::Expr(id), code)
    }

    /// Records the first `count` parameters, which are the first slots and need no binder.
    pub(super) fn recording_arguments(
        &mut self,
        function: &Function,
        count: usize,
        body: Code,
    ) -> Code {
        let Some(recording) = self.recording.clone().filter(|_| count > 0) else { return body };
        let place = |id| recording.place(Place::Node(Node::Pattern(id)));
        let places = function.parameters().take(count).map(place).collect();
        recording.recording_arguments(places, body)
    }

    pub(super) fn recording_binder(&mut self, id: PatternId, binder: Binder) -> Binder {
        let Some(recording) = self.recording.clone() else { return binder };
        let place = recording.place(Place::Node(Node::Pattern(id)));
        Binder::new(move |machine, frame, value| {
            recording.record(place, &value);
            binder.bind(machine, frame, value)
        })
    }

    /// The parts of half-typed code still run, since completion wants their values.
    pub(super) fn broken(&mut self, id: ExprId, parts: &[ExprId]) -> Code {
        let message = format!("the module `{}` has a syntax error", self.unit.name);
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

    fn fallible(&mut self, recording: &Rc<dyn Recording>, definition: Definition) -> Fallible {
        let (statement, mut names) = (self.statement(definition), Vec::new());
        self.ast.for_each_binding(definition.pattern, &mut |id, _| {
            let binding = &self.bindings[&id];
            let global = match &binding.early_use {
                Some(EarlyUse::Global(cell)) => Some(cell.clone()),
                _ => None,
            };
            let place = recording.place(Place::Node(Node::Pattern(id)));
            names.push((binding.slot, global, place));
        });
        let is_guard = matches!(self.ast[definition.pattern].kind, PatternKind::Ignore);
        Fallible { statement, recording: recording.clone(), names, is_guard }
    }

    /// After a failure it runs the rest for their values, and then fails as it would have at once.
    pub(super) fn tolerant_block(&mut self, recording: Rc<dyn Recording>, block: &Block) -> Code {
        let statements: Box<[_]> =
            block.definitions.iter().map(|&d| self.fallible(&recording, d)).collect();
        let result = self.expr(block.result);
        Code::new(move |machine, frame| {
            let (top, mut first) = (machine.stack.len(), None);
            for statement in &statements {
                if let Err(unwind) = statement.run(machine, frame) {
                    let goes_on = !statement.is_guard && recording.may_go_on(machine);
                    let fault = machine.take_fault(unwind).after(first.take());
                    if !goes_on {
                        return Err(machine.resume(fault));
                    }
                    machine.truncate(top);
                    first = Some(fault);
                }
            }
            let fault = match (result.run(machine, frame), first) {
                (result, None) => return result,
                (Ok(_), Some(first)) => first,
                (Err(unwind), first) => machine.take_fault(unwind).after(first),
            };
            Err(machine.resume(fault))
        })
    }

    /// Runs each top-level statement, the result, the sample calls and the examples, whatever fails.
    pub(super) fn watched_file(&mut self, recording: &Rc<dyn Recording>) -> Code {
        let ast = self.ast;
        let root = match &ast.root {
            Root::Program(root) => *root,
            Root::Module(definitions) => {
                let mut tasks: Vec<_> =
                    definitions.iter().filter_map(|d| self.export_task(recording, d)).collect();
                tasks.extend(
                    ast.examples.iter().map(|example| self.example_task(recording, example)),
                );
                return in_turn(tasks);
            }
        };
        self.with_definitions(ast.top_level(), |this| {
            let (mut tasks, mut result) = (Vec::new(), root);
            if let ExprKind::Block(block) = &ast[root].kind {
                result = block.result;
                if block.on_demand {
                    let statements = this.on_demand_statements(&block.definitions);
                    tasks.push(Statement::sequence(statements, Code::NULL));
                } else {
                    tasks.extend(
                        block.definitions.iter().map(|&d| this.statement_task(recording, d)),
                    );
                }
            }
            tasks.push(this.result_task(recording, result));
            tasks.extend(ast.examples.iter().map(|example| this.example_task(recording, example)));
            in_turn(tasks)
        })
    }

    fn statement_task(&mut self, recording: &Rc<dyn Recording>, definition: Definition) -> Code {
        let statement = self.fallible(recording, definition);
        Code::new(move |machine, frame| {
            let run = |machine: &mut Machine| statement.run(machine, frame).map(|()| Value::Null);
            statement.recording.protect(machine, definition.span, &run)?;
            Ok(Value::Null)
        })
    }

    fn export_task(
        &mut self,
        recording: &Rc<dyn Recording>,
        definition: &Definition,
    ) -> Option<Code> {
        let (name, span) = (&self.ast.binding(definition.pattern)?.text, definition.span);
        let (cell, name) = (self.linker.export(self.machine, 0, name)?, self.linker.intern(name));
        let recording = recording.clone();
        Some(Code::new(move |machine, _| {
            if recording
                .protect(machine, span, &|machine| read_cell(machine, &cell, &name))?
                .is_none()
            {
                cell.set(CellState::Failed);
            }
            Ok(Value::Null)
        }))
    }

    fn result_task(&mut self, recording: &Rc<dyn Recording>, id: ExprId) -> Code {
        let (ast, result) = (self.ast, self.expr(id));
        let (result, span) = (self.recorded_at(Place::Result, result), ast[id].span);
        let calls = ast.sample_calls.iter().enumerate().filter_map(|(index, call)| {
            let place = recording.place(Place::SampleCall(index));
            Some((self.variable_arguments(call.arguments()?), call.span, place))
        });
        let calls: Box<[_]> = calls.collect();
        let recording = recording.clone();
        Code::new(move |machine, frame| {
            let result = recording.protect(machine, span, &|machine| result.run(machine, frame))?;
            recording.end_program();
            for (function, (arguments, span, place)) in result.iter().cycle().zip(&calls) {
                recording.try_sample_call(machine, *span, *place, function, &|machine| {
                    arguments.call(machine, frame, function, None)
                })?;
            }
            Ok(Value::Null)
        })
    }

    fn example_task(&mut self, recording: &Rc<dyn Recording>, example: &Example) -> Code {
        let (actual, span) = (self.always_recorded(example.expr), example.span);
        let expectation = match &example.expected {
            None => Expectation::Anything,
            Some(Expected::Value(value)) => Expectation::Value(self.expr(*value)),
            Some(Expected::Error(kind)) => Expectation::Error(kind.text.clone()),
        };
        let recording = recording.clone();
        Code::new(move |machine, frame| {
            recording.try_example(machine, span, frame, &actual, &expectation)?;
            Ok(Value::Null)
        })
    }
}

fn in_turn(tasks: Vec<Code>) -> Code {
    let statements = tasks.into_iter().map(|task| Statement::new(task, Binder::Ignore));
    Statement::sequence(statements.collect(), Code::NULL)
}
