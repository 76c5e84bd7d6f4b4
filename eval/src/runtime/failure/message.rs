//! The words for each run-time error.

use lean_string::LeanStr;

use crate::runtime::access;
use crate::runtime::machine::{Cause, Fault, Limit, Limits, Machine};
use crate::runtime::sample::{Sampler, count, visible};
use crate::runtime::signature::ParameterKind;
use crate::runtime::value::{Class, ErrorValue, Types, Value};

const QUOTE_CHARACTERS: usize = 70;
const LISTED_PROPERTIES: usize = 12;
const MAX_REASONS: usize = 8;

/// A value on one short line, in backticks. It runs nothing.
pub(crate) fn quote(value: &Value) -> String {
    format!("`{}`", Sampler::passive().sample(value).brief(QUOTE_CHARACTERS))
}

/// A value with its class, where its text does not start with that.
fn described(value: &Value) -> String {
    match value.class() {
        class @ (Class::Boolean | Class::Number | Class::String | Class::Array | Class::Object) => {
            format!("the {} {}", class.name(), quote(value))
        }
        _ => quote(value),
    }
}

/// `either(Number, Null)` reads "a Number or null".
fn expected(types: &str) -> String {
    let one = |name: &str| match name {
        "Null" | "null" => "null".to_owned(),
        "Function" => "a function".to_owned(),
        _ if name.starts_with(['A', 'E', 'I', 'O', 'a', 'e', 'i', 'o']) => format!("an {name}"),
        _ => format!("a {name}"),
    };
    let options = types.strip_prefix("either(").and_then(|rest| rest.strip_suffix(')'));
    match options.filter(|options| !options.contains('(')).and_then(|all| all.rsplit_once(", ")) {
        Some((others, last)) => {
            format!(
                "{} or {}",
                others.split(", ").map(one).collect::<Vec<_>>().join(", "),
                one(last)
            )
        }
        None => one(types),
    }
}

pub(crate) fn must_be(subject: &str, value: &Value, types: &str) -> String {
    format!("{subject} must be {}, but this is {}", expected(types), described(value))
}

pub(crate) fn bad_result(subject: &str, value: &Value, types: &str) -> String {
    format!("{subject} must give {}, but it gave {}", expected(types), described(value))
}

/// The code, the message and the help.
pub(super) fn describe(fault: &Fault, machine: &Machine) -> (LeanStr, String, Option<String>) {
    let own_words = fault.message.clone();
    match &fault.cause {
        Cause::Error(error) if let Some(error) = error.as_error() => {
            // What a program throws may use a known type with details of its own.
            let is_thrown = fault.builtin.is_some_and(|builtin| builtin.name == "throw");
            let message =
                own_words.or_else(|| message(error, Some(fault), 0).filter(|_| !is_thrown));
            let message = message.unwrap_or_else(|| thrown(error));
            (code(error), message, help(error, fault, machine))
        }
        Cause::Limit(limit) => {
            let (code, message) = spent(*limit, &machine.budget.limits);
            let help = (*limit == Limit::CallDepth).then(|| {
                "a recursive function needs a case that does not call it again".to_owned()
            });
            (code.into(), message, help)
        }
        Cause::Flaw(code) => (code.clone(), own_words.unwrap_or_default(), None),
        _ => ("brokenModule".into(), "this needs code that has an error".to_owned(), None),
    }
}

fn code(error: &ErrorValue) -> LeanStr {
    visible(error.kind.chars_in(0..QUOTE_CHARACTERS)).into()
}

fn spent(limit: Limit, limits: &Limits) -> (&'static str, String) {
    match limit {
        Limit::Steps => {
            let steps = count(limits.steps.unwrap_or(u64::MAX));
            ("stepLimitExceeded", format!("the run used up its {steps} steps"))
        }
        Limit::Time => {
            let seconds = limits.time.unwrap_or_default().as_secs_f64();
            ("timeLimitExceeded", format!("the run took longer than its limit of {seconds} s"))
        }
        Limit::Memory => {
            let mebibytes = count(limits.memory_bytes as u64 >> 20);
            (
                "memoryLimitExceeded",
                format!("the run needs more than its {mebibytes} MiB of memory"),
            )
        }
        Limit::CallDepth => ("callDepthExceeded", "calls are nested too deep".to_owned()),
        Limit::Cancelled => ("cancelled", "the run was cancelled".to_owned()),
    }
}

fn thrown(error: &ErrorValue) -> String {
    let start = format!("nothing catches the error `{}`", code(error));
    match error.details.len() {
        0 => start,
        _ => format!("{start}, with {}", quote(&Value::Object(error.details.clone()))),
    }
}

fn message(error: &ErrorValue, fault: Option<&Fault>, depth: usize) -> Option<String> {
    let detail = |key: &str| error.details.get(key);
    let text = |key: &str| detail(key).and_then(Value::as_str).map(visible);
    let builtin = fault.and_then(|fault| fault.builtin);
    let function = builtin.map(|builtin| format!("`{}`", builtin.full_name()));
    let reason = || match detail("reason")? {
        Value::Instance(reason) if depth < MAX_REASONS => reason
            .as_error()
            .map(|reason| message(reason, None, depth + 1).unwrap_or_else(|| thrown(reason))),
        _ => None,
    };
    let value = || detail("value");
    Some(match &*error.kind {
        "wrongArgumentType" => {
            let subject = match (fault.and_then(|fault| fault.parameter), function) {
                (Some(parameter), _) if parameter.kind == ParameterKind::Named => {
                    format!("`{}:`", parameter.name)
                }
                (Some(parameter), Some(function)) if parameter.kind == ParameterKind::Rest => {
                    format!("each of the `{}` of {function}", parameter.name)
                }
                (Some(parameter), Some(function)) => {
                    format!("the `{}` of {function}", parameter.name)
                }
                (_, Some(function)) => format!("a value given to {function}"),
                (_, None) => "the argument".to_owned(),
            };
            must_be(&subject, value()?, &expected_type(error)?)
        }
        "wrongType" => {
            format!(
                "expected {}, but found {}",
                expected(&expected_type(error)?),
                described(value()?)
            )
        }
        "wrongReturnType" => {
            let subject =
                function.map_or("the function".to_owned(), |f| format!("a function given to {f}"));
            bad_result(&subject, value()?, &expected_type(error)?)
        }
        "missingArgument" => {
            let function = function.unwrap_or("the function".to_owned());
            format!("{function} needs the argument `{}`, but was not given it", text("name")?)
        }
        "missingElement" => match text("name") {
            Some(name) => format!("{} has no element for `{name}`", quote(value()?)),
            None => format!("{} has no element {}", quote(value()?), quote(detail("index")?)),
        },
        "missingProperty" => {
            format!("{} has no property {}", quote(value()?), name_of(detail("key")?))
        }
        "indexOutOfBounds" => {
            let start =
                format!("there is no index {} in {}", quote(detail("index")?), quote(value()?));
            match detail("length").and_then(Value::as_number) {
                Some(length) if length > 0.0 => format!("{start}, whose length is {length}"),
                _ => start,
            }
        }
        "notCallable" => {
            format!("{} is not a function, so it cannot be called", described(value()?))
        }
        "nameUsedBeforeAssignment" => format!("`{}` is used before it has a value", text("name")?),
        "notNumeric" => format!("{} is not a number", quote(value()?)),
        "notJson" => format!("JSON cannot hold {}", quote(value()?)),
        "invalidSchema" => format!("{} is not a schema", quote(detail("schema")?)),
        "badElement" | "badArgumentValue" => {
            format!(
                "element {} of {} is wrong: {}",
                quote(detail("index")?),
                quote(value()?),
                reason()?
            )
        }
        "badProperty" => {
            format!(
                "the property {} of {} is wrong: {}",
                name_of(detail("key")?),
                quote(value()?),
                reason()?
            )
        }
        "badKey" => format!("the key {} is wrong: {}", name_of(detail("key")?), reason()?),
        "badValue" => match (detail("options"), detail("condition")) {
            (Some(options), _) => format!("{} is not one of {}", quote(value()?), quote(options)),
            (_, Some(_)) => format!("{} does not meet the schema's condition", quote(value()?)),
            _ => format!("{} fits none of the schemas", quote(value()?)),
        },
        _ => return None,
    })
}

/// Kenpali 0.17 gives a choice of types as `{either: [names]}`.
fn expected_type(error: &ErrorValue) -> Option<String> {
    let name = |name: &Value| name.as_str().map(visible);
    match error.details.get("expectedType")? {
        Value::Object(union) if let Some(Value::Array(options)) = union.get("either") => {
            let names: Vec<_> = options.iter().take(LISTED_PROPERTIES).filter_map(name).collect();
            Some(format!("either({})", names.join(", ")))
        }
        other => name(other),
    }
}

fn name_of(key: &Value) -> String {
    match key.as_str() {
        Some(name) if name.len() < QUOTE_CHARACTERS => format!("`{}`", visible(name)),
        _ => quote(key),
    }
}

fn help(error: &ErrorValue, fault: &Fault, machine: &Machine) -> Option<String> {
    let detail = |key: &str| error.details.get(key);
    let wanted = expected_type(error).unwrap_or_default();
    let help = match (&*error.kind, detail("value")) {
        ("missingProperty", Some(record)) => {
            return property_help(machine, record, detail("key")?.as_str()?);
        }
        ("indexOutOfBounds", _) if detail("index")?.as_number() == Some(0.0) => {
            "indexes start at 1, and -1 is the last"
        }
        ("wrongArgumentType", Some(value)) => match value.class() {
            _ if wanted.contains("Function") && fault.parameter.is_some() => {
                "`$ value` is a function that gives a value, and `(x) => …` is one that takes an argument"
            }
            Class::Stream if wanted == "Array" => "`| toArray` makes an array of a stream",
            Class::String if wanted == "Number" => "`| toNumber` reads a number from a string",
            Class::Number if wanted == "String" => "`| display` makes a string of a number",
            _ => return None,
        },
        ("wrongType", Some(value))
            if value.is(Types::STRING) && wanted == "Number" && fault.builtin.is_none() =>
        {
            "an array or a string has no properties: write `| length` rather than `.length`"
        }
        ("nameUsedBeforeAssignment", _) => {
            "statements run in order, and a value cannot need itself"
        }
        _ => return None,
    };
    Some(help.to_owned())
}

fn property_help(machine: &Machine, record: &Value, key: &str) -> Option<String> {
    let names: Vec<&str> = match record {
        Value::Object(object) => object.layout().keys().take(1000).map(|key| &**key).collect(),
        _ => {
            let methods = access::methods_of(machine, record).iter().map(|method| method.name);
            access::fields(record.class()).iter().map(|field| field.0).chain(methods).collect()
        }
    };
    let names = names.into_iter().filter(|name| name.len() < QUOTE_CHARACTERS);
    if let Some(nearest) = kenpali_syntax::closest(key, names.clone()) {
        return Some(format!("did you mean `{}`?", visible(nearest)));
    }
    let mut listed: Vec<_> = names.map(|name| format!("`{}`", visible(name))).collect();
    if listed.len() > LISTED_PROPERTIES {
        listed.splice(LISTED_PROPERTIES.., ["…".to_owned()]);
    }
    (!listed.is_empty()).then(|| format!("it has {}", listed.join(", ")))
}
