//! Calls of the library: its parameters are checked, and its formula gives the result.

use kenpali_eval::library::{Builtin, Class, Formula, ParameterKind, Rule, Types};
use kenpali_syntax::ast::{Call, Element, ExprId, ExprKind, Literal, Node};

use smallvec::SmallVec;

use super::super::shape::{Field, RecordShape, Shape, Variant};
use super::Walk;
use super::arguments::{ArgumentShapes, MAX_KNOWN, Named};
use super::calls::CallSpot;
use super::cells::is_mutable;
use super::ledger::{Problem, Role};

#[derive(Clone, Copy)]
pub(super) struct LibraryCall<'a> {
    pub(super) site: &'a CallSpot<'a>,
    pub(super) builtin: &'static Builtin,
    pub(super) arguments: &'a ArgumentShapes,
    receiver: Option<&'a Shape>,
    state: Option<&'a Shape>,
}

impl LibraryCall<'_> {
    /// The values of an argument that get past the parameter's check.
    pub(super) fn given(&self, index: usize) -> Shape {
        let Self { arguments, builtin, .. } = *self;
        let checked = builtin.parameters.get(index).filter(|it| it.is_checked && it.is_required());
        match (checked, arguments.plainly_given(builtin, index)) {
            (Some(parameter), Some(given)) => given.only(parameter.types),
            (Some(parameter), None) => arguments.given(builtin, index).only(parameter.types),
            (None, _) => arguments.given(builtin, index).present(),
        }
    }

    pub(super) fn nodes(&self, index: usize) -> [Node; 2] {
        self.site.nodes(self.arguments.written(self.builtin, index))
    }

    pub(super) fn site_of(&self, index: usize) -> CallSpot<'_> {
        let function = self.arguments.written(self.builtin, index).unwrap_or(self.site.function);
        CallSpot { function, role: Role::Argument(self.builtin, index), ..*self.site }
    }
}

impl Walk<'_, '_> {
    /// A shorter way to the same end for most arithmetic and the like, whose result is always of
    /// some classes: each argument is only checked. Nothing, if the call is not that simple.
    pub(super) fn simple_call(
        &mut self,
        site: &CallSpot<'_>,
        builtin: &'static Builtin,
        call: &Call,
        result: Types,
    ) -> Option<Shape> {
        let (code, given, parameters) =
            (site.code, &call.arguments.positional[..], builtin.parameters);
        let has_rest = parameters.last().is_some_and(|it| it.kind == ParameterKind::Rest);
        let leading = &parameters[..parameters.len() - usize::from(has_rest)];
        let is_value = |it: &Element| matches!(*it, Element::Single(id) if !matches!(code.ast[id].kind, ExprKind::Function(_)));
        let is_simple = self.watcher.is_none()
            && call.arguments.named.is_empty()
            && (leading.len()..=if has_rest { MAX_KNOWN } else { leading.len() })
                .contains(&given.len())
            && leading.iter().all(|it| it.kind == ParameterKind::Positional)
            && given.iter().all(is_value);
        if !is_simple {
            return None;
        }
        let (mut doubtful, mut fails) = (SmallVec::<[_; 2]>::new(), false);
        for (position, element) in given.iter().enumerate() {
            let (id, index) = (element.value(), position.min(leading.len()));
            let wanted = parameters[index].types;
            if matches!(code.ast[id].kind, ExprKind::Literal(Literal::Number(_)))
                && wanted.accepts(Class::Number)
            {
                self.spend(1);
                continue;
            }
            let value = self.expr(code, id);
            fails |= value.is_never();
            if parameters[index].is_checked && !value.is(wanted) {
                doubtful.push((index, id, value));
            }
        }
        let fits = !fails
            && self.attempt(code, Node::Expr(site.call), |this| {
                let checks = doubtful.iter().map(|(index, id, value)| {
                    this.check_argument(site, builtin, *index, Some(*id), value)
                });
                checks.fold(true, |all, fits| all & fits)
            });
        Some(if fits { within(builtin, Shape::of(result)) } else { Shape::never() })
    }

    pub(super) fn library(
        &mut self,
        site: &CallSpot<'_>,
        callee: &Shape,
        builtin: &'static Builtin,
        receiver: Option<&Shape>,
        arguments: &ArgumentShapes,
    ) -> Shape {
        let call = &LibraryCall { site, builtin, arguments, receiver, state: None };
        let mut fits = true;
        for (index, parameter) in builtin.parameters.iter().enumerate() {
            let is_wrong = |value: &Shape| parameter.is_checked && !value.is(parameter.types);
            if parameter.kind == ParameterKind::Rest {
                let rest = arguments.positional.iter().enumerate().skip(index);
                for (position, value) in rest.filter(|(_, value)| is_wrong(value)) {
                    let written = arguments.written.get(position).copied();
                    fits &= self.check_argument(site, builtin, index, written, value);
                }
                continue;
            }
            if let Some(given) = arguments.plainly_given(builtin, index) {
                if is_wrong(given) {
                    let written = arguments.written.get(index).copied();
                    fits &= self.check_argument(site, builtin, index, written, given);
                }
                continue;
            }
            let given = arguments.given(builtin, index);
            if given == Shape::absent() {
                let (problem, mut callee) =
                    (Problem::MissingArgument(parameter.to_string()), callee.clone());
                self.observe(site.code, Node::Expr(site.function), &mut callee);
                self.fail(site.code, site.nodes(None), problem, &callee, None);
                return Shape::never();
            }
            if is_wrong(&given) {
                let written = arguments.written(builtin, index);
                fits &= self.check_argument(site, builtin, index, written, &given.present());
            }
        }
        if !fits {
            return Shape::never();
        }
        if self.watcher.is_some() {
            self.expose_arguments(call);
        }
        within(builtin, self.formula(call, &builtin.formula))
    }

    fn check_argument(
        &mut self,
        site: &CallSpot<'_>,
        builtin: &'static Builtin,
        index: usize,
        written: Option<ExprId>,
        value: &Shape,
    ) -> bool {
        let (code, wanted) = (site.code, builtin.parameters[index].types);
        let role = Role::Argument(builtin, index);
        let fitting = self.check(code, site.nodes(written), role, value, wanted);
        if let Some(written) = written {
            self.learn_if_new(code, written, value, &fitting);
        }
        !fitting.is_never()
    }

    /// The library may look at any key of a value that its formula does not pass on.
    fn expose_arguments(&mut self, call: &LibraryCall<'_>) {
        let formula = call.builtin.formula;
        let is_blind = matches!(formula, Formula::Rule(rule) if matches!(rule, Rule::Test(_) | Rule::ClassOf | Rule::ButIf | Rule::Equal | Rule::Merge | Rule::IsEmpty));
        for (index, parameter) in call.builtin.parameters.iter().enumerate().filter(|_| !is_blind) {
            let is_passed_on = formula.any(&|part| *part == Formula::Given(index));
            if parameter.types == Types::ANY && !is_passed_on {
                self.expose(&call.given(index), true);
            } else if parameter.types != Types::ANY && !matches!(formula, Formula::At { .. }) {
                self.expose(&call.given(index), false);
            }
        }
    }

    fn formula(&mut self, call: &LibraryCall<'_>, formula: &Formula) -> Shape {
        match *formula {
            Formula::Is(types) => Shape::of(types),
            Formula::Text(text) => Shape::text(lean_string::LeanStr::from_static_str(text)),
            Formula::Whole(number) => Variant::Whole(number).into(),
            Formula::Given(index) => call.given(index),
            Formula::Receiver => call.receiver.cloned().unwrap_or_else(Shape::unknown),
            Formula::State => call.state.cloned().unwrap_or_else(Shape::unknown),
            Formula::ElementOf(collection) => {
                let collection = self.formula(call, collection);
                self.spend(collection.weight() / 8);
                collection.element()
            }
            Formula::Side(pair, side) => {
                self.formula(call, pair).element_at(Some(side as i32 + 1)).present()
            }
            Formula::At { collection, index, default } => {
                let (collection, index) =
                    (self.formula(call, collection), self.formula(call, index));
                let role = Role::Argument(call.builtin, 0);
                let found = self.look_up(call.site.code, call.nodes(0), role, &collection, &index);
                if !found.may_be_absent() {
                    return found;
                }
                let found = found.present();
                found
                    .join(&self.doubting(!found.is_never(), |it| it.call_given(call, default, &[])))
            }
            Formula::Holding(class, element) => {
                let element = self.formula(call, element);
                if is_mutable(class) {
                    self.store(call.site, &element);
                    return Shape::of(Types::of(class));
                }
                Shape::holding(class, element)
            }
            Formula::Tuple(parts) => Shape::tuple(&self.formulas(call, parts)),
            Formula::Record(parts) => {
                let fields = parts.iter().map(|(key, it)| Field::new(*key, self.formula(call, it)));
                Shape::record(RecordShape { fields: fields.collect(), ..RecordShape::default() })
            }
            Formula::Either(parts) => Shape::union(self.formulas(call, parts)),
            Formula::Call(index, inputs) => {
                let inputs = self.formulas(call, inputs);
                self.call_given(call, index, &inputs)
            }
            Formula::Step(index, element) => {
                let (element, value) =
                    (self.formula(call, element), self.formula(call, &Formula::State));
                if element.is_never() {
                    return element;
                }
                let named = vec![Named { key: "state".into(), value, written: None }];
                self.apply(
                    &call.site_of(index),
                    &call.given(index),
                    &ArgumentShapes { named, ..ArgumentShapes::of([element]) },
                )
            }
            Formula::Repeated { start, step } => {
                let mut state = self.formula(call, start);
                loop {
                    let next = state
                        .widen(&self.formula(&LibraryCall { state: Some(&state), ..*call }, step));
                    if next == state || !self.spend(1 + next.weight() / 4) {
                        return state;
                    }
                    state = next;
                }
            }
            Formula::Meeting(index, elements) => {
                let elements = self.formula(call, elements);
                self.meeting(call, index, &elements).0
            }
            Formula::Checked(part, wanted) => self.checked(call, part, wanted),
            Formula::Sometimes(part) => self.doubting(true, |this| this.formula(call, part)),
            Formula::Lazy(part) => {
                let value = self.doubting(true, |this| this.formula(call, part));
                if value.is_never() { Shape::unknown() } else { value }
            }
            Formula::After(effect, result) => {
                self.formula(call, effect);
                self.formula(call, result)
            }
            Formula::UnlessString(other) => {
                let given = call.given(0);
                let string = if given.may_be(Types::STRING) {
                    Shape::of(Types::STRING)
                } else {
                    Shape::never()
                };
                if given.is(Types::STRING) {
                    string
                } else {
                    string.join(&self.formula(call, other))
                }
            }
            Formula::IfFraction(index, _) if !call.given(index).is_open(Types::NUMBER) => {
                Shape::never()
            }
            Formula::IfFraction(_, part) => self.formula(call, part),
            Formula::Stores(value) => {
                let value = self.formula(call, value);
                self.store(call.site, &value);
                value
            }
            Formula::Rule(rule) => self.rule(call, rule),
        }
    }

    fn formulas(&mut self, call: &LibraryCall<'_>, parts: &[Formula]) -> SmallVec<[Shape; 2]> {
        let mut shapes = SmallVec::new();
        parts.iter().for_each(|part| shapes.push(self.formula(call, part)));
        shapes
    }

    /// Calls the function in a parameter, unless it is left out or there is nothing to call it with.
    pub(super) fn call_given(
        &mut self,
        call: &LibraryCall<'_>,
        index: usize,
        inputs: &[Shape],
    ) -> Shape {
        let Some(parameter) = call.builtin.parameters.get(index) else { return Shape::never() };
        let mut function = call.given(index);
        if function.may_be(Types::NULL) && parameter.types == Types::OPTIONAL_FUNCTION {
            function = function.without(Types::NULL);
        }
        if function.is_never() || inputs.iter().any(Shape::is_never) {
            return Shape::never();
        }
        self.apply(&call.site_of(index), &function, &ArgumentShapes::of(inputs.iter().cloned()))
    }

    /// The values that may meet the condition in a parameter, and those that may not.
    pub(super) fn meeting(
        &mut self,
        call: &LibraryCall<'_>,
        index: usize,
        values: &Shape,
    ) -> (Shape, Shape) {
        let result = self.call_given(call, index, std::slice::from_ref(values));
        self.check(
            call.site.code,
            call.nodes(index),
            Role::Result(call.builtin, index),
            &result,
            Types::BOOLEAN,
        );
        self.partition_by(&call.site_of(index), &call.given(index), &result, values)
    }

    fn checked(&mut self, call: &LibraryCall<'_>, part: &Formula, wanted: Types) -> Shape {
        let (code, value) = (call.site.code, self.formula(call, part));
        if let Formula::Call(index, _) = *part {
            return self.check(
                code,
                call.nodes(index),
                Role::Result(call.builtin, index),
                &value,
                wanted,
            );
        }
        let role = Role::Element(call.builtin);
        // A function that is not lazy gets to every element.
        if let Some(Variant::Tuple(elements)) = call.given(0).single()
            && call.builtin.returns != Types::STREAM
            && let Some(wrong) = elements.iter().find(|element| !element.may_be(wanted))
        {
            return self.check(
                code,
                call.nodes(0),
                role,
                &wrong.clone().inheriting(&call.given(0)),
                wanted,
            );
        }
        self.check(code, call.nodes(0), role, &value, wanted)
    }
}

/// A formula may give more than the function's declared result.
fn within(builtin: &Builtin, result: Shape) -> Shape {
    if result.is(builtin.returns) { result } else { Shape::of(builtin.returns) }
}
