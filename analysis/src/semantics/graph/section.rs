//! One node of the graph: a top-level statement, and where its AST is.

use std::ops::Range;
use std::sync::Arc;

use kenpali_syntax::ast::{Definition, Expr, ExprId, ExprKind, Ident, Pattern, PatternId};
use kenpali_syntax::{Sections, TextRange, TextSize};
use lean_string::LeanStr;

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
    pub(super) statements: Range<u32>,
}

impl Section {
    /// All those of a file, which end at these offsets.
    pub(super) fn all(
        file: &Arc<File>,
        ends: impl ExactSizeIterator<Item = TextSize>,
    ) -> impl Iterator<Item = Self> {
        Self::sharing(file.clone(), 0.into(), ends)
    }

    /// All those of a file, as one.
    pub(super) fn whole(file: &Arc<File>) -> Self {
        let ast = file.ast();
        Self {
            home: file.clone(),
            span_at_home: file.span(),
            start: 0.into(),
            exprs: 0..ast.exprs().len() as u32,
            patterns: 0..ast.patterns().len() as u32,
            statements: 0..ast.top_level().len() as u32,
        }
    }

    /// Lowers some neighbouring sections of a file, together.
    pub(super) fn lower(
        file: &Arc<File>,
        all: &Sections,
        wanted: Range<usize>,
    ) -> impl Iterator<Item = Self> {
        let whole = all.span(wanted.start).cover(all.span(wanted.end - 1));
        let home = match wanted.len() == all.count() {
            true => file.clone(),
            false => Arc::new(file.excerpted(whole, all.excerpt(wanted.clone()))),
        };
        Self::sharing(home, whole.start(), wanted.map(|index| all.span(index).end()))
    }

    /// Those of one home. Where it starts and where they end is given in the present version.
    fn sharing(
        home: Arc<File>,
        home_start: TextSize,
        ends: impl ExactSizeIterator<Item = TextSize>,
    ) -> impl Iterator<Item = Self> {
        let (mut exprs, mut patterns, mut statements) = (0..0, 0..0, 0..0);
        let (count, mut span_at_home) = (ends.len(), TextRange::default());
        ends.enumerate().map(move |(index, end)| {
            span_at_home = TextRange::new(span_at_home.end(), end - home_start);
            let (ast, end) = (home.ast(), (index + 1 < count).then_some(span_at_home.end()));
            let rest = ast.exprs_in(exprs.end as usize..ast.exprs().len());
            exprs = following(&exprs, rest.map(|(_, it)| it.span), end);
            let rest = ast.patterns_in(patterns.end as usize..ast.patterns().len());
            patterns = following(&patterns, rest.map(|(_, it)| it.span), end);
            let rest = ast.top_level()[statements.end as usize..].iter();
            statements = following(&statements, rest.map(|it| it.span), end);
            Self {
                home: home.clone(),
                span_at_home,
                start: home_start + span_at_home.start(),
                exprs: exprs.clone(),
                patterns: patterns.clone(),
                statements: statements.clone(),
            }
        })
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

    /// The same without those that lowering made.
    pub(super) fn for_each_written_name<'a>(&'a self, mut visit: impl FnMut(&'a LeanStr)) {
        self.for_each_export(|name, export| {
            if !self.home.ast().is_implicit(export.binding) {
                visit(&name.text);
            }
        });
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

/// In a list in which each section's items lie together, those after `previous` that start before
/// an offset, or else all the rest.
fn following(
    previous: &Range<u32>,
    rest: impl Iterator<Item = TextRange>,
    end: Option<TextSize>,
) -> Range<u32> {
    let count = rest.take_while(|span| end.is_none_or(|end| span.start() < end)).count();
    previous.end..previous.end + count as u32
}
