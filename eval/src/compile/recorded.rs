//! Code for a recorded run: it has probes, and a failure takes away only what depends on it.
//!
//! Every file gets the same probes, whichever is watched. So watching changes no event's time.

use std::rc::Rc;

use kenpali_syntax::ast::{
    Arguments, Block, Definition, Entry, ExprId, ExprKind, Function, FunctionStyle, Node,
    PatternId, PatternKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::Statement;
use super::patterns::Binder;
use super::piece::{Parts, Station};
use super::scope::EarlyUse;
use super::{Code, Compiler, Frame};
use crate::runtime::machine::{Cause, Fault, Machine, Probe, Result, View};
use crate::runtime::value::{Cell, CellState, Value};

/// What the compiler of one recorded piece keeps besides.
#[derive(Default)]
pub(super) struct Recording {
    pub(super) parts: Parts,
    pattern_probes: FxHashMap<PatternId, Rc<Probe>>,
    /// The `$` functions that are arguments. Each counts as a part of the function around it.
    branches: FxHashSet<ExprId>,
    /// The innermost function around the code at hand that is not a branch.
    owner: Option<ExprId>,
}

/// A statement whose names can be left without values.
pub(super) struct Fallible {
    statement: Statement,
    /// Each name's slot, its cell if that is not in the slot, and its probe.
    names: Vec<(usize, Option<Rc<Cell>>, Rc<Probe>)>,
    /// A statement that names nothing may be a check that guards the rest of its block.
    is_guard: bool,
}

impl Fallible {
    /// Call it while the machine holds the fault.
    fn abandon(&self, machine: &mut Machine, frame: &mut Frame) {
        for (slot, global, probe) in &self.names {
            let held = std::mem::take(&mut frame.slots[*slot]);
            if let (Some(cell), _) | (_, Value::Cell(cell)) = (global, &held) {
                cell.set(CellState::Failed);
            }
            machine.note_failure(probe);
        }
    }

    pub(super) fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<()> {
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

    pub(super) fn probe(&mut self, node: Node) -> Option<Rc<Probe>> {
        let Recording { parts, pattern_probes, owner, .. } = self.recording.as_mut()?;
        let mut new = || {
            let probe = Rc::<Probe>::default();
            parts.places.push(Station { probe: probe.clone(), node, owner: *owner });
            probe
        };
        Some(match node {
            Node::Pattern(id) => pattern_probes.entry(id).or_insert_with(new).clone(),
            Node::Expr(_) => new(),
        })
    }

    /// Code that also notes its value or its failure.
    pub(super) fn recorded(&mut self, node: Node, code: Code) -> Code {
        match self.probe(node) {
            Some(probe) => code.probed(probe),
            None => code,
        }
    }

    pub(super) fn recording_binder(&mut self, id: PatternId, binder: Binder) -> Binder {
        let Some(probe) = self.probe(Node::Pattern(id)) else { return binder };
        Binder::new(move |machine, frame, value| {
            machine.note_value(&probe, &value);
            binder.bind(machine, frame, value)
        })
    }

    /// Marks the branches among a call's arguments, and in the pairs that `ifs` takes.
    pub(super) fn find_branches(&mut self, arguments: &Arguments) {
        let (ast, Some(recording)) = (self.ast, &mut self.recording) else { return };
        let named = arguments.named.iter().map(|entry| match *entry {
            Entry::Pair { value, .. } | Entry::Spread(value, _) => value,
        });
        for argument in arguments.positional.iter().map(|element| element.value()).chain(named) {
            let inner = if let ExprKind::Array(it) = &ast[argument].kind { &it[..] } else { &[] };
            let candidates = inner.iter().map(|element| element.value()).chain([argument]);
            recording.branches.extend(candidates.filter(|&id| {
                matches!(&ast[id].kind, ExprKind::Function(it) if it.style == FunctionStyle::Constant)
            }));
        }
    }

    /// Compiles the inside of a function, as the owner of its places unless it is a branch.
    pub(super) fn owning<T>(&mut self, id: ExprId, inside: impl FnOnce(&mut Self) -> T) -> T {
        let recording = self.recording.as_mut().filter(|it| !it.branches.contains(&id));
        let Some(outer) = recording.map(|recording| recording.owner.replace(id)) else {
            return inside(self);
        };
        let result = inside(self);
        self.recording.iter_mut().for_each(|recording| recording.owner = outer);
        result
    }

    /// A function's body, which tells of its calls. Its first `plain` parameters are its first
    /// slots, and have no binder to note their values.
    pub(super) fn recorded_body(
        &mut self,
        id: ExprId,
        function: &Function,
        plain: usize,
        body: Code,
    ) -> Code {
        if self.recording.as_ref().is_none_or(|it| it.branches.contains(&id)) {
            return self.in_makers_view(body);
        }
        let parameters = function.parameters().take(plain);
        let parameters: Box<[_]> =
            parameters.filter_map(|it| self.probe(Node::Pattern(it))).collect();
        let calls = Rc::<Probe>::default();
        self.recording.iter_mut().for_each(|it| it.parts.functions.push((calls.clone(), id)));
        match parameters.len() {
            1 => RecordedFunction::unrolled::<1>(calls, parameters, body),
            2 => RecordedFunction::unrolled::<2>(calls, parameters, body),
            3 => RecordedFunction::unrolled::<3>(calls, parameters, body),
            _ => RecordedFunction { calls, parameters, body }.code(),
        }
    }

    /// The body of a closure that belongs to the call that made it, whenever it runs.
    pub(super) fn in_makers_view(&self, body: Code) -> Code {
        if self.recording.is_none() {
            return body;
        }
        Code::new(move |machine, frame| {
            in_view(machine, frame.closure.view, |it| body.run(it, frame))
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

    pub(super) fn fallible(&mut self, definition: Definition) -> Fallible {
        let (statement, mut names) = (self.statement(definition), Vec::new());
        self.ast.for_each_binding(definition.pattern, &mut |id, _| {
            let binding = &self.bindings[&id];
            let (slot, global) = match self.early_uses.get(&id) {
                Some(EarlyUse::Global(cell)) => (binding.slot, Some(cell.clone())),
                _ => (binding.slot, None),
            };
            names.extend(self.probe(Node::Pattern(id)).map(|probe| (slot, global, probe)));
        });
        let is_guard = matches!(self.ast[definition.pattern].kind, PatternKind::Ignore);
        Fallible { statement, names, is_guard }
    }

    /// After a failure it runs the rest for their values, and then fails as it would have at once.
    pub(super) fn tolerant_block(&mut self, block: &Block) -> Code {
        let statements: Box<[_]> = block.definitions.iter().map(|&it| self.fallible(it)).collect();
        let result = self.expr(block.result);
        Code::new(move |machine, frame| {
            let (top, mut first) = (machine.stack.len(), None);
            for statement in &statements {
                if let Err(unwind) = statement.run(machine, frame) {
                    let goes_on = !statement.is_guard && machine.may_go_on();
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
}

struct RecordedFunction<Probes> {
    calls: Rc<Probe>,
    parameters: Probes,
    body: Code,
}

impl RecordedFunction<Box<[Rc<Probe>]>> {
    /// Quicker code, if there are `N` parameters.
    fn unrolled<const N: usize>(
        calls: Rc<Probe>,
        parameters: Box<[Rc<Probe>]>,
        body: Code,
    ) -> Code {
        match Box::<[_; N]>::try_from(parameters) {
            Ok(parameters) => RecordedFunction { calls, parameters: *parameters, body }.code(),
            Err(parameters) => Self { calls, parameters, body }.code(),
        }
    }
}

impl<Probes: AsRef<[Rc<Probe>]> + 'static> RecordedFunction<Probes> {
    fn code(self) -> Code {
        Code::new(move |machine, frame| {
            let view = frame.closure.view.min(View::WATCHED);
            machine.tick();
            match self.calls.takes_call(view) {
                true => self.run(machine, frame, view),
                false => self.run_observed(machine, frame),
            }
        })
    }

    #[inline(always)]
    fn run(&self, machine: &mut Machine, frame: &mut Frame, view: View) -> Result<Value> {
        let (outer, probes) =
            (std::mem::replace(&mut machine.view, view), self.parameters.as_ref());
        for (probe, argument) in probes.iter().zip(&frame.slots[..probes.len()]) {
            machine.note_value(probe, argument);
        }
        let result = self.body.run_compound(machine, frame);
        machine.view = outer;
        result
    }

    #[cold]
    #[inline(never)]
    fn run_observed(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        let maker = frame.closure.view;
        let (view, wanted) = match machine.observer.as_ref().filter(|_| maker != View::UNWATCHED) {
            Some(observer) => observer.enter(machine, &self.calls, frame, maker),
            None => (View::UNWATCHED, None),
        };
        let result = self.run(machine, frame, view);
        if let Some((call, observer)) = wanted.zip(machine.observer.as_ref()) {
            observer.leave(machine, call, result.as_ref().ok());
        }
        result
    }
}

#[inline(always)]
pub(super) fn in_view(
    machine: &mut Machine,
    view: View,
    run: impl FnOnce(&mut Machine) -> Result<Value>,
) -> Result<Value> {
    let outer = std::mem::replace(&mut machine.view, view);
    let result = run(machine);
    machine.view = outer;
    result
}
