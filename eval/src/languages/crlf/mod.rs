//! crlf and VO: selecting a method, combining it with its parameter, and evaluating documents.

mod functions;
mod methods;

use kenpali_syntax::ast::{Dialect, ExprKind};
use kenpali_syntax::{Language, SourceId};
pub use methods::METHODS;

use super::json::read_json;
use super::{NativeModule, ONE, TWO, arguments_text, fail, operation_of, print_json, quote};
use crate::library::toolkit::*;
use crate::library::{Module, ParameterKind, Section};
use crate::runtime::foreign::{Foreign, write_json};
use crate::runtime::program::{Natives, Program, Unit};
use crate::runtime::value::heap::Charge;
use crate::runtime::value::{Callable, CallableKind};

/// The native value that holds a document's outermost scope.
pub(super) const SCOPE: &str = "\0scope";

/// About how much memory the tree or the code of a text takes, for each of its bytes.
const TREE_BYTES_PER_BYTE: usize = 64;

/// Anything but a type or a combiner. `VO` has the class of a protocol.
const DATA: Types = Types::union(
    "a JSON value",
    &[Types::NULL, BOOLEAN, NUMBER, STRING, ARRAY, OBJECT, Types::of(Class::Protocol)],
);
const A_DATUM: Parameter = positional("value", DATA);

const COMBINATION: &[Parameter] = &[A_VALUE, A_VALUE, A_VALUE];

pub(super) static MODULE: NativeModule = NativeModule {
    names: &functions::NAMES,
    operations: &OPERATIONS,
    print: Some(print_json),
    ..NativeModule::PLAIN
};

static OPERATIONS: Module = Module::new("", &[Section { title: "", items: ITEMS }]);

static ITEMS: &[Builtin] = &[
    operation_of("select", TWO, select),
    operation_of("property", COMBINATION, property),
    operation_of("combine", COMBINATION, |m| combine(m, false)),
    operation_of("send", COMBINATION, |m| combine(m, true)),
    operation_of("parse", ONE, |m| {
        let text: Str = m.argument()?;
        parse(m, &text)?.or_else(|why| fail(m, "invalidJson", format!("`ast` is not JSON: {why}")))
    }),
    operation_of("fail", TWO, |m| {
        let (code, message): (Str, Str) = m.arguments()?;
        fail(m, &code, message.to_string())
    }),
];

/// A value with its type.
fn described(value: &Value) -> String {
    match value {
        Value::Null => "`null`".to_owned(),
        Value::Class(class) => format!("the type `{}`", class.name()),
        _ if value.is(FUNCTION) => "a combiner".to_owned(),
        _ if let Some(Foreign::Ambient) = Foreign::of(value) => "`VO`".to_owned(),
        _ => format!("the {} {}", value.class().name().to_ascii_lowercase(), quote(value)),
    }
}

fn select(machine: &mut Machine) -> Result<Value> {
    let (target, selector): (Value, Value) = machine.arguments()?;
    let Some(name) = selector.as_str() else {
        let message = format!("a selector must be a string, but this is {}", described(&selector));
        return fail(machine, "wrongType", message);
    };
    let Some(method) = methods::of(&target).find(|method| method.name == name) else {
        let names = methods::of(&target).map(|method| method.name);
        let nearest = kenpali_syntax::closest(
            selector.as_str().filter(|it| it.len() < 64).unwrap_or(""),
            names,
        );
        let advice = nearest.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
        let message = format!("{} has no method {}{advice}", described(&target), quote(&selector));
        return fail(machine, "missingMethod", message);
    };
    if method.parameters.is_empty() {
        machine.stack.push(target);
        return method.body.run(machine);
    }
    Ok(Callable::value(CallableKind::Method { receiver: target, method }))
}

/// A method that nothing is combined with. A document's `value` then evaluates it at once.
fn property(machine: &mut Machine) -> Result<Value> {
    let scope = machine.pop();
    match select(machine)? {
        Value::Callable(ref it)
            if let CallableKind::Method { receiver, method } = &it.kind
                && methods::evaluates(method) =>
        {
            evaluate(machine, receiver, &scope)
        }
        selected => Ok(selected),
    }
}

/// A body pops its arguments, then any target, and last the scope if it evaluates a document.
fn combine(machine: &mut Machine, is_method: bool) -> Result<Value> {
    let (combiner, parameter, scope): (Value, Value, Value) = machine.arguments()?;
    let (builtin, target) = match &combiner {
        Value::Builtin(builtin) => (*builtin, None),
        Value::Callable(it) if let CallableKind::Method { receiver, method } = &it.kind => {
            (*method, Some(receiver.clone()))
        }
        _ if is_method && is_empty(&parameter) => return Ok(combiner),
        _ if is_method => {
            return fail(
                machine,
                "wrongArgumentCount",
                "this method takes no arguments".to_owned(),
            );
        }
        _ => {
            let found = described(&combiner);
            let message =
                format!("an operative must be a function or a method, but this is {found}");
            return fail(machine, "notCallable", message);
        }
    };
    let arguments = arguments(machine, builtin, target.is_some(), parameter)?;
    for (argument, parameter) in arguments.iter().zip(builtin.parameters) {
        match argument {
            Value::Array(all) if parameter.kind == ParameterKind::Rest => {
                all.iter().try_for_each(|each| check(machine, builtin, parameter, each))?;
            }
            _ => check(machine, builtin, parameter, argument)?,
        }
    }
    machine.stack.push(scope);
    machine.stack.extend(target.into_iter().chain(arguments));
    builtin.body.run(machine)
}

fn is_empty(parameter: &Value) -> bool {
    match parameter {
        Value::Array(array) => array.is_empty(),
        Value::Object(object) => object.len() == 0,
        _ => false,
    }
}

/// One for each parameter. An optional one that is not given is unset.
fn arguments(
    machine: &mut Machine,
    builtin: &Builtin,
    is_method: bool,
    given: Value,
) -> Result<Vec<Value>> {
    let (name, parameters) = (builtin.name, builtin.parameters);
    let required = parameters.iter().filter(|parameter| parameter.is_required()).count();
    match (&given, parameters[0].kind) {
        (Value::Array(_), ParameterKind::Rest) => Ok(vec![given]),
        (Value::Array(array), _) if (required..=parameters.len()).contains(&array.len()) => {
            Ok((0..parameters.len()).map(|at| array.get(at).cloned().unwrap_or_default()).collect())
        }
        (Value::Array(array), _) => {
            let most = if required < parameters.len() { "at most " } else { "" };
            let wanted = arguments_text(parameters.len());
            let message = format!("`{name}` takes {most}{wanted}, but is given {}", array.len());
            fail(machine, "wrongArgumentCount", message)
        }
        (Value::Object(object), ParameterKind::Named) => {
            let argument = |parameter: &Parameter| match object.get(parameter.name) {
                None if parameter.is_required() => {
                    let message = format!("`{name}` needs `{}` in its parameter", parameter.name);
                    let details = [("name", parameter.name.into())];
                    Err(machine.fail_saying("missingArgument", message, details))
                }
                found => Ok(found.cloned().unwrap_or_default()),
            };
            parameters.iter().map(argument).collect()
        }
        _ if !is_method && parameters.len() == 1 => Ok(vec![given]),
        (_, kind) => {
            let shape =
                if kind == ParameterKind::Named { "an object or an array" } else { "an array" };
            let found = described(&given);
            let message = format!("the parameter of `{name}` must be {shape}, but this is {found}");
            fail(machine, "wrongArgumentType", message)
        }
    }
}

fn check(
    machine: &mut Machine,
    builtin: &Builtin,
    parameter: &Parameter,
    given: &Value,
) -> Result<()> {
    if given.is_unset() || given.is(parameter.types) {
        return Ok(());
    }
    let wanted = match parameter.types.name {
        "Class" => "a type".to_owned(),
        name @ ("Array" | "Object") => format!("an {}", name.to_ascii_lowercase()),
        name if name.contains(' ') => name.to_owned(),
        name => format!("a {}", name.to_ascii_lowercase()),
    };
    wrong_argument(machine, builtin.name, &wanted, given)
}

fn wrong_argument<T>(
    machine: &mut Machine,
    function: &str,
    wanted: &str,
    given: &Value,
) -> Result<T> {
    let message = format!("`{function}` needs {wanted}, but is given {}", described(given));
    fail(machine, "wrongArgumentType", message)
}

/// The inner error says why the text is not JSON.
fn parse(machine: &mut Machine, text: &str) -> Result<std::result::Result<Value, String>> {
    machine.reserve(text.len().saturating_mul(TREE_BYTES_PER_BYTE))?;
    Ok(read_json(text, Some(Dialect::Crlf)).map_err(|error| {
        let before = text.get(..error.span.start().into()).unwrap_or_default();
        format!("{}, at character {}", error.message, before.chars().count())
    }))
}

fn json_text(machine: &mut Machine, value: &Value) -> Result<String> {
    let mut text = String::new();
    write_json(machine, value, ",", &mut text).map(|()| text)
}

/// A document that was written out is a function by now. Any other goes through the front end.
fn evaluate(machine: &mut Machine, document: &Value, scope: &Value) -> Result<Value> {
    if let Value::Closure(_) = document {
        return machine.call_with(document, []);
    }
    let text = json_text(machine, document)?;
    let bytes = text.len().saturating_mul(TREE_BYTES_PER_BYTE);
    machine.reserve(bytes)?;
    let _code = Charge::new(bytes);
    let main = compile(machine, &text, scope)?;
    machine.call_with(&main, [])
}

#[inline(never)]
fn compile(machine: &mut Machine, text: &str, scope: &Value) -> Result<Value> {
    // No file has this source, so an error is shown where the document was evaluated.
    let unit =
        Unit { source: SourceId(i32::MAX as u32), ..Unit::parse(Unit::MAIN, text, Language::Crlf) };
    let mut natives = Natives::from_iter([(SCOPE.into(), scope.clone())]);
    for &id in &unit.names.free {
        if let ExprKind::Name(name) = &unit.ast[id].kind
            && let Some(value) = look_up(machine, scope, &name.text)?
        {
            natives.insert(name.text.clone(), value);
        }
    }
    let program = Program { units: vec![unit], prelude: Vec::new() };
    let (main, errors) = (machine.services.link)(machine, &program, &natives);
    match errors.first() {
        Some((_, error)) => {
            fail(machine, &error.code, format!("in a computed document, {}", error.message))
        }
        None => Ok(main),
    }
}

fn look_up(machine: &mut Machine, mut scope: &Value, name: &str) -> Result<Option<Value>> {
    loop {
        machine.charge(1)?;
        let (outer, names) = match scope {
            Value::Array(pair) => (Some(&pair[0]), &pair[1]),
            context => (None, context),
        };
        let found = if let Value::Object(names) = names { names.get(name) } else { None };
        match (found, outer) {
            (None, Some(outer)) => scope = outer,
            _ => return Ok(found.cloned()),
        }
    }
}
