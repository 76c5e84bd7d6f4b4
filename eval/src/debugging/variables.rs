//! Values as a tree to unfold. A branch is known by its path, which outlives the run's values.

use std::ops::Range;

use super::inspector::{Inspector, Named, ScopeKind};
use super::question::{Question, Scratch};
use crate::runtime::sample::{Sampler, visible};
use crate::runtime::stream::Stream;
use crate::runtime::value::{Class, InstanceKind, Value};

const LINE_CHARACTERS: usize = 200;
/// The rest of a longer stream is one more part.
const STREAM_PAGE: usize = 100;
const REST: &str = "(rest)";

#[derive(Debug, Clone)]
pub enum Subject {
    Scope(ScopeKind),
    Expression(String),
}

#[derive(Debug, Clone)]
pub struct VariablePath {
    pub frame: usize,
    pub subject: Subject,
    /// The position of each part in the one before.
    pub positions: Vec<usize>,
}

pub struct Variable {
    pub name: String,
    pub text: String,
    pub class: &'static str,
    pub contents: Contents,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    Nothing,
    Named,
    Elements(usize),
}

impl Inspector<'_> {
    /// The value of an expression, with the start of any stream in it. With `is_whole`, its text
    /// is not cut to a short line.
    pub fn evaluate(
        &mut self,
        frame: usize,
        text: &str,
        is_whole: bool,
    ) -> Result<Variable, String> {
        let mut scratch = Scratch::new(&self.debuggee.program);
        let value = self.ask(&mut scratch, frame, &Question::parse(text)?)?;
        let sample =
            Sampler::new(Some(&mut scratch.0), if is_whole { 50 } else { 1 }).sample(&value);
        let shown = if is_whole { sample.lines(100) } else { sample.brief(LINE_CHARACTERS) };
        Ok(Variable { text: shown, ..variable(text.to_owned(), &value) })
    }

    /// Some of the parts of a scope or a value.
    pub fn variables(
        &mut self,
        path: &VariablePath,
        wanted: Range<usize>,
    ) -> Result<Vec<Variable>, String> {
        let (mut scratch, mut positions) =
            (Scratch::new(&self.debuggee.program), path.positions.iter());
        let gone = "there is no such variable";
        let mut value = match &path.subject {
            Subject::Expression(text) => {
                self.ask(&mut scratch, path.frame, &Question::parse(text)?)?
            }
            Subject::Scope(kind) => {
                let mut names = self.scope(path.frame, *kind).into_iter();
                let Some(&position) = positions.next() else {
                    return Ok(variables(names.take(wanted.end).skip(wanted.start)));
                };
                names.nth(position).ok_or(gone)?.1
            }
        };
        let mut passed = 0;
        for &position in positions {
            let parts = self.parts(&mut scratch, &value, passed, position..position + 1);
            let is_rest = matches!(value, Value::Stream(_)) && position == STREAM_PAGE;
            passed = if is_rest { passed + STREAM_PAGE } else { 0 };
            value = parts.into_iter().next().ok_or(gone)?.1;
        }
        Ok(variables(self.parts(&mut scratch, &value, passed, wanted).into_iter()))
    }

    /// `passed` elements came before, if it is the rest of a stream.
    fn parts(
        &mut self,
        scratch: &mut Scratch,
        value: &Value,
        passed: usize,
        wanted: Range<usize>,
    ) -> Named {
        fn page(parts: impl Iterator<Item = (String, Value)>, wanted: Range<usize>) -> Named {
            parts.take(wanted.end).skip(wanted.start).collect()
        }
        let elements = |all: &[Value]| {
            let numbered = all.iter().enumerate().take(wanted.end).skip(wanted.start);
            numbered.map(|(index, element)| ((index + 1).to_string(), element.clone())).collect()
        };
        match value {
            Value::Array(array) => elements(array),
            Value::Object(object) => {
                page(object.entries().map(|(key, value)| (visible(key), value.clone())), wanted)
            }
            Value::Stream(stream) => {
                self.is_spoiled = true;
                page(stream_parts(scratch, stream.clone(), passed).into_iter(), wanted)
            }
            Value::Instance(instance) => match &instance.kind {
                InstanceKind::List(list) => elements(&list.borrow()),
                InstanceKind::Table(table) => {
                    let is_map = matches!(instance.class, Class::Map | Class::MutableMap);
                    let part = |(index, (key, value)): (usize, (&Value, &Value))| match is_map {
                        true => (line(key), value.clone()),
                        false => ((index + 1).to_string(), key.clone()),
                    };
                    let table = table.borrow();
                    table
                        .entries()
                        .enumerate()
                        .take(wanted.end)
                        .skip(wanted.start)
                        .map(part)
                        .collect()
                }
                InstanceKind::Error(error) => {
                    let kind = ("type".to_owned(), error.kind.clone().into());
                    let details = ("details".to_owned(), Value::Object(error.details.clone()));
                    page([kind, details].into_iter(), wanted)
                }
                InstanceKind::Regex(_) | InstanceKind::Foreign(_) => Named::new(),
            },
            _ => Named::new(),
        }
    }
}

fn stream_parts(scratch: &mut Scratch, mut stream: Stream, passed: usize) -> Named {
    let mut parts = Named::new();
    let read = scratch.attempt(|machine| {
        while !stream.is_empty() && parts.len() < STREAM_PAGE {
            parts.push(((passed + parts.len() + 1).to_string(), stream.value(machine)?));
            stream = stream.next(machine)?;
        }
        Ok(())
    });
    match read {
        Err(why) => parts.push(("(reading on fails)".to_owned(), why.into())),
        Ok(()) if stream.is_empty() => {}
        Ok(()) => parts.push((REST.to_owned(), stream.into())),
    }
    parts
}

fn variables(named: impl Iterator<Item = (String, Value)>) -> Vec<Variable> {
    named.map(|(name, value)| variable(name, &value)).collect()
}

/// It runs nothing, so a stream shows only what the program has computed.
fn line(value: &Value) -> String {
    Sampler::passive().sample(value).brief(LINE_CHARACTERS)
}

fn variable(name: String, value: &Value) -> Variable {
    if value.is_unset() {
        let text = "(no longer kept)".to_owned();
        return Variable { name, text, class: "", contents: Contents::Nothing };
    }
    let elements = |count| if count == 0 { Contents::Nothing } else { Contents::Elements(count) };
    let contents = match value {
        Value::Array(array) => elements(array.len()),
        Value::Object(object) if object.len() > 0 => Contents::Named,
        Value::Stream(stream) if !stream.is_empty() => Contents::Named,
        Value::Instance(instance) => match &instance.kind {
            InstanceKind::List(list) => elements(list.borrow().len()),
            InstanceKind::Table(table) => elements(table.borrow().len()),
            InstanceKind::Error(_) => Contents::Named,
            InstanceKind::Regex(_) | InstanceKind::Foreign(_) => Contents::Nothing,
        },
        _ => Contents::Nothing,
    };
    Variable { name, text: line(value), class: value.class().name(), contents }
}
