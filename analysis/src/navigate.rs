//! Finding one's way in a file: the node at an offset, what is around it, and its documentation.

use kenpali_syntax::ast::{
    Ast, Call, Definition, ExprId, ExprKind, Ident, Node, PatternId, PatternKind,
};
use kenpali_syntax::{Syntax, TextRange, TextSize};

use crate::File;

/// Some editors send it as part of the text.
pub(crate) const BYTE_ORDER_MARK: &str = "\u{FEFF}";

pub(crate) struct Parents {
    of_exprs: Vec<Option<Node>>,
    of_patterns: Vec<Option<Node>>,
}

impl Parents {
    pub(crate) fn new(ast: &Ast) -> Self {
        let mut of_exprs = vec![None; ast.exprs().len()];
        let mut of_patterns = vec![None; ast.patterns().len()];
        let exprs = ast.exprs().map(|(id, _)| Node::Expr(id));
        for parent in exprs.chain(ast.patterns().map(|(id, _)| Node::Pattern(id))) {
            ast.for_each_child(parent, |child| match child {
                Node::Expr(id) => of_exprs[id.index()] = Some(parent),
                Node::Pattern(id) => of_patterns[id.index()] = Some(parent),
            });
        }
        Self { of_exprs, of_patterns }
    }

    fn of(&self, node: Node) -> Option<Node> {
        match node {
            Node::Expr(id) => self.of_exprs[id.index()],
            Node::Pattern(id) => self.of_patterns[id.index()],
        }
    }
}

impl File {
    /// The root of the lossless tree, and the nodes down to the token that holds a byte.
    pub(crate) fn syntax_at(&self, offset: TextSize) -> impl Iterator<Item = Syntax<'_>> {
        std::iter::successors(Some(self.parse().syntax()), move |around| {
            around.children().find(|child| child.range().contains(offset))
        })
    }

    /// The smallest written node that an offset is in or touches. In the shorthand `x:` that is
    /// the name, not the key. This scans the file, so call it once for a request.
    pub fn node_at(&self, offset: TextSize) -> Option<Node> {
        let ast = self.ast();
        let exprs = ast.exprs().filter(|(_, expr)| !expr.implicit).map(|(id, expr)| {
            (expr.span, matches!(expr.kind, ExprKind::Literal(_)), Node::Expr(id))
        });
        let patterns = ast.patterns().filter(|(_, pattern)| !pattern.implicit);
        exprs
            .chain(patterns.map(|(id, pattern)| (pattern.span, false, Node::Pattern(id))))
            .filter(|(span, ..)| span.contains_inclusive(offset) && !span.is_empty())
            .min_by_key(|&(span, is_literal, _)| (span.len(), is_literal))
            .map(|(.., node)| node)
    }

    /// The expression that a span holds exactly, perhaps in parentheses.
    pub(crate) fn expr_filling(&self, span: TextRange) -> Option<ExprId> {
        let is_padding = |start, end, bracket: char| {
            self.text()[TextRange::new(start, end)]
                .chars()
                .all(|c| c == bracket || c.is_whitespace())
        };
        let fills = |inner: TextRange| {
            span.contains_range(inner)
                && is_padding(span.start(), inner.start(), '(')
                && is_padding(inner.end(), span.end(), ')')
        };
        // A shorthand's key comes before its name.
        let found = self.ast().exprs().rev().find(|(_, expr)| !expr.implicit && fills(expr.span));
        found.map(|(id, _)| id)
    }

    /// Without the white space and the separators at its ends.
    pub(crate) fn trimmed(&self, span: TextRange) -> TextRange {
        let kept = self.text()[span]
            .trim_end_matches(|last: char| last.is_whitespace() || ";,".contains(last));
        TextRange::new(
            span.start() + TextSize::of(kept) - TextSize::of(kept.trim_start()),
            span.start() + TextSize::of(kept),
        )
    }

    /// A node of the lossless tree, from its first token to its last.
    pub(crate) fn without_trivia(&self, syntax: Syntax<'_>) -> TextRange {
        let span = syntax.range();
        let start = syntax.parts().next().map_or(span.start(), |first| first.range().start());
        TextRange::at(
            start,
            TextSize::of(self.text()[TextRange::new(start, span.end())].trim_end()),
        )
    }

    /// A node and those around it, innermost first. A module's definitions and the expressions
    /// of comments have nothing around them.
    pub fn ancestors(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), |&node| self.parents().of(node))
    }

    /// The expression directly around another.
    pub(crate) fn parent(&self, id: ExprId) -> Option<(ExprId, &ExprKind)> {
        match self.parents().of(Node::Expr(id))? {
            Node::Expr(parent) => Some((parent, &self.ast()[parent].kind)),
            Node::Pattern(_) => None,
        }
    }

    /// The call that an expression is the function of.
    pub(crate) fn call_of(&self, callee: ExprId) -> Option<(ExprId, &Call)> {
        let (parent, ExprKind::Call(call)) = self.parent(callee)? else { return None };
        (call.callee == callee).then_some((parent, call))
    }

    /// The bindings of this file that a node can see, innermost first and hidden ones included.
    pub fn visible_bindings(&self, node: Node) -> Vec<(PatternId, &Ident)> {
        let ast = self.ast();
        let mut bindings = Vec::new();
        let mut add = |pattern| {
            ast.for_each_binding(pattern, &mut |binding, name| bindings.push((binding, name)));
        };
        for ancestor in self.ancestors(node) {
            let Node::Expr(id) = ancestor else { continue };
            match &ast[id].kind {
                ExprKind::Block(block) if !std::ptr::eq(&*block.definitions, ast.top_level()) => {
                    block.definitions.iter().for_each(|definition| add(definition.pattern));
                }
                ExprKind::Function(function) => function.parameters().for_each(&mut add),
                _ => {}
            }
        }
        ast.top_level().iter().for_each(|definition| add(definition.pattern));
        bindings
    }

    pub(crate) fn is_top_level(&self, binding: PatternId) -> bool {
        let export = self.ast().binding(binding).and_then(|name| self.exports().get(&name.text));
        export.is_some_and(|export| export.binding == binding)
    }

    /// The `x` of `x = 1`, among parameters or in a pattern.
    pub(crate) fn without_default(&self, id: PatternId) -> PatternId {
        match self.ast()[id].kind {
            PatternKind::Optional { pattern, .. } => pattern,
            _ => id,
        }
    }

    /// The statement that makes a binding. A parameter has none.
    pub fn definition_of(&self, binding: PatternId) -> Option<Definition> {
        let ast = self.ast();
        let mut outermost = binding;
        let mut definitions = ast.top_level();
        for ancestor in self.ancestors(Node::Pattern(binding)) {
            match ancestor {
                Node::Pattern(pattern) => outermost = pattern,
                Node::Expr(id) => {
                    let ExprKind::Block(block) = &ast[id].kind else { return None };
                    definitions = &block.definitions;
                    break;
                }
            }
        }
        // Definitions are lowered in order, unless a language sorts them afterwards.
        let found = definitions.binary_search_by_key(&outermost, |definition| definition.pattern);
        let scan = || definitions.iter().position(|definition| definition.pattern == outermost);
        Some(definitions[found.ok().or_else(scan)?])
    }

    /// The comment lines directly above some code that starts its line, from the bottom up.
    pub(crate) fn comments_above(&self, mut below: TextSize) -> impl Iterator<Item = TextRange> {
        let before = self.comments().partition_point(|comment| comment.start() < below);
        self.comments()[..before].iter().rev().copied().take_while(move |comment| {
            let next = std::mem::replace(&mut below, comment.start());
            self.line_of(below) + 1 == self.line_of(next)
                && self.starts_line(next)
                && self.starts_line(below)
        })
    }

    /// The comment lines directly above a definition, without their markers and without those
    /// that are addressed to a tool.
    pub fn doc_comment(&self, definition: &Definition) -> Option<String> {
        let mut lines = Vec::new();
        for comment in self.comments_above(definition.span.start()) {
            let line = self.text()[comment].trim_start_matches(['/', '#']).trim_end();
            let line = line.strip_prefix(' ').unwrap_or(line);
            let directives = ["kenpali-ignore", "kenpali-fmt:", "arguments:"];
            if !directives.iter().any(|directive| line.starts_with(directive)) {
                lines.push(line);
            }
        }
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// If a name or binding is written as the shorthand `x:`, the offset just past its colon.
    pub fn shorthand_end(&self, name: &Ident) -> Option<TextSize> {
        let after = self.text().get(name.span.end().into()..)?.trim_start();
        let rest = after.strip_prefix(':').filter(|_| self.language().is_code())?;
        Some(TextSize::of(self.text()) - TextSize::of(rest))
    }

    /// Whether only white space comes before an offset on its line.
    pub(crate) fn starts_line(&self, offset: TextSize) -> bool {
        let start = self.line_around(offset).start();
        matches!(self.text()[TextRange::new(start, offset)].trim_end(), "" | BYTE_ORDER_MARK)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    fn doc(source: &str) -> Option<String> {
        let Fixture { file, cursor, .. } = Fixture::new(source);
        let Some(Node::Pattern(binding)) = file.node_at(cursor) else { panic!("not a binding") };
        file.doc_comment(&file.definition_of(binding)?)
    }

    #[test]
    fn documentation_is_the_comment_lines_directly_above() {
        let source = "// Far.\n\n// One.\r\n//   Two.\n// kenpali-ignore: unusedName\n$0a = 1; a";
        assert_eq!(doc(source).unwrap(), "One.\n  Two.");
        assert_eq!(doc("f = $ (\n    // Inner.\n    [$0a] = [1]; a); f").unwrap(), "Inner.");
    }

    #[test]
    fn other_comments_are_not_documentation() {
        assert_eq!(doc("a = 1; // About a.\n$0b = 2; b"), None);
        assert_eq!(doc("// About a.\na = 1; $0b = 2; b"), None);
        assert_eq!(doc("// About f.\nf = ($0x) => x; f"), None);
        assert_eq!(doc("a = `\n// text`;\n$0b = 2; b"), None);
    }

    #[test]
    fn visible_bindings_come_innermost_first() {
        let Fixture { file, cursor, .. } =
            Fixture::new("f = (x, y:) => (z = 1; $0z); g = (hidden) => 1; g");
        let bindings = file.visible_bindings(file.node_at(cursor).unwrap());
        let names: Vec<_> = bindings.iter().map(|(_, name)| name.text.as_str()).collect();
        assert_eq!(names, ["z", "x", "y", "f", "g"]);
    }
}
