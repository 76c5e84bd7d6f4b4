//! An ordinary run of a program, and later calls into it.

use kenpali_syntax::{Diagnostic, TextRange};
use smol_str::SmolStr;

use crate::compile::{Entry, Linker, SERVICES};
use crate::languages;
use crate::runtime::failure::{Failure, quote};
use crate::runtime::machine::{Cause, Fault, Limits, Machine, Output, Result};
use crate::runtime::program::{Errors, Natives, Program};
use crate::runtime::value::json::{Unrepresentable, from_json, to_json, write_json};
use crate::runtime::value::{ObjectBuilder, Value, display};

/// What turning an error's details into JSON may cost.
const DETAIL_STEPS: u64 = 5_000_000;

pub(crate) struct Session {
    machine: Machine,
    pub(crate) program: Program,
}

impl Session {
    pub(crate) fn start(
        program: Program,
        natives: &Natives,
        entry: Entry,
        limits: &Limits,
        output: Output,
    ) -> std::result::Result<(Self, Value), (Program, Errors)> {
        let mut machine = Machine::new(limits, output, SERVICES);
        let (main, mut errors) = Linker::link(&mut machine, &program, natives, entry);
        if !errors.is_empty() {
            errors.sort_by_key(|(source, error)| {
                (*source != program.units[0].source, *source, error.span.start())
            });
            return Err((program, errors));
        }
        Ok((Self { machine, program }, main))
    }

    /// Runs code with the whole of the budget.
    pub(crate) fn perform<T>(
        &mut self,
        run: impl FnOnce(&mut Machine) -> Result<T>,
    ) -> std::result::Result<T, Errors> {
        self.machine.budget.restart();
        self.machine.attempt(run).map_err(|fault| {
            let failure = Failure::new(&fault, &self.machine);
            let (source, mut diagnostic) = failure.at_its_source(&self.program);
            if let Cause::Error(error) = &fault.cause
                && let Some(error) = error.as_error()
            {
                diagnostic.code = (*error.kind).into();
            }
            diagnostic.details = self.details(&fault);
            vec![(source, diagnostic)]
        })
    }

    fn details(&mut self, fault: &Fault) -> Vec<(SmolStr, serde_json::Value)> {
        let Cause::Error(error) = &fault.cause else { return Vec::new() };
        self.machine.budget.restart();
        self.machine.budget.set_steps(DETAIL_STEPS);
        let entries = error.as_error().into_iter().flat_map(|error| error.details.entries());
        let detail = |(key, value): (&crate::runtime::value::Str, &Value)| {
            let json = self.machine.attempt(|m| to_json(m, value, Unrepresentable::Display));
            ((**key).into(), json.unwrap_or_else(|_| quote(value).trim_matches('`').into()))
        };
        entries.map(detail).collect()
    }
}

pub(crate) fn call_with_json(
    machine: &mut Machine,
    function: &Value,
    positional: &[serde_json::Value],
    named: &serde_json::Map<String, serde_json::Value>,
) -> Result<Value> {
    let positional: Vec<Value> = positional.iter().map(from_json).collect();
    let mut builder = ObjectBuilder::default();
    named.iter().for_each(|(key, value)| builder.insert(key.as_str().into(), from_json(value)));
    machine.call_spread(function, &positional, &builder.build())
}

/// What `kenpali run` asks for.
#[derive(Default)]
pub struct Request {
    /// The definition to take, if the first unit is a module.
    pub definition: Option<String>,
    /// The text of a JSON object, since each language reads numbers in its own way.
    pub context: Option<String>,
    /// If there are any arguments, the result is called with them.
    pub positional: Vec<serde_json::Value>,
    pub named: serde_json::Map<String, serde_json::Value>,
    pub prints_json: bool,
    pub limits: Limits,
}

pub struct Stop {
    pub errors: Errors,
    pub has_started: bool,
}

/// Runs a program once, and gives the text of its result. It is for a process that then ends:
/// freeing the values would take a good part of the time of a short run, so they are left.
pub fn run(
    program: Program,
    request: &Request,
    output: impl FnMut(&str) + 'static,
) -> std::result::Result<String, Stop> {
    let (own, source) = (program.units[0].ast.dialect, program.units[0].source);
    let context = request.context.as_ref().map(|text| languages::context(own, text)).transpose();
    let context = context.map_err(|error| {
        let message = format!("in the context, {}", error.message);
        let error = Diagnostic::error(error.code, TextRange::default(), message);
        Stop { errors: vec![(source, error)], has_started: false }
    })?;
    let entry = request.definition.as_deref().map_or(Entry::Result, Entry::Definition);
    let (mut session, main) = Session::start(
        program,
        &context.unwrap_or_default(),
        entry,
        &request.limits,
        Box::new(output),
    )
    .map_err(|(_, errors)| Stop { errors, has_started: false })?;
    let text = session.perform(|machine| {
        let mut result = machine.call_with(&main, [])?;
        if !request.positional.is_empty() || !request.named.is_empty() {
            result = call_with_json(machine, &result, &request.positional, &request.named)?;
        }
        if let Some(text) = own.and_then(|own| languages::print(machine, own, &result)) {
            return text;
        }
        if !request.prints_json {
            return Ok(display::display(machine, &result)?.to_string());
        }
        let mut text = String::new();
        write_json(machine, result, &mut text).map(|()| text)
    });
    let text = text.map_err(|errors| at_result(errors, &session.program, request));
    std::mem::forget((session, main));
    text.map_err(|errors| Stop { errors, has_started: true })
}

/// An error that arose in no expression is about the result, or about the call of it.
fn at_result(mut errors: Errors, program: &Program, request: &Request) -> Errors {
    let ast = &program.units[0].ast;
    let mut names = ast.top_level().iter().filter_map(|each| ast.binding(each.pattern));
    let named = names.find(|name| Some(&*name.text) == request.definition.as_deref());
    let span = named.map(|name| name.span).or(ast.result().map(|result| ast[result].span));
    for (_, error) in errors.iter_mut().filter(|(_, error)| error.span == TextRange::default()) {
        error.span = span.unwrap_or_default();
    }
    errors
}
