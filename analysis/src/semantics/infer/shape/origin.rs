//! Where a value was made, in the terms of the one walk that saw it.

use kenpali_syntax::ast::{Ast, Node};

use super::Shape;

const HOME_BITS: u32 = 23;

/// It is packed, since every shape has one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Birthplace {
    /// From the high bits down: the walk, the home's number in it, and whether it is a pattern.
    pub(super) context: u64,
    pub(super) index: u32,
}

impl Birthplace {
    /// Walks are numbered from 1.
    #[inline]
    pub(crate) fn new(walk: u64, home: u32, node: Node) -> Self {
        let (is_pattern, index) = match node {
            Node::Expr(id) => (0, id.index()),
            Node::Pattern(id) => (1, id.index()),
        };
        let context = (walk << HOME_BITS | u64::from(home)) << 1 | is_pattern;
        Self { context, index: index as u32 }
    }

    pub(crate) fn home(self) -> usize {
        (self.context >> 1 & ((1 << HOME_BITS) - 1)) as usize
    }

    pub(crate) fn node(self, ast: &Ast) -> Option<Node> {
        let range = self.index as usize..self.index as usize + 1;
        match self.context & 1 {
            0 => ast.exprs_in(range).next().map(|(id, _)| Node::Expr(id)),
            _ => ast.patterns_in(range).next().map(|(id, _)| Node::Pattern(id)),
        }
    }
}

impl Shape {
    pub(crate) fn origin(&self) -> Option<Birthplace> {
        let origin = Birthplace { context: self.origin_context, index: self.origin_index };
        (origin.context != 0).then_some(origin)
    }

    /// The walk that gave it its origin, or else 0.
    #[inline]
    pub(crate) fn origin_walk(&self) -> u64 {
        self.origin_context >> (HOME_BITS + 1)
    }

    #[inline]
    pub(crate) fn set_origin(&mut self, origin: Birthplace) {
        (self.origin_context, self.origin_index) = (origin.context, origin.index);
    }

    #[inline]
    pub(super) fn with_origin_of(self, other: &Self) -> Self {
        Self { origin_context: other.origin_context, origin_index: other.origin_index, ..self }
    }

    /// Takes another's origin, if it has none of its own or one from an earlier walk.
    #[inline]
    pub(crate) fn inheriting(self, whole: &Self) -> Self {
        if self.origin_walk() < whole.origin_walk() { self.with_origin_of(whole) } else { self }
    }

    /// Whether it or one of its parts was made at a place.
    pub(crate) fn has_origin(&self, origin: Birthplace) -> bool {
        let mut parts = self.variants().flat_map(|variant| variant.parts());
        self.origin() == Some(origin) || parts.any(|part| part.has_origin(origin))
    }
}
