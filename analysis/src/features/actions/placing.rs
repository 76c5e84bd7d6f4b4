//! Moving an expression's text to another place, with parentheses only where that place needs them.

use kenpali_syntax::ast::{ExprId, ExprKind, IndexStyle};
use kenpali_syntax::{Edit, TextRange};

use crate::File;

/// How loosely an expression holds together. A place takes those up to some shape.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    Group,
    Tight,
    /// After a `|`, its last arguments would join the piped value.
    Call,
    Pipeline,
    Function,
    /// Statements and a result.
    Block,
}

pub(super) struct Piece {
    pub(super) text: String,
    pub(super) shape: Shape,
}

impl Piece {
    pub(super) fn fitted(&self, loosest: Shape) -> String {
        if self.shape <= loosest { self.text.clone() } else { format!("({})", self.text) }
    }
}

impl File {
    pub(super) fn piece(&self, id: ExprId) -> Piece {
        let (span, shape) = (self.ast()[id].span, self.shape(id));
        match self.grouped(id) {
            group if shape == Shape::Block && group != span => {
                Piece { text: self.text()[group].to_owned(), shape: Shape::Group }
            }
            _ => Piece { text: self.text()[span].to_owned(), shape },
        }
    }

    /// Puts a piece in an expression's place.
    pub(super) fn replacement(&self, id: ExprId, piece: &Piece) -> Edit {
        let (span, group) = (self.ast()[id].span, self.grouped(id));
        let colon = self.token_after(group.end(), ':');
        let is_bare = group == span && matches!(self.ast()[id].kind, ExprKind::Name(_));
        let starts_entry =
            || "{(,:".chars().any(|it| self.token_before(span.start(), it).is_some());
        match colon {
            Some(colon) if is_bare && starts_entry() => Edit::new(
                TextRange::empty(colon.end()),
                format!(" {}", piece.fitted(Shape::Function)),
            ),
            _ if self.comment_count(group) > self.comment_count(span) => {
                Edit::new(span, &piece.text)
            }
            // A bare name before a colon would stand for its own text.
            Some(_) => Edit::new(group, piece.fitted(Shape::Group)),
            None => Edit::new(group, piece.fitted(self.loosest_at(id))),
        }
    }

    /// An expression's span with the parentheses that are its own, rather than a call's.
    pub(super) fn grouped(&self, id: ExprId) -> TextRange {
        let list = match self.parent(id) {
            Some((_, ExprKind::Call(call))) => call.list,
            _ => None,
        };
        let mut span = self.ast()[id].span;
        while let Some(open) = self.token_before(span.start(), '(')
            && let Some(close) = self.token_after(span.end(), ')')
            && list != Some(open.cover(close))
        {
            span = open.cover(close);
        }
        span
    }

    pub(super) fn comment_count(&self, span: TextRange) -> usize {
        let before = |offset| self.comments().partition_point(|comment| comment.start() < offset);
        before(span.end()) - before(span.start())
    }

    /// Whether an expression is the first steps of a point-free pipeline, and so nothing by itself.
    pub(super) fn lacks_start(&self, id: ExprId) -> bool {
        let expr = &self.ast()[id];
        matches!(expr.kind, ExprKind::Name(_) | ExprKind::Call(_) | ExprKind::Index(_))
            && self.text()[expr.span].starts_with(['|', '@'])
    }

    pub(super) fn shape(&self, id: ExprId) -> Shape {
        let ast = self.ast();
        let mut head = id;
        // In `x |.a.b`, the last step is tight but the whole is not.
        while ast[head].span.start() == ast[id].span.start() {
            head = match &ast[head].kind {
                ExprKind::Call(call) if call.pipe.is_none() => call.callee,
                ExprKind::Index(index) if index.style == IndexStyle::Dot => index.collection,
                ExprKind::Call(_) | ExprKind::Index(_) => return Shape::Pipeline,
                _ => break,
            };
        }
        match ast[id].kind {
            ExprKind::Block(_) => Shape::Block,
            ExprKind::Function(_) => Shape::Function,
            ExprKind::Call(_) => Shape::Call,
            _ => Shape::Tight,
        }
    }

    fn loosest_at(&self, id: ExprId) -> Shape {
        match self.parent(id).map(|(_, kind)| kind) {
            Some(ExprKind::Call(call)) if call.callee == id => {
                if call.list.is_some() {
                    Shape::Call
                } else {
                    Shape::Tight
                }
            }
            Some(ExprKind::Call(call))
                if call.pipe.is_some_and(|it| self.ast()[id].span.end() <= it.start()) =>
            {
                Shape::Pipeline
            }
            Some(ExprKind::Index(index))
                if index.collection == id && index.style != IndexStyle::Dot =>
            {
                Shape::Pipeline
            }
            Some(ExprKind::Index(_)) => Shape::Call,
            _ => Shape::Function,
        }
    }
}

/// Moves the later lines of some code from one indentation to another. Those of a raw string are
/// part of its value.
pub(super) fn reindented(text: &str, from: &str, to: &str) -> String {
    if text.contains('`') {
        return text.to_owned();
    }
    let mut lines = text.split_inclusive(['\n', '\r']);
    let first = lines.next().unwrap_or_default().to_owned();
    lines.fold(first, |moved, line| match line.strip_prefix(from) {
        Some(rest) if !rest.trim().is_empty() => moved + to + rest,
        _ => moved + line,
    })
}
