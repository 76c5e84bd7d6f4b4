//! Blocks and their statements.

use kenpali_syntax::ast::{Block, Definition, ExprKind, Node, PatternId};

use super::patterns::Binder;
use super::scope::State;
use super::{Code, Compiler, Frame};
use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::{CellState, Value};

pub(super) enum Statement {
    /// The usual kind, which only fills a slot.
    Naming(Code, usize),
    Other(Box<(Code, Binder)>),
}

// A long file holds a million of these.
const _: () = assert!(size_of::<Statement>() <= 32);

impl Statement {
    #[inline(always)]
    pub(super) fn run(&self, machine: &mut Machine, frame: &mut Frame) -> Result<()> {
        match self {
            Self::Naming(value, slot) => {
                let value = value.run(machine, frame)?;
                frame.slots[*slot].set(value);
                Ok(())
            }
            Self::Other(other) => {
                let value = other.0.run(machine, frame)?;
                other.1.bind(machine, frame, value)
            }
        }
    }

    pub(super) fn new(value: Code, binder: Binder) -> Self {
        match binder {
            Binder::Slot(slot) => Self::Naming(value, slot),
            _ => Self::Other(Box::new((value, binder))),
        }
    }

    /// Runs statements in order, and then gives the result.
    pub(super) fn sequence(statements: Vec<Self>, result: Code) -> Code {
        if statements.is_empty() {
            return result;
        }
        match <[Self; 1]>::try_from(statements) {
            Ok(one) => Self::before(one, result),
            Err(statements) => Self::before(statements, result),
        }
    }

    fn before(statements: impl AsRef<[Self]> + 'static, result: Code) -> Code {
        Code::new(move |machine, frame| {
            for statement in statements.as_ref() {
                statement.run(machine, frame)?;
            }
            result.run(machine, frame)
        })
    }
}

impl Compiler<'_, '_> {
    pub(super) fn block(&mut self, block: &Block) -> Code {
        self.with_definitions(&block.definitions, |this| {
            if block.on_demand {
                let statements = this.on_demand_statements(&block.definitions);
                return Statement::sequence(statements, this.expr(block.result));
            }
            if this.recording.is_some() {
                return this.tolerant_block(block);
            }
            let statements = block.definitions.iter().map(|&each| this.statement(each));
            let is_needed = |it: &Statement| !matches!(it, Statement::Naming(Code::Constant(_), _));
            let mut needed = Vec::with_capacity(block.definitions.len());
            needed.extend(statements.filter(is_needed));
            Statement::sequence(needed, this.expr(block.result))
        })
    }

    pub(super) fn with_definitions(
        &mut self,
        definitions: &[Definition],
        inside: impl FnOnce(&mut Self) -> Code,
    ) -> Code {
        self.scoped(|this| {
            let mut declared = Vec::with_capacity(definitions.len());
            definitions.iter().for_each(|each| this.declare(each.pattern, &mut declared));
            let code = inside(this);
            this.with_cells(&declared, code)
        })
    }

    pub(super) fn statement(&mut self, definition: Definition) -> Statement {
        let Definition { pattern, value, .. } = definition;
        let is_name = self.ast.binding(pattern).is_some();
        if is_name && matches!(self.ast[value].kind, ExprKind::Function(_)) {
            self.set_state(pattern, State::Defining);
        }
        let value = self.named_expr(definition);
        let binder = self.binder(pattern);
        if let Some(constant) = value.constant().filter(|_| is_name) {
            self.bindings.set_known(pattern, constant);
        }
        Statement::new(value, binder)
    }

    /// A function that is the whole of a definition takes its name.
    pub(super) fn named_expr(&mut self, Definition { pattern, value, .. }: Definition) -> Code {
        let ast = self.ast;
        match (ast.binding(pattern), &ast[value].kind) {
            (Some(name), ExprKind::Function(function)) => {
                kenpali_syntax::with_stack(|| self.function(value, function, Some(&name.text)))
            }
            _ => self.expr(value),
        }
    }

    /// The value of a definition that is evaluated on first use.
    pub(super) fn defined_value(&mut self, definition: Definition) -> Code {
        let code = self.named_expr(definition);
        let code = self.stepped_definition(definition, code);
        self.recorded(Node::Pattern(definition.pattern), code)
    }

    pub(super) fn on_demand_statements(&mut self, definitions: &[Definition]) -> Vec<Statement> {
        let ast = self.ast;
        let named = || definitions.iter().filter(|each| ast.binding(each.pattern).is_some());
        named().for_each(|each| self.set_state(each.pattern, State::OnDemand));
        let statement = |&definition: &Definition| {
            let thunk = self.thunk(|this| this.defined_value(definition));
            Statement::new(thunk, self.deferring_binder(definition.pattern))
        };
        named().map(statement).collect()
    }

    fn deferring_binder(&self, name: PatternId) -> Binder {
        let slot = self.bindings[&name].slot();
        Binder::new(move |_, frame, thunk| {
            if let Value::Cell(cell) = &frame.slots[slot] {
                cell.set(CellState::OnDemand(thunk));
            }
            Ok(())
        })
    }
}
