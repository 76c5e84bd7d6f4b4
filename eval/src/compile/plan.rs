//! Compiles a program for a recorded run: each top-level part by itself, and only if it has changed.

use std::rc::Rc;

use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{
    Arguments, Definition, Entry, Example, Expected, ExprId, ExprKind, Node, PatternId, Root,
};
use lean_string::LeanStr;
use rustc_hash::FxHashSet;

use super::piece::{Anchor, Cache, Circumstances, Link, Piece, Reusable, Role};
use super::recorded::in_view;
use super::scope::{EarlyUse, State, read_cell};
use super::{Code, Compiler, Linker, ProgramCheckpoints};
use crate::runtime::machine::{Home, Machine, Placement};
use crate::runtime::program::{Natives, Program};
use crate::runtime::value::{Cell, CellState, Str, Value};

/// The first unit as things to run in turn. Each `Value` is a function without parameters.
pub(crate) struct Plan {
    pub(crate) steps: Vec<(TextRange, Step)>,
    /// All the code that those can reach. Statements and the result come first, in their order.
    pub(crate) pieces: Vec<Rc<Piece>>,
    /// Where the sample calls find the program's result.
    pub(crate) result: Rc<Cell>,
    /// How many of the pieces had to be compiled.
    pub(crate) compiled_count: usize,
}

pub(crate) enum Step {
    /// A module's definition, which its cell computes.
    Export(Rc<Cell>, Str),
    Statement(Value),
    Result(Value),
    SampleCall(usize, Value),
    /// The sample call of an `// input:` comment.
    Input(usize),
    Example(usize, Value, Expectation),
}

pub(crate) enum Expectation {
    Anything,
    Value(Value),
    Error(LeanStr),
}

/// What a linker keeps besides, for a recorded run.
pub(super) struct Planning {
    pub(super) cache: Cache,
    pieces: Vec<Rc<Piece>>,
    compiled_count: usize,
    /// How many anonymous functions the program's top level has had so far.
    anonymous_count: u32,
    result: Rc<Cell>,
}

/// A part of a unit that is compiled by itself.
struct Part<'p> {
    unit_index: usize,
    role: Role,
    key: Key<'p>,
    span: TextRange,
    anchor: Anchor,
    /// Whether its anonymous functions are numbered with those of the program's top level.
    is_top_level: bool,
}

/// How a later run finds a part's code.
enum Key<'p> {
    Name(&'p LeanStr),
    Text,
    Never,
}

impl Plan {
    /// It is cut short if the run is cancelled.
    pub(crate) fn new(
        machine: &mut Machine,
        program: &Program,
        checkpoints: Option<&ProgramCheckpoints>,
    ) -> Self {
        let natives = Natives::default();
        let mut linker = Linker::new(program, &natives);
        linker.checkpoints = checkpoints;
        let (mut cache, pieces) = (Cache::take(), Vec::new());
        let result = cache.kept(program.units[0].source, &"$result".into()).cell.clone();
        machine.cycles.watch(&Value::Cell(result.clone()));
        let (compiled_count, anonymous_count) = (0, 0);
        linker.planning = Some(Planning {
            cache,
            pieces,
            compiled_count,
            anonymous_count,
            result: result.clone(),
        });
        let steps = linker.steps(machine, &result);
        linker.mark_last_reads();
        while let Some((unit, definition, cell)) = linker.uncompiled.pop()
            && !machine.budget.is_cancelled()
        {
            cell.set(CellState::OnDemand(linker.definition(machine, unit, definition, false)));
        }
        let Planning { pieces, compiled_count, .. } = linker.planning();
        let (pieces, compiled_count) = (std::mem::take(pieces), *compiled_count);
        linker.planning.into_iter().for_each(|planning| planning.cache.put_back());
        Self { steps, pieces, result, compiled_count }
    }
}

impl<'p> Linker<'p> {
    fn planning(&mut self) -> &mut Planning {
        self.planning.as_mut().expect("only a plan compiles pieces")
    }

    fn steps(&mut self, machine: &mut Machine, result: &Rc<Cell>) -> Vec<(TextRange, Step)> {
        let (unit, mut steps) = (&self.program.units[0], Vec::new());
        let (ast, runs_in_order) = (&*unit.ast, unit.runs_in_order());
        for &definition in ast.top_level() {
            if machine.budget.is_cancelled() {
                return Vec::new();
            }
            if runs_in_order {
                let statement = self.definition(machine, 0, definition, true);
                steps.push((definition.span, Step::Statement(statement)));
            } else if let Some(name) = ast.binding(definition.pattern)
                && let Some(cell) = self.export(machine, 0, &name.text)
                && matches!(ast.root, Root::Module(_))
            {
                steps.push((definition.span, Step::Export(cell, self.intern(&name.text))));
            }
        }
        if let Some(id) = ast.result() {
            let code = self.expression(machine, id, Role::Expression);
            steps.push((ast[id].span, Step::Result(code)));
            for (index, call) in ast.sample_calls.iter().enumerate() {
                let step = match call.arguments() {
                    Some(arguments) => {
                        let anchor = Anchor::among(ast, &expressions(arguments));
                        let part = Part::unnamed(Role::SampleCall, call.span, anchor);
                        let code = self.part(machine, part, |it| it.sample_call(arguments, result));
                        Step::SampleCall(index, code)
                    }
                    None => Step::Input(index),
                };
                steps.push((call.span, step));
            }
        }
        for (index, Example { expr, expected, span }) in ast.examples.iter().enumerate() {
            let actual = self.expression(machine, *expr, Role::Example);
            let expectation = match expected {
                None => Expectation::Anything,
                Some(Expected::Error(kind)) => Expectation::Error(kind.text.clone()),
                Some(Expected::Value(value)) => {
                    Expectation::Value(self.expression(machine, *value, Role::Expression))
                }
            };
            steps.push((*span, Step::Example(index, actual, expectation)));
        }
        steps
    }

    fn expression(&mut self, machine: &mut Machine, id: ExprId, role: Role) -> Value {
        let ast = &self.program.units[0].ast;
        let part = Part::unnamed(role, ast[id].span, Anchor::among(ast, &[id]));
        self.part(machine, part, |compiler| match role {
            Role::Example => compiler.always_recorded(id),
            _ => compiler.expr(id),
        })
    }

    /// A statement fills the cells of its names. Any other definition gives its value.
    fn definition(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        definition: Definition,
        is_statement: bool,
    ) -> Value {
        let cells = self.own_cells(machine, unit_index, definition);
        let key = match cells.first() {
            // A name that is taken has no cell, and so no place in the cache.
            _ if cells.iter().any(|(.., cell)| cell.is_none()) => Key::Never,
            Some(&(_, name, _)) => Key::Name(name),
            None => Key::Text,
        };
        let part = Part::unnamed(Role::Definition, definition.span, Anchor::of(definition));
        let part = Part { unit_index, key, is_top_level: is_statement, ..part };
        self.part(machine, part, |it| it.top_level_definition(definition, &cells, is_statement))
    }

    /// Gives the function that runs a part, which is compiled only if it has changed.
    fn part(
        &mut self,
        machine: &mut Machine,
        Part { unit_index, role, key, span, anchor, is_top_level }: Part<'_>,
        body: impl FnOnce(&mut Compiler<'_, 'p>) -> Code,
    ) -> Value {
        let unit = &self.program.units[unit_index];
        let first_anonymous = if is_top_level { self.planning().anonymous_count } else { 0 };
        let (unit_name, runs_in_order) = (unit.name.clone(), unit.runs_in_order());
        let circumstances = Circumstances { unit_name, role, runs_in_order };
        let text = unit.text.as_ref().map(|text| &(**text).as_ref()[span]);
        let name = text.and_then(|text| match key {
            Key::Name(name) => Some(name.clone()),
            Key::Text => Some(self.planning().cache.invent_name(role, text)),
            Key::Never => None,
        });

        let kept = name.as_ref().map(|name| self.planning().cache.kept(unit.source, name));
        let (home, known) =
            kept.map_or((Home::source(unit.source), None), |kept| (kept.home, kept.code.clone()));
        let known = known.filter(|known| {
            Some(&*known.text) == text
                && known.circumstances == circumstances
                && (known.anonymous.is_empty() || known.anonymous.start == first_anonymous)
                && known
                    .piece
                    .parts
                    .links
                    .iter()
                    .all(|it| self.still_holds(machine, unit_index, it))
        });
        let (piece, anonymous) = match known {
            Some(known) => {
                self.place(machine, &known.piece, known.anchor.moved_to(unit.source, anchor));
                (known.piece.clone(), known.anonymous.len() as u32)
            }
            None => {
                let (piece, end) = self.piece(machine, unit_index, home, first_anonymous, body);
                if let Some((name, text)) = name.zip(text) {
                    let (piece, text, anonymous) =
                        (piece.clone(), text.into(), first_anonymous..end);
                    let code = Reusable { piece, text, circumstances, anchor, anonymous };
                    self.planning().cache.kept(unit.source, &name).code =
                        (!code.piece.parts.is_flawed).then(|| Rc::new(code));
                }
                (piece, end - first_anonymous)
            }
        };
        if is_top_level {
            self.planning().anonymous_count += anonymous;
        }
        piece.thunk.clone()
    }

    fn own_cells(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        definition: Definition,
    ) -> Vec<OwnCell<'p>> {
        let mut cells = Vec::new();
        self.program.units[unit_index].ast.for_each_binding(definition.pattern, &mut |id, name| {
            let is_first = self.defines(unit_index, &name.text, id);
            let cell = is_first.then(|| self.export(machine, unit_index, &name.text)).flatten();
            cells.push((id, &name.text, cell));
        });
        cells
    }

    fn still_holds(&mut self, machine: &mut Machine, unit_index: usize, link: &Link) -> bool {
        let now = match &link.module {
            Some(module) => match self.program.units[unit_index].imports.get(module) {
                // A file may have come to hide a built-in module.
                Some(_) if link.cell.is_none() => return false,
                Some(&module) => self.export(machine, module, &link.name),
                None => None,
            },
            None => self
                .export(machine, unit_index, &link.name)
                .or_else(|| self.prelude_export(machine, &link.name)),
        };
        now.as_ref().map(Rc::as_ptr) == link.cell.as_ref().map(Rc::as_ptr)
    }

    /// Also gives how many anonymous functions there have been after it.
    fn piece(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        home: Home,
        first_anonymous: u32,
        body: impl FnOnce(&mut Compiler<'_, 'p>) -> Code,
    ) -> (Rc<Piece>, u32) {
        let source = self.program.units[unit_index].source;
        let mut compiler = Compiler::new(machine, self, unit_index);
        (compiler.home, compiler.recording) = (home, Some(Default::default()));
        compiler.naming.anonymous_count = first_anonymous;
        let body = body(&mut compiler);
        let index = Rc::<std::cell::Cell<usize>>::default();
        let own_index = index.clone();
        let thunk = compiler.outermost_function(Code::new(move |machine, frame| {
            let Some(observer) = machine.observer.clone() else { return body.run(machine, frame) };
            in_view(machine, observer.top_level(source), |machine| {
                observer.piece(machine, own_index.get(), &mut |machine| body.run(machine, frame))
            })
        }));
        let (mut parts, end) =
            (compiler.recording.unwrap_or_default().parts, compiler.naming.anonymous_count);
        if self.program.units[unit_index].text.is_some() {
            let linked = parts.links.iter().filter_map(|link| link.cell.as_ref());
            let mut known: FxHashSet<_> =
                linked.chain([&self.planning().result]).map(Rc::as_ptr).collect();
            let read = parts.reads.iter().map(|(cell, _)| cell);
            parts.locals = read.filter(|cell| known.insert(Rc::as_ptr(cell))).cloned().collect();
        }
        let piece = Rc::new(Piece { home, thunk, parts, index });
        self.place(machine, &piece, Placement::unmoved(source));
        self.planning().compiled_count += 1;
        (piece, end)
    }

    fn place(&mut self, machine: &mut Machine, piece: &Rc<Piece>, placement: Placement) {
        if let Some(index) = piece.home.piece_index() {
            let length = machine.placements.len().max(index + 1);
            machine.placements.resize(length, placement);
            machine.placements[index] = placement;
        }
        for (code, id) in &piece.parts.written {
            code.written_at.set(Some((placement.source, id.shifted(placement.expr_shift))));
        }
        // So that the next run finds them empty too.
        for cell in &piece.parts.locals {
            machine.cycles.watch(&Value::Cell(cell.clone()));
        }
        piece.index.set(self.planning().pieces.len());
        self.planning().pieces.push(piece.clone());
    }

    /// Call it when the pieces are those of the first unit, in the order that they run.
    fn mark_last_reads(&mut self) {
        let own: FxHashSet<_> = self.cells_in_order().map(Rc::as_ptr).collect();
        let reads = self.planning().pieces.iter().flat_map(|piece| &piece.parts.reads);
        // A function may read its cell at any later time.
        let in_functions = reads.clone().filter(|(_, is_last)| is_last.is_none());
        let mut read_later: FxHashSet<_> = in_functions.map(|(cell, _)| Rc::as_ptr(cell)).collect();
        for (cell, is_last) in reads.rev() {
            let is_needless =
                read_later.insert(Rc::as_ptr(cell)) && own.contains(&Rc::as_ptr(cell));
            is_last.iter().for_each(|is_last| is_last.set(is_needless));
        }
    }
}

impl Part<'_> {
    /// One of the first unit.
    fn unnamed(role: Role, span: TextRange, anchor: Anchor) -> Self {
        Self { unit_index: 0, role, key: Key::Text, span, anchor, is_top_level: true }
    }
}

fn expressions(arguments: &Arguments) -> Vec<ExprId> {
    let named = arguments.named.iter().map(|entry| match *entry {
        Entry::Pair { value, .. } | Entry::Spread(value, _) => value,
    });
    arguments.positional.iter().map(|element| element.value()).chain(named).collect()
}

/// A name of a definition, and its cell unless an earlier definition has that name.
type OwnCell<'p> = (PatternId, &'p LeanStr, Option<Rc<Cell>>);

impl Compiler<'_, '_> {
    fn top_level_definition(
        &mut self,
        definition: Definition,
        cells: &[OwnCell<'_>],
        is_statement: bool,
    ) -> Code {
        let mut own = cells.iter().filter_map(|(.., cell)| cell.clone());
        match self.recording.as_mut() {
            Some(recording) if is_statement => recording.parts.fills = own.collect(),
            Some(recording) => recording.parts.computes = own.next(),
            None => {}
        }
        if !is_statement {
            // A function finds itself without its cell.
            if matches!(self.ast[definition.value].kind, ExprKind::Function(_)) {
                self.declare_at(definition.pattern, 0, State::Defining);
            }
            return self.defined_value(definition);
        }
        for (id, name, cell) in cells {
            let slot = self.new_slot();
            self.declare_at(*id, slot, State::Pending);
            self.bindings
                .entry(*id)
                .and_modify(|it| it.early_use = cell.clone().map(EarlyUse::Global));
            self.link(None, name, cell.as_ref());
        }
        let statement = self.fallible(definition);
        Code::new(move |machine, frame| statement.run(machine, frame).map(|()| Value::Null))
    }

    /// An expression that is recorded whatever its kind.
    fn always_recorded(&mut self, id: ExprId) -> Code {
        let code = self.unrecorded(id);
        self.recorded(Node::Expr(id), code)
    }

    fn sample_call(&mut self, arguments: &Arguments, result: &Rc<Cell>) -> Code {
        self.recording.iter_mut().for_each(|it| it.parts.reads.push((result.clone(), None)));
        let (arguments, result) = (self.variable_arguments(arguments), result.clone());
        Code::new(move |machine, frame| {
            let function = read_cell(machine, &result, &"result".into())?;
            arguments.call(machine, frame, &function, None)
        })
    }
}
