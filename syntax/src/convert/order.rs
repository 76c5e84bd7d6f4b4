//! Puts definitions that are evaluated on demand into an order that Kenpali Code can run.
//!
//! A definition stays plain if evaluating it early cannot matter: it computes nothing, or its
//! block is sure to need it. Any other is deferred with `callOnce`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Ast, Block, Definition, Element, Entry, ExprId, ExprKind, Node, PatternId, Root};
use crate::{Names, with_stack};

#[derive(Default)]
pub(super) struct Order {
    /// Each on-demand block's definitions, with whatever one may read before it.
    pub(super) blocks: FxHashMap<ExprId, Vec<Definition>>,
    pub(super) deferred: FxHashSet<PatternId>,
    /// The deferred definitions that may need themselves.
    pub(super) cyclic: Vec<PatternId>,
    pub(super) functions: FxHashSet<PatternId>,
}

impl Order {
    pub(super) fn of(ast: &Ast, names: &Names) -> Self {
        let (order, open, homes) = Default::default();
        let mut walker = Walker { ast, names, order, open, homes };
        match ast.root {
            Root::Program(root) => walker.node(Node::Expr(root), 0),
            Root::Module(ref all) => {
                all.iter().for_each(|each| walker.node(Node::Expr(each.value), 0));
            }
        }
        walker.order
    }
}

struct Walker<'a> {
    ast: &'a Ast,
    names: &'a Names,
    order: Order,
    /// The on-demand blocks around this place, outermost first.
    open: Vec<OpenBlock>,
    /// Each of their names: which block has it, and where.
    homes: FxHashMap<PatternId, (usize, usize)>,
}

struct OpenBlock {
    /// The definition being walked, if it is not the result.
    current: Option<usize>,
    reads: Vec<Vec<usize>>,
    is_needed: Vec<bool>,
    unwalked: Vec<usize>,
}

impl Walker<'_> {
    /// Evaluating an open block from the level `certain` inwards is sure to evaluate this node.
    fn node(&mut self, node: Node, mut certain: usize) {
        let ast = self.ast;
        if let Node::Expr(id) = node {
            match &ast[id].kind {
                ExprKind::Name(_) => return self.read(id, certain),
                ExprKind::Block(block) if block.on_demand => {
                    return with_stack(|| self.block(id, block, certain));
                }
                ExprKind::Function(_) => certain = self.open.len(),
                _ => {}
            }
        }
        with_stack(|| ast.for_each_child(node, |child| self.node(child, certain)));
    }

    fn read(&mut self, name: ExprId, certain: usize) {
        let home = self.names.target(name).and_then(|binding| self.homes.get(&binding));
        let Some(&(level, index)) = home else { return };
        let block = &mut self.open[level];
        if let Some(reader) = block.current {
            block.reads[reader].push(index);
        }
        if level >= certain && !std::mem::replace(&mut block.is_needed[index], true) {
            block.unwalked.push(index);
        }
    }

    fn block(&mut self, id: ExprId, block: &Block, certain: usize) {
        let (definitions, level) = (&block.definitions, self.open.len());
        let count = definitions.len();
        self.homes.extend(definitions.iter().zip(0..).map(|(it, at)| (it.pattern, (level, at))));
        let (reads, is_needed) = (vec![Vec::new(); count], vec![false; count]);
        self.open.push(OpenBlock { current: None, reads, is_needed, unwalked: Vec::new() });
        self.node(Node::Expr(block.result), certain);
        let walk = |this: &mut Self, index: usize, certain| {
            this.open[level].current = Some(index);
            this.node(Node::Expr(definitions[index].value), certain);
        };
        while let Some(index) = self.open[level].unwalked.pop() {
            walk(self, index, certain);
        }
        for index in 0..count {
            if !self.open[level].is_needed[index] {
                walk(self, index, level + 1);
            }
        }
        let Some(OpenBlock { reads, is_needed, .. }) = self.open.pop() else { return };
        let mut sorted = Vec::new();
        for group in groups(&reads) {
            let is_cycle = group.len() > 1 || reads[group[0]].contains(&group[0]);
            for index in group {
                let definition @ Definition { pattern, value, .. } = definitions[index];
                if matches!(self.ast[value].kind, ExprKind::Function(_)) {
                    self.order.functions.insert(pattern);
                } else if (is_cycle || !is_needed[index]) && !computes_nothing(self.ast, value) {
                    self.order.deferred.insert(pattern);
                    self.order.cyclic.extend(is_cycle.then_some(pattern));
                }
                sorted.push(definition);
            }
        }
        self.order.blocks.insert(id, sorted);
    }
}

fn computes_nothing(ast: &Ast, id: ExprId) -> bool {
    with_stack(|| match &ast[id].kind {
        ExprKind::Literal(_) | ExprKind::Function(_) => true,
        ExprKind::Array(elements) => elements.iter().all(|element| match *element {
            Element::Single(value) => computes_nothing(ast, value),
            Element::Spread(..) => false,
        }),
        ExprKind::Object(entries) => entries.iter().all(|entry| match *entry {
            Entry::Pair { key, value } => ast.string(key).is_some() && computes_nothing(ast, value),
            Entry::Spread(..) => false,
        }),
        _ => false,
    })
}

/// The strongly connected components of a graph, each after those that it leads to (Tarjan).
fn groups(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    struct Search<'a> {
        edges: &'a [Vec<usize>],
        /// Of each vertex that was reached, the lowest place on the path that it leads back to.
        lowest: Vec<Option<usize>>,
        path: Vec<usize>,
        groups: Vec<Vec<usize>>,
    }
    const FINISHED: usize = usize::MAX;

    fn visit(search: &mut Search<'_>, vertex: usize) -> usize {
        if let Some(lowest) = search.lowest[vertex] {
            return lowest;
        }
        let place = search.path.len();
        search.path.push(vertex);
        search.lowest[vertex] = Some(place);
        let edges = &search.edges[vertex];
        let lowest = with_stack(|| edges.iter().fold(place, |low, &to| low.min(visit(search, to))));
        if lowest < place {
            search.lowest[vertex] = Some(lowest);
            return lowest;
        }
        let mut group = search.path.split_off(place);
        group.iter().for_each(|&member| search.lowest[member] = Some(FINISHED));
        group.sort_unstable();
        search.groups.push(group);
        FINISHED
    }

    let mut search =
        Search { edges, lowest: vec![None; edges.len()], path: Vec::new(), groups: Vec::new() };
    (0..edges.len()).for_each(|vertex| _ = visit(&mut search, vertex));
    search.groups
}
