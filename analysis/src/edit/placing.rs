//! Moving an expression's text to another place, with parentheses only where that place needs them.

use kenpali_syntax::ast::{ExprId, ExprKind, IndexStyle};
use kenpali_syntax::{Edit, TextRange};

use crate::edit;
use crate::workspace::File;

/// How loosely an expression holds together. A place takes those up to some looseness.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Looseness {
    Group,
    Tight,
    /// After a `|`, its last arguments would join the piped value.
    Call,
    Pipeline,
    Function,
    /// Statements and a result.
    Block,
}

pub(crate) struct Fragment {
    pub(crate) text: String,
    pub(crate) looseness: Looseness,
}

impl Fragment {
    pub(crate) fn fitted(&self, loosest: Looseness) -> String {
        if self.looseness <= loosest { self.text.clone() } else { format!("({})", self.text) }
    }
}

pub(crate) fn piece(file: &File, id: ExprId) -> Fragment {
    let (span, looseness) = (file.ast()[id].span, looseness(file, id));
    match grouped(file, id) {
        group if looseness == Looseness::Block && group != span => {
            Fragment { text: file.text()[group].to_owned(), looseness: Looseness::Group }
        }
        _ => Fragment { text: file.text()[span].to_owned(), looseness },
    }
}

/// Puts a piece in an expression's place.
pub(crate) fn replacement(file: &File, id: ExprId, piece: &Fragment) -> Edit {
    let (span, group) = (file.ast()[id].span, grouped(file, id));
    let colon = edit::token_after(file, group.end(), ':');
    let is_bare = group == span && matches!(file.ast()[id].kind, ExprKind::Name(_));
    let starts_entry =
        || "{(,:".chars().any(|it| edit::token_before(file, span.start(), it).is_some());
    match colon {
        Some(colon) if is_bare && starts_entry() => Edit::new(
            TextRange::empty(colon.end()),
            format!(" {}", piece.fitted(Looseness::Function)),
        ),
        _ if comment_count(file, group) > comment_count(file, span) => Edit::new(span, &piece.text),
        // A bare name before a colon would stand for its own text.
        Some(_) => Edit::new(group, piece.fitted(Looseness::Group)),
        None => Edit::new(group, piece.fitted(loosest_at(file, id))),
    }
}

/// An expression's span with the parentheses that are its own, rather than a call's.
pub(crate) fn grouped(file: &File, id: ExprId) -> TextRange {
    let list = match file.parent(id) {
        Some((_, ExprKind::Call(call))) => call.list(),
        _ => None,
    };
    let mut span = file.ast()[id].span;
    while let Some(open) = edit::token_before(file, span.start(), '(')
        && let Some(close) = edit::token_after(file, span.end(), ')')
        && list != Some(open.cover(close))
    {
        span = open.cover(close);
    }
    span
}

pub(crate) fn comment_count(file: &File, span: TextRange) -> usize {
    let before = |offset| file.comments().partition_point(|comment| comment.start() < offset);
    before(span.end()) - before(span.start())
}

/// Whether an expression is the first steps of a point-free pipeline, and so nothing by itself.
pub(crate) fn lacks_start(file: &File, id: ExprId) -> bool {
    let expr = &file.ast()[id];
    matches!(expr.kind, ExprKind::Name(_) | ExprKind::Call(_) | ExprKind::Index(_))
        && file.text()[expr.span].starts_with(['|', '@'])
}

pub(crate) fn looseness(file: &File, id: ExprId) -> Looseness {
    let ast = file.ast();
    let mut head = id;
    // In `x |.a.b`, the last step is tight but the whole is not.
    while ast[head].span.start() == ast[id].span.start() {
        head = match &ast[head].kind {
            ExprKind::Call(call) if call.pipe().is_none() => call.callee,
            ExprKind::Index(index) if index.style == IndexStyle::Dot => index.collection,
            ExprKind::Call(_) | ExprKind::Index(_) => return Looseness::Pipeline,
            _ => break,
        };
    }
    match ast[id].kind {
        ExprKind::Block(_) => Looseness::Block,
        ExprKind::Function(_) => Looseness::Function,
        ExprKind::Call(_) => Looseness::Call,
        _ => Looseness::Tight,
    }
}

pub(crate) fn loosest_at(file: &File, id: ExprId) -> Looseness {
    match file.parent(id).map(|(_, kind)| kind) {
        Some(ExprKind::Call(call)) if call.callee == id => {
            if call.list().is_some() {
                Looseness::Call
            } else {
                Looseness::Tight
            }
        }
        Some(ExprKind::Call(call))
            if call.pipe().is_some_and(|it| file.ast()[id].span.end() <= it) =>
        {
            Looseness::Pipeline
        }
        Some(ExprKind::Index(index))
            if index.collection == id && index.style != IndexStyle::Dot =>
        {
            Looseness::Pipeline
        }
        Some(ExprKind::Index(_)) => Looseness::Call,
        _ => Looseness::Function,
    }
}

/// Moves the later lines of some code from one indentation to another. Those of a raw string are
/// part of its value.
pub(crate) fn reindented(text: &str, from: &str, to: &str) -> String {
    if from == to || text.contains('`') {
        return text.to_owned();
    }
    let mut lines = text.split_inclusive(['\n', '\r']);
    let first = lines.next().unwrap_or_default().to_owned();
    lines.fold(first, |moved, line| match line.strip_prefix(from) {
        Some(rest) if !rest.trim().is_empty() => moved + to + rest,
        _ => moved + line,
    })
}
