//! Which failures are worth a finding, and whose slip each one is.
//!
//! A failure is put down to the call that passed the value in, for as long as the callee had no
//! choice about using it. Behind a branch that the shapes cannot decide, the value may never get
//! there, so only what looks like a slip in itself counts. And a place is reported only if it
//! failed every time that the walk came by. `strays.rs` has the two exceptions.

use std::sync::Arc;

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{ExprId, ExprKind, Node};
use kenpali_syntax::closest;
use lean_string::LeanStr;

use super::super::shape::{ClosureShape, Shape, Variant};
use super::calls::Activation;
use super::ledger::{Aspect, Finding, Problem, Role, Spot};
use super::{Passage, Walk, span_of};
use crate::workspace::File;

impl Walk<'_, '_> {
    pub(super) fn spot(&self, code: &Passage<'_>, [operation, shown]: [Node; 2]) -> Spot {
        Spot { home: code.home.clone(), operation, shown, aspect: self.ledger.aspect }
    }

    /// Runs an operation whose operands have values, and notes if it works.
    #[inline]
    pub(super) fn attempt<T>(
        &mut self,
        code: &Passage<'_>,
        node: Node,
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.attempt_as(code, node, Aspect::Itself, run)
    }

    #[inline]
    pub(super) fn attempt_as<T>(
        &mut self,
        code: &Passage<'_>,
        node: Node,
        aspect: Aspect,
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (outer, mark) =
            (std::mem::replace(&mut self.ledger.aspect, aspect), self.ledger.mark());
        let result = run(self);
        self.ledger.aspect = outer;
        if self.ledger.is_watching() && !self.is_probing {
            self.note_outcome(code, node, aspect, mark);
        }
        result
    }

    #[cold]
    fn note_outcome(&mut self, code: &Passage<'_>, node: Node, aspect: Aspect, mark: usize) {
        let key = (Arc::as_ptr(code.home).addr(), node, aspect);
        if self.ledger.watched.contains(&key) && !self.ledger.failures[mark..].contains(&Some(key))
        {
            let explored = self.explored_around(code.home, node);
            self.ledger.worked.insert((key, explored));
        }
    }

    fn explored_around(&self, home: &Arc<File>, node: Node) -> Option<ExprId> {
        self.ledger.explored.filter(|_| self.is_own(home, span_of(home.ast(), node)))
    }

    /// The values that have a wanted class. If there are none, that is a failure.
    pub(super) fn check(
        &mut self,
        code: &Passage<'_>,
        nodes: [Node; 2],
        role: Role,
        value: &Shape,
        wanted: Types,
    ) -> Shape {
        let fitting = value.only(wanted);
        if fitting.is_never() && !value.is_never() {
            self.fail(code, nodes, Problem::WrongType(role, wanted), value, None);
        }
        fitting
    }

    #[cold]
    pub(super) fn fail(
        &mut self,
        code: &Passage<'_>,
        nodes: [Node; 2],
        problem: Problem,
        culprit: &Shape,
        other: Option<&Shape>,
    ) {
        if self.is_probing || !self.spend(8 + culprit.weight() / 2) {
            return;
        }
        let need = self.spot(code, nodes);
        if self.catchers > 0 {
            self.ledger.excuses.operations.insert(need.key());
            return;
        }
        self.ledger.failures.push(Some(need.key()));
        let near_key = match &problem {
            Problem::MissingProperty(key) => {
                closest(key, culprit.keys().iter().map(LeanStr::as_str)).map(LeanStr::from)
            }
            _ => None,
        };
        let mut finding =
            Finding { other: other.cloned(), near_key, ..self.finding(need, problem, culprit) };
        if !self.trace_back(&mut finding) {
            return;
        }
        let blamed = finding.blamed();
        self.ledger.failures.push(Some(blamed.key()));
        let explored = self.explored_around(&blamed.home, blamed.operation);
        self.ledger.suspect(explored, finding);
    }

    pub(super) fn finding(&self, need: Spot, problem: Problem, culprit: &Shape) -> Finding {
        let mut calls = self.activations.iter().rev().filter_map(|it| it.site.as_ref());
        Finding {
            problem,
            culprit: culprit.clone(),
            other: None,
            need,
            call: None,
            origin: self.origin_of(culprit),
            anchor: calls.find(|it| self.is_own(&it.home, it.span())).cloned(),
            near_key: None,
        }
    }

    /// Finds the call to blame, and tells whether the failure may be reported.
    fn trace_back(&mut self, finding: &mut Finding) -> bool {
        let mut doubts_at_source = None;
        let mut is_passed_in = false;
        for index in (0..self.activations.len()).rev() {
            let (activation, blamed) = (&self.activations[index], finding.blamed());
            if !activation.closure.contains(&blamed.home, blamed.span()) {
                continue;
            }
            let contract = activation.closure.contract.as_ref();
            if contract.is_some_and(|it| it.failures.contains(&blamed.operation)) {
                return false;
            }
            let mut operands =
                [Some(&finding.culprit), finding.other.as_ref()].into_iter().flatten();
            let site = activation.site.clone();
            let site = site.filter(|_| operands.any(|it| self.is_from_outside(index, it)));
            is_passed_in = site.is_some();
            let has_no_choice =
                self.doubts == activation.doubts && finding.problem != Problem::NeverEqual;
            let Some(site) = site.filter(|_| has_no_choice) else {
                doubts_at_source = Some(activation.doubts);
                break;
            };
            let origin = finding.culprit.origin();
            let mut holding =
                activation.written.iter().filter(|it| origin.is_some_and(|at| it.0.has_origin(at)));
            let argument = holding.next().map(|it| it.1);
            let position =
                activation.inputs.iter().position(|it| origin.is_some_and(|at| it.has_origin(at)));
            let is_swapped =
                position.is_some_and(|it| is_misplaced(&site, it, &activation.closure));
            finding.call = Some((site, argument));
            self.activations[index].blames_caller = true;
            if is_swapped && !finding.culprit.may_be(Types::NULL) {
                return true;
            }
            is_passed_in = false;
        }
        let blamed = finding.blamed();
        let is_own = self.is_own(&blamed.home, blamed.span());
        let is_guarded = self.doubts > doubts_at_source.unwrap_or(0);
        if finding.problem == Problem::NeverEqual {
            return looks_like_slip(finding)
                || self.is_exploring && !is_passed_in && self.are_own(finding);
        }
        let whole = span_of(blamed.home.ast(), blamed.operation);
        let is_made_there = finding.origin.as_ref().is_some_and(|origin| {
            Arc::ptr_eq(&origin.home, &blamed.home)
                && whole.contains_range(origin.span())
                && !is_read(origin)
        });
        match is_guarded {
            false => true,
            true if looks_like_slip(finding) => true,
            true if is_passed_in || doubts_at_source.is_none() && !is_own => false,
            true => is_made_there || !may_be_guarded_against(finding),
        }
    }

    pub(super) fn origin_of(&self, shape: &Shape) -> Option<Spot> {
        let origin = shape.origin().filter(|_| shape.origin_walk() == self.serial)?;
        let home = origin.home().checked_sub(1).map_or(self.home, |it| &self.other_homes[it]);
        Some(Spot::at(home.clone(), origin.node(home.ast())?))
    }

    /// Whether a value may have come from an activation's caller.
    fn is_from_outside(&self, index: usize, value: &Shape) -> bool {
        let (Some(origin), Some(spot)) = (value.origin(), self.origin_of(value)) else {
            return false;
        };
        let Activation { closure, inputs, .. } = &self.activations[index];
        let is_made_in = |it: &Activation| it.closure.contains(&spot.home, spot.span());
        let is_callback =
            |input: &Shape| matches!(input.variants().next(), Some(Variant::Closure(_)));
        inputs.iter().chain(closure.environment.shapes()).any(|input| input.has_origin(origin))
            || !is_made_in(&self.activations[index])
                && (self.is_own(&spot.home, spot.span())
                    || inputs.iter().any(is_callback)
                    || self.activations[..index].iter().any(is_made_in))
    }

    /// Whether both sides of a comparison were made by the definition's own text. What a function
    /// or another definition gives here may be only one of the things that it is meant to give.
    fn are_own(&self, finding: &Finding) -> bool {
        let origins =
            [finding.origin.clone(), finding.other.as_ref().and_then(|it| self.origin_of(it))];
        origins.iter().all(|origin| {
            origin.as_ref().is_some_and(|it| self.is_own(&it.home, it.span()) && !is_name(it))
        })
    }
}

/// Whether the argument at a position has the name of another parameter than its own, or another argument has
/// the name of this one's.
fn is_misplaced(site: &Spot, own: usize, callee: &ClosureShape) -> bool {
    let (ast, Node::Expr(id), Some(function)) =
        (site.home.ast(), site.operation, callee.function())
    else {
        return false;
    };
    let ExprKind::Call(call) = &ast[id].kind else { return false };
    let given = &call.arguments.positional;
    let word = |index: usize| match &ast[given.get(index)?.value()].kind {
        ExprKind::Name(name) => Some(&name.text),
        ExprKind::Index(index) => ast.string(index.index),
        _ => None,
    };
    let parameter =
        |index: usize| Some(&callee.home.ast().binding(*function.positional.get(index)?)?.text);
    let belongs =
        |from, to| word(from).is_some() && word(from) == parameter(to) && word(to) != parameter(to);
    (0..given.len()).any(|other| belongs(own, other) || belongs(other, own))
}

/// `item2` and `items` are not misspellings of `item1` and `item`.
fn are_related_words(first: &str, second: &str) -> bool {
    let is_ending = |it: char| it.is_ascii_digit() || it == 's';
    first.trim_end_matches(is_ending) == second.trim_end_matches(is_ending)
}

fn is_name(spot: &Spot) -> bool {
    let Node::Expr(id) = spot.shown else { return false };
    matches!(spot.home.ast()[id].kind, ExprKind::Name(_) | ExprKind::Member(_))
}

/// Whether the value only comes into view there, out of another definition.
fn is_read(spot: &Spot) -> bool {
    let Node::Expr(id) = spot.shown else { return true };
    is_name(spot) || matches!(spot.home.ast()[id].kind, ExprKind::Index(_))
}

/// Whether no guard would plausibly be there to keep this value out.
fn looks_like_slip(finding: &Finding) -> bool {
    let is_code =
        |shape: &Shape| !shape.is_never() && shape.without(Types::FUNCTION).is(Types::INSTANCE);
    let culprit = &finding.culprit;
    match &finding.problem {
        Problem::MissingProperty(key) => {
            is_code(culprit)
                || finding.near_key.as_ref().is_some_and(|it| !are_related_words(it, key))
        }
        Problem::WrongType(_, Types::BOOLEAN | Types::FUNCTION | Types::OPTIONAL_FUNCTION) => {
            !culprit.is(Types::NULL)
        }
        Problem::WrongType(..) => is_code(culprit),
        Problem::NeverReturns(_) => true,
        Problem::NeverEqual => {
            let is_lazy = |it: &Shape| it.without(Types::FUNCTION).is(Types::STREAM);
            let is_data = |it: &Shape| !it.may_be(Types::FUNCTION) && !it.may_be(Types::INSTANCE);
            finding.other.as_ref().is_some_and(|other| {
                is_lazy(culprit) && is_data(other) || is_lazy(other) && is_data(culprit)
            })
        }
        _ => false,
    }
}

/// Whether it is the sort of failure that programs guard against in ways that shapes do not show:
/// a placeholder, an optional part, or a mixture whose other kinds are handled elsewhere.
fn may_be_guarded_against(finding: &Finding) -> bool {
    let culprit = &finding.culprit;
    match finding.problem {
        Problem::MissingProperty(_) if culprit.may_be(Types::OBJECT) => true,
        Problem::MissingElement(_) => true,
        _ => {
            culprit.may_be(Types::NULL)
                || *culprit == Shape::boolean(false)
                || culprit.classes().count() > 1
        }
    }
}
