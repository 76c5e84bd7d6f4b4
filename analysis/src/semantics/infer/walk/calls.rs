//! Making functions, exploring them, and following calls into them.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use kenpali_eval::library::{Builtin, Formula, Types};
use kenpali_syntax::ast::{self, Call, ExprId, ExprKind, Function, Node};

use super::super::shape::{ClosureShape, Contract, Environment, Shape, Variant, mix};
use super::arguments::ArgumentShapes;
use super::ledger::{Problem, Role, Spot};
use super::patterns::{Inputs, parameter_label};
use super::{Passage, Walk};

const MAX_CALL_DEPTH: u32 = 200;
/// How often a function is entered inside itself with the exact shapes of its arguments, and how
/// often at all.
const EXACT_RECURSIONS: usize = 2;
const MAX_RECURSIONS: usize = 8;

/// The place of a call.
#[derive(Clone, Copy)]
pub(super) struct CallSpot<'a> {
    pub(super) code: &'a Passage<'a>,
    pub(super) call: ExprId,
    /// Where the function is named: as the callee, or as an argument that the library calls.
    pub(super) function: ExprId,
    pub(super) role: Role,
}

/// A function with a name, or at least with callers that may be anywhere, that is being evaluated.
pub(super) struct Activation {
    pub(super) closure: Arc<ClosureShape>,
    /// Nothing if it is being explored.
    pub(super) site: Option<Spot>,
    /// One for each parameter.
    pub(super) inputs: Inputs,
    /// Where each of those is written, if that is plain.
    pub(super) written: Vec<(Shape, ExprId)>,
    pub(super) doubts: u32,
    /// Whether a failure inside was put down to its caller.
    pub(super) blames_caller: bool,
    /// Its code and that of the functions that it was given. Recursion repeats this.
    kind: u64,
}

impl CallSpot<'_> {
    pub(super) fn nodes(&self, shown: Option<ExprId>) -> [Node; 2] {
        [Node::Expr(self.call), Node::Expr(shown.unwrap_or(self.function))]
    }
}

impl Walk<'_, '_> {
    pub(super) fn top_level_value(
        &mut self,
        code: &Passage<'_>,
        id: ExprId,
        is_opaque: bool,
    ) -> Shape {
        if !matches!(code.ast[id].kind, ExprKind::Function(_)) {
            self.entered.push((code.number, id));
            return self.expr(code, id);
        }
        let closure = || ClosureShape::new(code.home, id, Environment::default());
        let contract = self.explore(&Arc::new(closure())).map(|contract| {
            let (failures, has_strays) =
                (self.ledger.failed_in(code.home), !self.ledger.strays.is_empty());
            Arc::new(Contract { failures, has_strays, is_opaque, ..contract })
        });
        Shape::closure(ClosureShape { contract, ..closure() })
    }

    pub(super) fn function(&mut self, code: &Passage<'_>, id: ExprId) -> Shape {
        let shape = Shape::closure(ClosureShape::new(code.home, id, self.environment.clone()));
        if let Some(Variant::Closure(closure)) = shape.single()
            && self.is_exploring
            && !self.is_probing
        {
            self.explore(closure);
        }
        shape
    }

    pub(super) fn inline_function(&mut self, code: &Passage<'_>, id: ExprId) -> Shape {
        let mut shape = Shape::closure(ClosureShape {
            inline_in: Some(self.serial),
            is_explored: self.is_exploring,
            ..ClosureShape::new(code.home, id, self.environment.clone())
        });
        if shape.single().is_none() {
            self.forget_cells();
        }
        self.observe(code, Node::Expr(id), &mut shape);
        shape
    }

    fn explore(&mut self, closure: &Arc<ClosureShape>) -> Option<Contract> {
        let function = closure.function()?;
        let code = &self.code(&closure.home);
        let inputs = self.any_inputs(code, function);
        let explored = self.ledger.explored.replace(closure.id);
        if let Some(watcher) = self.watcher() {
            watcher.exploring(closure);
        }
        let mut needs = Vec::new();
        let result = self.activate(code, closure, None, inputs, Vec::new(), Some(&mut needs));
        self.ledger.explored = explored;
        let contract = Contract { needs, result, ..Contract::default() };
        if let Some(watcher) = self.watcher() {
            watcher.explored(closure, &contract);
        }
        Some(contract)
    }

    pub(super) fn call(&mut self, code: &Passage<'_>, id: ExprId, call: &Call) -> Shape {
        let site = &CallSpot { code, call: id, function: call.callee, role: Role::Callee };
        let surroundings = self.surroundings;
        match surroundings.builtin(code.home, call.callee) {
            Some(callee) if self.watcher.is_none() && self.spend(1) => {
                self.call_of(site, callee, call)
            }
            _ => {
                let callee = self.expr(code, call.callee);
                if callee.is_never() { callee } else { self.call_of(site, &callee, call) }
            }
        }
    }

    #[inline(always)]
    fn call_of(&mut self, site: &CallSpot<'_>, callee: &Shape, call: &Call) -> Shape {
        let result = match callee.single() {
            Some(Variant::Builtin(builtin)) => match builtin.formula {
                Formula::Is(result) => self.simple_call(site, builtin, call, result),
                Formula::Rule(rule) => self.branching(site, builtin, rule, call),
                _ => None,
            },
            _ => None,
        };
        result.unwrap_or_else(|| self.any_call(site, callee, call))
    }

    fn any_call(&mut self, site: &CallSpot<'_>, callee: &Shape, call: &Call) -> Shape {
        let (code, id) = (site.code, site.call);
        let mut arguments = ArgumentShapes::default();
        if !self.arguments(code, &call.arguments, &mut arguments) {
            return Shape::never();
        }
        let result =
            self.attempt(code, Node::Expr(id), |this| this.apply(site, callee, &arguments));
        if !callee.is(Types::FUNCTION) {
            self.learn_if_new(code, call.callee, callee, &callee.only(Types::FUNCTION));
        }
        self.explore_uncalled(code, callee, &arguments);
        self.spend(result.weight() / 8);
        result
    }

    pub(super) fn sample_call(&mut self, code: &Passage<'_>, id: ExprId, written: &ast::Arguments) {
        let (callee, mut arguments) = (self.expr(code, id), ArgumentShapes::default());
        if self.arguments(code, written, &mut arguments) {
            let site = &CallSpot { code, call: id, function: id, role: Role::Callee };
            self.apply(site, &callee, &arguments);
        }
    }

    /// A function that is written as an argument, and may be called where the walk did not go.
    fn explore_uncalled(&mut self, code: &Passage<'_>, callee: &Shape, arguments: &ArgumentShapes) {
        if !self.is_exploring || self.is_probing {
            return;
        }
        let positional = arguments.positional.iter().zip(&arguments.written);
        let named = arguments.named.iter().filter_map(|it| Some((&it.value, it.written.as_ref()?)));
        for (shape, &id) in positional.chain(named) {
            let (Some(Variant::Closure(closure)), ExprKind::Function(function)) =
                (shape.single(), &code.ast[id].kind)
            else {
                continue;
            };
            let is_seen = |builtin: &Builtin| {
                (0..builtin.parameters.len()).any(|it| {
                    arguments.written(builtin, it) == Some(id) && builtin.formula.calls(it)
                })
            };
            let is_hidden = match callee.single() {
                Some(Variant::Builtin(builtin) | Variant::Method(builtin, _)) => !is_seen(builtin),
                // A thunk that the callee chose not to call is a branch that is not taken.
                Some(Variant::Closure(callee)) if self.follows(callee) => {
                    !closure.was_called.load(Ordering::Relaxed)
                        && (function.parameters().next().is_some() || self.watcher.is_some())
                }
                _ => callee.is_open(Types::FUNCTION) || !closure.was_called.load(Ordering::Relaxed),
            };
            if is_hidden {
                self.doubting(true, |this| this.explore(closure));
            }
        }
    }

    pub(super) fn apply(
        &mut self,
        site: &CallSpot<'_>,
        callee: &Shape,
        arguments: &ArgumentShapes,
    ) -> Shape {
        if callee.is_open(Types::FUNCTION) {
            arguments.shapes().for_each(|it| self.expose(it, true));
            return Shape::unknown();
        }
        if let Some(function) = callee.single().filter(|_| callee.is(Types::FUNCTION)) {
            return self.apply_one(site, callee, function, arguments);
        }
        let callee = self.check(site.code, site.nodes(None), site.role, callee, Types::FUNCTION);
        let (mut result, mut some_work, before) = (Shape::never(), false, self.ledger.mark());
        let spot = self.spot(site.code, site.nodes(None));
        for function in callee.variants() {
            let mark = self.ledger.mark();
            let is_doubtful = callee.variants().len() > 1;
            let one =
                self.doubting(is_doubtful, |it| it.apply_one(site, &callee, function, arguments));
            some_work |= !self.ledger.has_failed(mark, &spot);
            result = result.join(&one);
        }
        if some_work {
            self.ledger.forgive(before, &spot);
        }
        result
    }

    fn apply_one(
        &mut self,
        site: &CallSpot<'_>,
        callee: &Shape,
        function: &Variant,
        arguments: &ArgumentShapes,
    ) -> Shape {
        match function {
            Variant::Builtin(builtin) => self.library(site, callee, builtin, None, arguments),
            Variant::Method(method, it) => self.library(site, callee, method, Some(it), arguments),
            Variant::Closure(closure) => self.follow(site, callee, closure, arguments),
            _ => Shape::never(),
        }
    }

    fn follows(&self, closure: &ClosureShape) -> bool {
        let is_own = || self.is_own(&closure.home, closure.home.ast()[closure.id].span);
        !closure.contract.as_ref().is_some_and(|it| it.is_opaque)
            && (self.follows_calls || is_own())
    }

    /// Whether a contract says all that following a call with unknown arguments would.
    fn is_enough(&self, contract: &Contract) -> bool {
        let Contract { result, failures, has_strays, .. } = contract;
        let is_caught =
            self.catchers > 0 && (result.is_never() || !failures.is_empty() || *has_strays);
        self.watcher.is_none() && !is_caught
    }

    fn follow(
        &mut self,
        site: &CallSpot<'_>,
        callee: &Shape,
        closure: &Arc<ClosureShape>,
        arguments: &ArgumentShapes,
    ) -> Shape {
        let Some(function) = closure.function() else { return Shape::unknown() };
        let code = &self.code(&closure.home);
        let mut inputs = Inputs::new();
        if let Err(missing) = self.inputs(code, function, arguments, &mut inputs) {
            // A spread is written where the number of arguments varies.
            if !arguments.has_spread {
                let problem =
                    Problem::MissingArgument(parameter_label(code.ast, function, missing));
                self.fail(site.code, site.nodes(None), problem, callee, None);
            }
            return Shape::never();
        }
        let is_followed = self.follows(closure) && self.call_depth < MAX_CALL_DEPTH;
        if let Some(watcher) = self.watcher().filter(|_| is_followed) {
            watcher.followed(closure);
        }
        let result = match &closure.contract {
            Some(it) if inputs.iter().all(Shape::is_unknown) && self.is_enough(it) => {
                it.result.clone()
            }
            _ if !is_followed => {
                inputs.iter().for_each(|it| self.expose(it, true));
                self.forget_cells();
                closure.contract.as_ref().map_or(Shape::unknown(), |it| it.result.clone())
            }
            _ if closure.inline_in == Some(self.serial) => {
                closure.was_called.store(true, Ordering::Relaxed);
                self.enter(code, closure, function, &mut inputs, closure.is_explored, None)
            }
            _ => {
                let positional =
                    arguments.positional.iter().cloned().zip(arguments.written.iter().copied());
                let named =
                    arguments.named.iter().filter_map(|it| Some((it.value.clone(), it.written?)));
                let written = if self.ledger.is_watching() {
                    positional.chain(named).collect()
                } else {
                    Vec::new()
                };
                let spot = self.spot(site.code, site.nodes(None));
                self.activate(code, closure, Some(spot), inputs, written, None)
            }
        };
        if let Some(contract) = closure.contract.as_ref().filter(|_| !result.is_never()) {
            self.learn_needs(site.code, code, function, contract, arguments);
        }
        result
    }

    fn activate(
        &mut self,
        code: &Passage<'_>,
        closure: &Arc<ClosureShape>,
        site: Option<Spot>,
        mut inputs: Inputs,
        written: Vec<(Shape, ExprId)>,
        mut needs: Option<&mut Vec<Shape>>,
    ) -> Shape {
        let Some(function) = closure.function() else { return Shape::unknown() };
        let callbacks = inputs.iter().filter_map(|input| match input.single()? {
            Variant::Closure(callback) => Some(callback.code_print()),
            _ => None,
        });
        let kind = callbacks.fold(closure.code_print(), mix);
        let outer = || self.activations.iter().filter(|it| it.kind == kind);
        let recursions = outer().count();
        if let Some(last) = outer().next_back().filter(|_| recursions >= EXACT_RECURSIONS) {
            inputs.iter_mut().zip(&last.inputs).for_each(|(new, old)| *new = old.widen(new));
        }
        let is_own = self.is_own(code.home, code.ast[closure.id].span);
        let explored = self
            .ledger
            .explored
            .filter(|_| is_own || self.watcher.is_some())
            .map_or(0, |it| it.index() + 1);
        let mode =
            4 * explored as u64 + 2 * u64::from(self.catchers > 0) + u64::from(self.is_probing);
        let key = inputs.iter().map(Shape::print).fold(mix(closure.print(), mode), mix);
        let is_exploration = site.is_none();
        if let Some(known) = self.results.recall(key, is_exploration) {
            return known;
        }
        if recursions >= MAX_RECURSIONS {
            inputs.iter().for_each(|it| self.expose(it, true));
            return Shape::unknown();
        }
        self.spend(2 + inputs.iter().map(Shape::weight).sum::<u32>() / 8);
        let (doubts, position) = (self.doubts, self.activations.len());
        let blames_caller = false;
        self.activations.push(Activation {
            closure: closure.clone(),
            site,
            inputs,
            written,
            doubts,
            blames_caller,
            kind,
        });
        let result = self.fixed_point(key, |this| {
            let mut inputs = Inputs::new();
            this.activations[position].inputs.iter().for_each(|it| inputs.push(it.clone()));
            this.enter(code, closure, function, &mut inputs, is_exploration, needs.as_deref_mut())
        });
        if self.activations.pop().is_some_and(|it| it.blames_caller) {
            self.results.forget(key);
        }
        result
    }

    /// It takes the inputs. `needs` gets what the body has learnt about each parameter.
    fn enter(
        &mut self,
        code: &Passage<'_>,
        closure: &ClosureShape,
        function: &Function,
        inputs: &mut [Shape],
        is_exploring: bool,
        needs: Option<&mut Vec<Shape>>,
    ) -> Shape {
        let environment = std::mem::replace(&mut self.environment, closure.environment.clone());
        let was_exploring = std::mem::replace(&mut self.is_exploring, is_exploring);
        self.call_depth += 1;
        let mut parameters = function.parameters().zip(inputs);
        let result = match parameters
            .all(|(pattern, input)| self.bind(code, pattern, std::mem::take(input)))
        {
            true => self.expr(code, function.body),
            false => Shape::never(),
        };
        if let Some(needs) = needs {
            *needs = function.parameters().map(|it| self.pattern_shape(code, it)).collect();
        }
        if self.watcher.is_some() && !result.is_never() {
            self.show_needs(code, function);
        }
        self.call_depth -= 1;
        (self.environment, self.is_exploring) = (environment, was_exploring);
        result
    }
}
