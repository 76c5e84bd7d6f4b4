//! Compiles one top-level part of a program for a recorded run, and only if it has changed.

use std::rc::Rc;

use kenpali_syntax::ast::{Arguments, Definition, ExprId, ExprKind, Node, PatternId};
use kenpali_syntax::{Names, TextRange};
use lean_string::LeanStr;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::piece::{
    Anchor, Cache, Circumstances, Link, Outline, Piece, Read, Reusable, Role, Surroundings,
};
use super::recorded::{Recording, in_view};
use super::scope::{EarlyUse, State, read_cell};
use super::{Code, Compiler, Linker};
use crate::runtime::machine::{Home, Machine, Placement, Probe};
use crate::runtime::program::Program;
use crate::runtime::value::{Cell, Value};

/// What a linker keeps besides, for a recorded run.
pub(super) struct Planning {
    pub(super) cache: Cache,
    pub(super) pieces: Vec<Rc<Piece>>,
    pub(super) compiled_count: usize,
    /// How many anonymous functions the program's top level has had so far.
    anonymous_count: u32,
    pub(super) result: Rc<Cell>,
    /// For each binding of the first unit.
    readings: Vec<Reading>,
    /// Set if no file is watched.
    pub(super) idle_probe: Option<Rc<Probe>>,
}

#[derive(Clone, Copy, Default)]
struct Reading {
    /// Whether a function of the parts so far reads its cell.
    is_late: bool,
    /// Whether the part at hand holds its last use, and has yet to mark a read as the last.
    is_ending: bool,
}

impl Planning {
    pub(super) fn new(machine: &mut Machine, program: &Program, mut cache: Cache) -> Self {
        let unit = &program.units[0];
        let result = cache.kept(unit.source, &"$result".into()).cell.clone();
        machine.cycles.watch(&Value::Cell(result.clone()));
        let (pieces, compiled_count, anonymous_count) = Default::default();
        let readings = vec![Reading::default(); unit.ast.patterns().len()];
        Self { cache, pieces, compiled_count, anonymous_count, result, readings, idle_probe: None }
    }

    /// Call it for each piece of the first unit, in the order that they run.
    fn mark_last_reads(&mut self, names: &Names, piece: &Piece, placement: Placement) {
        let named = piece.parts.reads.iter().filter_map(|read| {
            let name = read.name?.shifted(placement.expr_shift);
            Some((read, name, names.target(name)?))
        });
        for (read, name, binding) in named.clone() {
            let reading = &mut self.readings[binding.index()];
            // A function may read its cell at any later time.
            reading.is_late |= read.is_last.is_none();
            reading.is_ending |= names.is_last_use(name);
        }
        for (read, _, binding) in named.rev() {
            let reading = &mut self.readings[binding.index()];
            let is_needless = std::mem::take(&mut reading.is_ending) && !reading.is_late;
            read.is_last.iter().for_each(|is_last| is_last.set(is_needless));
        }
    }
}

/// A part of a unit that is compiled by itself.
struct Part<'p> {
    unit_index: usize,
    role: Role,
    key: Key<'p>,
    span: TextRange,
    roots: &'p [Node],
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

impl<'p> Linker<'p> {
    pub(super) fn planning(&mut self) -> &mut Planning {
        self.planning.as_mut().expect("only a plan compiles pieces")
    }

    pub(super) fn sample_call(
        &mut self,
        machine: &mut Machine,
        arguments: &Arguments,
        span: TextRange,
    ) -> Value {
        let roots = expressions(arguments);
        let anchor = Anchor::among(&self.program.units[0].ast, &roots);
        let part = Part::unnamed(Role::SampleCall, span, &roots, anchor);
        let result = self.planning().result.clone();
        self.part(machine, part, |compiler| compiler.sample_call(arguments, &result))
    }

    pub(super) fn expression(&mut self, machine: &mut Machine, id: ExprId, role: Role) -> Value {
        let (ast, roots) = (&self.program.units[0].ast, [Node::Expr(id)]);
        let part = Part::unnamed(role, ast[id].span, &roots, Anchor::among(ast, &roots));
        self.part(machine, part, |compiler| match role {
            Role::Example => compiler.always_recorded(id),
            _ => compiler.expr(id),
        })
    }

    /// A statement fills the cells of its names. Any other definition gives its value.
    pub(super) fn definition(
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
        let roots = [Node::Pattern(definition.pattern), Node::Expr(definition.value)];
        let part = Part::unnamed(Role::Definition, definition.span, &roots, Anchor::of(definition));
        let part = Part { unit_index, key, is_top_level: is_statement, ..part };
        self.part(machine, part, |it| it.top_level_definition(definition, &cells, is_statement))
    }

    /// Gives the function that runs a part, which is compiled only if it has changed.
    fn part(
        &mut self,
        machine: &mut Machine,
        Part { unit_index, role, key, span, roots, anchor, is_top_level }: Part<'_>,
        body: impl FnOnce(&mut Compiler<'_, 'p>) -> Code,
    ) -> Value {
        let unit = &self.program.units[unit_index];
        let outline = || Outline::of(unit, roots, anchor, span.start());
        let surroundings =
            Surroundings { is_first_unit: unit_index == 0, parses: unit.syntax_errors.is_empty() };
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
                && known.suits(surroundings, outline)
                && known
                    .piece
                    .parts
                    .links
                    .iter()
                    .all(|it| self.still_holds(machine, unit_index, it))
        });
        let (piece, placement, anonymous) = match known {
            Some(known) => {
                let placement = known.anchor.moved_to(unit.source, anchor);
                (known.piece.clone(), placement, known.anonymous.len() as u32)
            }
            None => {
                let (piece, end) = self.piece(machine, unit_index, home, first_anonymous, body);
                if let Some((name, text)) = name.zip(text) {
                    let code = Reusable {
                        piece: piece.clone(),
                        text: text.into(),
                        circumstances,
                        anchor,
                        anonymous: first_anonymous..end,
                        outline: outline(),
                        surroundings,
                    };
                    self.planning().cache.kept(unit.source, &name).code = Some(Rc::new(code));
                }
                (piece, Placement::unmoved(unit.source), end - first_anonymous)
            }
        };
        self.place(machine, &piece, placement);
        if is_top_level {
            self.planning().anonymous_count += anonymous;
            self.planning().mark_last_reads(&unit.names, &piece, placement);
        }
        piece.thunk.clone()
    }

    fn own_cells(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        definition: Definition,
    ) -> SmallVec<[OwnCell<'p>; 1]> {
        let mut cells = SmallVec::new();
        self.program.units[unit_index].ast.for_each_binding(definition.pattern, &mut |id, name| {
            cells.push((id, &name.text, self.own_cell(machine, unit_index, &name.text, id)));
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
        let recording = Recording::new(self.planning().idle_probe.clone());
        let mut compiler = Compiler::new(machine, self, unit_index);
        (compiler.home, compiler.recording) = (home, Some(recording));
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
            let read = parts.reads.iter().map(|read| &read.cell);
            parts.locals = read.filter(|cell| known.insert(Rc::as_ptr(cell))).cloned().collect();
        }
        self.planning().compiled_count += 1;
        (Rc::new(Piece { home, thunk, parts, index }), end)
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
}

impl<'p> Part<'p> {
    /// One of the first unit.
    fn unnamed(role: Role, span: TextRange, roots: &'p [Node], anchor: Anchor) -> Self {
        Self { unit_index: 0, role, key: Key::Text, span, roots, anchor, is_top_level: true }
    }
}

fn expressions(arguments: &Arguments) -> Vec<Node> {
    let named = arguments.named.iter().map(|entry| entry.value());
    arguments
        .positional
        .iter()
        .map(|element| element.value())
        .chain(named)
        .map(Node::Expr)
        .collect()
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
        let only_cell = match cells {
            [(id, _, cell)] if *id == definition.pattern => cell.clone(),
            _ => None,
        };
        let only_cell = only_cell.filter(|_| is_statement && self.linker.checkpoints.is_none());
        if !is_statement || only_cell.is_some() {
            // A function finds itself without its cell.
            if matches!(self.ast[definition.value].kind, ExprKind::Function(_)) {
                self.declare_at(definition.pattern, 0, State::Defining);
            }
            return match only_cell {
                Some(cell) => self.filling(definition, cell),
                None => self.defined_value(definition),
            };
        }
        for (id, name, cell) in cells {
            let slot = self.new_slot();
            self.declare_at(*id, slot, State::Pending);
            self.early_uses.extend(cell.clone().map(|cell| (*id, EarlyUse::Global(cell))));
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
        if let Some(recording) = &mut self.recording {
            recording.parts.reads.push(Read { cell: result.clone(), name: None, is_last: None });
        }
        let (arguments, result) = (self.variable_arguments(arguments), result.clone());
        Code::new(move |machine, frame| {
            let function = read_cell(machine, &result, &"result".into())?;
            arguments.call(machine, frame, &function, None)
        })
    }
}
