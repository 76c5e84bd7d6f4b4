//! Bringing code into the processor's cache before it is needed.

use kenpali_syntax::ast::{Ast, Expr, ExprId, ExprKind};

/// Reads ahead through the trees of statements that are visited in the order of their text. A walk
/// from parents to children goes backwards in jumps, and would wait for memory at each.
#[derive(Default)]
pub(super) struct Preloader {
    /// The expressions before this one have been read.
    next: usize,
}

impl Preloader {
    /// About as many as the processor's nearest cache holds.
    const STRETCH: usize = 256;

    pub(super) fn reach(&mut self, ast: &Ast, value: ExprId) {
        let wanted = value.index();
        if (self.next..self.next + Self::STRETCH).contains(&wanted) {
            let end = ast.exprs().len().min(wanted + Self::STRETCH);
            let touch = |(_, expr): (_, &Expr)| match &expr.kind {
                ExprKind::Call(call) => call.callee.index() + call.arguments.positional.len(),
                ExprKind::Function(function) => function.body.index(),
                _ => 0,
            };
            std::hint::black_box(
                ast.exprs_in(self.next..end).map(touch).fold(0, usize::wrapping_add),
            );
            self.next = end;
        } else if wanted.abs_diff(self.next) > 2 * Self::STRETCH || wanted > self.next {
            self.next = wanted + 1;
        }
    }
}
