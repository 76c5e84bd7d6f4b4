//! The library's functions whose results take more than a formula to tell.

use kenpali_eval::library::{self, Class, Rule, Types};
use kenpali_syntax::ast::Node;

use super::super::shape::{Field, RecordShape, Shape, Variant};
use super::formulas::LibraryCall;
use super::ledger::{Aspect, Problem, Role};
use super::{Passage, Walk, languages, schemas};
use crate::semantics::forms::is_plain_data;

const MAX_COLUMNS: i32 = 16;

impl Walk<'_, '_> {
    pub(super) fn rule(&mut self, call: &LibraryCall<'_>, rule: Rule) -> Shape {
        let first = call.given(0);
        match rule {
            // These are only followed where their arguments are written out.
            Rule::If | Rule::Ifs | Rule::Switch | Rule::Connective(_) => {
                call.arguments.shapes().for_each(|it| self.expose(it, true));
                Shape::of(call.builtin.returns)
            }
            Rule::Not => Shape::truth(first.may_be_boolean(false), first.may_be_boolean(true)),
            Rule::ButIf => self.but_if(call, &first),
            Rule::Try => self.try_call(call),
            Rule::Catch => {
                let outcome = |status: &str, key: &'static str, value| {
                    let fields = vec![
                        Field::new("status", Shape::text(status.into())),
                        Field::new(key, value),
                    ];
                    Shape::record(RecordShape { fields, ..RecordShape::default() })
                };
                let value = self.catching(true, call);
                outcome("success", "value", value).join(&outcome("error", "error", error()))
            }
            Rule::Equal => {
                let second = call.given(1);
                let is_literal = |index| {
                    let written = call.arguments.written(call.builtin, index);
                    written.is_some_and(|id| is_plain_data(call.site.code.home, id))
                };
                // Whoever compares two literals knows the answer.
                if first.shares_class(&second) || !(is_literal(0) && is_literal(1)) {
                    match second.is(Types::STREAM) {
                        true => self.compare_given(call, 1, &first),
                        false => self.compare_given(call, 0, &second),
                    }
                }
                first.equality(&second)
            }
            Rule::EqualToOneOf => {
                let options = call.arguments.positional.iter().skip(1);
                let all = call.given(1).element();
                self.compare_given(call, 0, &all);
                let left = options.fold(first.clone(), |left, it| left.split_by_equality(it).1);
                Shape::truth(first.may_equal(&all), !left.is_never())
            }
            Rule::Order(holds) => {
                match (self.ordered(call, 1), first.as_whole(), call.given(1).as_whole()) {
                    (false, ..) => Shape::never(),
                    (_, Some(a), Some(b)) => {
                        Shape::boolean(holds[(a.cmp(&b) as isize + 1) as usize])
                    }
                    _ => Shape::of(Types::BOOLEAN),
                }
            }
            Rule::Between => {
                let is_ordered = self.ordered(call, 1);
                Shape::truth(is_ordered, is_ordered)
            }
            Rule::Test(types) => Shape::truth(first.may_be(types), !first.is(types)),
            Rule::ClassOf => Shape::union(first.classes().map(|class| {
                let named = library::core().get(class.name()).filter(|_| !first.is_unknown());
                named.map_or(Shape::of(call.builtin.returns), |it| Variant::Builtin(it).into())
            })),
            Rule::Matches => {
                let (yes, no) = schemas::split(&first, &call.given(1));
                Shape::truth(!yes.is_never(), !no.is_never())
            }
            Rule::Validate => {
                let (yes, _) = schemas::split(&first, &call.given(1));
                if let Some(written) = call.arguments.written(call.builtin, 0) {
                    self.learn_if_new(call.site.code, written, &first, &yes);
                }
                Shape::truth(!yes.is_never(), false)
            }
            Rule::Length => {
                length(&first).map_or(Variant::Count.into(), |it| Shape::number(it as f64))
            }
            Rule::IsEmpty => {
                length(&first).map_or(Shape::of(Types::BOOLEAN), |it| Shape::boolean(it == 0))
            }
            Rule::DropFirst => {
                let rest =
                    Shape::union(first.alternatives().map(|it| match it.is(Types::STRING) {
                        true => Shape::of(Types::STRING),
                        false => Shape::holding(Class::Stream, it.element()),
                    }));
                if call.given(1).as_whole().is_some_and(|it| it > 0) {
                    rest
                } else {
                    rest.join(&first)
                }
            }
            Rule::ToArray if first.is(Types::ARRAY) => first,
            Rule::ToArray => Shape::holding(Class::Array, first.element()),
            Rule::Properties if first.is(Types::OBJECT) => {
                Shape::holding(Class::Array, first.element())
            }
            Rule::Properties => Shape::holding(Class::Array, Shape::of(Types::OBJECT).element()),
            Rule::ToObject if first.is(Types::SEQUENCE) => {
                let role = Role::Element(call.builtin);
                from_pairs(&self.check(
                    call.site.code,
                    call.nodes(0),
                    role,
                    &first.element(),
                    Types::ARRAY,
                ))
            }
            Rule::ToObject => Shape::of(Types::OBJECT),
            Rule::Merge => {
                let role = Role::Element(call.builtin);
                merged(&self.check(
                    call.site.code,
                    call.nodes(0),
                    role,
                    &first.element(),
                    Types::RECORD,
                ))
            }
            Rule::Zip if call.arguments.more.is_never() => {
                let row: Vec<_> = call.arguments.positional.iter().map(Shape::element).collect();
                Shape::holding(Class::Stream, Shape::tuple(&row))
            }
            Rule::Zip => Shape::holding(Class::Stream, Shape::of(Types::ARRAY)),
            Rule::Truthy => languages::truth(&first),
            Rule::AtOrNull => self.at_or_null(call, &first),
            Rule::Apply => self.apply_to_list(call, &first),
            Rule::AddOrJoin => languages::sum(&first, &call.given(1)),
            Rule::Unzip => {
                let (nodes, role) = (call.nodes(0), Role::Element(call.builtin));
                let rows =
                    self.check(call.site.code, nodes, role, &first.element(), Types::SEQUENCE);
                let column =
                    |index| Shape::holding(Class::Stream, rows.element_at(index).present());
                match call.given(1).as_whole().filter(|count| *count <= MAX_COLUMNS) {
                    Some(count) => Shape::tuple(&Vec::from_iter((1..=count).map(Some).map(column))),
                    None => Shape::holding(Class::Array, column(None)),
                }
            }
        }
    }

    fn but_if(&mut self, call: &LibraryCall<'_>, value: &Shape) -> Shape {
        let test = call.given(1);
        let (role, wanted) = (Role::Argument(call.builtin, 1), call.builtin.parameters[1].types);
        let test = self.check(call.site.code, call.nodes(1), role, &test, wanted);
        let (mut yes, mut no) = match test.may_be(Types::FUNCTION) {
            true => self.meeting(call, 1, value),
            false => Default::default(),
        };
        for (side, holds) in [(&mut yes, true), (&mut no, false)] {
            if test.may_be_boolean(holds) {
                *side = value.clone();
            }
        }
        no.join(&self.doubting(!no.is_never(), |this| this.call_given(call, 2, &[yes])))
    }

    fn try_call(&mut self, call: &LibraryCall<'_>) -> Shape {
        let recovered = self.doubting(true, |this| this.call_given(call, 1, &[error()]));
        // A handler that only throws again does not make a failure meant.
        let value = self.catching(!recovered.is_never(), call);
        let passed_on =
            if call.given(2).may_be(Types::NULL) { value.clone() } else { Shape::never() };
        let handled = self.doubting(true, |this| this.call_given(call, 2, &[value]));
        Shape::union([passed_on, handled, recovered])
    }

    fn catching(&mut self, catches: bool, call: &LibraryCall<'_>) -> Shape {
        self.catchers += u32::from(catches);
        let value = self.call_given(call, 0, &[]);
        self.catchers -= u32::from(catches);
        value
    }

    /// Whether the first argument can be ordered with another, which takes one class.
    fn ordered(&mut self, call: &LibraryCall<'_>, index: usize) -> bool {
        let (first, second) = (call.given(0), call.given(index));
        let class_of = |shape: &Shape| {
            let mut classes = shape.classes();
            classes.next().filter(|_| classes.next().is_none()).map(Types::of)
        };
        if !first.shares_class(&second) {
            if let Some(wanted) = class_of(&first) {
                let problem = Problem::WrongType(Role::Argument(call.builtin, index), wanted);
                self.fail(call.site.code, call.nodes(index), problem, &second, Some(&first));
            }
            return false;
        }
        for (index, own, other) in [(0, &first, &second), (index, &second, &first)] {
            if let (Some(written), Some(class)) =
                (call.arguments.written(call.builtin, index), class_of(other))
            {
                self.learn_if_new(call.site.code, written, own, &own.only(class));
            }
        }
        true
    }

    fn compare_given(&mut self, call: &LibraryCall<'_>, index: usize, second: &Shape) {
        let (code, nodes, first) = (call.site.code, call.nodes(index), &call.given(index));
        self.attempt_as(code, nodes[0], Aspect::AsCompared, |it| {
            it.compare(code, nodes, first, second)
        });
    }

    /// Notes values that have no class in common. A test for null is only caution.
    pub(super) fn compare(
        &mut self,
        code: &Passage<'_>,
        nodes: [Node; 2],
        first: &Shape,
        second: &Shape,
    ) {
        if first.shares_class(second) {
            if first.may_be(Types::COLLECTION)
                && !second.without(Types::STRING).only(Types::COLLECTION).is_never()
            {
                [first, second].into_iter().for_each(|it| self.expose(it, true));
            }
        } else if !first.is(Types::NULL) && !second.is(Types::NULL) {
            self.fail(code, nodes, Problem::NeverEqual, first, Some(second));
        }
    }
}

fn error() -> Shape {
    Shape::of(Types::of(Class::Error))
}

fn length(sequence: &Shape) -> Option<usize> {
    match sequence.single()? {
        Variant::Tuple(elements) => Some(elements.len()),
        Variant::Text(text) => Some(text.chars().count()),
        Variant::Record(record) if record.fields.is_empty() && record.others.is_never() => Some(0),
        _ => None,
    }
}

fn from_pairs(pair: &Shape) -> Shape {
    let [keys, value] = [1, 2].map(|side| pair.element_at(Some(side)).present());
    let mut record = RecordShape { is_merged: true, ..RecordShape::default() };
    if keys.is_open(Types::STRING) {
        record.others = value.clone();
    }
    for key in keys.variants() {
        if let Variant::Text(key) = key {
            record.fields.push(Field::new(key.clone(), value.clone().or_absent()));
        }
    }
    Shape::record(record)
}

fn merged(part: &Shape) -> Shape {
    if !part.is(Types::OBJECT) {
        return Shape::of(Types::OBJECT);
    }
    let mut all = RecordShape { is_merged: true, ..RecordShape::default() };
    for record in part.records() {
        all.set_any(&record.others);
        for field in &record.fields {
            all.set(Field { value: field.value.clone().or_absent(), ..field.clone() });
        }
    }
    Shape::record(all)
}
