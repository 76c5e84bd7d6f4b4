//! An expression that a debugger evaluates beside the run, on a machine of its own.

use kenpali_syntax::ast::{ExprKind, PatternId};
use kenpali_syntax::{Language, SourceId};
use lean_string::LeanStr;

use crate::compile::{Linker, services};
use crate::runtime::failure::Failure;
use crate::runtime::machine::{Limits, Machine, Result};
use crate::runtime::program::{Natives, Program, Unit};
use crate::runtime::value::Value;

const STEPS: u64 = 5_000_000;

#[derive(Clone)]
pub(super) struct Question(Unit);

/// A machine with a budget, whose output goes nowhere. Dropping it ends the streams that it read.
pub(super) struct Scratch(pub(super) Machine);

impl Scratch {
    pub(super) fn new(program: &Program) -> Self {
        let limits = Limits { steps: Some(STEPS), ..Limits::default() };
        Self(Machine::new(&limits, Box::new(|_| {}), services(program)))
    }

    pub(super) fn attempt<T>(
        &mut self,
        run: impl FnOnce(&mut Machine) -> Result<T>,
    ) -> std::result::Result<T, String> {
        self.0.attempt(run).map_err(|fault| {
            let Failure { code, message, .. } = Failure::new(&fault, &self.0);
            format!("{code}: {message}")
        })
    }
}

impl Question {
    pub(super) fn parse(text: &str) -> std::result::Result<Self, String> {
        let unit = Unit::parse("$watch", text, Language::Kenpali);
        match unit.syntax_errors.first() {
            Some(error) => Err(error.message.clone()),
            None => Ok(Self(Unit { source: SourceId(u32::MAX >> 1), ..unit })),
        }
    }

    /// The names that it reads but does not define.
    pub(super) fn names(&self) -> impl Iterator<Item = &LeanStr> {
        self.0.names.free.iter().filter_map(|&id| match &self.0.ast[id].kind {
            ExprKind::Name(name) => Some(&name.text),
            _ => None,
        })
    }

    /// Its value, as if it stood in a unit of a program. `known` are the names in scope there. A
    /// module's definition that the run has not `computed` yet is computed for this alone.
    pub(super) fn answer(
        &self,
        scratch: &mut Scratch,
        (program, unit): (&Program, usize),
        known: &Natives,
        mut computed: impl FnMut(usize, PatternId) -> Option<Value>,
    ) -> std::result::Result<Value, String> {
        let mut units =
            vec![Unit { imports: program.units[unit].imports.clone(), ..self.0.clone() }];
        units.extend(program.units.iter().cloned());
        units.iter_mut().flat_map(|unit| unit.imports.values_mut()).for_each(|index| *index += 1);
        let prelude = [&unit].into_iter().chain(&program.prelude);
        let prelude = prelude.filter(|&&it| program.units[it].ast.result().is_none());
        let program = Program { prelude: prelude.map(|index| index + 1).collect(), units };
        let computed = |unit: usize, name| computed(unit.checked_sub(1)?, name);
        let (main, errors) = Linker::link_beside(&mut scratch.0, &program, known, computed);
        match errors.first() {
            Some((_, error)) => Err(error.message.clone()),
            None => scratch.attempt(|machine| machine.call_with(&main, [])),
        }
    }
}
