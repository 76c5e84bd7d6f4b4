//! Lookups that an AST does not answer directly. A [`super::File`] builds each on first use.

use kenpali_syntax::ast::{Ast, Entry, ExprId, ExprKind, Node, Root};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;

/// Up to this many entries, a scan is quicker than a table.
pub(crate) const SHORT_LIST: usize = 12;

/// What an object literal has under one key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Property {
    Present {
        key: ExprId,
        value: ExprId,
    },
    Absent,
    /// A spread or a computed key has the last word.
    Unknown,
}

pub(super) struct Parents {
    of_exprs: Vec<Option<Node>>,
    of_patterns: Vec<Option<Node>>,
}

impl Parents {
    pub(super) fn new(ast: &Ast) -> Self {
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

    pub(super) fn of(&self, node: Node) -> Option<Node> {
        match node {
            Node::Expr(id) => self.of_exprs[id.index()],
            Node::Pattern(id) => self.of_patterns[id.index()],
        }
    }
}

/// For each binding, what [`super::File::value_of`] gives.
pub(super) fn binding_values(ast: &Ast) -> Vec<Option<ExprId>> {
    let mut values = vec![None; ast.patterns().len()];
    let in_blocks = ast.exprs().flat_map(|(_, expr)| match &expr.kind {
        ExprKind::Block(block) => &block.definitions[..],
        _ => &[],
    });
    let in_module = if matches!(ast.root, Root::Module(_)) { ast.top_level() } else { &[] };
    in_blocks.chain(in_module).for_each(|definition| {
        values[definition.pattern.index()] = Some(definition.value);
    });
    values
}

/// The entries of each long object since its last spread or computed key, which is under `None`.
pub(super) type LongObjects = FxHashMap<ExprId, FxHashMap<Option<LeanStr>, Property>>;

pub(super) fn long_objects(ast: &Ast) -> LongObjects {
    let table = |entries: &[Entry]| {
        let is_open = |entry| keyed(ast, entry).0.is_none();
        let rest = &entries[entries.iter().rposition(is_open).unwrap_or(0)..];
        rest.iter().map(|entry| keyed(ast, entry)).map(|(key, it)| (key.cloned(), it)).collect()
    };
    let tables = ast.exprs().filter_map(|(id, expr)| match &expr.kind {
        ExprKind::Object(entries) if entries.len() > SHORT_LIST => Some((id, table(entries))),
        _ => None,
    });
    tables.collect()
}

pub(super) fn keyed<'a>(ast: &'a Ast, entry: &Entry) -> (Option<&'a LeanStr>, Property) {
    match *entry {
        Entry::Pair { key, value } if let Some(name) = ast.string(key) => {
            (Some(name), Property::Present { key, value })
        }
        _ => (None, Property::Unknown),
    }
}
