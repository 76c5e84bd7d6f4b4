//! The places where a debugger can stop, and that coverage counts. They follow from the tree alone.

use kenpali_syntax::ast::{
    Ast, Call, Definition, Element, ExprId, ExprKind, IndexStyle, Node, PatternId,
};
use kenpali_syntax::{TextRange, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::runtime::program::{Program, Unit};

#[derive(Debug, Clone, Copy)]
pub struct Checkpoint {
    /// What is about to run: a statement, a result, a call or a pipeline step.
    pub span: TextRange,
    /// Otherwise it is only counted, since the code that it starts has stops of its own.
    pub is_stop: bool,
}

/// A call of `if` or its kin.
#[derive(Debug, Clone)]
pub struct Decision {
    pub span: TextRange,
    /// The checkpoint at the start of each of its branches.
    pub branches: Vec<usize>,
    /// If it may take none of them: the checkpoint that counts all the times that it decides.
    pub total: Option<usize>,
}

/// Those of one file. Each is known by its position in `all`.
#[derive(Default)]
pub struct Checkpoints {
    pub all: Vec<Checkpoint>,
    /// How many of the first ones are in code. The rest are in examples and sample calls.
    pub in_code: usize,
    /// Each function in code that is not a branch, with the checkpoint at the start of its body.
    pub functions: Vec<(ExprId, usize)>,
    pub decisions: Vec<Decision>,
    pub(super) before: FxHashMap<ExprId, usize>,
    pub(super) after: FxHashMap<ExprId, usize>,
    /// The calls that have a checkpoint although they are only a part of a larger expression.
    pub(super) inner_calls: FxHashSet<ExprId>,
    /// Where each name that is not top-level can be seen.
    pub(crate) scopes: FxHashMap<PatternId, TextRange>,
}

/// Those of every unit, numbered in one row.
pub(crate) struct ProgramCheckpoints {
    /// Each with the number of its first checkpoint.
    pub(crate) units: Vec<(usize, Checkpoints)>,
    pub(crate) count: usize,
}

impl ProgramCheckpoints {
    pub(crate) fn of(program: &Program) -> Self {
        let mut count = 0;
        let numbered = |Unit { ast, names, .. }: &Unit| {
            let own = Checkpoints::of(ast, names);
            count += own.all.len();
            (count - own.all.len(), own)
        };
        let units = program.units.iter().map(numbered).collect();
        Self { units, count }
    }

    /// With its unit.
    pub(crate) fn get(&self, index: usize) -> (usize, Checkpoint) {
        let unit = self.units.partition_point(|(first, _)| *first <= index) - 1;
        let (first, own) = &self.units[unit];
        (unit, own.all[index - first])
    }
}

impl Checkpoints {
    pub fn of(ast: &Ast, names: &kenpali_syntax::Names) -> Self {
        let mut finder = Finder { ast, names, found: Self::default() };
        ast.top_level().iter().for_each(|definition| finder.statement(definition));
        ast.result().into_iter().for_each(|result| _ = finder.start(result));
        let Self { all, functions, decisions, .. } = &finder.found;
        let (in_code, functions, decisions) = (all.len(), functions.len(), decisions.len());
        ast.for_each_comment_expr(|node| {
            if let Node::Expr(id) = node {
                finder.start(id);
            }
        });
        finder.found.functions.truncate(functions);
        finder.found.decisions.truncate(decisions);
        Self { in_code, ..finder.found }
    }
}

struct Finder<'a> {
    ast: &'a Ast,
    names: &'a kenpali_syntax::Names,
    found: Checkpoints,
}

impl Finder<'_> {
    fn add(&mut self, span: TextRange, is_stop: bool) -> usize {
        self.found.all.push(Checkpoint { span, is_stop });
        self.found.all.len() - 1
    }

    /// Defining a function runs nothing, so a breakpoint on its line belongs to its body.
    fn statement(&mut self, definition: &Definition) {
        if !matches!(self.ast[definition.value].kind, ExprKind::Function(_)) {
            let index = self.add(definition.span, true);
            self.found.before.insert(definition.value, index);
        }
        self.expr(definition.value, true);
        self.node(Node::Pattern(definition.pattern));
    }

    /// A body or a result.
    fn start(&mut self, id: ExprId) -> usize {
        let expr = &self.ast[id];
        let is_stop = !matches!(expr.kind, ExprKind::Block(_) | ExprKind::Function(_))
            && !self.ast.is_implicit(self.head(id));
        let index = self.add(expr.span, is_stop);
        self.found.before.insert(id, index);
        self.expr(id, true);
        index
    }

    /// Where a pipeline starts.
    fn head(&self, id: ExprId) -> ExprId {
        let inputs = std::iter::successors(Some(id), |&id| Some(self.step(id)?.0));
        inputs.last().unwrap_or(id)
    }

    /// The input of a pipeline step, and the step's own text.
    fn step(&self, id: ExprId) -> Option<(ExprId, TextRange)> {
        let (input, operator) = match &self.ast[id].kind {
            ExprKind::Call(call) => (call.arguments.positional.first()?.value(), call.pipe_span()?),
            ExprKind::Index(it) if it.style == IndexStyle::PipeDot => (it.collection, it.operator),
            _ => return None,
        };
        Some((input, TextRange::new(operator.start(), self.ast[id].span.end().max(operator.end()))))
    }

    fn node(&mut self, node: Node) {
        match node {
            Node::Expr(id) => self.expr(id, false),
            Node::Pattern(_) => with_stack(|| self.ast.for_each_child(node, |it| self.node(it))),
        }
    }

    /// `has_stop` tells whether a stop comes just before it.
    fn expr(&mut self, id: ExprId, has_stop: bool) {
        with_stack(|| {
            let (ast, step) = (self.ast, self.step(id));
            match (step, &ast[id].kind) {
                (Some((input, span)), _) => {
                    self.expr(input, has_stop);
                    let index = self.add(span, true);
                    self.found.after.insert(input, index);
                }
                (None, ExprKind::Call(_)) if !has_stop && !ast.is_implicit(id) => {
                    let index = self.add(ast[id].span, true);
                    self.found.before.insert(id, index);
                    self.found.inner_calls.insert(id);
                }
                _ => {}
            }
            match &ast[id].kind {
                ExprKind::Block(block) => {
                    for definition in &block.definitions {
                        self.declare(definition.pattern, id);
                        self.statement(definition);
                    }
                    self.start(block.result);
                }
                ExprKind::Function(function) => {
                    for parameter in function.parameters() {
                        self.declare(parameter, id);
                        self.node(Node::Pattern(parameter));
                    }
                    let body = self.start(function.body);
                    self.found.functions.push((id, body));
                }
                kind => {
                    let input = step.map(|(input, _)| Node::Expr(input));
                    ast.for_each_child(Node::Expr(id), |child| match (child, kind) {
                        _ if Some(child) == input => {}
                        (Node::Expr(callee), ExprKind::Call(call)) if callee == call.callee => {
                            self.expr(callee, true);
                        }
                        _ => self.node(child),
                    });
                    if let ExprKind::Call(call) = kind {
                        self.decision(step.map_or(ast[id].span, |(_, span)| span), call);
                    }
                }
            }
        });
    }

    fn declare(&mut self, pattern: PatternId, scope: ExprId) {
        let span = self.ast[scope].span;
        self.ast.for_each_binding(pattern, &mut |id, _| _ = self.found.scopes.insert(id, span));
    }

    /// Call it when the arguments have their checkpoints.
    fn decision(&mut self, span: TextRange, call: &Call) {
        let ast = self.ast;
        let name = match &ast[call.callee].kind {
            ExprKind::Name(name) if self.names.target(call.callee).is_none() => name.text.as_str(),
            ExprKind::Member(member) => member.operation().unwrap_or_default(),
            _ => return,
        };
        let positional = call.arguments.positional.iter().map(|element| element.value());
        let named = call.arguments.named.iter().map(|entry| entry.value());
        let case_result = |case: ExprId| match &ast[case].kind {
            ExprKind::Array(pair) if let [_, Element::Single(result)] = **pair => result,
            _ => case,
        };
        let (candidates, may_take_none): (Vec<_>, _) = match name {
            "if" => (named.collect(), call.arguments.named.len() == 1),
            "ifs" => (positional.map(case_result).chain(named).collect(), false),
            "switch" => (positional.skip(1).map(case_result).chain(named).collect(), false),
            "and" | "or" => (positional.skip(1).collect(), true),
            _ => return,
        };
        let mut branches = Vec::new();
        for candidate in candidates.into_iter().rev() {
            if let ExprKind::Function(_) = ast[candidate].kind
                && let Some(at) = self.found.functions.iter().rposition(|it| it.0 == candidate)
            {
                branches.push(self.found.functions.remove(at).1);
            }
        }
        branches.reverse();
        if branches.is_empty() {
            return;
        }
        let first = call.arguments.positional.first().filter(|_| may_take_none);
        let total = first.map(|first| {
            let known = self.found.after.get(&first.value()).copied();
            let index = known.unwrap_or_else(|| self.add(span, false));
            *self.found.after.entry(first.value()).or_insert(index)
        });
        self.found.decisions.push(Decision { span, branches, total });
    }
}
