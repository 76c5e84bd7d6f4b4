//! Finding one's way in a file: the node at an offset, what is around it, and its documentation.

use kenpali_syntax::ast::{Definition, ExprId, ExprKind, Ident, Node, PatternId, PatternKind};
use kenpali_syntax::{Directive, Syntax, TextRange, TextSize};

use crate::workspace::File;

/// The smallest written node that an offset is in or touches. In the shorthand `x:` that is
/// the name, not the key. This scans the file, so call it once for a request.
pub(crate) fn node_at(file: &File, offset: TextSize) -> Option<Node> {
    let ast = file.ast();
    let exprs = ast
        .exprs()
        .filter(|&(id, _)| !ast.is_implicit(id))
        .map(|(id, expr)| (expr.span, matches!(expr.kind, ExprKind::Literal(_)), Node::Expr(id)));
    let patterns = ast.patterns().filter(|&(id, _)| !ast.is_implicit(id));
    exprs
        .chain(patterns.map(|(id, pattern)| (pattern.span, false, Node::Pattern(id))))
        .filter(|(span, ..)| span.contains_inclusive(offset) && !span.is_empty())
        .min_by_key(|&(span, is_literal, _)| (span.len(), is_literal))
        .map(|(.., node)| node)
}

/// The expression that a span holds exactly, perhaps in parentheses.
pub(crate) fn expr_filling(file: &File, span: TextRange) -> Option<ExprId> {
    let is_padding = |start, end, bracket: char| {
        file.text()[TextRange::new(start, end)].chars().all(|c| c == bracket || c.is_whitespace())
    };
    let fills = |inner: TextRange| {
        span.contains_range(inner)
            && is_padding(span.start(), inner.start(), '(')
            && is_padding(inner.end(), span.end(), ')')
    };
    // A shorthand's key comes before its name.
    let found = file
        .ast()
        .exprs()
        .rev()
        .find(|&(id, expr)| !file.ast().is_implicit(id) && fills(expr.span));
    found.map(|(id, _)| id)
}

/// A node of the lossless tree, from its first token to its last.
pub(crate) fn without_trivia(file: &File, syntax: Syntax<'_>) -> TextRange {
    let span = syntax.range();
    let start = syntax.parts().next().map_or(span.start(), |first| first.range().start());
    TextRange::at(start, TextSize::of(file.text()[TextRange::new(start, span.end())].trim_end()))
}

/// The bindings of this file that a node can see, innermost first and hidden ones included.
pub(crate) fn visible_bindings(file: &File, node: Node) -> Vec<(PatternId, &Ident)> {
    let (ast, mut bindings) = (file.ast(), inner_bindings(file, node));
    for definition in ast.top_level() {
        ast.for_each_binding(definition.pattern, &mut |id, name| bindings.push((id, name)));
    }
    bindings
}

/// The same without those of the top level.
pub(crate) fn inner_bindings(file: &File, node: Node) -> Vec<(PatternId, &Ident)> {
    let ast = file.ast();
    let mut bindings = Vec::new();
    let mut add = |pattern| {
        ast.for_each_binding(pattern, &mut |binding, name| bindings.push((binding, name)));
    };
    for ancestor in file.ancestors(node) {
        let Node::Expr(id) = ancestor else { continue };
        match &ast[id].kind {
            ExprKind::Block(block) if !std::ptr::eq(&*block.definitions, ast.top_level()) => {
                block.definitions.iter().for_each(|definition| add(definition.pattern));
            }
            ExprKind::Function(function) => function.parameters().for_each(&mut add),
            _ => {}
        }
    }
    bindings
}

/// The `x` of `x = 1`, among parameters or in a pattern.
pub(crate) fn without_default(file: &File, id: PatternId) -> PatternId {
    match file.ast()[id].kind {
        PatternKind::Optional { pattern, .. } => pattern,
        _ => id,
    }
}

/// The comment lines directly above some code that starts its line, from the bottom up.
pub(crate) fn comments_above(file: &File, mut below: TextSize) -> impl Iterator<Item = TextRange> {
    let before = file.comments().partition_point(|comment| comment.start() < below);
    file.comments()[..before].iter().rev().copied().take_while(move |comment| {
        let next = std::mem::replace(&mut below, comment.start());
        file.line_of(comment.end()) + 1 == file.line_of(next)
            && file.starts_line(next)
            && file.starts_line(below)
    })
}

/// The comments directly above a definition, without their markers and without those that are
/// addressed to a tool. A later line of an example starts with a tab.
pub(crate) fn doc_comment(file: &File, definition: &Definition) -> Option<String> {
    let mut passages = Vec::new();
    for comment in comments_above(file, definition.span.start()).map(|span| &file.text()[span]) {
        if Directive::of(comment).is_none_or(|(it, _)| it == Directive::Example) {
            let lines = comment.split(['\n', '\r']).filter(|line| !line.is_empty());
            let mut lines = lines.map(|line| line.trim().trim_start_matches(['/', '#']));
            let first = lines.next().map(|line| line.strip_prefix(' ').unwrap_or(line).to_owned());
            let later =
                lines.map(|line| format!("\n\t{}", line.strip_prefix("   ").unwrap_or(line)));
            passages.push(first.into_iter().chain(later).collect::<String>());
        }
    }
    passages.reverse();
    (!passages.is_empty()).then(|| passages.join("\n"))
}

/// If a name or binding is written as the shorthand `x:`, the offset just past its colon.
pub(crate) fn shorthand_end(file: &File, name: &Ident) -> Option<TextSize> {
    let after = file.text().get(name.span.end().into()..)?.trim_start();
    let rest = after.strip_prefix(':').filter(|_| file.language().is_code())?;
    Some(TextSize::of(file.text()) - TextSize::of(rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    fn doc(source: &str) -> Option<String> {
        let Fixture { file, cursor, .. } = Fixture::new(source);
        let Some(Node::Pattern(binding)) = node_at(&file, cursor) else { panic!("not a binding") };
        doc_comment(&file, &file.definition_of(binding)?)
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
        let bindings = visible_bindings(&file, node_at(&file, cursor).unwrap());
        let names: Vec<_> = bindings.iter().map(|(_, name)| name.text.as_str()).collect();
        assert_eq!(names, ["z", "x", "y", "f", "g"]);
    }
}
