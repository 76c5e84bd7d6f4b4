//! Turns the AST into closures that run it.
//!
//! Every expression is compiled exactly once, in the order of evaluation. That is what tells the
//! compiler whether a name has its value yet, and which use of it is the last.

mod bindings;
mod blocks;
mod branches;
mod calls;
mod checkpoints;
mod data;
mod exports;
mod functions;
mod link;
mod methods;
mod natives;
mod objects;
mod operands;
mod operators;
mod parts;
mod patterns;
mod piece;
mod plan;
mod recorded;
mod scope;
mod shortcuts;
mod stepped;
mod tolerant;

use std::rc::Rc;

use bindings::Bindings;
pub(crate) use checkpoints::ProgramCheckpoints;
pub use checkpoints::{Checkpoint, Checkpoints, Decision};
use kenpali_syntax::ast::{Ast, ExprId, ExprKind, Literal, Node, PatternId};
use kenpali_syntax::with_stack;
pub(crate) use link::{Entry, Linker};
pub(crate) use piece::{Piece, Read, Station};
pub(crate) use plan::{Expectation, Plan, Step};
use recorded::Recording;
use rustc_hash::FxHashMap;
pub(crate) use scope::read_cell;
use scope::{EarlyUse, FunctionScope};

use crate::languages::NativeModule;
use crate::library;
use crate::runtime::code::{Code, Frame, FunctionCode, NamedSlots, Parameters, PositionalSlots};
use crate::runtime::machine::{Home, Machine, Services, Site};
use crate::runtime::program::{Program, Unit};
use crate::runtime::value::{FunctionName, Value};

/// How deep code may nest between two checks of the native stack.
const GUARD_SPACING: u32 = 16;
/// A longer string is seldom a key, and interning would keep it even if no code does.
const LONGEST_INTERNED: usize = 16;

pub(crate) fn services(program: &Program) -> Services {
    Services {
        methods: library::methods,
        link: |machine, program, natives| Linker::link(machine, program, natives, Entry::Result),
        expected_type: NativeModule::of(program.units[0].ast.dialect).expected_type,
    }
}

/// Compiles one program, or one definition of a module.
struct Compiler<'a, 'p> {
    machine: &'a mut Machine,
    linker: &'a mut Linker<'p>,
    unit_index: usize,
    unit: &'p Unit,
    ast: &'p Ast,
    /// Set if the code records its values, and goes on after a statement fails.
    recording: Option<Recording>,
    home: Home,
    bindings: Bindings,
    early_uses: FxHashMap<PatternId, EarlyUse>,
    /// The function being compiled.
    function: FunctionScope,
    /// Those around it, outermost first.
    enclosing: Vec<FunctionScope>,
    naming: Naming,
    depth: u32,
}

/// The function that lends its name to those inside it, even if it is inlined.
struct Naming {
    name: Rc<FunctionName>,
    anonymous_count: u32,
}

impl<'a, 'p> Compiler<'a, 'p> {
    fn new(machine: &'a mut Machine, linker: &'a mut Linker<'p>, unit_index: usize) -> Self {
        let unit = &linker.program.units[unit_index];
        let name = Rc::new(FunctionName { outer: None, own: unit.name.clone() });
        Self {
            machine,
            linker,
            unit_index,
            unit,
            ast: &unit.ast,
            recording: None,
            home: Home::source(unit.source),
            bindings: Bindings::default(),
            early_uses: FxHashMap::default(),
            function: FunctionScope::default(),
            enclosing: Vec::new(),
            naming: Naming { name, anonymous_count: 0 },
            depth: 0,
        }
    }

    fn site(&self, id: ExprId) -> Site {
        Site { home: self.home, node: Node::Expr(id).into() }
    }

    fn native_module(&self) -> &'static NativeModule {
        NativeModule::of(self.ast.dialect)
    }

    fn expr(&mut self, id: ExprId) -> Code {
        let code = self.unrecorded(id);
        let shows_value = self.shows_value(id, &code);
        let code = if shows_value { self.recorded(Node::Expr(id), code) } else { code };
        self.with_checkpoints(id, code)
    }

    fn unrecorded(&mut self, id: ExprId) -> Code {
        self.function.node_count += 1;
        let ast = self.ast;
        match &ast[id].kind {
            ExprKind::Literal(literal) => Code::of(self.literal(literal)),
            ExprKind::Name(name) => self.name(id, name),
            ExprKind::Member(member) => self.member(id, member),
            _ => {
                self.depth += 1;
                let code = with_stack(|| self.compound(id));
                self.depth -= 1;
                if self.is_at_guard() { code.guarded() } else { code }
            }
        }
    }

    fn is_at_guard(&self) -> bool {
        self.depth % GUARD_SPACING == GUARD_SPACING - 1
    }

    fn compound(&mut self, id: ExprId) -> Code {
        let ast = self.ast;
        match &ast[id].kind {
            ExprKind::Array(elements) => {
                let items = self.items(elements);
                self.array_of(items)
            }
            ExprKind::Object(entries) => self.object(id, entries),
            ExprKind::Index(index) => self.index(id, index),
            ExprKind::Call(call) => self.call(id, call),
            ExprKind::Function(function) => self.function(id, function, None),
            ExprKind::Block(block) => self.block(block),
            ExprKind::Broken(parts) => self.broken(id, parts),
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Member(_) => self.unrecorded(id),
        }
    }

    fn literal(&mut self, literal: &Literal) -> Value {
        match literal {
            Literal::Null => Value::Null,
            Literal::Boolean(boolean) => (*boolean).into(),
            Literal::Number(number) => (*number).into(),
            Literal::Exact(number) => number.as_ref().into(),
            Literal::String(text) if text.len() > LONGEST_INTERNED => text.as_str().into(),
            Literal::String(text) => self.linker.intern(text).into(),
        }
    }
}
