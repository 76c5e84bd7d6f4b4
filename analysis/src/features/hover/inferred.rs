//! What inference knows of a place that no run has reached.

use std::sync::Arc;

use kenpali_syntax::ast::{ExprId, ExprKind, Node};

use crate::render::markup::Markup;
use crate::render::shape::{contract_text, shape_text};
use crate::semantics::{Known, Scope};
use crate::workspace::File;

/// `has_run` tells whether a run has something to show for a node, or for a function's calls.
pub(super) fn describe(scope: &Scope<'_>, node: Node, has_run: impl Fn(Node) -> bool) -> Markup {
    let (file, ast) = (scope.file, scope.file.ast());
    let node = match node {
        Node::Expr(id) if matches!(ast[id].kind, ExprKind::Literal(_)) => match file.parent(id) {
            Some((access, ExprKind::Index(index))) if index.index == id => Node::Expr(access),
            _ => return Markup::default(),
        },
        _ => node,
    };
    let (name, function, call) = match node {
        Node::Pattern(id) => (
            ast.binding(id).map(|it| it.text.as_str()),
            file.value_of(id).and_then(|it| scope.known(it)),
            None,
        ),
        Node::Expr(id) => {
            let name = match &ast[id].kind {
                ExprKind::Name(name) => Some(name.text.as_str()),
                ExprKind::Member(member) => Some(member.name.text.as_str()),
                ExprKind::Index(index) => ast.string(index.index).map(|it| it.as_str()),
                _ => None,
            };
            (name, scope.known(id), file.call_of(id).map(|(call, _)| Node::Expr(call)))
        }
    };
    let is_unrun = !has_run(call.unwrap_or(node));
    let result = call.filter(|_| is_unrun).and_then(|call| scope.shape_at(call));
    let about = match function {
        Some(Known::Written(home, id)) if matches!(home.ast()[id].kind, ExprKind::Function(_)) => {
            let was_called = match home.id() == file.id() {
                true => has_run(Node::Expr(id)),
                false => call.is_some_and(&has_run),
            };
            (!was_called).then(|| signature(scope, name, &home, id)).flatten()
        }
        Some(Known::Builtin(_) | Known::Method(_)) => None,
        _ => is_unrun.then(|| scope.shape_at(node)).flatten().map(|shape| match name {
            Some(name) => format!("{name} is {}", shape_text(&shape)),
            None => format!("→ {}", shape_text(&shape)),
        }),
    };
    let lines: Vec<_> =
        result.map(|it| format!("→ {}", shape_text(&it))).into_iter().chain(about).collect();
    let mut markup = Markup::default();
    if !lines.is_empty() {
        markup.markdown("Inferred:");
        markup.code(lines.join("\n"));
    }
    markup
}

fn signature(
    scope: &Scope<'_>,
    name: Option<&str>,
    home: &Arc<File>,
    id: ExprId,
) -> Option<String> {
    let contract = scope.contract(home, id)?;
    let says_nothing = contract.needs.iter().chain([&contract.result]).all(|it| it.is_unknown());
    (!says_nothing).then(|| contract_text(name.unwrap_or_default(), home, id, &contract))
}
