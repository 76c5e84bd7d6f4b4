//! Taking a sample of a value.

use std::rc::Rc;

use super::{FunctionSample, Sample, StreamEnd};
use crate::runtime::failure::Failure;
use crate::runtime::foreign::lazy;
use crate::runtime::machine::{Cause, Machine, Result};
use crate::runtime::stream::Stream;
use crate::runtime::value::display::contents_label;
use crate::runtime::value::{CallableKind, Class, Instance, InstanceKind, Object, Value};

pub(crate) const STREAM_ELEMENTS: usize = 20;
const ARRAY_ELEMENTS: usize = 50;
const OBJECT_ENTRIES: usize = 100;
const STRING_CHARACTERS: usize = 1000;
/// Of a string inside another value, or of a key.
const INNER_STRING_CHARACTERS: usize = 200;
const MAX_DEPTH: usize = 10;
const MAX_SCALED_DEPTH: usize = 128;
/// About how many parts a sample has at most.
const MAX_PARTS: usize = 300;

pub(crate) struct Sampler<'a> {
    /// With a machine, streams are run. Without, only what they have computed is shown.
    machine: Option<&'a mut Machine>,
    /// Multiplies the limits on its size.
    scale: usize,
    pub(crate) parts_taken: usize,
    /// The instances being sampled, any of which may hold itself.
    open_instances: Vec<*const Instance>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn passive() -> Self {
        Self::new(None, 1)
    }

    pub(crate) fn new(machine: Option<&'a mut Machine>, scale: usize) -> Self {
        Self { machine, scale, parts_taken: 0, open_instances: Vec::new() }
    }

    pub(crate) fn sample(&mut self, value: &Value) -> Sample {
        self.part(value, self.parts_taken + MAX_PARTS * self.scale, 0)
    }

    /// A container takes no more parts once `limit` have been taken in all.
    fn part(&mut self, value: &Value, limit: usize, depth: usize) -> Sample {
        self.parts_taken += 1;
        let limit = if depth < (MAX_DEPTH * self.scale).min(MAX_SCALED_DEPTH) { limit } else { 0 };
        match value {
            Value::Unset | Value::Null | Value::Cell(_) => Sample::Null,
            Value::False | Value::True => Sample::Boolean(matches!(value, Value::True)),
            Value::Number(number) => Sample::Number(number.get().to_bits()),
            Value::String(text) => {
                let kept = if depth == 0 { STRING_CHARACTERS } else { INNER_STRING_CHARACTERS };
                let kept = kept * self.scale;
                Sample::String(
                    text.chars_in(0..kept).to_owned(),
                    text.char_count().saturating_sub(kept),
                )
            }
            Value::Array(array) => self.array(array.one_by_one(), array.len(), limit, depth),
            Value::Object(object) => self.object(object, limit, depth),
            Value::Stream(stream) => self.stream(stream.clone(), limit, depth),
            Value::Class(class) => instance(Class::Class, [("name", string(class.name()))]),
            Value::Protocol(protocol) => {
                instance(Class::Protocol, [("name", string(protocol.types().name))])
            }
            Value::Callable(it) if let CallableKind::Later { result, .. } = &it.kind => {
                let known = Some(result.borrow().clone()).filter(|known| !known.is_unset());
                match self.force(known, |machine| lazy::force(machine, value)) {
                    Ok(computed) => self.part(&computed, limit, depth),
                    Err(_) => Sample::Exact("…".to_owned()),
                }
            }
            Value::Instance(_) if let Some(length) = lazy::length(value) => {
                self.lazy_list(value, length, limit, depth)
            }
            Value::Builtin(_) | Value::Closure(_) | Value::Callable(_) => function(value),
            Value::Instance(instance) => {
                let is_open = self.open_instances.contains(&Rc::as_ptr(instance));
                self.open_instances.push(Rc::as_ptr(instance));
                let sample = self.instance(instance, if is_open { 0 } else { limit }, depth);
                self.open_instances.pop();
                sample
            }
        }
    }

    /// An EJSON list, as far as its first element that fails or cannot be computed.
    fn lazy_list(&mut self, list: &Value, length: u128, limit: usize, depth: usize) -> Sample {
        let shown = (ARRAY_ELEMENTS * self.scale).min(limit.saturating_sub(self.parts_taken));
        let first: Vec<_> = (0..length.min(shown as u128))
            .map_while(|index| {
                let known = lazy::known_element(list, index);
                self.force(known, |machine| lazy::element(machine, list, index)).ok()
            })
            .collect();
        self.array(first.into_iter(), usize::try_from(length).unwrap_or(usize::MAX), limit, depth)
    }

    /// The first elements are shown whole, rather than all of them in part.
    fn array(
        &mut self,
        elements: impl Iterator<Item = Value>,
        length: usize,
        limit: usize,
        depth: usize,
    ) -> Sample {
        let mut samples = Vec::new();
        for element in elements.take(ARRAY_ELEMENTS * self.scale) {
            if self.parts_taken >= limit {
                break;
            }
            let share = self.share(limit, (length - samples.len()).min(2));
            samples.push(self.part(&element, share, depth + 1));
        }
        let omitted = length - samples.len();
        Sample::Array(samples, omitted)
    }

    /// Every key is shown, so the values that have parts share what is left.
    fn object(&mut self, object: &Object, limit: usize, depth: usize) -> Sample {
        let shown = if self.parts_taken < limit { OBJECT_ENTRIES * self.scale } else { 0 };
        let has_parts = |value: &Value| value.owns_memory() && value.as_str().is_none();
        let mut sharers =
            object.values().iter().take(shown).filter(|value| has_parts(value)).count();
        let entries = object.entries().take(shown).map(|(key, value)| {
            let share = self.share(limit, sharers.max(1));
            sharers -= usize::from(has_parts(value));
            (shortened(key, self.scale), self.part(value, share, depth + 1))
        });
        Sample::Object(entries.collect(), object.len().saturating_sub(shown))
    }

    fn share(&self, limit: usize, sharers: usize) -> usize {
        self.parts_taken + limit.saturating_sub(self.parts_taken) / sharers
    }

    fn stream(&mut self, mut stream: Stream, limit: usize, depth: usize) -> Sample {
        let mut elements = Vec::new();
        let end = loop {
            if stream.is_empty() {
                break StreamEnd::Ended;
            }
            if elements.len() == STREAM_ELEMENTS * self.scale || self.parts_taken >= limit {
                break StreamEnd::Unknown;
            }
            match self.force(stream.ready_value(), |machine| stream.value(machine)) {
                Ok(element) => elements.push(self.part(&element, self.share(limit, 2), depth + 1)),
                Err(end) => break end,
            }
            match self.force(stream.computed_next(), |machine| stream.next(machine)) {
                Ok(next) => stream = next,
                Err(end) => break end,
            }
        };
        Sample::Stream(elements, end)
    }

    fn force<T>(
        &mut self,
        known: Option<T>,
        compute: impl FnOnce(&mut Machine) -> Result<T>,
    ) -> std::result::Result<T, StreamEnd> {
        match (known, &mut self.machine) {
            (Some(known), _) => Ok(known),
            (None, None) => Err(StreamEnd::Unknown),
            (None, Some(machine)) => machine.attempt(compute).map_err(|fault| match fault.cause {
                Cause::Error(_) | Cause::Flaw(_) => {
                    let failure = Failure::new(&fault, machine);
                    StreamEnd::Fails(Box::new((failure.code.to_string(), failure.message)))
                }
                Cause::Limit(_) | Cause::Dependent => StreamEnd::Unknown,
            }),
        }
    }

    fn instance(&mut self, of: &Instance, limit: usize, depth: usize) -> Sample {
        // Running a stream inside could change the instance, so its first parts are copied out.
        let (first, length): (Vec<Value>, usize) = match &of.kind {
            InstanceKind::Error(error) => {
                let details = self.object(&error.details, limit, depth + 1);
                return instance(of.class, [("type", string(&error.kind)), ("details", details)]);
            }
            InstanceKind::Foreign(foreign) => {
                return Sample::Exact(foreign.short_text().unwrap_or_default());
            }
            InstanceKind::Regex(_) => return instance(of.class, []),
            InstanceKind::List(list) => {
                let list = list.borrow();
                (list.iter().take(ARRAY_ELEMENTS * self.scale).cloned().collect(), list.len())
            }
            InstanceKind::Table(table) => {
                let (table, is_map) =
                    (table.borrow(), matches!(of.class, Class::Map | Class::MutableMap));
                let element = |(key, value): (&Value, &Value)| match is_map {
                    true => Value::pair(key.clone(), value.clone()),
                    false => key.clone(),
                };
                (
                    table.entries().take(ARRAY_ELEMENTS * self.scale).map(element).collect(),
                    table.len(),
                )
            }
        };
        let contents = match self.array(first.into_iter(), length, limit, depth) {
            Sample::Array(mut elements, 0) if of.class == Class::Var => elements.pop(),
            Sample::Array(elements, omitted) if of.class != Class::Var => {
                Some(Sample::Array(elements, omitted))
            }
            _ => None,
        };
        match contents {
            Some(contents) => instance(of.class, [(contents_label(of.class), contents)]),
            None => Sample::Instance(of.class, Box::new(Sample::Object(Vec::new(), 1))),
        }
    }
}

fn string(text: &str) -> Sample {
    Sample::String(shortened(text, 1), 0)
}

fn shortened(text: &str, scale: usize) -> String {
    let mut characters = text.chars();
    let start: String = characters.by_ref().take(INNER_STRING_CHARACTERS * scale).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

fn instance<const N: usize>(class: Class, entries: [(&str, Sample); N]) -> Sample {
    let entries = entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    Sample::Instance(class, Box::new(Sample::Object(entries, 0)))
}

fn function(value: &Value) -> Sample {
    let mut sample =
        FunctionSample { name: String::new(), written_at: None, builtin: None, is_old: false };
    match value {
        Value::Builtin(builtin) => {
            (sample.name, sample.builtin) = (builtin.full_name(), Some(*builtin))
        }
        Value::Closure(closure) => {
            let code = &closure.code;
            if !code.name.own.starts_with('$') {
                sample.name = code.name.own.to_string();
            }
            sample.written_at = code.written_at.get();
        }
        Value::Callable(callable) => match &callable.kind {
            CallableKind::Method { method, .. } => {
                (sample.name, sample.builtin) = (method.name.to_owned(), Some(*method));
            }
            CallableKind::Host { name, .. } => sample.name = name.to_string(),
            _ => {}
        },
        _ => {}
    }
    Sample::Function(Box::new(sample))
}
