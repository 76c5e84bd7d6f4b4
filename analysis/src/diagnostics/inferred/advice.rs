//! The help and the fixes of an inferred finding.

use std::sync::Arc;

use kenpali_eval::library::{ParameterKind, Types};
use kenpali_syntax::ast::{ExprId, ExprKind, IndexStyle, Node};
use kenpali_syntax::{Diagnostic, Edit, Fix, TextRange, is_name};

use super::{Wording, is_callback};
use crate::diagnostics::lints::site::{abridged, listed};
use crate::edit::key_text;
use crate::semantics::infer::shape::Variant;
use crate::semantics::infer::{Finding, Problem, Role};
use crate::workspace::File;

impl Wording<'_> {
    pub(super) fn advised(&self, found: Diagnostic, is_at_key: bool) -> Diagnostic {
        let Finding { problem, culprit, need, near_key, .. } = self.finding;
        let shown = match need.shown {
            Node::Expr(id) => Some(id),
            Node::Pattern(_) => None,
        };
        match (problem, near_key) {
            (Problem::MissingProperty(key), Some(near)) => {
                let read = shown.map(|id| (&need.home, id, near));
                let written = self.near_key().map(|(home, id)| (home, id, key));
                let both = if is_at_key { [written, read] } else { [read, written] };
                let found = found
                    .with_help(format!("did you mean `{}`?", if is_at_key { key } else { near }));
                both.into_iter().flatten().fold(found, |found, (home, id, meant)| {
                    let title = format!(
                        "Change `{}` to `{meant}`",
                        home.ast().string(id).map_or("", |it| it)
                    );
                    self.offer(found, title, home, respelt(home, id, meant))
                })
            }
            (Problem::Uncalled(_), _) => found.with_help("call the function, with its arguments"),
            _ if let Some((home, id)) = self.uncalled() => {
                let span = home.ast()[id].span;
                let code = format!("{}()", home.excerpt(span));
                let found = found.with_help(format!("to call the function, write `{code}`"));
                self.offer(
                    found,
                    format!("Change to `{code}`"),
                    home,
                    Some(Edit::new(TextRange::empty(span.end()), "()")),
                )
            }
            (Problem::MissingProperty(_), None) if culprit.may_be(Types::RECORD) => {
                let keys = abridged(culprit.keys().iter().map(|key| format!("`{key}`")));
                Diagnostic {
                    help: (!keys.is_empty())
                        .then(|| format!("it has {}", listed(&keys, "and")).into()),
                    ..found
                }
            }
            (
                Problem::NeverReturns(_)
                | Problem::WrongType(Role::Argument(..), Types::FUNCTION | Types::OPTIONAL_FUNCTION),
                _,
            ) if let Some(id) =
                shown.filter(|_| need.operation == need.shown && self.finding.call.is_none()) =>
            {
                let span = grouped(&need.home, id);
                let code = format!("$ {}", need.home.excerpt(span));
                let found = found.with_help(format!(
                    "write `{code}`, so that it is evaluated only when it is needed"
                ));
                let is_short = is_shorthand(&need.home, id);
                let edit = (!is_short).then(|| Edit::new(TextRange::empty(span.start()), "$ "));
                self.offer(found, format!("Change to `{code}`"), &need.home, edit)
            }
            (Problem::NeverEqual, _)
                if culprit.is(Types::STREAM)
                    && self.finding.other.as_ref().is_some_and(|it| it.may_be(Types::ARRAY)) =>
            {
                let edit = shown.map(|id| {
                    Edit::new(TextRange::empty(grouped(&need.home, id).end()), " | toArray")
                });
                let found =
                    found.with_help("a stream equals only itself, so collect it with `| toArray`");
                self.offer(found, "Add `| toArray`".into(), &need.home, edit)
            }
            _ => found,
        }
    }

    /// The name or property that gives a function without parameters, where a value is needed.
    fn uncalled(&self) -> Option<(&Arc<File>, ExprId)> {
        let Finding { culprit, need, call, origin, problem, .. } = self.finding;
        let takes_nothing = match culprit.single()? {
            Variant::Builtin(it) | Variant::Method(it, _) => {
                it.is_function
                    && !it
                        .parameters
                        .iter()
                        .any(|it| it.is_required() || it.kind == ParameterKind::Rest)
            }
            Variant::Closure(closure) => closure.function()?.parameters().next().is_none(),
            _ => false,
        };
        let (home, node) = match (call, need.operation) {
            _ if let (Some(Variant::Method(..)), Some(origin)) = (culprit.single(), origin) => {
                (&origin.home, origin.shown)
            }
            _ if matches!(problem, Problem::WrongType(Role::Element(_) | Role::Result(..), _)) => {
                return None;
            }
            (Some((call, argument)), _) => (&call.home, Node::Expr((*argument)?)),
            (None, Node::Expr(id)) if let ExprKind::Index(index) = need.home.ast()[id].kind => {
                (&need.home, Node::Expr(index.collection))
            }
            (None, _) => (&need.home, need.shown),
        };
        let Node::Expr(id) = node else { return None };
        let is_tight = match &home.ast()[id].kind {
            ExprKind::Name(_) | ExprKind::Member(_) => {
                !home.ast().is_implicit(id) && !is_shorthand(home, id)
            }
            ExprKind::Index(index) => index.style != IndexStyle::At,
            _ => false,
        };
        (takes_nothing && is_tight && !is_callback(need)).then_some((home, id))
    }

    fn offer(
        &self,
        found: Diagnostic,
        title: String,
        home: &Arc<File>,
        edit: Option<Edit>,
    ) -> Diagnostic {
        let edit = edit.and_then(|it| Some(Edit::new(self.present((home, it.span))?, it.text)));
        match edit.filter(|_| self.file.language().is_code()) {
            Some(edit) => found.with_fix(Fix::new(title, [edit], false)),
            None => found,
        }
    }
}

/// An expression with any parentheses around it.
fn grouped(home: &File, id: ExprId) -> TextRange {
    let span = home.ast()[id].span;
    let list = home.ancestors(Node::Expr(id)).skip(1).find_map(|node| match node {
        Node::Expr(around) => match &home.ast()[around].kind {
            ExprKind::Call(call) if call.list().is_some_and(|it| it.contains_range(span)) => {
                call.list()
            }
            _ => Some(home.ast()[around].span),
        },
        Node::Pattern(_) => None,
    });
    list.map_or(span, |list| crate::edit::with_parentheses(home, span, list))
}

/// Whether a key and its value or pattern are one word, as in `{width:}`.
fn is_shorthand(home: &File, id: ExprId) -> bool {
    let (ast, mut sharing) = (home.ast(), 0);
    let Some(parent) = home.ancestors(Node::Expr(id)).nth(1) else { return false };
    ast.for_each_child(parent, |child| {
        let start = match child {
            Node::Expr(it) => ast[it].span.start(),
            Node::Pattern(it) => ast[it].span.start(),
        };
        sharing += usize::from(start == ast[id].span.start());
    });
    sharing > 1
}

/// Gives a key another spelling, wherever it is written.
pub(super) fn respelt(home: &File, key: ExprId, meant: &str) -> Option<Edit> {
    let span = home.ast()[key].span;
    Some(match home.parent(key) {
        Some((_, ExprKind::Index(index))) if index.style == IndexStyle::At => {
            Edit::new(span, serde_json::Value::from(meant).to_string())
        }
        Some((_, ExprKind::Index(_))) => is_name(meant).then(|| Edit::new(span, meant))?,
        _ if is_shorthand(home, key) => {
            let text = format!("{}: {}", key_text(meant), &home.text()[span]);
            Edit::new(crate::edit::through_colon(home, span), text)
        }
        _ => Edit::new(span, key_text(meant)),
    })
}
