//! Numbers the expressions that refer to something, in a byte for each expression.

use super::{Ast, ExprId, ExprKind};

const GROUP: usize = 128;

/// Counts each name and `module/name` from 0, in order of id.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct ReferenceNumbers {
    /// For each expression: which reference of its group it is, counted from 1, or else 0.
    places: Vec<u8>,
    /// For each group of expressions, how many references come before it.
    starts: Vec<u32>,
    count: usize,
}

impl ReferenceNumbers {
    pub(super) fn new(ast: &Ast) -> Self {
        let mut numbers = Self { places: Vec::with_capacity(ast.exprs.len()), ..Self::default() };
        for group in ast.exprs.chunks(GROUP) {
            let mut found = 0;
            numbers.places.extend(group.iter().map(|expr| {
                let refers = u8::from(matches!(expr.kind, ExprKind::Name(_) | ExprKind::Member(_)));
                found += refers;
                found * refers
            }));
            numbers.starts.push(numbers.count as u32);
            numbers.count += usize::from(found);
        }
        numbers
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub(super) fn of(&self, id: ExprId) -> Option<usize> {
        let place = self.places[id.index()].checked_sub(1)?;
        Some(self.starts[id.index() / GROUP] as usize + usize::from(place))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Comments, Language, Parse};

    #[test]
    fn references_are_numbered_in_order_across_groups() {
        let text = format!("[{}{}]", "a, ".repeat(2 * GROUP), "1, m/b, [c], ".repeat(GROUP));
        let ast = Parse::new(&text, Language::Kenpali).lower(Comments::Skip).ast;
        let numbers = ReferenceNumbers::new(&ast);
        let given = ast.exprs().filter_map(|(id, _)| numbers.of(id));
        assert_eq!(Vec::from_iter(given), Vec::from_iter(0..4 * GROUP));
        assert_eq!(numbers.count(), 4 * GROUP);
    }
}
