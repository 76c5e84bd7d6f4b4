//! `nameUsedBeforeAssignment`: a name that is certainly read before its definition has run.
//!
//! A function's body runs later, so only a read in the same function as the definition counts.

use kenpali_syntax::ast::{ExprId, ExprKind, Ident, Node, PatternId, Root};
use kenpali_syntax::{Diagnostic, Severity, with_stack};

use super::Checker;

pub(super) fn check(checker: &mut Checker<'_>) {
    let ast = checker.ast;
    if ast.patterns().len() == 0 {
        return;
    }
    let mut walk = Walk { checker, unassigned: vec![None; ast.patterns().len()], depth: 0 };
    match &ast.root {
        Root::Program(root) => walk.node(Node::Expr(*root)),
        Root::Module(definitions) => {
            definitions.iter().for_each(|it| walk.node(Node::Expr(it.value)))
        }
    }
    ast.for_each_comment_expr(|node| walk.node(node));
}

struct Walk<'a, 'b> {
    checker: &'b mut Checker<'a>,
    /// For each binding that has no value yet, the `depth` of its scope.
    unassigned: Vec<Option<u32>>,
    /// How many functions are around the current node.
    depth: u32,
}

impl Walk<'_, '_> {
    fn node(&mut self, node: Node) {
        let ast = self.checker.ast;
        let outer = self.depth;
        match node {
            Node::Pattern(id) => self.unassigned[id.index()] = None,
            Node::Expr(id) => match &ast[id].kind {
                ExprKind::Literal(_) => return,
                ExprKind::Name(name) => return self.read(id, name),
                ExprKind::Block(block) if block.on_demand => self.depth += 1,
                ExprKind::Block(block) => {
                    block
                        .definitions
                        .iter()
                        .for_each(|definition| self.declare(definition.pattern));
                }
                ExprKind::Function(function) => {
                    self.depth += 1;
                    function.parameters().for_each(|parameter| self.declare(parameter));
                }
                _ => {}
            },
        }
        with_stack(|| ast.for_each_child(node, |child| self.node(child)));
        self.depth = outer;
    }

    fn declare(&mut self, pattern: PatternId) {
        let ast = self.checker.ast;
        ast.for_each_binding(pattern, &mut |id, _| self.unassigned[id.index()] = Some(self.depth));
    }

    fn read(&mut self, id: ExprId, name: &Ident) {
        let Some(binding) = self.checker.file.names().target(id) else { return };
        if self.unassigned[binding.index()] == Some(self.depth) {
            // A function may never be called.
            let severity = if self.depth == 0 { Severity::Error } else { Severity::Warning };
            report(self.checker, name, binding, severity);
        }
    }
}

fn report(checker: &mut Checker<'_>, name: &Ident, binding: PatternId, severity: Severity) {
    let (text, shadows) = (&name.text, &checker.file.names().shadows);
    let hides = checker.scope.global(text).is_some()
        || (checker.can_afford(shadows.len())
            && shadows.iter().any(|(inner, _)| *inner == binding));
    let value = checker.file.value_of(binding).map(|value| checker.ast[value].span);
    let help = match value {
        _ if hides => {
            format!("this definition hides the outer `{text}` in its whole scope, so rename it")
        }
        Some(value) if value.contains_range(name.span) => {
            "only a function can refer to itself, since its body runs later".into()
        }
        _ => "definitions run in order, so move that one up".into(),
    };
    let message = format!("`{text}` is used before it has a value");
    let error = Diagnostic::error("nameUsedBeforeAssignment", name.span, message)
        .with_severity(severity)
        .with_label(checker.ast[binding].span, "it gets its value here")
        .with_help(help)
        .with_detail("name", text.as_str());
    checker.found.push(error);
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn later_own_and_hiding_definitions() {
        check_diagnostics(
            "a = (inner = b; inner);
b = [b];
sum = [1] | sum;
f = (x, y = z, z = x) => (x = [x]; [x, y]);
[a, sum, f]",
            expect![[r#"
                Error nameUsedBeforeAssignment: `b` is used before it has a value
                  at: a = (inner = «b»; inner);
                  help: definitions run in order, so move that one up
                Error nameUsedBeforeAssignment: `b` is used before it has a value
                  at: b = [«b»];
                  help: only a function can refer to itself, since its body runs later
                Error nameUsedBeforeAssignment: `sum` is used before it has a value
                  at: sum = [1] | «sum»;
                  help: this definition hides the outer `sum` in its whole scope, so rename it
                Warning nameUsedBeforeAssignment: `z` is used before it has a value
                  at: f = (x, y = «z», z = x) => (x = [x]; [x, y]);
                  help: definitions run in order, so move that one up
                Warning nameUsedBeforeAssignment: `x` is used before it has a value
                  at: f = (x, y = z, z = x) => (x = [«x»]; [x, y]);
                  help: this definition hides the outer `x` in its whole scope, so rename it
            "#]],
        );
    }

    #[test]
    fn functions_modules_and_examples_run_later() {
        check_clean(
            "// example: b\nf = (x = b) => [f, x]; g = | add(b); b = 1; [c, d = c] = [f]; [g, d]",
        );
        check_clean("//- a.kpcm\na = b; b = 1;");
    }
}
