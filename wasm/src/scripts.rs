//! Running programs through `Engine`, and keeping their values for JavaScript.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Duration;

use kenpali_analysis::{Eval, Language};
use kenpali_eval::{Arguments, Engine, Error, Limits, Value};
use serde::Deserialize;
use serde_json::{Map, Value as Json, json};

use crate::reply::{self, Refusal, Reply};
use crate::{Handle, abi};

/// Nothing else can stop a program that has the only thread.
const DEFAULT_MILLISECONDS: f64 = 10_000.0;
/// An instance can address 4 GiB in all, and the allocator needs more than the values do.
const MOST_MEMORY_MIB: f64 = 1024.0;

thread_local! {
    static VALUES: RefCell<BTreeMap<Handle, Value>> = const { RefCell::new(BTreeMap::new()) };
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Request {
    Load { into: Handle, source: String, functions: Vec<String>, options: Box<Options> },
    Call { value: Handle, into: Handle, positional: Vec<Json>, named: Map<String, Json> },
    Get { value: Handle, into: Handle, property: String },
    ToJson(Handle),
    Display(Handle),
    Free(Handle),
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {
    language: Option<String>,
    names: Map<String, Json>,
    modules: BTreeMap<String, String>,
    limits: Budget,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Budget {
    steps: Option<f64>,
    milliseconds: Option<f64>,
    memory_mib: Option<f64>,
    call_depth: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum HostReply {
    Value(Json),
    Error { kind: String, message: String, details: Map<String, Json> },
}

pub(crate) fn answer(request: Request) -> Reply {
    match request {
        Request::Load { into, source, functions, options } => {
            let is_program = |it: Language| it.is_kenpali() && it != Language::KenpaliModule;
            let language = reply::language(options.language.as_deref(), is_program)?;
            Ok(keep(into, engine(*options, functions)?.evaluate_in(&source, language)?))
        }
        Request::Call { value, into, positional, named } => {
            let arguments = positional.into_iter().fold(Arguments::new(), Arguments::with);
            let arguments =
                named.into_iter().fold(arguments, |all, (name, it)| all.with_named(&name, it));
            Ok(keep(into, kept(value)?.call(&arguments)?))
        }
        Request::Get { value, into, property } => Ok(keep(into, kept(value)?.get(&property)?)),
        Request::ToJson(value) => Ok(kept(value)?.to_json()?),
        Request::Display(value) => Ok(kept(value)?.display()?.into()),
        Request::Free(value) => {
            VALUES.with_borrow_mut(|values| values.remove(&value));
            Ok(Json::Null)
        }
    }
}

/// Gives the name of its class.
fn keep(handle: Handle, value: Value) -> Json {
    let class = value.class_name();
    VALUES.with_borrow_mut(|values| values.insert(handle, value));
    class.into()
}

/// A clone, since a host function may make requests of its own while this one is in use.
fn kept(handle: Handle) -> Result<Value, Refusal> {
    let value = VALUES.with_borrow(|values| values.get(&handle).cloned());
    value.ok_or_else(|| Refusal::Misuse("this value has been freed".to_owned()))
}

fn engine(options: Options, functions: Vec<String>) -> Result<Engine, Refusal> {
    let mut engine = Engine::new();
    engine.set_limits(options.limits.limits()?);
    engine.on_output(|line| drop(abi::ask_host(&json!({ "output": line }))));
    for (name, value) in options.names {
        engine.add_value(&name, value);
    }
    for name in functions {
        engine.add_function(&name.clone(), move |arguments| call_host(&name, arguments));
    }
    for (name, source) in &options.modules {
        engine.add_module(name, source)?;
    }
    Ok(engine)
}

fn call_host(name: &str, arguments: &Arguments) -> Result<Json, Error> {
    let call =
        json!({ "name": name, "positional": arguments.positional(), "named": arguments.named() });
    match serde_json::from_slice(&abi::ask_host(&call)) {
        Ok(HostReply::Value(value)) => Ok(value),
        Ok(HostReply::Error { kind, message, details }) => Err(details
            .into_iter()
            .fold(Error::new(&kind, message), |error, (key, it)| error.with_detail(&key, it))),
        Err(error) => {
            let reason = reply::without_place(&error);
            Err(Error::new("hostError", format!("`{name}` failed: {reason}")))
        }
    }
}

impl Budget {
    /// A number too large for its limit means that there is none.
    fn limits(&self) -> Result<Limits, Refusal> {
        let positive = |name: &str, limit: Option<f64>| match limit {
            Some(..=0.0) => Err(Refusal::Misuse(format!("`limits.{name}` must be more than 0"))),
            _ => Ok(limit),
        };
        let milliseconds = positive("milliseconds", self.milliseconds)?;
        let seconds = milliseconds.unwrap_or(DEFAULT_MILLISECONDS) / 1000.0;
        let memory = positive("memoryMib", self.memory_mib)?;
        let memory = memory.map(|it| it.min(MOST_MEMORY_MIB).ceil() as u64);

        let mut limits = Limits::default();
        limits.steps = positive("steps", self.steps)?.map(|steps| steps as u64);
        limits.time = Duration::try_from_secs_f64(seconds).ok();
        limits.memory_bytes = Eval::bytes_in(memory.unwrap_or(Eval::default().memory_mib));
        if let Some(depth) = positive("callDepth", self.call_depth)? {
            limits.call_depth = depth as u32;
        }
        Ok(limits)
    }
}
