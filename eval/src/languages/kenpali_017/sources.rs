//! The streams that read their input at other moments than today's do.
//!
//! Most do their work on moving to an element, where today's wait until it is asked for.

use super::holds;
use crate::library::toolkit::*;
use crate::runtime::stream::folds::Boundary;
use crate::runtime::stream::{Source, Step};

/// How a stream gets from one state to the next.
#[derive(Clone)]
pub(super) enum Successor {
    Build(Callback),
    Fold(Cursor, Callback),
    /// The state is an array, and each element of the input pushes out its first.
    Slide(Cursor),
    Chunk(Cursor, Boundary),
}

/// Its elements are states that are already computed.
#[derive(Clone)]
pub(super) struct States {
    pub(super) state: Value,
    pub(super) successor: Successor,
}

impl States {
    pub(super) fn chunks(machine: &mut Machine, input: Cursor, end: Boundary) -> Result<Stream> {
        let mut chunks = Self { state: Value::Null, successor: Successor::Chunk(input, end) };
        let step = chunks.advance(machine, Value::Unset)?;
        Ok(Stream::new_if(matches!(step, Step::Moved), chunks))
    }
}

impl Source for States {
    fn value(&self, _: &mut Machine) -> Result<Value> {
        Ok(self.state.share())
    }

    fn advance(&mut self, machine: &mut Machine, _: Value) -> Result<Step> {
        let state = self.state.share();
        self.state = match &mut self.successor {
            Successor::Build(next) => next.call(machine, [state])?,
            Successor::Fold(input, _) | Successor::Slide(input) | Successor::Chunk(input, _)
                if input.is_empty() =>
            {
                return Ok(Step::Ended);
            }
            Successor::Fold(input, next) => {
                let element = take_after_moving(machine, input)?;
                next.call_named(machine, [element, state], &["state".into()])?
            }
            Successor::Slide(input) => {
                let element = take_after_moving(machine, input)?;
                slide(machine, state, element)?
            }
            Successor::Chunk(input, end) => chunk(machine, input, end)?,
        };
        Ok(Step::Moved)
    }

    fn ready_value(&self) -> Option<Value> {
        Some(self.state.share())
    }
}

fn take_after_moving(machine: &mut Machine, input: &mut Cursor) -> Result<Value> {
    let passed = input.clone();
    input.advance(machine)?;
    passed.value(machine)
}

fn slide(machine: &mut Machine, window: Value, element: Value) -> Result<Value> {
    let elements = access::elements(machine, window.clone())?;
    let Some((_, kept)) = elements.split_first() else {
        return Err(crate::runtime::index::missing_element(machine, window, "first"));
    };
    machine.reserve_values(elements.len())?;
    Ok(kept.iter().cloned().chain([element]).collect())
}

fn chunk(machine: &mut Machine, input: &mut Cursor, end: &Boundary) -> Result<Value> {
    let (mut elements, mut is_complete) = (List::default(), false);
    while !is_complete && !input.is_empty() {
        let element = input.value(machine)?;
        is_complete = match end {
            Boundary::Condition(condition) => holds(machine, condition, element.share())?,
            Boundary::Size(size) => (elements.len() + 1) as f64 == *size,
        };
        elements.push(element);
        input.advance(machine)?;
    }
    Ok(elements.into())
}

/// Which elements of the input a [`Selection`] has.
#[derive(Clone)]
pub(super) enum Rule {
    /// How many more.
    First(f64),
    Where(Callback),
    While(Callback),
    /// With whether the present element is the last.
    ContinueIf(Callback, bool),
}

/// Its input stays at the present element.
#[derive(Clone)]
pub(super) struct Selection {
    input: Cursor,
    rule: Rule,
}

impl Selection {
    pub(super) fn stream(machine: &mut Machine, input: Cursor, rule: Rule) -> Result<Stream> {
        let mut selection = Self { input, rule };
        Ok(Stream::new_if(selection.find(machine)?, selection))
    }

    /// Whether there is another element. If so, the input is at it.
    fn find(&mut self, machine: &mut Machine) -> Result<bool> {
        while !self.input.is_empty() {
            let mut test = |condition: &Callback| {
                let element = self.input.value(machine)?;
                holds(machine, condition, element)
            };
            match &mut self.rule {
                Rule::First(remaining) => {
                    *remaining -= 1.0;
                    return Ok(*remaining >= 0.0 || remaining.is_nan());
                }
                Rule::While(condition) => return test(condition),
                Rule::ContinueIf(condition, is_last) => {
                    *is_last = !test(condition)?;
                    return Ok(true);
                }
                Rule::Where(condition) if test(condition)? => return Ok(true),
                Rule::Where(_) => _ = self.input.advance(machine)?,
            }
        }
        Ok(false)
    }
}

impl Source for Selection {
    fn value(&self, machine: &mut Machine) -> Result<Value> {
        self.input.value(machine)
    }

    fn advance(&mut self, machine: &mut Machine, _: Value) -> Result<Step> {
        if matches!(self.rule, Rule::ContinueIf(_, true)) {
            return Ok(Step::Ended);
        }
        self.input.advance(machine)?;
        self.find(machine).map(Step::moved_if)
    }
}
