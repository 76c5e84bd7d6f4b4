//! Finds the names that a file does not define, and compiles the module definitions that it needs.

use std::rc::Rc;

use kenpali_syntax::Diagnostic;
use kenpali_syntax::ast::{Definition, Dialect, ExprId, Ident, Member, PatternId, Root};
use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::Statement;
use super::exports::{Export, Exports};
use super::parts::Planning;
use super::piece::Link;
use super::scope::read_cell;
use super::{Code, Compiler, Parameters, ProgramCheckpoints};
use crate::runtime::machine::{Cause, Machine};
use crate::runtime::program::{Errors, Natives, Program};
use crate::runtime::value::{Cell, CellState, KeyLayout, Str, Value};
use crate::{languages, library};

/// What a program is compiled to do.
#[derive(Clone, Copy)]
pub(crate) enum Entry<'a> {
    /// Give the value of the first unit.
    Result,
    /// Give one definition of the first unit, which is a module.
    Definition(&'a str),
    /// Give the value of one of its examples.
    Example(usize),
    /// Call its value with the arguments of one of its sample calls.
    SampleCall(usize),
}

pub(crate) struct Linker<'p> {
    pub(super) program: &'p Program,
    natives: &'p Natives,
    /// Set for a recorded run.
    pub(super) planning: Option<Planning>,
    /// Set if the run leaves a trail.
    pub(super) checkpoints: Option<&'p ProgramCheckpoints>,
    exports: Vec<Option<Exports<'p>>>,
    pub(super) uncompiled: Vec<(usize, Definition, Rc<Cell>)>,
    strings: FxHashSet<Str>,
    layouts: FxHashMap<Box<[Str]>, Rc<KeyLayout>>,
    parameters: FxHashSet<Rc<Parameters>>,
    errors: Errors,
}

impl<'p> Linker<'p> {
    pub(super) fn new(program: &'p Program, natives: &'p Natives) -> Self {
        Self {
            program,
            natives,
            planning: None,
            checkpoints: None,
            exports: program.units.iter().map(|_| None).collect(),
            uncompiled: Vec::new(),
            strings: FxHashSet::default(),
            layouts: FxHashMap::default(),
            parameters: FxHashSet::default(),
            errors: Vec::new(),
        }
    }

    /// A function without parameters that runs the program, and whatever stops it from starting.
    pub(crate) fn link(
        machine: &mut Machine,
        program: &'p Program,
        natives: &'p Natives,
        entry: Entry,
    ) -> (Value, Errors) {
        Self::link_with(machine, program, natives, entry, None)
    }

    /// The same, perhaps for a debugger.
    pub(crate) fn link_with(
        machine: &mut Machine,
        program: &'p Program,
        natives: &'p Natives,
        entry: Entry,
        checkpoints: Option<&'p ProgramCheckpoints>,
    ) -> (Value, Errors) {
        Self { checkpoints, ..Self::new(program, natives) }.link_all(machine, entry, |_, _| None)
    }

    /// The same for a program that shares modules with a run. `computed` gives the value that the
    /// run has for a unit's definition.
    pub(crate) fn link_beside(
        machine: &mut Machine,
        program: &'p Program,
        natives: &'p Natives,
        computed: impl FnMut(usize, PatternId) -> Option<Value>,
    ) -> (Value, Errors) {
        Self::new(program, natives).link_all(machine, Entry::Result, computed)
    }

    fn link_all(
        mut self,
        machine: &mut Machine,
        entry: Entry,
        mut computed: impl FnMut(usize, PatternId) -> Option<Value>,
    ) -> (Value, Errors) {
        self.open(0);
        let main = self.compile(machine, 0, |compiler| compiler.entry(entry));
        while let Some((unit, definition, cell)) = self.uncompiled.pop() {
            cell.set(match computed(unit, definition.pattern) {
                Some(value) => CellState::Assigned(value),
                None => CellState::OnDemand(
                    self.compile(machine, unit, |compiler| compiler.defined_value(definition)),
                ),
            });
        }
        (main, self.errors)
    }

    fn compile(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        body: impl FnOnce(&mut Compiler<'_, 'p>) -> Code,
    ) -> Value {
        let mut compiler = Compiler::new(machine, self, unit_index);
        let body = body(&mut compiler);
        compiler.outermost_function(body)
    }

    /// A unit's definitions by name. Its own errors count from the first time that it is used. A
    /// plain run keeps a program's names in slots instead.
    #[inline]
    fn open(&mut self, unit_index: usize) -> &mut Exports<'p> {
        let unit = &self.program.units[unit_index];
        self.exports[unit_index].get_or_insert_with(|| {
            // A recorded run starts whatever its errors are.
            if self.planning.is_none() {
                let errors = unit.syntax_errors.iter().chain(&unit.names.errors);
                self.errors.extend(errors.map(|error| (unit.source, error.clone())));
            }
            let has_cells = matches!(unit.ast.root, Root::Module(_))
                || (unit_index == 0 && self.planning.is_some());
            if has_cells { Exports::of(unit) } else { Exports::default() }
        })
    }

    /// The cell of a top-level name, if this binding is its first.
    pub(super) fn own_cell(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        name: &LeanStr,
        binding: PatternId,
    ) -> Option<Rc<Cell>> {
        let exports = self.open(unit_index);
        let position = exports.position(name).filter(|&it| exports.at(it).binding == binding)?;
        Some(self.cell_at(machine, unit_index, name, position))
    }

    pub(super) fn export(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        name: &LeanStr,
    ) -> Option<Rc<Cell>> {
        let position = self.open(unit_index).position(name)?;
        Some(self.cell_at(machine, unit_index, name, position))
    }

    fn cell_at(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        name: &LeanStr,
        position: usize,
    ) -> Rc<Cell> {
        let Export { definition, cell, .. } = self.open(unit_index).at(position);
        if let Some(cell) = cell {
            return cell.clone();
        }
        let (definition, unit) = (*definition, &self.program.units[unit_index]);
        let cell = match self.planning.as_mut().filter(|_| unit.text.is_some()) {
            Some(planning) => planning.cache.kept(unit.source, name).cell.clone(),
            None => Cell::unwatched(),
        };
        machine.cycles.watch(&Value::Cell(cell.clone()));
        if !unit.runs_in_order() {
            let definition = unit.ast.top_level()[definition as usize];
            self.uncompiled.push((unit_index, definition, cell.clone()));
        }
        self.open(unit_index).at(position).cell.insert(cell).clone()
    }

    pub(super) fn prelude_export(
        &mut self,
        machine: &mut Machine,
        name: &LeanStr,
    ) -> Option<Rc<Cell>> {
        self.program.prelude.iter().find_map(|&unit| self.export(machine, unit, name))
    }

    pub(super) fn make_room_for_strings(&mut self, count: usize) {
        self.strings.reserve(count.saturating_sub(self.strings.len()));
    }

    /// Equal strings share one allocation, so that comparing them is comparing addresses.
    pub(super) fn intern(&mut self, text: &LeanStr) -> Str {
        if let Some(known) = self.strings.get(text.as_str()) {
            return known.clone();
        }
        let new = Str::from(text.as_str());
        self.strings.insert(new.clone());
        new
    }

    pub(super) fn parameters(&mut self, wanted: Parameters) -> Rc<Parameters> {
        if let Some(known) = self.parameters.get(&wanted) {
            return known.clone();
        }
        let new = Rc::new(wanted);
        self.parameters.insert(new.clone());
        new
    }

    pub(super) fn layout(&mut self, keys: &[Str]) -> Rc<KeyLayout> {
        if let Some(known) = self.layouts.get(keys) {
            return known.clone();
        }
        self.layouts.entry(keys.into()).or_insert(KeyLayout::new(keys.iter().cloned())).clone()
    }
}

impl Compiler<'_, '_> {
    fn entry(&mut self, entry: Entry) -> Code {
        match (entry, &self.ast.root) {
            (Entry::Definition(name), _) => match self.linker.export(self.machine, 0, &name.into())
            {
                Some(cell) => {
                    let name = LeanStr::from(name);
                    Code::new(move |machine, _| read_cell(machine, &cell, &name))
                }
                None => Code::NULL,
            },
            (Entry::Result, Root::Program(root)) => {
                self.bindings.make_room(self.ast.patterns().len());
                self.expr(*root)
            }
            (Entry::Result, Root::Module(_)) => Code::NULL,
            (Entry::Example(index), _) => {
                self.after_statements(|this| this.expr(this.ast.examples[index].expr))
            }
            (Entry::SampleCall(index), _) => self.after_statements(|this| {
                let result = this.ast.result().map_or(Code::NULL, |result| this.expr(result));
                let Some(arguments) = this.ast.sample_calls[index].arguments() else {
                    return result;
                };
                let arguments = this.variable_arguments(arguments);
                Code::new(move |machine, frame| {
                    let function = result.run(machine, frame)?;
                    arguments.call(machine, frame, &function, None)
                })
            }),
        }
    }

    /// Code that sees the top-level names, as a comment's does.
    fn after_statements(&mut self, last: impl FnOnce(&mut Self) -> Code) -> Code {
        let statements = if self.unit.runs_in_order() { self.ast.top_level() } else { &[] };
        self.with_definitions(statements, |this| {
            let statements = statements.iter().map(|&each| this.statement(each)).collect();
            Statement::sequence(statements, last(this))
        })
    }

    /// A name that no enclosing block or function defines.
    pub(super) fn outer_name(&mut self, id: ExprId, name: &Ident) -> Code {
        let text = &name.text;
        if self.unit.names.target(id).is_some() {
            let cell = self.linker.export(self.machine, self.unit_index, text);
            self.link(None, text, cell.as_ref());
            return match cell {
                Some(cell) => self.global(id, cell, text),
                None => self.broken(id, &[]),
            };
        }
        if let Some(value) = self.linker.natives.get(text) {
            return Code::of(value.clone());
        }
        if let Some(value) = self.ast.dialect.and_then(|own| languages::global(own, text)) {
            return Code::of(value);
        }
        if self.ast.dialect.is_some_and(Dialect::binds_late) {
            return self.unbound(id, text);
        }
        if self.ast.dialect.is_some_and(|own| !own.sees_kenpali()) {
            return self.undefined(id, None, name);
        }
        let cell = self.linker.prelude_export(self.machine, text);
        self.link(None, text, cell.as_ref());
        if let Some(cell) = cell {
            return self.global(id, cell, text);
        }
        match library::core().get(text) {
            Some(builtin) => Code::of(builtin.value()),
            None => self.undefined(id, None, name),
        }
    }

    pub(super) fn member(&mut self, id: ExprId, member: &Member) -> Code {
        if let Some((own, operation)) = self.ast.dialect.zip(member.operation())
            && let Some(value) = languages::operation(own, operation, self.linker.natives)
        {
            return Code::of(value);
        }
        let Member { module, name } = member;
        let found = match self.unit.imports.get(&module.text) {
            Some(&unit) => {
                let cell = self.linker.export(self.machine, unit, &name.text);
                self.link(Some(&module.text), &name.text, cell.as_ref());
                cell.map(|cell| self.global(id, cell, &name.text))
            }
            None => {
                self.link(Some(&module.text), &name.text, None);
                let native = self.linker.natives.get(&*format!("{}/{}", module.text, name.text));
                let builtin = || Some(library::module(&module.text)?.get(&name.text)?.value());
                native.cloned().or_else(builtin).map(Code::of)
            }
        };
        found.unwrap_or_else(|| self.undefined(id, Some(module), name))
    }

    /// Notes what a name from outside a piece has led to.
    pub(super) fn link(
        &mut self,
        module: Option<&LeanStr>,
        name: &LeanStr,
        cell: Option<&Rc<Cell>>,
    ) {
        if let Some(recording) = self.recording.as_mut().filter(|_| self.unit.text.is_some()) {
            let link = Link { module: module.cloned(), name: name.clone(), cell: cell.cloned() };
            recording.parts.links.push(link);
        }
    }

    /// VO looks a variable up when it is reached, and `try` catches the failure.
    fn unbound(&self, id: ExprId, name: &str) -> Code {
        let (site, name) = (self.site(id), Value::from(name));
        Code::new(move |machine, _| {
            let message =
                format!("the variable {} is not defined", crate::runtime::failure::quote(&name));
            let unwind = machine.fail_saying("nameNotDefined", message, [("name", name.clone())]);
            Err(machine.passing(unwind, site))
        })
    }

    fn undefined(&mut self, id: ExprId, module: Option<&Ident>, name: &Ident) -> Code {
        let message = || match module {
            Some(module) => format!("`{}/{}` is not defined", module.text, name.text),
            None => format!("`{}` is not defined", name.text),
        };
        if self.linker.planning.is_none() {
            let mut error = Diagnostic::error("nameNotDefined", self.ast[id].span, message())
                .with_detail("name", name.text.as_str());
            if let Some(module) = module {
                error = error.with_detail("from", module.text.as_str());
            }
            self.linker.errors.push((self.unit.source, error));
        }
        self.unrunnable(id, "nameNotDefined".into(), message)
    }

    /// Code with an error that is known before it runs. Only a trace comes to run it.
    pub(super) fn unrunnable(
        &mut self,
        id: ExprId,
        code: LeanStr,
        message: impl FnOnce() -> String,
    ) -> Code {
        self.recording.iter_mut().for_each(|recording| recording.parts.is_flawed = true);
        if self.recording.is_some() && self.unit_index == 0 {
            // The file has a diagnostic here already.
            return Code::new(|machine, _| Err(machine.raise(Cause::Dependent)));
        }
        let (site, message) = (self.site(id), message());
        Code::new(move |machine, _| {
            let unwind = machine.raise(Cause::Flaw(code.clone()));
            let unwind = machine.amend(unwind, |fault| fault.message = Some(message.clone()));
            Err(machine.passing(unwind, site))
        })
    }
}
