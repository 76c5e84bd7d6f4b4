//! Compiles a program for a recorded run: each top-level part by itself, and only if it has changed.

use std::rc::Rc;

use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{
    Arguments, Definition, Example, Expected, ExprId, ExprKind, Node, PatternId, Root,
};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::piece::{Cache, Circumstances, Link, Piece, Reusable};
use super::recorded::in_view;
use super::scope::{EarlyUse, State, read_cell};
use super::{Code, Compiler, Linker, ProgramCheckpoints};
use crate::runtime::machine::{Home, Machine, Placement, View};
use crate::runtime::program::{Natives, Program};
use crate::runtime::value::{Cell, CellState, Str, Value};

/// The first unit as things to run in turn. Each `Value` is a function without parameters.
pub(crate) struct Plan {
    pub(crate) steps: Vec<(TextRange, Step)>,
    /// All the code that those can reach.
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
    Error(SmolStr),
}

/// What a linker keeps besides, for a recorded run.
pub(super) struct Planning {
    pub(super) cache: Cache,
    pieces: Vec<Rc<Piece>>,
    compiled_count: usize,
    /// How many anonymous functions the program's top level has had so far.
    anonymous_count: u32,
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
        let (cache, pieces) = (Cache::take(), Vec::new());
        linker.planning = Some(Planning { cache, pieces, compiled_count: 0, anonymous_count: 0 });
        let result = Cell::new(machine);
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
            let code = self.unnamed(machine, |compiler| compiler.expr(id));
            steps.push((ast[id].span, Step::Result(code)));
            for (index, call) in ast.sample_calls.iter().enumerate() {
                let step = match call.arguments() {
                    Some(arguments) => Step::SampleCall(
                        index,
                        self.unnamed(machine, |it| it.sample_call(arguments, result)),
                    ),
                    None => Step::Input(index),
                };
                steps.push((call.span, step));
            }
        }
        for (index, Example { expr, expected, span }) in ast.examples.iter().enumerate() {
            let actual = self.unnamed(machine, |compiler| compiler.always_recorded(*expr));
            let expectation = match expected {
                None => Expectation::Anything,
                Some(Expected::Error(kind)) => Expectation::Error(kind.text.clone()),
                Some(Expected::Value(value)) => {
                    Expectation::Value(self.unnamed(machine, |compiler| compiler.expr(*value)))
                }
            };
            steps.push((*span, Step::Example(index, actual, expectation)));
        }
        steps
    }

    /// A part of the first unit that defines nothing.
    fn unnamed(
        &mut self,
        machine: &mut Machine,
        body: impl FnOnce(&mut Compiler<'_, 'p>) -> Code,
    ) -> Value {
        let home = Home::source(self.program.units[0].source);
        let first_anonymous = self.planning().anonymous_count;
        let (piece, anonymous_count) = self.piece(machine, 0, home, first_anonymous, body);
        self.planning().anonymous_count = anonymous_count;
        piece.thunk.clone()
    }

    /// A statement fills the cells of its names. Any other definition gives its value.
    fn definition(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        definition: Definition,
        is_statement: bool,
    ) -> Value {
        let unit = &self.program.units[unit_index];
        let first_anonymous = if is_statement { self.planning().anonymous_count } else { 0 };
        let circumstances = Circumstances { unit_name: unit.name.clone(), is_statement };
        let cells = self.own_cells(machine, unit_index, definition);
        // A name that is taken has no cell, and so no place in the cache.
        let has_all_cells = cells.iter().all(|(.., cell)| cell.is_some());
        let key = cells.first().map(|&(_, name, _)| name).filter(|_| has_all_cells);
        let text = unit.text.as_ref().map(|text| &(**text).as_ref()[definition.span]);
        let key = key.zip(text);

        let kept = key.map(|(name, _)| self.planning().cache.kept(unit.source, name));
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
                self.place(machine, &known.piece, known.placement(unit.source, definition));
                (known.piece.clone(), known.anonymous.len() as u32)
            }
            None => {
                let (piece, end) =
                    self.piece(machine, unit_index, home, first_anonymous, |compiler| {
                        compiler.top_level_definition(definition, &cells, is_statement)
                    });
                if let Some((name, text)) = key {
                    let (piece, text, anonymous) =
                        (piece.clone(), text.into(), first_anonymous..end);
                    let code = Reusable { piece, text, circumstances, definition, anonymous };
                    self.planning().cache.kept(unit.source, name).code =
                        (!code.piece.parts.is_flawed).then(|| Rc::new(code));
                }
                (piece, end - first_anonymous)
            }
        };
        if is_statement {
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
        let thunk = compiler.outermost_function(Code::new(move |machine, frame| {
            let view = machine.observer.as_ref().map_or(View::UNWATCHED, |it| it.top_level(source));
            in_view(machine, view, |machine| body.run(machine, frame))
        }));
        let (parts, end) =
            (compiler.recording.unwrap_or_default().parts, compiler.naming.anonymous_count);
        let piece = Rc::new(Piece { home, thunk, parts });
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

/// A name of a definition, and its cell unless an earlier definition has that name.
type OwnCell<'p> = (PatternId, &'p SmolStr, Option<Rc<Cell>>);

impl Compiler<'_, '_> {
    fn top_level_definition(
        &mut self,
        definition: Definition,
        cells: &[OwnCell<'_>],
        is_statement: bool,
    ) -> Code {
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
        let (arguments, result) = (self.variable_arguments(arguments), result.clone());
        Code::new(move |machine, frame| {
            let function = read_cell(machine, &result, &"result".into())?;
            arguments.call(machine, frame, &function, None)
        })
    }
}
