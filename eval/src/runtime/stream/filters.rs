//! Streams that must look at their input to know whether they have an element.
//!
//! How far each one reads ahead is part of Kenpali, since a program can see it through side
//! effects. The tests in `tests/cases/laziness.md` fix it.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Cursor, Source, Stage, Step, Stream};
use crate::runtime::access;
use crate::runtime::machine::{Callback, Machine, Result, Site};
use crate::runtime::value::{Key, Table, Types, Value};

#[derive(Clone)]
pub(crate) enum Criterion {
    Condition(Callback),
    /// Maps each element to the position where it first came, so that asking again after an error
    /// gives the same answer.
    Unseen {
        first_positions: Rc<RefCell<Table>>,
        position: usize,
    },
}

/// Holds the last accepted element, with the input already moved past it.
#[derive(Clone)]
pub(crate) struct Filter {
    pub(super) input: Cursor,
    pub(super) criterion: Criterion,
    pub(super) accepted: Value,
}

impl Filter {
    pub(crate) fn stream(
        machine: &mut Machine,
        input: Cursor,
        criterion: Criterion,
    ) -> Result<Stream> {
        let mut filter = Self { input, criterion, accepted: Value::Null };
        Ok(Stream::new_if(filter.find(machine)?, filter))
    }

    #[inline]
    fn find(&mut self, machine: &mut Machine) -> Result<bool> {
        let Self { input, criterion, accepted } = self;
        while !input.is_empty() {
            let element = input.value_to_leave(machine)?;
            accepted.set(element.share());
            let is_accepted = criterion.accepts(machine, element)?;
            input.leave(machine, accepted)?;
            if is_accepted {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Criterion {
    #[inline(always)]
    pub(super) fn accepts(&mut self, machine: &mut Machine, element: Value) -> Result<bool> {
        match self {
            Self::Condition(condition) => condition.test(machine, element),
            Self::Unseen { first_positions, position } => {
                *position += 1;
                comes_first_at(machine, first_positions, element, *position)
            }
        }
    }
}

#[inline(never)]
fn comes_first_at(
    machine: &mut Machine,
    first_positions: &RefCell<Table>,
    element: Value,
    position: usize,
) -> Result<bool> {
    let key = Key::new(machine, element)?;
    let mut first_positions = first_positions.borrow_mut();
    Ok(match first_positions.get(&key) {
        Some(first) => first.as_number() == Some(position as f64),
        None => first_positions.insert(key, position.into()),
    })
}

impl Source for Filter {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Filter(self)
    }

    fn value(&self, _: &mut Machine) -> Result<Value> {
        Ok(self.accepted.share())
    }

    fn advance(&mut self, machine: &mut Machine, value: Value) -> Result<Step> {
        value.discard();
        self.find(machine).map(Step::moved_if)
    }

    fn ready_value(&self) -> Option<Value> {
        Some(self.accepted.share())
    }
}

/// The input up to the first element that fails a condition.
#[derive(Clone)]
pub(crate) struct Leading {
    pub(super) input: Cursor,
    pub(super) condition: Callback,
    /// Whether that element is the last one out, rather than the first one left out.
    pub(super) keeps_failure: bool,
    pub(super) element: Value,
}

impl Leading {
    pub(crate) fn stream(
        machine: &mut Machine,
        input: Cursor,
        condition: Callback,
        keeps_failure: bool,
    ) -> Result<Stream> {
        let mut leading = Self { input, condition, keeps_failure, element: Value::Null };
        Ok(Stream::new_if(leading.load(machine)?, leading))
    }

    #[inline]
    fn load(&mut self, machine: &mut Machine) -> Result<bool> {
        if self.input.is_empty() {
            return Ok(false);
        }
        self.element.set(self.input.value(machine)?);
        Ok(self.keeps_failure || self.condition.test(machine, self.element.share())?)
    }
}

impl Source for Leading {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Leading(self)
    }

    fn value(&self, _: &mut Machine) -> Result<Value> {
        Ok(self.element.share())
    }

    fn advance(&mut self, machine: &mut Machine, value: Value) -> Result<Step> {
        value.discard();
        if self.keeps_failure && !self.condition.test(machine, self.element.share())? {
            return Ok(Step::Ended);
        }
        self.input.advance(machine)?;
        self.load(machine).map(Step::moved_if)
    }

    fn ready_value(&self) -> Option<Value> {
        Some(self.element.share())
    }
}

/// Walks one inner sequence, with the outer one already moved past it.
#[derive(Clone)]
pub(crate) struct Flatten {
    pub(super) outer: Cursor,
    pub(super) inner: Cursor,
    pub(super) parts: Parts,
}

/// What each inner sequence must be, and the call that wants it so.
#[derive(Clone)]
pub(super) struct Parts(Types, Option<Site>);

impl Parts {
    #[inline]
    pub(super) fn open(&self, machine: &mut Machine, part: Value) -> Result<Cursor> {
        let Self(types, site) = *self;
        if part.is(types) {
            return access::cursor(machine, part);
        }
        let unwind = machine.wrong_return(&part, types);
        let message = crate::runtime::failure::must_be("each part", &part, types.name);
        let unwind = machine.amend(unwind, |fault| fault.message = Some(message));
        Err(machine.locating(unwind, site))
    }
}

impl Flatten {
    pub(crate) fn stream(machine: &mut Machine, outer: Cursor, parts: Types) -> Result<Stream> {
        let mut flatten = Self { outer, inner: Cursor::EMPTY, parts: Parts(parts, machine.site) };
        Ok(Stream::new_if(flatten.refill(machine)?, flatten))
    }

    fn refill(&mut self, machine: &mut Machine) -> Result<bool> {
        while self.inner.is_empty() && !self.outer.is_empty() {
            let part = self.outer.value(machine)?;
            self.inner = self.parts.open(machine, part)?;
            self.outer.advance(machine)?;
        }
        Ok(!self.inner.is_empty())
    }
}

impl Source for Flatten {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Flatten(self)
    }

    fn value(&self, machine: &mut Machine) -> Result<Value> {
        self.inner.value(machine)
    }

    fn advance(&mut self, machine: &mut Machine, _: Value) -> Result<Step> {
        Ok(Step::moved_if(self.inner.advance(machine)? || self.refill(machine)?))
    }
}
