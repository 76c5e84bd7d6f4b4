//! What only the other languages have: their rules, and blocks that are evaluated on demand.

use kenpali_eval::library::{Class, Types};
use kenpali_syntax::ast::Block;

use super::super::shape::{Shape, Variant};
use super::arguments::ArgumentShapes;
use super::formulas::LibraryCall;
use super::ledger::Role;
use super::{Passage, Walk};

impl Walk<'_, '_> {
    /// A definition may never be needed, so it tells nothing about the names that it uses, and its
    /// failure is not the block's. One that is read above its place is unknown there.
    pub(super) fn block_on_demand(&mut self, code: &Passage<'_>, block: &Block) -> Shape {
        for definition in &block.definitions {
            let before = self.environment.clone();
            let value = self.doubting(true, |this| this.expr(code, definition.value));
            self.environment = before;
            self.bind(code, definition.pattern, value);
        }
        self.expr(code, block.result)
    }

    pub(super) fn at_or_null(&mut self, call: &LibraryCall<'_>, collection: &Shape) -> Shape {
        let (code, index) = (call.site.code, call.given(1));
        let found =
            self.probe(|it| it.look_up(code, call.nodes(0), Role::Indexed, collection, &index));
        let is_there = match index.single() {
            Some(Variant::Whole(1..)) => collection.is(Types::ARRAY),
            Some(Variant::Text(_)) => collection.is(Types::OBJECT),
            _ => false,
        };
        match is_there && !found.may_be_absent() {
            true => found,
            false => found.present().join(&Shape::of(Types::NULL)),
        }
    }

    pub(super) fn apply_to_list(&mut self, call: &LibraryCall<'_>, function: &Shape) -> Shape {
        let list = call.given(1);
        let arguments = match list.single() {
            Some(Variant::Tuple(elements)) => ArgumentShapes::of(elements.iter().cloned()),
            _ => ArgumentShapes { more: list.element(), has_spread: true, ..Default::default() },
        };
        self.apply(&call.site_of(0), function, &arguments)
    }
}

/// Which Booleans a value counts as in JavaScript.
pub(super) fn truth(value: &Shape) -> Shape {
    let of_variant = |variant: &Variant| match variant {
        Variant::Boolean(holds) => Shape::boolean(*holds),
        Variant::Whole(number) => Shape::boolean(*number != 0),
        Variant::Text(text) => Shape::boolean(!text.is_empty()),
        Variant::Count => Shape::of(Types::BOOLEAN),
        _ => Shape::boolean(true),
    };
    let of_class = |class| match class {
        Class::Null => Shape::boolean(false),
        Class::Boolean | Class::Number | Class::String => Shape::of(Types::BOOLEAN),
        _ => Shape::boolean(true),
    };
    Shape::union(value.plain_classes().map(of_class).chain(value.variants().map(of_variant)))
}

pub(super) fn sum(left: &Shape, right: &Shape) -> Shape {
    let both = |types| left.may_be(types) && right.may_be(types);
    let elements = || Shape::union([left, right].map(|it| it.only(Types::ARRAY).element()));
    let number = both(Types::NUMBER).then(|| Shape::of(Types::NUMBER));
    let list = both(Types::ARRAY).then(|| Shape::holding(Class::Array, elements()));
    Shape::union(number.into_iter().chain(list))
}
