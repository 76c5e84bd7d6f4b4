//! The questions that the editor asks of inference. Here a prelude's values and the arguments of
//! examples count too, since an answer only suggests.

use std::sync::Arc;

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{
    Ast, Definition, Dialect, Expected, ExprId, ExprKind, Node, PatternKind,
};

use super::shape::{ClosureShape, Contract, Shape, Variant};
use super::summaries::Summaries;
use super::walk::{Start, Watcher, span_of};
use crate::semantics::{Known, Scope};
use crate::workspace::File;

/// In a larger file, only the statement in question and those that it uses are walked.
pub(crate) const MAX_SEARCHED_BYTES: usize = 128 << 10;

/// How much a shape says.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precision {
    Nothing,
    /// Only what some use needs of it.
    Needs,
    Made,
}

fn detail(shape: &Shape) -> Precision {
    match shape {
        _ if shape.is_unknown() || shape.is_never() => Precision::Nothing,
        _ if shape.is_open(Types::OBJECT) || shape.plain_classes().count() > 3 => Precision::Needs,
        _ if shape.has_open_record() => Precision::Needs,
        _ => Precision::Made,
    }
}

/// Keeps the most telling shapes that a place is seen with.
struct Sightings<'a> {
    home: &'a Arc<File>,
    /// The place, and the binding that it reads.
    nodes: [Node; 2],
    shapes: [Shape; 2],
}

impl Watcher for Sightings<'_> {
    fn value(&mut self, home: &Arc<File>, node: Node, shape: &Shape) {
        let Some(index) = self.nodes.iter().position(|it| *it == node) else { return };
        let kept = &mut self.shapes[index];
        match detail(shape).cmp(&detail(kept)) {
            _ if !Arc::ptr_eq(home, self.home) => {}
            std::cmp::Ordering::Less => {}
            std::cmp::Ordering::Greater => *kept = shape.clone(),
            std::cmp::Ordering::Equal if detail(shape) == Precision::Needs => {
                *kept = Some(kept.meet(shape)).filter(|it| !it.is_never()).unwrap_or(shape.clone());
            }
            std::cmp::Ordering::Equal => *kept = kept.join(shape),
        }
    }
}

impl Sightings<'_> {
    fn best(&self) -> Shape {
        let [place, binding] = &self.shapes;
        match detail(place) {
            Precision::Made => place.clone(),
            _ if detail(binding) == Precision::Needs => {
                let both = binding.meet(place);
                if both.is_never() { binding.clone() } else { both }
            }
            _ if detail(binding) > detail(place) => binding.clone(),
            _ => place.clone(),
        }
    }
}

struct ContractOf<'a> {
    home: &'a Arc<File>,
    function: ExprId,
    found: Option<Contract>,
}

impl Watcher for ContractOf<'_> {
    fn explored(&mut self, closure: &ClosureShape, contract: &Contract) {
        if Arc::ptr_eq(&closure.home, self.home) && closure.id == self.function {
            self.found = Some(contract.clone());
        }
    }
}

/// A file's statements, its result, and the code of its comments.
pub(super) fn starts(ast: &Ast) -> impl Iterator<Item = Start<'_>> {
    let examples = ast.examples.iter().flat_map(|example| match example.expected {
        Some(Expected::Value(expected)) => [Some(example.expr), Some(expected)],
        _ => [Some(example.expr), None],
    });
    let calls =
        ast.sample_calls.iter().filter_map(|it| Some(Start::Call(ast.result()?, it.arguments()?)));
    let expressions = ast.result().into_iter().chain(examples.flatten()).map(Start::Expression);
    let all = ast
        .top_level()
        .iter()
        .map(|it| Start::Definition(it.pattern, it.value))
        .chain(expressions)
        .chain(calls);
    all.filter(|_| ast.dialect.is_none_or(Dialect::has_shapes))
}

impl Summaries {
    pub(super) fn add_start(&mut self, home: &Arc<File>, start: Start<'_>) {
        match start {
            Start::Definition(pattern, value) => _ = self.add(home, Some(pattern), value),
            Start::Expression(id) => _ = self.add(home, None, id),
            Start::Call(_, arguments) => {
                let named = arguments.named.iter().map(|entry| entry.value());
                let values = arguments.positional.iter().map(|it| it.value()).chain(named);
                values.for_each(|value| _ = self.add(home, None, value));
            }
        }
    }
}

impl Scope<'_> {
    fn summarised<T>(
        &self,
        home: &Arc<File>,
        starts: &[Start<'_>],
        read: impl FnOnce(&Summaries) -> T,
    ) -> T {
        let mut summaries = self.summaries().borrow_mut();
        starts.iter().for_each(|&start| summaries.add_start(home, start));
        summaries.link(self);
        summaries.update(self.snapshot, None);
        read(&summaries)
    }

    fn watch(&self, home: &Arc<File>, starts: &[Start<'_>], watcher: &mut dyn Watcher) {
        self.summarised(home, starts, |summaries| {
            let starts = starts.iter().take_while(|_| !self.snapshot.is_cancelled());
            starts.for_each(|&start| summaries.watch(home, start, watcher));
        });
    }

    /// What a place may hold, if anything is known. Inside a function that is what its own text
    /// tells, or else what the file's calls of it bring.
    pub(crate) fn shape_at(&self, node: Node) -> Option<Shape> {
        let (home, ast) = (self.file, self.file.ast());
        let binding = match node {
            Node::Expr(id) => home.names().target(id).filter(|_| !home.names().is_outer(id)),
            Node::Pattern(_) => None,
        };
        let nodes = [node, binding.map_or(node, Node::Pattern)];
        let mut sightings = Sightings { home, nodes, shapes: Default::default() };
        self.watch(home, &[start_around(ast, node)?], &mut sightings);
        let is_function =
            |it| matches!(it, Node::Expr(id) if matches!(ast[id].kind, ExprKind::Function(_)));
        if detail(&sightings.best()) < Precision::Made
            && home.text().len() <= MAX_SEARCHED_BYTES
            && home.ancestors(node).any(is_function)
        {
            self.watch(home, &Vec::from_iter(starts(ast)), &mut sightings);
        }
        Some(sightings.best()).filter(|shape| detail(shape) > Precision::Nothing)
    }

    /// What a function expression needs and gives.
    pub(crate) fn contract(&self, home: &Arc<File>, function: ExprId) -> Option<Contract> {
        let mut watcher = ContractOf { home, function, found: None };
        self.watch(home, &[start_around(home.ast(), Node::Expr(function))?], &mut watcher);
        watcher.found
    }

    /// The shape of each of some top-level definitions of a name.
    pub(crate) fn shapes_of(&self, definitions: &[(&Arc<File>, Definition)]) -> Vec<Shape> {
        let ids: Vec<_> = {
            let mut summaries = self.summaries().borrow_mut();
            let has_shapes = |home: &File| home.ast().dialect.is_none_or(Dialect::has_shapes);
            definitions
                .iter()
                .map(|(home, it)| {
                    has_shapes(home).then(|| summaries.add(home, Some(it.pattern), it.value))
                })
                .collect()
        };
        self.summarised(self.file, &[], |summaries| {
            let shapes = ids.iter().map(|id| summaries.shape_of((*id)?));
            shapes.map(|shape| shape.unwrap_or_else(Shape::unknown)).collect()
        })
    }

    /// The one function that an expression can be.
    pub(crate) fn inferred_function(&self, id: ExprId) -> Option<Known> {
        self.shape_at(Node::Expr(id))?.as_function()
    }
}

impl Shape {
    pub(crate) fn as_function(&self) -> Option<Known> {
        match self.variants().next().filter(|_| self.is(Types::FUNCTION))? {
            _ if self.variants().len() > 1 => None,
            Variant::Closure(closure) => Some(Known::Written(closure.home.clone(), closure.id)),
            Variant::Builtin(builtin) => Some(Known::Builtin(builtin)),
            Variant::Method(method, _) => Some(Known::Method(method)),
            _ => None,
        }
    }

    /// For a top-level function, what its first argument must be.
    pub(crate) fn first_need(&self) -> Option<Self> {
        let Variant::Closure(closure) = self.single()? else { return None };
        let first = &closure.home.ast()[*closure.function()?.positional.first()?].kind;
        let need = closure.contract.as_ref()?.needs.first().filter(|it| !it.is_never());
        need.filter(|_| !matches!(first, PatternKind::Rest(_))).cloned()
    }

    /// Whether it says only what is needed of a value, which may have more.
    pub(crate) fn is_mere_need(&self) -> bool {
        detail(self) < Precision::Made
    }
}

fn start_around(ast: &Ast, node: Node) -> Option<Start<'_>> {
    let span = span_of(ast, node);
    let defined = ast.top_level().iter().map(|it| it.span);
    let around = starts(ast).scan(defined, |defined, start| match start {
        Start::Definition(..) => Some((defined.next()?, start)),
        Start::Expression(id) => Some((ast[id].span, start)),
        Start::Call(..) => None,
    });
    around.filter(|it| it.0.contains_range(span)).min_by_key(|it| it.0.len()).map(|it| it.1)
}
