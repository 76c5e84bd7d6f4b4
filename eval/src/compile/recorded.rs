//! The probes of a recorded run.
//!
//! Every file gets the same probes, whichever is watched. So watching changes no event's time.

use std::rc::Rc;

use kenpali_syntax::ast::{Arguments, ExprId, ExprKind, Function, FunctionStyle, Node, PatternId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns::Binder;
use super::piece::{Parts, Station};
use super::{Code, Compiler, Frame};
use crate::runtime::machine::{Machine, Probe, Result, View};
use crate::runtime::value::Value;

/// What the compiler of one recorded piece keeps besides.
#[derive(Default)]
pub(super) struct Recording {
    pub(super) parts: Parts,
    pattern_probes: FxHashMap<PatternId, Rc<Probe>>,
    /// The `$` functions that are arguments. Each counts as a part of the function around it.
    branches: FxHashSet<ExprId>,
    /// The innermost function around the code at hand that is not a branch.
    owner: Option<ExprId>,
    /// Set if no file is watched. Then only leaves have a probe, this one. It finds the names without
    /// a value, and keeps constants from being folded, so that the steps are a watched run's.
    idle_probe: Option<Rc<Probe>>,
}

impl Recording {
    pub(super) fn new(idle_probe: Option<Rc<Probe>>) -> Self {
        Self { idle_probe, ..Self::default() }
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

    pub(super) fn may_be_watched(&self) -> bool {
        self.recording.as_ref().is_some_and(|it| it.idle_probe.is_none())
    }

    /// A pattern has one, however often it is asked for.
    pub(super) fn probe(&mut self, node: Node) -> Option<Rc<Probe>> {
        let Node::Pattern(id) = node else { return self.new_probe(node) };
        if let Some(known) = self.recording.as_ref()?.pattern_probes.get(&id) {
            return Some(known.clone());
        }
        let new = self.new_probe(node)?;
        self.recording.as_mut()?.pattern_probes.insert(id, new.clone());
        Some(new)
    }

    pub(super) fn new_probe(&mut self, node: Node) -> Option<Rc<Probe>> {
        let Recording { parts, owner, .. } =
            self.recording.as_mut().filter(|it| it.idle_probe.is_none())?;
        let probe = Rc::<Probe>::default();
        parts.places.push(Station { probe: probe.clone(), node, owner: *owner });
        Some(probe)
    }

    /// Code that also notes its value or its failure.
    pub(super) fn recorded(&mut self, node: Node, code: Code) -> Code {
        let idle = self.recording.as_ref().and_then(|it| it.idle_probe.clone());
        match self.probe(node).or(idle.filter(|_| !matches!(code, Code::Boxed(_)))) {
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
        let named = arguments.named.iter().map(|entry| entry.value());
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
        if !self.may_be_watched() || self.recording.iter().any(|it| it.branches.contains(&id)) {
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
        if !self.may_be_watched() {
            return body;
        }
        Code::new(move |machine, frame| {
            in_view(machine, frame.closure.view, |it| body.run(it, frame))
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
            machine.tick();
            let (view, parameters) = (self.calls.gate(), self.parameters.as_ref());
            if frame.closure.view < view || parameters.iter().any(|it| it.gate() != view) {
                return self.run_observed(machine, frame);
            }
            parameters.iter().chain([&self.calls]).for_each(|it| it.add_one());
            // Both are tail calls, so that this saves no registers.
            match machine.view == view {
                true => self.body.run_compound(machine, frame),
                false => run_in_view(&self.body, machine, frame, view),
            }
        })
    }

    #[inline(never)]
    fn run_observed(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        let maker = frame.closure.view;
        let usual = maker.min(View::WATCHED);
        let is_news = maker != View::UNWATCHED && !self.calls.counts(usual);
        let (view, wanted) = match machine.observer.as_ref().filter(|_| is_news) {
            Some(observer) => observer.enter(machine, &self.calls, frame, maker),
            None => (usual, None),
        };
        let result = in_view(machine, view, |machine| {
            for (probe, argument) in self.parameters.as_ref().iter().zip(&*frame.slots) {
                machine.note_value(probe, argument);
            }
            self.body.run_compound(machine, frame)
        });
        if let Some((call, observer)) = wanted.zip(machine.observer.as_ref()) {
            observer.leave(machine, call, result.as_ref().ok());
        }
        result
    }
}

#[inline(never)]
fn run_in_view(body: &Code, machine: &mut Machine, frame: &mut Frame, view: View) -> Result<Value> {
    in_view(machine, view, |machine| body.run_compound(machine, frame))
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
