//! One node of the graph: a top-level statement, and where its AST is.

use std::ops::Range;
use std::sync::Arc;

use kenpali_syntax::ast::{Definition, Expr, ExprId, ExprKind, Ident, Pattern, PatternId};
use kenpali_syntax::{Sections, TextRange, TextSize};

use crate::workspace::{Export, File};

/// A top-level statement with the comments above it; see [`Sections`].
///
/// A section keeps its AST for as long as its text stays the same, wherever that text moves. So its
/// spans are those of its home, which holds other sections too, and perhaps some that are gone.
pub(crate) struct Section {
    /// The whole of some version of the file, or an excerpt of one.
    pub(crate) home: Arc<File>,
    pub(crate) span_at_home: TextRange,
    /// Where it starts in the present version.
    pub(super) start: TextSize,
    exprs: Range<u32>,
    patterns: Range<u32>,
    statements: Range<u32>,
}

impl Section {
    /// Lowers some neighbouring sections of a file, together.
    pub(super) fn lower(file: &Arc<File>, all: &Sections, wanted: Range<usize>) -> Vec<Self> {
        let whole = all.span(wanted.start).cover(all.span(wanted.end - 1));
        let home = match wanted.len() == all.count() {
            true => file.clone(),
            false => Arc::new(file.excerpted(whole, all.excerpt(wanted.clone()))),
        };
        let ast = home.ast();
        let mut exprs = Cutter::new(ast.exprs().map(|(_, expr)| expr.span.start()));
        let mut patterns = Cutter::new(ast.patterns().map(|(_, pattern)| pattern.span.start()));
        let mut statements = Cutter::new(ast.top_level().iter().map(|it| it.span.start()));
        let section = |index| {
            let span_at_home = all.span(index) - whole.start();
            let end = (index + 1 < wanted.end).then_some(span_at_home.end());
            Self {
                home: home.clone(),
                span_at_home,
                start: all.span(index).start(),
                exprs: exprs.until(end),
                patterns: patterns.until(end),
                statements: statements.until(end),
            }
        };
        wanted.clone().map(section).collect()
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = (ExprId, &Expr)> {
        self.home.ast().exprs_in(widened(&self.exprs))
    }

    pub(crate) fn patterns(&self) -> impl Iterator<Item = (PatternId, &Pattern)> {
        self.home.ast().patterns_in(widened(&self.patterns))
    }

    pub(crate) fn statements(&self) -> &[Definition] {
        &self.home.ast().top_level()[widened(&self.statements)]
    }

    /// The top-level names that it defines, in order.
    pub(crate) fn for_each_export<'a>(&'a self, mut visit: impl FnMut(&'a Ident, Export)) {
        for &definition in self.statements() {
            self.home.ast().for_each_binding(definition.pattern, &mut |binding, name| {
                visit(name, Export { binding, definition });
            });
        }
    }

    /// Each use of a name that it does not bind inside itself.
    pub(crate) fn outer_names(&self) -> impl Iterator<Item = (ExprId, &Ident)> {
        let names = self.home.names();
        self.exprs().filter_map(|(id, expr)| match &expr.kind {
            ExprKind::Name(name) if names.is_outer(id) => Some((id, name)),
            _ => None,
        })
    }

    /// Those of its home's `items` that start in it. They must be in order of position.
    pub(crate) fn select<'a, T>(&self, items: &'a [T], span: impl Fn(&T) -> TextRange) -> &'a [T] {
        let before = |offset| items.partition_point(|item| span(item).start() < offset);
        let is_last = self.span_at_home.end() == self.home.span().end();
        let end = if is_last { items.len() } else { before(self.span_at_home.end()) };
        &items[before(self.span_at_home.start())..end]
    }

    /// Where a span of its home is in the present version.
    pub(crate) fn present(&self, span: TextRange) -> TextRange {
        span + self.start - self.span_at_home.start()
    }
}

fn widened(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// Deals out a list in which each section's items lie together.
struct Cutter<I: Iterator> {
    starts: std::iter::Peekable<I>,
    dealt: u32,
}

impl<I: Iterator<Item = TextSize>> Cutter<I> {
    fn new(starts: I) -> Self {
        Self { starts: starts.peekable(), dealt: 0 }
    }

    /// The next items that start before an offset, or else all the rest.
    fn until(&mut self, end: Option<TextSize>) -> Range<u32> {
        let first = self.dealt;
        while self.starts.next_if(|&start| end.is_none_or(|end| start < end)).is_some() {
            self.dealt += 1;
        }
        first..self.dealt
    }
}
