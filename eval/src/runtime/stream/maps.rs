//! Streams that keep in step with their input, and compute no element until it is asked for.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::{Cursor, Deferred, Source, Stage, Step, Stream};
use crate::runtime::index::Indexer;
use crate::runtime::machine::{Callback, Machine, Result, Site};
use crate::runtime::value::{Array, Value};

#[derive(Clone)]
pub(crate) enum Mapping {
    Result(Callback),
    /// The pair of the result and the element.
    Tagged(Callback),
    /// The element's own element at an index.
    Column(Indexer, f64, Option<Site>),
}

impl Mapping {
    #[inline(always)]
    pub(super) fn apply(&self, machine: &mut Machine, element: Value) -> Result<Value> {
        match self {
            Self::Result(function) => function.call(machine, [element]),
            _ => self.apply_out_of_line(machine, element),
        }
    }

    #[inline(never)]
    fn apply_out_of_line(&self, machine: &mut Machine, element: Value) -> Result<Value> {
        match self {
            Self::Result(_) => self.apply(machine, element),
            Self::Tagged(function) => {
                Ok(Value::pair(function.call(machine, [element.share()])?, element))
            }
            Self::Column(index, column, site) => index(machine, element, &(*column).into())
                .map_err(|unwind| machine.locating(unwind, *site)),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Map {
    pub(super) input: Cursor,
    pub(super) mapping: Mapping,
}

impl Map {
    pub(crate) fn stream(input: Cursor, mapping: Mapping) -> Stream {
        Stream::new_if(!input.is_empty(), Self { input, mapping })
    }
}

impl Source for Map {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Map(self)
    }

    fn value(&self, machine: &mut Machine) -> Result<Value> {
        let element = self.input.value(machine)?;
        self.mapping.apply(machine, element)
    }

    fn advance(&mut self, machine: &mut Machine, value: Value) -> Result<Step> {
        value.discard();
        self.input.advance(machine).map(Step::moved_if)
    }

    fn defer(&self, machine: &mut Machine) -> Result<Option<Deferred>> {
        let Mapping::Result(function) = &self.mapping else { return Ok(None) };
        let Some(Deferred::Ready(element)) = self.input.defer(machine)? else { return Ok(None) };
        Ok(Some(Deferred::Call(function.clone(), element, OnceCell::new())))
    }
}

/// The first elements of the input, which is never moved past the last of them.
#[derive(Clone)]
pub(crate) struct Prefix {
    pub(super) input: Cursor,
    pub(super) remaining: f64,
}

impl Prefix {
    pub(crate) fn stream(input: Cursor, count: f64) -> Stream {
        let is_empty = count <= 0.0 || input.is_empty();
        Stream::new_if(!is_empty, Self { input, remaining: count })
    }
}

impl Source for Prefix {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Prefix(self)
    }

    fn value(&self, machine: &mut Machine) -> Result<Value> {
        self.input.value(machine)
    }

    fn advance(&mut self, machine: &mut Machine, value: Value) -> Result<Step> {
        value.discard();
        self.remaining -= 1.0;
        if self.remaining <= 0.0 {
            return Ok(Step::Ended);
        }
        self.input.advance(machine).map(Step::moved_if)
    }

    fn defer(&self, machine: &mut Machine) -> Result<Option<Deferred>> {
        if self.remaining > 1.0 { self.input.defer(machine) } else { Ok(None) }
    }
}

#[derive(Clone)]
pub(crate) struct Zip(pub(super) SmallVec<[Cursor; 2]>);

impl Zip {
    pub(crate) fn stream(inputs: SmallVec<[Cursor; 2]>) -> Stream {
        Stream::new_if(!inputs.iter().any(Cursor::is_empty), Self(inputs))
    }
}

#[inline(always)]
fn row(machine: &mut Machine, inputs: &[Cursor]) -> Result<Value> {
    let row = Array::build(
        inputs.len(),
        #[inline(always)]
        |row| {
            for (slot, input) in row.iter_mut().zip(inputs) {
                slot.fill(input.value(machine)?);
            }
            Ok(())
        },
    );
    row.map(Value::Array)
}

impl Source for Zip {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Zip(self)
    }

    fn value(&self, machine: &mut Machine) -> Result<Value> {
        match &*self.0 {
            pair @ [_, _] => row(machine, pair),
            inputs => machine.reserve_values(inputs.len()).and_then(|()| row(machine, inputs)),
        }
    }

    fn advance(&mut self, machine: &mut Machine, row: Value) -> Result<Step> {
        row.discard();
        // Every input moves on, even after one has ended.
        let mut has_row = true;
        for input in &mut self.0 {
            has_row &= input.advance(machine)?;
        }
        Ok(Step::moved_if(has_row))
    }
}
