//! `if`, `ifs`, `switch`, `and`, `or` and `not`, whose branches see what their conditions tell.

use kenpali_eval::library::{Builtin, Formula, Rule, Types};
use kenpali_syntax::ast::{Ast, Call, Element, Entry, ExprId, ExprKind, Node};

use super::super::shape::{Environment, Shape};
use super::arguments::ArgumentShapes;
use super::calls::CallSpot;
use super::guards::Sides;
use super::ledger::{Aspect, Problem, Role};
use super::{Passage, Walk};

/// An argument that is to be called.
#[derive(Clone)]
struct BranchArgument {
    id: ExprId,
    parameter: usize,
    /// Nothing for a function that is written there, which is made when its branch is taken.
    value: Option<Shape>,
}

/// One call that branches, with how its branches have ended so far.
struct Branching<'a> {
    site: &'a CallSpot<'a>,
    builtin: &'static Builtin,
    /// Whether an earlier branch may have been taken.
    is_doubtful: bool,
    result: Shape,
    exits: Vec<Environment>,
    /// The last that a branch gave by its name.
    named_function: Option<Shape>,
}

/// Whether a call is of such a function, and has all of its arguments written out.
pub(super) fn is_branching(ast: &Ast, builtin: &Builtin, call: &Call) -> bool {
    let Formula::Rule(rule) = builtin.formula else { return false };
    let (positional, named) = (&call.arguments.positional, &call.arguments.named);
    let has_names = |names: &[&str]| {
        named.len() == names.len() && names.iter().all(|it| named_argument(ast, call, it).is_some())
    };
    let are_pairs = |cases: &[Element]| cases.iter().all(|it| pair(ast, it.value()).is_some());
    let fits = match rule {
        Rule::If => positional.len() == 1 && (has_names(&["then"]) || has_names(&["then", "else"])),
        Rule::Ifs => has_names(&["else"]) && are_pairs(positional),
        Rule::Switch => has_names(&["else"]) && positional.get(1..).is_some_and(are_pairs),
        Rule::Connective(_) => has_names(&[]) && !positional.is_empty(),
        Rule::Not => has_names(&[]) && positional.len() == 1,
        _ => false,
    };
    fits && positional.iter().all(|element| matches!(element, Element::Single(_)))
}

fn named_argument(ast: &Ast, call: &Call, name: &str) -> Option<ExprId> {
    call.arguments.named.iter().find_map(|entry| match *entry {
        Entry::Pair { key, value } => (ast.string(key)? == name).then_some(value),
        Entry::Spread(..) => None,
    })
}

fn pair(ast: &Ast, id: ExprId) -> Option<[ExprId; 2]> {
    let ExprKind::Array(elements) = &ast[id].kind else { return None };
    let [Element::Single(first), Element::Single(second)] = **elements else { return None };
    Some([first, second])
}

impl Walk<'_, '_> {
    pub(super) fn branching(
        &mut self,
        site: &CallSpot<'_>,
        builtin: &'static Builtin,
        rule: Rule,
        call: &Call,
    ) -> Option<Shape> {
        let code = site.code;
        if !is_branching(code.ast, builtin, call) {
            return None;
        }
        let (result, exits, named_function) = Default::default();
        let mut it = Branching { site, builtin, is_doubtful: false, result, exits, named_function };
        let first = call.arguments.positional.first().map(|first| first.value());
        let outcome = match (rule, first) {
            (Rule::Not, Some(first)) => {
                let Sides { yes, no } = self.first_condition(&it, first);
                return Some(self.forked(site, Sides { yes: no, no: yes }));
            }
            (Rule::Connective(ends), Some(first)) => {
                let fork = self.connective(&it, ends, first, &call.arguments.positional[1..]);
                return Some(self.forked(site, fork.unwrap_or_default()));
            }
            (Rule::If, Some(first)) => self.if_call(&mut it, first, call),
            (Rule::Switch, _) => self.cases(&mut it, first, call),
            _ => self.cases(&mut it, None, call),
        };
        if let Some(function) = it.named_function {
            self.note_uncalled(function, &it.result);
        }
        // Where the other branches throw, what the one that returns has learnt still holds.
        match (it.exits.pop(), outcome) {
            (Some(only), _) if it.exits.is_empty() => self.environment = only,
            (_, Some(shared)) => self.environment = shared,
            (_, None) => {}
        }
        Some(it.result)
    }

    fn forked(&mut self, site: &CallSpot<'_>, fork: Sides) -> Shape {
        let shape = Shape::truth(fork.yes.is_some(), fork.no.is_some());
        self.last_fork = Some((site.call, fork));
        shape
    }

    fn first_condition(&mut self, it: &Branching<'_>, id: ExprId) -> Sides {
        let (shape, fork) = self.condition(it.site.code, id);
        self.check_part(it.site.code, id, Role::Argument(it.builtin, 0), &shape, Types::BOOLEAN);
        fork
    }

    /// Checks a part of the call, which stands or falls alone.
    fn check_part(
        &mut self,
        code: &Passage<'_>,
        id: ExprId,
        role: Role,
        shape: &Shape,
        wanted: Types,
    ) -> Shape {
        let node = Node::Expr(id);
        let aspect =
            if matches!(role, Role::Result(..)) { Aspect::AsResult } else { Aspect::AsOperand };
        match shape.is_never() {
            true => Shape::never(),
            false => self.attempt_as(code, node, aspect, |it| {
                it.check(code, [node; 2], role, shape, wanted)
            }),
        }
    }

    /// Nothing, if the argument fails.
    fn callback(
        &mut self,
        it: &Branching<'_>,
        id: ExprId,
        parameter: usize,
        wanted: Types,
    ) -> Option<BranchArgument> {
        let code = it.site.code;
        if matches!(code.ast[id].kind, ExprKind::Function(_)) {
            return Some(BranchArgument { id, parameter, value: None });
        }
        let (role, value) = (Role::Argument(it.builtin, parameter), self.expr(code, id));
        if value.is_never()
            && wanted != Types::ANY
            && self.is_exploring
            && !self.ledger.has_causes()
        {
            let (node, problem) = (Node::Expr(id), Problem::NeverReturns(role));
            self.attempt_as(code, node, Aspect::AsOperand, |it| {
                it.fail(code, [node; 2], problem, &value, None)
            });
        }
        let value = self.check_part(code, id, role, &value, wanted);
        (!value.is_never()).then_some(BranchArgument { id, parameter, value: Some(value) })
    }

    /// The body of a callback that is written as `$ body`.
    fn thunk_body(code: &Passage<'_>, callback: &BranchArgument) -> Option<ExprId> {
        let ExprKind::Function(function) = &code.ast[callback.id].kind else { return None };
        function.parameters().next().is_none().then_some(function.body)
    }

    fn callback_site<'a>(it: &Branching<'a>, callback: &BranchArgument) -> CallSpot<'a> {
        let role = Role::Argument(it.builtin, callback.parameter);
        CallSpot { code: it.site.code, call: callback.id, function: callback.id, role }
    }

    fn callback_value(&mut self, code: &Passage<'_>, callback: &BranchArgument) -> Shape {
        callback.value.clone().unwrap_or_else(|| self.inline_function(code, callback.id))
    }

    fn call_back(
        &mut self,
        it: &Branching<'_>,
        callback: &BranchArgument,
        input: Option<&Shape>,
    ) -> Shape {
        let code = it.site.code;
        if let Some(body) = Self::thunk_body(code, callback) {
            return self.expr(code, body);
        }
        let (site, function) =
            (&Self::callback_site(it, callback), self.callback_value(code, callback));
        let arguments = ArgumentShapes::of(input.cloned());
        let null = function.only(Types::NULL);
        match function.without(Types::NULL) {
            function if function.is_never() => null,
            function => self
                .attempt(code, Node::Expr(site.call), |it| it.apply(site, &function, &arguments))
                .join(&null),
        }
    }

    fn take_branch(
        &mut self,
        it: &mut Branching<'_>,
        environment: Environment,
        callback: Option<&BranchArgument>,
        input: Option<&Shape>,
    ) {
        self.environment = environment;
        let result = match callback {
            Some(callback) => {
                self.doubting(it.is_doubtful, |this| this.call_back(it, callback, input))
            }
            None => Shape::of(Types::NULL),
        };
        if !result.is_never() {
            self.spend(result.weight().min(it.result.weight()) / 8);
            it.result = it.result.join(&result);
            it.exits.push(self.environment.clone());
            if let Some(body) =
                callback.and_then(|callback| Self::thunk_body(it.site.code, callback))
                && let Some(function) = self.named_function(it.site.code, body, &result)
            {
                it.named_function = Some(function);
            }
        }
    }

    /// Gives what is known before the branches, unless an argument fails.
    fn if_call(
        &mut self,
        it: &mut Branching<'_>,
        condition: ExprId,
        call: &Call,
    ) -> Option<Environment> {
        let ast = it.site.code.ast;
        let fork = self.first_condition(it, condition);
        fork.yes.as_ref().or(fork.no.as_ref())?;
        let then = self.callback(it, named_argument(ast, call, "then")?, 1, Types::FUNCTION)?;
        let otherwise = match named_argument(ast, call, "else") {
            Some(id) => Some(self.callback(it, id, 2, Types::OPTIONAL_FUNCTION)?),
            None => None,
        };
        let shared = self.environment.clone();
        it.is_doubtful = fork.is_undecided();
        for (environment, callback) in [(fork.yes, Some(&then)), (fork.no, otherwise.as_ref())] {
            if let Some(environment) = environment {
                self.take_branch(it, environment, callback, None);
            }
        }
        Some(shared)
    }

    /// Calls a condition that takes no input.
    fn later_condition(&mut self, it: &Branching<'_>, callback: &BranchArgument) -> Sides {
        let code = it.site.code;
        let (id, (shape, fork)) = match Self::thunk_body(code, callback) {
            Some(body) => (body, self.condition(code, body)),
            None => {
                let shape = self.call_back(it, callback, None);
                let here = |value| shape.may_be_boolean(value).then(|| self.environment.clone());
                let fork = Sides { yes: here(true), no: here(false) };
                (callback.id, (shape, fork))
            }
        };
        self.check_part(
            code,
            id,
            Role::Result(it.builtin, callback.parameter),
            &shape,
            Types::BOOLEAN,
        );
        fork
    }

    fn connective(
        &mut self,
        it: &Branching<'_>,
        ends: bool,
        first: ExprId,
        rest: &[Element],
    ) -> Option<Sides> {
        let sides = |Sides { yes, no }| if ends { (yes, no) } else { (no, yes) };
        let (mut ended, mut open) = sides(self.first_condition(it, first));
        ended.as_ref().or(open.as_ref())?;
        let callbacks =
            rest.iter().map(|element| self.callback(it, element.value(), 1, Types::FUNCTION));
        let callbacks: Vec<_> = callbacks.collect::<Option<_>>()?;
        let shared = self.environment.clone();
        for callback in &callbacks {
            let Some(environment) = open else { break };
            self.environment = environment;
            let fork = self.doubting(ended.is_some(), |this| this.later_condition(it, callback));
            let (ended_here, still_open) = sides(fork);
            open = still_open;
            ended = match (ended, ended_here) {
                (Some(_), Some(_)) => Some(shared.clone()),
                (earlier, here) => earlier.or(here),
            };
        }
        self.environment = shared;
        let (yes, no) = sides(Sides { yes: ended, no: open });
        Some(Sides { yes, no })
    }

    /// `switch` on a value, or `ifs`.
    fn cases(
        &mut self,
        it: &mut Branching<'_>,
        switched: Option<ExprId>,
        call: &Call,
    ) -> Option<Environment> {
        let (code, first_case) = (it.site.code, usize::from(switched.is_some()));
        let value = switched.map_or(Shape::of(Types::NULL), |id| self.expr(code, id));
        if value.is_never() {
            return None;
        }
        let mut cases = Vec::new();
        for element in &call.arguments.positional[first_case..] {
            let [test, result] = pair(code.ast, element.value())?;
            let test = self.callback(it, test, first_case, Types::ANY)?;
            cases.push((test, self.callback(it, result, first_case, Types::FUNCTION)?));
        }
        let otherwise = named_argument(code.ast, call, "else")?;
        let otherwise = self.callback(it, otherwise, first_case + 1, Types::FUNCTION)?;
        let shared = self.environment.clone();
        if let Some(id) = switched {
            let tests =
                cases.iter().map(|(test, _)| test.value.clone().unwrap_or_else(Shape::unknown));
            let constants = Shape::union(tests.filter(|test| !test.may_be(Types::FUNCTION)));
            let node = Node::Expr(id);
            self.attempt_as(code, node, Aspect::AsCompared, |this| {
                this.compare(code, [node; 2], &value, &constants)
            });
        }
        let mut left = Remaining::new(self, code, switched, value);
        for (test, result) in &cases {
            let Some(environment) = left.environment(self, code) else { return Some(shared) };
            self.environment = environment;
            let (mut taken, fork) =
                self.doubting(it.is_doubtful, |this| this.case(it, test, &mut left));
            let Sides { yes, no } = fork;
            it.is_doubtful |=
                yes.is_some() && !taken.parts.is_empty() && no.is_some() && !left.parts.is_empty();
            if let Some(yes) = yes {
                self.environment = yes;
                if let Some(environment) = taken.environment(self, code) {
                    self.take_branch(it, environment, Some(result), Some(&taken.value()));
                }
            }
            let Some(no) = no else { return Some(shared) };
            self.environment = no;
        }
        if let Some(environment) = left.environment(self, code) {
            self.take_branch(it, environment, Some(&otherwise), Some(&left.value()));
        }
        Some(shared)
    }

    /// Takes the values that may meet a case's condition, and leaves those that may not.
    fn case(
        &mut self,
        it: &Branching<'_>,
        test: &BranchArgument,
        left: &mut Remaining,
    ) -> (Remaining, Sides) {
        let code = it.site.code;
        if Self::thunk_body(code, test).is_some() {
            return (left.clone(), self.later_condition(it, test));
        }
        let (site, function) = (&Self::callback_site(it, test), self.callback_value(code, test));
        let result = function.is(Types::FUNCTION).then(|| {
            let result = self.call_back(it, test, Some(&left.value()));
            self.check_part(
                code,
                test.id,
                Role::Result(it.builtin, test.parameter),
                &result,
                Types::BOOLEAN,
            )
        });
        let mut taken = Remaining { parts: Vec::new(), ..*left };
        for (subject, value) in std::mem::take(&mut left.parts) {
            self.spend(1 + value.weight() / 4);
            let (yes, no) = match &result {
                None if function.may_be(Types::FUNCTION) => (value.clone(), value),
                None => value.split_by_equality(&function),
                Some(result) => self.partition_by(site, &function, result, &value),
            };
            taken.parts.extend((!yes.is_never()).then(|| (subject.clone(), yes)));
            left.parts.extend((!no.is_never()).then_some((subject, no)));
        }
        let here = Some(self.environment.clone());
        (taken, Sides { yes: here.clone(), no: here })
    }
}

/// The values that get as far as some case of a `switch`.
#[derive(Clone)]
struct Remaining {
    switched: Option<ExprId>,
    /// The path that the value is computed from, such as `node` for `node.type`.
    subject: Option<ExprId>,
    /// Alternatives of the subject, each with the values that it gives.
    parts: Vec<(Shape, Shape)>,
}

impl Remaining {
    fn new(
        walk: &mut Walk<'_, '_>,
        code: &Passage<'_>,
        switched: Option<ExprId>,
        value: Shape,
    ) -> Self {
        let subject = switched.and_then(|id| Some((id, walk.subject(code, id)?)));
        let Some((id, (path, alternatives))) = subject.filter(|(id, (path, _))| id != path) else {
            return Self { switched, subject: None, parts: vec![(Shape::never(), value)] };
        };
        let with_value =
            |it: Shape| (it.clone(), walk.probe_with(code, id, path, &it).inheriting(&value));
        let parts = alternatives.into_iter().map(with_value).filter(|it| !it.1.is_never());
        Self { switched, subject: Some(path), parts: parts.collect() }
    }

    fn value(&self) -> Shape {
        Shape::union(self.parts.iter().map(|(_, value)| value))
    }

    fn environment(&mut self, walk: &mut Walk<'_, '_>, code: &Passage<'_>) -> Option<Environment> {
        self.parts.first()?;
        if let Some(path) = self.subject {
            walk.learn(code, path, &Shape::union(self.parts.iter().map(|(subject, _)| subject)));
        }
        if let Some(id) = self.switched {
            walk.learn(code, id, &self.value());
        }
        Some(walk.environment.clone())
    }
}
