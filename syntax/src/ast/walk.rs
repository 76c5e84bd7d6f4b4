//! Visiting the children of a node, in the order that they are evaluated.

use super::{
    Arguments, Ast, Entry, Expected, ExprId, ExprKind, Ident, PatternEntry, PatternId, PatternKind,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    Expr(ExprId),
    Pattern(PatternId),
}

impl From<ExprId> for Node {
    fn from(id: ExprId) -> Self {
        Self::Expr(id)
    }
}

impl From<PatternId> for Node {
    fn from(id: PatternId) -> Self {
        Self::Pattern(id)
    }
}

impl Ast {
    pub fn for_each_child(&self, node: Node, mut visit: impl FnMut(Node)) {
        match node {
            Node::Expr(id) => self.expr_children(id, &mut visit),
            Node::Pattern(id) => self.pattern_children(id, &mut visit),
        }
    }

    /// Visits each name that a pattern binds.
    pub fn for_each_binding<'a>(
        &'a self,
        id: PatternId,
        visit: &mut impl FnMut(PatternId, &'a Ident),
    ) {
        match &self[id].kind {
            PatternKind::Name(name) => visit(id, name),
            _ => crate::with_stack(|| {
                self.pattern_children(id, &mut |child| {
                    if let Node::Pattern(child) = child {
                        self.for_each_binding(child, visit);
                    }
                });
            }),
        }
    }

    /// Visits the expressions of the `// example:` and `// arguments:` comments.
    pub fn for_each_comment_expr(&self, mut visit: impl FnMut(Node)) {
        for given in self.sample_calls.iter().filter_map(|call| call.arguments()) {
            arguments(given, &mut visit);
        }
        for example in &self.examples {
            visit(Node::Expr(example.expr));
            if let Some(Expected::Value(expected)) = example.expected {
                visit(Node::Expr(expected));
            }
        }
    }

    fn expr_children(&self, id: ExprId, visit: &mut impl FnMut(Node)) {
        match &self[id].kind {
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Member(_) => {}
            ExprKind::Broken(parts) => parts.iter().for_each(|&part| visit(Node::Expr(part))),
            ExprKind::Array(elements) => {
                elements.iter().for_each(|element| visit(Node::Expr(element.value())));
            }
            ExprKind::Object(list) => entries(list, visit),
            ExprKind::Block(block) => {
                for definition in &block.definitions {
                    visit(Node::Expr(definition.value));
                    visit(Node::Pattern(definition.pattern));
                }
                visit(Node::Expr(block.result));
            }
            ExprKind::Function(function) => {
                function.positional.iter().for_each(|&pattern| visit(Node::Pattern(pattern)));
                pattern_entries(&function.named, visit);
                visit(Node::Expr(function.body));
            }
            ExprKind::Call(call) => {
                visit(Node::Expr(call.callee));
                arguments(&call.arguments, visit);
            }
            ExprKind::Index(index) => {
                visit(Node::Expr(index.collection));
                visit(Node::Expr(index.index));
            }
        }
    }

    fn pattern_children(&self, id: PatternId, visit: &mut impl FnMut(Node)) {
        match &self[id].kind {
            PatternKind::Ignore | PatternKind::Name(_) => {}
            PatternKind::Array(elements) => {
                elements.iter().for_each(|&element| visit(Node::Pattern(element)));
            }
            PatternKind::Object(list) => pattern_entries(list, visit),
            PatternKind::Optional { pattern, default } => {
                visit(Node::Expr(*default));
                visit(Node::Pattern(*pattern));
            }
            PatternKind::Rest(pattern) => visit(Node::Pattern(*pattern)),
        }
    }
}

fn arguments(arguments: &Arguments, visit: &mut impl FnMut(Node)) {
    arguments.positional.iter().for_each(|element| visit(Node::Expr(element.value())));
    entries(&arguments.named, visit);
}

fn entries(entries: &[Entry], visit: &mut impl FnMut(Node)) {
    for entry in entries {
        match *entry {
            Entry::Pair { key, value } => {
                visit(Node::Expr(key));
                visit(Node::Expr(value));
            }
            Entry::Spread(value) => visit(Node::Expr(value)),
        }
    }
}

fn pattern_entries(entries: &[PatternEntry], visit: &mut impl FnMut(Node)) {
    for entry in entries {
        if let PatternEntry::Pair { key, .. } = *entry {
            visit(Node::Expr(key));
        }
        visit(Node::Pattern(entry.pattern()));
    }
}
