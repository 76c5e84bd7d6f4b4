//! Document symbols, nested as the code is, and workspace symbols, found by a few letters.

use kenpali_syntax::ast::{Definition, Entry, ExprId, ExprKind, Node};
use kenpali_syntax::{TextRange, with_stack};

use crate::render::describe::written_signature;
use crate::semantics::{forms, fuzzy};
use crate::source::Location;
use crate::workspace::{File, Snapshot};

/// Clients cannot read JSON that is nested without bound.
const MAX_DEPTH: usize = 24;
const MAX_MATCHES: usize = 200;

pub struct OutlineItem {
    pub name: String,
    pub kind: OutlineKind,
    /// A function's parameters.
    pub detail: Option<String>,
    pub name_span: TextRange,
    pub span: TextRange,
    pub children: Vec<OutlineItem>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OutlineKind {
    Function,
    Variable,
    Method,
    Property,
}

pub struct SymbolMatch {
    pub name: String,
    pub kind: OutlineKind,
    pub place: Location,
}

/// The definitions, and the entries of objects that are not in an array or a call.
pub(crate) fn outline(file: &File) -> Vec<OutlineItem> {
    let (ast, mut items) = (file.ast(), Vec::new());
    ast.top_level().iter().for_each(|definition| add_definition(file, definition, 0, &mut items));
    ast.result().into_iter().for_each(|result| add_inner(file, result, true, 0, &mut items));
    items.sort_by_key(|item| item.span.start());
    items
}

/// The top-level definitions of every file, the best matches first.
pub(crate) fn workspace_symbols(snapshot: &Snapshot, query: &str) -> Vec<SymbolMatch> {
    let files: Vec<_> =
        snapshot.all_files().into_iter().filter_map(|id| snapshot.file(id).ok()).collect();
    let mut found = Vec::new();
    for (order, file) in files.iter().enumerate().take_while(|_| !snapshot.is_cancelled()) {
        found.extend(file.exports().values().filter_map(|export| {
            let name = file
                .ast()
                .binding(export.binding)
                .filter(|_| !file.ast().is_implicit(export.binding))?;
            let distance = fuzzy::distance(query.trim(), &name.text)
                .filter(|_| !name.text.trim().is_empty())?;
            Some((
                (distance, name.text.len(), order, name.span.start()),
                file,
                name,
                export.binding,
            ))
        }));
    }
    found.sort_unstable_by_key(|(rank, ..)| *rank);
    let best = found.into_iter().take(MAX_MATCHES).map(|(_, file, name, binding)| SymbolMatch {
        name: name.text.to_string(),
        kind: if forms::function_of(file, binding).is_some() {
            OutlineKind::Function
        } else {
            OutlineKind::Variable
        },
        place: Location { source: file.source().clone(), span: name.span },
    });
    best.collect()
}

fn add_definition(
    file: &File,
    definition: &Definition,
    depth: usize,
    items: &mut Vec<OutlineItem>,
) {
    let ast = file.ast();
    if let Some(name) =
        ast.binding(definition.pattern).filter(|_| !ast.is_implicit(definition.pattern))
    {
        let mut item = item(&name.text, name.span, definition.span, OutlineKind::Variable);
        describe_value(file, definition.value, OutlineKind::Function, depth, &mut item);
        return items.push(item);
    }
    ast.for_each_binding(definition.pattern, &mut |id, name| {
        items.extend(
            (!ast.is_implicit(id))
                .then(|| item(&name.text, name.span, name.span, OutlineKind::Variable)),
        );
    });
    add_inner(file, definition.value, false, depth, items);
}

fn item(name: &str, name_span: TextRange, span: TextRange, kind: OutlineKind) -> OutlineItem {
    // Clients refuse a blank name.
    let name = if name.trim().is_empty() { format!("{name:?}") } else { name.to_owned() };
    OutlineItem {
        name,
        kind,
        detail: None,
        name_span,
        span: span.cover(name_span),
        children: Vec::new(),
    }
}

fn describe_value(
    file: &File,
    value: ExprId,
    if_function: OutlineKind,
    depth: usize,
    item: &mut OutlineItem,
) {
    if let Some(function) = forms::as_function(file, value) {
        (item.kind, item.detail) = (if_function, Some(written_signature("", file, function)));
    }
    if depth < MAX_DEPTH {
        add_inner(file, value, true, depth + 1, &mut item.children);
    }
}

fn add_inner(
    file: &File,
    id: ExprId,
    lists_keys: bool,
    depth: usize,
    items: &mut Vec<OutlineItem>,
) {
    let ast = file.ast();
    with_stack(|| match &ast[id].kind {
        ExprKind::Block(block) => {
            block.definitions.iter().for_each(|it| add_definition(file, it, depth, items));
            add_inner(file, block.result, lists_keys, depth, items);
        }
        ExprKind::Object(entries) if lists_keys => {
            for entry in entries {
                match *entry {
                    Entry::Pair { key, value } if let Some(name) = ast.string(key) => {
                        let mut item =
                            item(name, ast[key].span, ast[value].span, OutlineKind::Property);
                        describe_value(file, value, OutlineKind::Method, depth, &mut item);
                        items.push(item);
                    }
                    Entry::Pair { value, .. } | Entry::Spread(value) => {
                        add_inner(file, value, false, depth, items)
                    }
                }
            }
        }
        kind => {
            let lists_keys = lists_keys
                && (ast.is_implicit(id)
                    || matches!(kind, ExprKind::Function(_) | ExprKind::Broken(_)));
            ast.for_each_child(Node::Expr(id), |child| {
                if let Node::Expr(child) = child {
                    add_inner(file, child, lists_keys, depth, items);
                }
            });
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    fn shown(items: &[OutlineItem]) -> String {
        let item = |OutlineItem { name, detail, children, .. }: &OutlineItem| {
            let inner =
                if children.is_empty() { String::new() } else { format!(" [{}]", shown(children)) };
            format!("{name}{}{inner}", detail.as_deref().unwrap_or_default())
        };
        items.iter().map(item).collect::<Vec<_>>().join(", ")
    }

    #[track_caller]
    fn check(source: &str, expected: &str) {
        assert_eq!(shown(&outline(&Fixture::new(source).file)), expected);
    }

    #[test]
    fn definitions_and_entries_nest() {
        check(
            "make = (n, by: = 1) => (total = n; {get: $ total, size: {\"\": 1}}); [a, b] = [{hidden: 1}, 2]; {a:}",
            "make(n, by: = 1) [total, get(), size [\"\"]], a, b, a",
        );
        check("[1] | transform((x) => (y = x; y))", "y");
        check("//- a.ejson\ndefine a = 1; define f = func [x] x; {\"k\": a}", "a, f(x), k");
    }

    #[test]
    fn half_typed_definitions_are_listed() {
        check("f = (x) => (\n    y = add(x,\n    y\n)\ng = ", "f(x) [y], g");
    }

    #[test]
    fn depth_has_a_bound() {
        let items =
            outline(&Fixture::new(&format!("{}1{}", "{a: ".repeat(200), "}".repeat(200))).file);
        assert_eq!(shown(&items).matches('a').count(), MAX_DEPTH + 1);
    }

    #[test]
    fn workspace_symbols_match_loosely_and_rank_closely() {
        let fixture =
            Fixture::new("pipe = 1; other = 2; 1\n//- a.kpcm\nparseExpression = $ 1; pe = 1;");
        let found = fixture.analysis.workspace_symbols("pe").unwrap();
        let found: Vec<_> = found.iter().map(|it| (it.name.as_str(), it.kind)).collect();
        assert_eq!(
            found,
            [
                ("pe", OutlineKind::Variable),
                ("parseExpression", OutlineKind::Function),
                ("pipe", OutlineKind::Variable)
            ]
        );
    }
}
