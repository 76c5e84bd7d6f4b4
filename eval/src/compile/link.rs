//! Finds the names that a file does not define, and compiles the module definitions that it needs.

use std::rc::Rc;

use kenpali_syntax::Diagnostic;
use kenpali_syntax::ast::{Definition, Dialect, ExprId, Ident, Member, Root};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::scope::{FunctionScope, read_cell};
use super::{Code, Compiler, Naming, Recording};
use crate::runtime::machine::{Cause, Machine};
use crate::runtime::program::{Errors, Natives, Program};
use crate::runtime::value::{Cell, CellState, FunctionName, KeyLayout, Str, Value};
use crate::{languages, library};

/// What a program is compiled to do.
#[derive(Clone, Copy)]
pub(crate) enum Entry<'a> {
    /// Give the value of the first unit.
    Result,
    /// Give one definition of the first unit, which is a module.
    Definition(&'a str),
    /// Run all of the first unit, with its examples, into a recording.
    Watch(&'a Rc<dyn Recording>),
}

struct Export {
    definition: Definition,
    cell: Option<Rc<Cell>>,
}

pub(crate) struct Linker<'p> {
    program: &'p Program,
    natives: &'p Natives,
    recording: Option<Rc<dyn Recording>>,
    exports: Vec<Option<FxHashMap<&'p str, Export>>>,
    uncompiled: Vec<(usize, Definition, Rc<Cell>)>,
    strings: FxHashMap<SmolStr, Str>,
    layouts: FxHashMap<Box<[Str]>, Rc<KeyLayout>>,
    errors: Errors,
}

impl<'p> Linker<'p> {
    /// A function without parameters that runs the program, and whatever stops it from starting.
    pub(crate) fn link(
        machine: &mut Machine,
        program: &'p Program,
        natives: &'p Natives,
        entry: Entry,
    ) -> (Value, Errors) {
        let mut linker = Self {
            program,
            natives,
            recording: if let Entry::Watch(it) = entry { Some(it.clone()) } else { None },
            exports: program.units.iter().map(|_| None).collect(),
            uncompiled: Vec::new(),
            strings: FxHashMap::default(),
            layouts: FxHashMap::default(),
            errors: Vec::new(),
        };
        linker.open(0);
        let main = linker.compile(machine, 0, |compiler| compiler.entry(entry));
        while let Some((unit, definition, cell)) = linker.uncompiled.pop() {
            let thunk =
                linker.compile(machine, unit, |compiler| compiler.defined_value(definition));
            cell.set(CellState::OnDemand(thunk));
        }
        (main, linker.errors)
    }

    fn compile(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        body: impl FnOnce(&mut Compiler<'_, 'p>) -> Code,
    ) -> Value {
        let unit = &self.program.units[unit_index];
        let name = Rc::new(FunctionName { outer: None, own: unit.name.clone() });
        let mut compiler = Compiler {
            machine,
            recording: self.recording.clone().filter(|_| unit_index == 0),
            linker: self,
            unit_index,
            unit,
            ast: &unit.ast,
            bindings: FxHashMap::default(),
            function: FunctionScope::default(),
            enclosing: Vec::new(),
            naming: Naming { name, anonymous_count: 0 },
            depth: 0,
        };
        let body = body(&mut compiler);
        compiler.outermost_function(body)
    }

    /// A unit's definitions by name. Its own errors count from the first time that it is used.
    fn open(&mut self, unit_index: usize) -> &mut FxHashMap<&'p str, Export> {
        let unit = &self.program.units[unit_index];
        self.exports[unit_index].get_or_insert_with(|| {
            let errors = unit.syntax_errors.iter().chain(&unit.names.errors);
            self.errors.extend(errors.map(|error| (unit.source, error.clone())));
            let Root::Module(definitions) = &unit.ast.root else { return FxHashMap::default() };
            let export = |&definition: &Definition| {
                let name = unit.ast.binding(definition.pattern)?;
                Some((name.text.as_str(), Export { definition, cell: None }))
            };
            // Of two definitions of one name, the first counts.
            definitions.iter().rev().filter_map(export).collect()
        })
    }

    pub(super) fn export(
        &mut self,
        machine: &mut Machine,
        unit_index: usize,
        name: &str,
    ) -> Option<Rc<Cell>> {
        let export = self.open(unit_index).get_mut(name)?;
        if let Some(cell) = &export.cell {
            return Some(cell.clone());
        }
        let cell = export.cell.insert(Cell::new(machine)).clone();
        let definition = export.definition;
        self.uncompiled.push((unit_index, definition, cell.clone()));
        Some(cell)
    }

    /// Equal strings share one allocation, so that comparing them is comparing addresses.
    pub(super) fn intern(&mut self, text: &SmolStr) -> Str {
        if let Some(known) = self.strings.get(text) {
            return known.clone();
        }
        self.strings.entry(text.clone()).or_insert(text.as_str().into()).clone()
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
            (Entry::Watch(recording), _) => self.watched_file(recording),
            (Entry::Definition(name), _) => match self.linker.export(self.machine, 0, name) {
                Some(cell) => {
                    let name = Str::from(name);
                    Code::new(move |machine, _| read_cell(machine, &cell, &name))
                }
                None => Code::NULL,
            },
            (Entry::Result, Root::Program(root)) => self.expr(*root),
            (Entry::Result, Root::Module(_)) => Code::NULL,
        }
    }

    /// A name that no enclosing block or function defines.
    pub(super) fn outer_name(&mut self, id: ExprId, name: &Ident) -> Code {
        let text = &name.text;
        if self.unit.names.target(id).is_some() {
            return match self.linker.export(self.machine, self.unit_index, text) {
                Some(cell) => self.global(id, cell, text),
                None => self.broken(id, &[]),
            };
        }
        if let Some(value) = self.linker.natives.get(text) {
            return Code::Constant(value.clone());
        }
        if let Some(value) = self.ast.dialect.and_then(|own| languages::global(own, text)) {
            return Code::Constant(value);
        }
        if self.ast.dialect.is_some_and(Dialect::binds_late) {
            return self.unbound(id, text);
        }
        if self.ast.dialect.is_some_and(|own| !own.sees_kenpali()) {
            return self.undefined(id, None, name);
        }
        for &unit in &self.linker.program.prelude {
            if let Some(cell) = self.linker.export(self.machine, unit, text) {
                return self.global(id, cell, text);
            }
        }
        match library::core().get(text) {
            Some(builtin) => Code::Constant(builtin.value()),
            None => self.undefined(id, None, name),
        }
    }

    pub(super) fn member(&mut self, id: ExprId, member: &Member) -> Code {
        if let Some((own, operation)) = self.ast.dialect.zip(member.operation())
            && let Some(value) = languages::operation(own, operation, self.linker.natives)
        {
            return Code::Constant(value);
        }
        let Member { module, name } = member;
        let found = match self.unit.imports.get(&module.text) {
            Some(&unit) => {
                let cell = self.linker.export(self.machine, unit, &name.text);
                cell.map(|cell| self.global(id, cell, &name.text))
            }
            None => {
                let native = self.linker.natives.get(&*format!("{}/{}", module.text, name.text));
                let builtin = || Some(library::module(&module.text)?.get(&name.text)?.value());
                native.cloned().or_else(builtin).map(Code::Constant)
            }
        };
        found.unwrap_or_else(|| self.undefined(id, Some(module), name))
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
        let written = module.map_or(String::new(), |module| format!("{}/", module.text));
        let message = format!("`{written}{}` is not defined", name.text);
        let mut error = Diagnostic::error("nameNotDefined", self.ast[id].span, &message)
            .with_detail("name", name.text.as_str());
        if let Some(module) = module {
            error = error.with_detail("from", module.text.as_str());
        }
        self.linker.errors.push((self.unit.source, error));
        self.unrunnable(id, "nameNotDefined".into(), message)
    }

    /// Code with an error that is known before it runs. Only a trace comes to run it.
    pub(super) fn unrunnable(&self, id: ExprId, code: SmolStr, message: String) -> Code {
        if self.recording.is_some() {
            // The file has a diagnostic here already.
            return Code::new(|machine, _| Err(machine.raise(Cause::Dependent)));
        }
        let site = self.site(id);
        Code::new(move |machine, _| {
            let unwind = machine.raise(Cause::Flaw(code.clone()));
            let unwind = machine.amend(unwind, |fault| fault.message = Some(message.clone()));
            Err(machine.passing(unwind, site))
        })
    }
}
