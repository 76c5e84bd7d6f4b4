//! An ordinary run of a program, and later calls into it.

use kenpali_syntax::TextRange;
use kenpali_syntax::ast::Dialect;
use lean_string::LeanStr;

use crate::compile::{Entry, Linker, ProgramCheckpoints, services};
use crate::languages::{self, NativeModule};
use crate::recording::Task;
use crate::runtime::failure::{Failure, quote};
use crate::runtime::input::{Input, InputProblem};
use crate::runtime::machine::{Cause, Fault, Limits, Machine, Output, Result, Trail};
use crate::runtime::program::{Errors, Natives, Program};
use crate::runtime::value::json::{Unrepresentable, from_json, to_json, write_json};
use crate::runtime::value::{Str, Value, display};

/// What turning an error's details into JSON may cost.
const DETAIL_STEPS: u64 = 5_000_000;

/// What a debugged run has besides.
pub(crate) type Stepping<'a> = (&'a ProgramCheckpoints, Box<Trail>);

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
        stepping: Option<Stepping>,
    ) -> std::result::Result<(Self, Value), (Program, Errors)> {
        let mut machine = Machine::new(limits, output, services(&program));
        let (checkpoints, trail) = stepping.unzip();
        let (main, mut errors) =
            Linker::link_with(&mut machine, &program, natives, entry, checkpoints);
        machine.trail = trail;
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
        let run = |it: &mut Machine| run(it).map_err(|unwind| it.announcing(unwind));
        self.machine.attempt(run).map_err(|fault| {
            let failure = Failure::new(&fault, &self.machine);
            let (source, mut diagnostic) = failure.at_its_source(&self.program);
            if let Cause::Error(error) = &fault.cause
                && let Some(error) = error.as_error()
            {
                diagnostic.code = (*error.kind).into();
            }
            diagnostic.details = self.details(&fault).into();
            vec![(source, diagnostic)]
        })
    }

    fn details(&mut self, fault: &Fault) -> Vec<(LeanStr, serde_json::Value)> {
        let Cause::Error(error) = &fault.cause else { return Vec::new() };
        // The run is over, so a debugger must not stop in the streams that this reads.
        self.machine.trail = None;
        self.machine.budget.restart();
        self.machine.budget.set_steps(DETAIL_STEPS);
        let entries = error.as_error().into_iter().flat_map(|error| error.details.entries());
        let detail = |(key, value): (&Str, &Value)| {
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
    call_with_input(machine, function, None, positional, named)
}

fn call_with_input(
    machine: &mut Machine,
    function: &Value,
    input: Option<Value>,
    positional: &[serde_json::Value],
    named: &serde_json::Map<String, serde_json::Value>,
) -> Result<Value> {
    machine.reserve_values(positional.len() + named.len())?;
    let base = machine.stack.len();
    // The input is moved, so that a stream does not keep the lines that it has passed.
    machine.stack.extend(input);
    machine.stack.extend(positional.iter().chain(named.values()).map(from_json));
    let names: Vec<Str> = named.keys().map(|name| name.as_str().into()).collect();
    machine.call(function, base, &names)
}

/// What `kenpali run` asks for.
#[derive(Clone, Default)]
pub struct Request {
    /// The definition to take, if the first unit is a module.
    pub definition: Option<String>,
    /// The example or `// arguments:` comment to run in place of the result.
    pub task: Task,
    /// A JSON object, whose properties become names.
    pub context: Option<Input>,
    /// The first argument.
    pub input: Option<Input>,
    /// If there are any arguments, the result is called with them.
    pub positional: Vec<serde_json::Value>,
    pub named: serde_json::Map<String, serde_json::Value>,
    pub prints_json: bool,
    pub limits: Limits,
}

pub struct Stop {
    pub errors: Errors,
    pub has_started: bool,
    /// Set if the fault is the input's or the context's. Only the input's has `errors` as well.
    pub bad_input: Option<Box<InputProblem>>,
}

/// Runs a program once, and gives the text of its result. It is for a process that then ends:
/// freeing the values would take a good part of the time of a short run, so they are left.
pub fn run(
    program: Program,
    request: &Request,
    output: impl FnMut(&str) + 'static,
) -> std::result::Result<String, Stop> {
    let (mut session, main) = start(program, request, Box::new(output), None)?;
    let text = session.finish(&main, request);
    std::mem::forget((session, main));
    text
}

/// Compiles a program, and gives the function that runs it.
pub(crate) fn start(
    program: Program,
    request: &Request,
    output: Output,
    stepping: Option<Stepping>,
) -> std::result::Result<(Session, Value), Stop> {
    let own = program.units[0].ast.dialect;
    let context = request.context.as_ref().map(|context| context.object(own)).transpose();
    let context = context.map_err(|problem| Stop {
        errors: Errors::new(),
        has_started: false,
        bad_input: Some(problem),
    })?;
    let context = context.map(|object| languages::context(own, object));
    let entry = match request.task {
        Task::TopLevel => request.definition.as_deref().map_or(Entry::Result, Entry::Definition),
        Task::Example(index) => Entry::Example(index),
        Task::SampleCall(index) => Entry::SampleCall(index),
    };
    Session::start(program, &context.unwrap_or_default(), entry, &request.limits, output, stepping)
        .map_err(|(_, errors)| Stop { errors, has_started: false, bad_input: None })
}

impl Session {
    /// Runs what [`start`] gave, and gives the text of its result.
    pub(crate) fn finish(
        &mut self,
        main: &Value,
        request: &Request,
    ) -> std::result::Result<String, Stop> {
        let own = self.program.units[0].ast.dialect;
        let text = self.perform(|machine| {
            let input = request.input.as_ref().map(|input| input.value(machine)).transpose()?;
            let mut result = machine.call_with(main, [])?;
            let Request { positional, named, .. } = request;
            if input.is_some() || !positional.is_empty() || !named.is_empty() {
                result = call_with_input(machine, &result, input, positional, named)?;
            }
            let is_json_already = own.is_some_and(Dialect::has_json_values);
            if let Some(print) = NativeModule::of(own).print
                && (is_json_already || !request.prints_json)
            {
                return print(machine, &result);
            }
            if !request.prints_json {
                return Ok(display::display(machine, &result)?.to_string());
            }
            let mut text = String::new();
            write_json(machine, result, &mut text).map(|()| text)
        });
        let text = text.map_err(|errors| at_result(errors, &self.program, request));
        text.map_err(|errors| {
            let input = request.input.as_ref().filter(|_| errors[0].1.code == Input::ERROR);
            Stop {
                bad_input: input.and_then(Input::error).map(Box::new),
                errors,
                has_started: true,
            }
        })
    }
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
