//! Streams whose elements each depend on several elements of the input.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Cursor, Deferred, Source, Stage, Step, Stream};
use crate::runtime::index::missing_element;
use crate::runtime::machine::{Callback, Machine, Result};
use crate::runtime::value::{Array, List, Str, Value};

/// How a running state takes in an element.
#[derive(Clone)]
pub(crate) enum Fold {
    /// The state is the function's result.
    Plain(Callback, [Str; 1]),
    /// The state is a pair: the function's result for this element, and the element.
    After(Callback, [Str; 1]),
    /// The state is a pair: the function's result for the element before, and the element.
    Before(Callback, [Str; 1]),
    /// The state is an array that the element pushes its first element out of.
    Window,
}

impl Fold {
    #[inline(always)]
    pub(super) fn apply(
        &self,
        machine: &mut Machine,
        state: Value,
        element: Value,
    ) -> Result<Value> {
        match self {
            Self::Plain(next, name) => next.call_named(machine, [element, state], name),
            _ => self.apply_to_parts(machine, state, element),
        }
    }

    fn apply_to_parts(&self, machine: &mut Machine, state: Value, element: Value) -> Result<Value> {
        let parts: &[Value] = if let Value::Array(parts) = &state { parts } else { &[] };
        let tag = match (self, parts) {
            (Self::After(next, name), [state, ..]) => {
                next.call_named(machine, [element.share(), state.share()], name)?
            }
            (Self::Before(..), [start]) => start.share(),
            (Self::Before(next, name), [state, previous]) => {
                next.call_named(machine, [previous.share(), state.share()], name)?
            }
            (Self::Window, [_, kept @ ..]) => {
                machine.reserve_values(parts.len())?;
                return Ok(Value::Array(Array::joining(kept, &[element])));
            }
            _ => return Err(missing_element(machine, state, "first")),
        };
        Ok(Value::pair(tag, element))
    }
}

/// The start, and then one state for each element of the input.
#[derive(Clone)]
pub(crate) struct Running {
    /// The input after the element that the present state takes in.
    pub(super) input: Cursor,
    fold: Fold,
    /// The start, or else the previous state.
    state: Value,
    element: Option<Deferred>,
}

impl Running {
    pub(crate) fn stream(input: Cursor, start: Value, fold: Fold) -> Stream {
        Stream::new(Self { input, fold, state: start, element: None })
    }

    /// For a caller who has the present state, and computes the others itself.
    pub(super) fn take_apart(&mut self) -> (Cursor, Fold) {
        (self.state, self.element) = (Value::Null, None);
        (std::mem::replace(&mut self.input, Cursor::EMPTY), self.fold.clone())
    }
}

impl Source for Running {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Running(self)
    }

    fn value(&self, machine: &mut Machine) -> Result<Value> {
        let Some(element) = &self.element else { return Ok(self.state.share()) };
        let element = element.value(machine)?;
        self.fold.apply(machine, self.state.share(), element)
    }

    fn advance(&mut self, machine: &mut Machine, value: Value) -> Result<Step> {
        if self.input.is_empty() {
            return Ok(Step::Ended);
        }
        self.state.set(value);
        // The old element may be what keeps the input from moving on in place.
        self.element = None;
        self.element = Some(self.input.pass(machine)?);
        Ok(Step::Moved)
    }

    fn needs_value(&self) -> bool {
        !self.input.is_empty()
    }
}

/// What ends a chunk of elements.
#[derive(Clone)]
pub(crate) enum Boundary {
    Condition(Callback),
    Size(f64),
}

/// The input in chunks. A chunk reads its first element at once, and the others when they are needed.
#[derive(Clone)]
pub(crate) struct Chunks {
    boundary: Boundary,
    /// Shared with forks, since both the element and the rest need the whole chunk.
    chunk: Rc<RefCell<Chunk>>,
}

#[derive(Clone)]
struct Chunk {
    elements: Value,
    rest: Cursor,
    is_complete: bool,
}

impl Chunks {
    pub(crate) fn stream(
        machine: &mut Machine,
        input: Cursor,
        boundary: Boundary,
    ) -> Result<Stream> {
        if input.is_empty() {
            return Ok(Stream::EMPTY);
        }
        Ok(Stream::new(Self { boundary, chunk: start_chunk(machine, input)? }))
    }

    fn complete(&self, machine: &mut Machine) -> Result<Chunk> {
        let Chunk { elements, mut rest, is_complete } = self.chunk.borrow().clone();
        if is_complete {
            return Ok(Chunk { elements, rest, is_complete });
        }
        let mut list = List::default();
        let mut last = elements;
        while !rest.is_empty() && !self.ends_chunk(machine, &last, list.len() + 1)? {
            list.push(std::mem::replace(&mut last, rest.take(machine)?));
        }
        list.push(last);
        let chunk = Chunk { elements: list.into(), rest, is_complete: true };
        self.chunk.replace(chunk.clone());
        Ok(chunk)
    }

    fn ends_chunk(&self, machine: &mut Machine, element: &Value, count: usize) -> Result<bool> {
        match &self.boundary {
            Boundary::Condition(condition) => condition.test(machine, element.clone()),
            Boundary::Size(size) => Ok(count as f64 == *size),
        }
    }
}

/// Until the chunk is complete, `elements` is its first element alone.
fn start_chunk(machine: &mut Machine, mut rest: Cursor) -> Result<Rc<RefCell<Chunk>>> {
    let elements = rest.take(machine)?;
    Ok(Rc::new(RefCell::new(Chunk { elements, rest, is_complete: false })))
}

impl Source for Chunks {
    fn value(&self, machine: &mut Machine) -> Result<Value> {
        Ok(self.complete(machine)?.elements)
    }

    fn advance(&mut self, machine: &mut Machine, _: Value) -> Result<Step> {
        let rest = self.complete(machine)?.rest;
        if rest.is_empty() {
            return Ok(Step::Ended);
        }
        self.chunk = start_chunk(machine, rest)?;
        Ok(Step::Moved)
    }
}
