//! What a variable or a mutable collection holds: all that is ever put in it.
//!
//! That is known for a *cell*: one that a block makes and names, and that is only used by that
//! name, in places that the walk is sure to visit. Any other may hold anything.

use kenpali_eval::library::{self, Builtin, Class, Formula, Rule, Types};
use kenpali_syntax::ast::{Block, Call, Element, Entry, ExprId, ExprKind, Node, PatternId};
use kenpali_syntax::with_stack;

use super::super::shape::{NameKey, Shape, Variant};
use super::calls::CallSpot;
use super::{Passage, Walk};

/// Each further cell multiplies the rounds of those around it.
const MAX_CELLS: usize = 4;

pub(super) struct TrackedCell {
    home: u32,
    binding: PatternId,
    /// The call that makes it.
    maker: ExprId,
    contents: Shape,
}

#[derive(Clone, Copy)]
struct UseContext {
    /// Whether the walk visits it whenever a run could.
    is_visited: bool,
    /// Whether its value is dropped.
    is_dropped: bool,
}

pub(super) fn is_mutable(class: Class) -> bool {
    matches!(class, Class::Var | Class::MutableArray | Class::MutableSet | Class::MutableMap)
}

impl Walk<'_, '_> {
    /// Evaluates the rest of a block, if the definition at `index` makes a cell.
    pub(super) fn block_with_cell(
        &mut self,
        code: &Passage<'_>,
        block: &Block,
        index: usize,
    ) -> Option<Shape> {
        let definition = block.definitions[index];
        let ExprKind::Call(call) = &code.ast[definition.value].kind else { return None };
        code.ast.binding(definition.pattern)?;
        let Formula::Holding(class, _) = self.library_callee(code, call)?.formula else {
            return None;
        };
        if !is_mutable(class) || self.cells.len() >= MAX_CELLS {
            return None;
        }
        let binding = definition.pattern;
        let statements = block.definitions.iter().enumerate().map(|(position, it)| {
            let is_dropped = code.ast.is_implicit(it.pattern);
            (it, UseContext { is_visited: position > index, is_dropped })
        });
        let kept = UseContext { is_visited: true, is_dropped: false };
        let parts = statements.flat_map(|(it, context)| {
            [(Node::Expr(it.value), context), (Node::Pattern(it.pattern), context)]
        });
        let mut parts = parts.chain([(Node::Expr(block.result), kept)]);
        if !parts.all(|(node, context)| self.keeps_cell(code, node, (binding, class), context)) {
            return None;
        }
        let contents = Shape::never();
        self.cells.push(TrackedCell {
            home: code.number,
            binding,
            maker: definition.value,
            contents,
        });
        let position = self.cells.len() - 1;
        let made = self.expr(code, definition.value);
        let (before, mut result) = (self.environment.clone(), Shape::never());
        let mut assumed = self.cells[position].contents.clone();
        while !made.is_never() && self.fuel > 0 {
            let mut cell = Shape::holding(class, assumed.clone()).inheriting(&made);
            self.observe(code, Node::Pattern(binding), &mut cell);
            self.environment = before.clone();
            self.environment.bind(NameKey::Local(binding), cell);
            result = self.block_from(code, block, index + 1);
            let grown = assumed.widen(&self.cells[position].contents);
            if grown == assumed {
                break;
            }
            assumed = grown;
        }
        self.cells.pop();
        Some(result)
    }

    /// Notes what a call puts in the cell that it makes, or whose method it is.
    pub(super) fn store(&mut self, site: &CallSpot<'_>, value: &Shape) {
        let code = site.code;
        let receiver = match code.ast[site.function].kind {
            ExprKind::Index(index) => code.names.target(index.collection),
            _ => None,
        };
        let is_it = |it: &&mut TrackedCell| {
            it.home == code.number && (it.maker == site.call || Some(it.binding) == receiver)
        };
        match self.cells.iter_mut().rfind(is_it) {
            Some(cell) => cell.contents = cell.contents.join(value),
            None => self.expose(value, true),
        }
    }

    /// Some code is not visited after all.
    pub(super) fn forget_cells(&mut self) {
        self.cells.iter_mut().for_each(|cell| cell.contents = Shape::unknown());
    }

    pub(super) fn library_callee(
        &mut self,
        code: &Passage<'_>,
        call: &Call,
    ) -> Option<&'static Builtin> {
        let is_name = matches!(code.ast[call.callee].kind, ExprKind::Name(_));
        match is_name.then(|| self.name(code, call.callee))?.single()? {
            Variant::Builtin(builtin) => Some(builtin),
            _ => None,
        }
    }

    /// Whether some code leaves a mutable value a cell.
    fn keeps_cell(
        &mut self,
        code: &Passage<'_>,
        node: Node,
        cell: (PatternId, Class),
        context: UseContext,
    ) -> bool {
        let is_cell = |id| code.names.target(id) == Some(cell.0);
        let method = |id: ExprId| match code.ast[id].kind {
            ExprKind::Index(index) if is_cell(index.collection) => {
                let name = code.ast.string(index.index)?;
                library::methods(cell.1).iter().find(|method| method.name == name)
            }
            _ => None,
        };
        let gives_cell = |it: &Builtin| {
            matches!(it.formula, Formula::Receiver | Formula::After(_, Formula::Receiver))
        };
        let changes =
            |it: &Builtin| gives_cell(it) || it.formula.any(&|it| matches!(it, Formula::Stores(_)));
        let mut children = Vec::new();
        let used = UseContext { is_dropped: false, ..context };
        code.ast.for_each_child(node, |child| children.push((child, used)));
        let mut set = |id: ExprId, context: Option<UseContext>| {
            let position = children.iter().position(|it| it.0 == Node::Expr(id));
            match (position, context) {
                (Some(position), Some(context)) => children[position].1 = context,
                (Some(position), None) => _ = children.remove(position),
                (None, _) => {}
            }
        };
        let Node::Expr(id) = node else { return self.all_keep_cell(code, children, cell) };
        match &code.ast[id].kind {
            _ if is_cell(id) => return false,
            _ if let Some(method) = method(id) => return !changes(method),
            ExprKind::Function(_) => children.iter_mut().for_each(|it| it.1.is_visited = false),
            ExprKind::Block(block) => {
                let statements =
                    block.definitions.iter().filter(|it| code.ast.is_implicit(it.pattern));
                statements
                    .for_each(|it| set(it.value, Some(UseContext { is_dropped: true, ..context })));
                set(block.result, Some(context));
            }
            ExprKind::Call(call) if let Some(method) = method(call.callee) => {
                if changes(method) && !context.is_visited
                    || gives_cell(method) && !context.is_dropped
                {
                    return false;
                }
                set(call.callee, None);
            }
            ExprKind::Call(call) if let Some(builtin) = self.library_callee(code, call) => {
                let is_branching = super::branches::is_branching(code.ast, builtin, call);
                let drops = matches!(builtin.formula, Formula::After(Formula::Call(..), _));
                let is_dropped =
                    drops || context.is_dropped && builtin.formula == Formula::Rule(Rule::If);
                let mut bodies = Vec::new();
                for (index, argument) in written_arguments(code, builtin, call) {
                    let is_called = is_branching && index > 0 || builtin.formula.calls(index);
                    let only_reads = [Types::COLLECTION, Types::SEQUENCE]
                        .contains(&builtin.parameters[index].types)
                        && builtin.formula != Formula::Rule(Rule::DropFirst);
                    match &code.ast[argument].kind {
                        ExprKind::Function(function) if is_called => {
                            set(argument, None);
                            bodies
                                .extend(function.parameters().map(|it| (Node::Pattern(it), used)));
                            bodies.push((
                                Node::Expr(function.body),
                                UseContext { is_dropped, ..context },
                            ));
                        }
                        _ if is_cell(argument) && only_reads => set(argument, None),
                        _ if method(argument).is_some()
                            && is_called
                            && is_dropped
                            && context.is_visited =>
                        {
                            set(argument, None);
                        }
                        _ => {}
                    }
                }
                children.extend(bodies);
            }
            _ => {}
        }
        self.all_keep_cell(code, children, cell)
    }

    fn all_keep_cell(
        &mut self,
        code: &Passage<'_>,
        parts: Vec<(Node, UseContext)>,
        cell: (PatternId, Class),
    ) -> bool {
        self.spend(1 + (parts.len() * parts.len() / 64) as u32)
            && with_stack(|| {
                parts.into_iter().all(|(it, context)| self.keeps_cell(code, it, cell, context))
            })
    }
}

/// Each argument with the index of its parameter. A call with a spread has none that is sure.
fn written_arguments(code: &Passage<'_>, builtin: &Builtin, call: &Call) -> Vec<(usize, ExprId)> {
    let leading =
        builtin.parameters.iter().take_while(|it| it.kind == library::ParameterKind::Positional);
    let leading = leading.count();
    let mut found = Vec::new();
    for (index, element) in call.arguments.positional.iter().enumerate() {
        let Element::Single(value) = *element else { return Vec::new() };
        found.extend((index < leading).then_some((index, value)));
    }
    for entry in &call.arguments.named {
        let Entry::Pair { key, value } = *entry else { return Vec::new() };
        let name = code.ast.string(key).map_or("", |key| key.as_str());
        let index = builtin.parameters.iter().skip(leading).position(|it| it.name == name);
        found.extend(index.map(|index| (leading + index, value)));
    }
    found
}
