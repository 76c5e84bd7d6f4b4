//! Streams that have no input.

use super::{Source, Stage, Step, Stream};
use crate::runtime::machine::{Callback, Machine, Result};
use crate::runtime::value::{Counted, Types, Value};

#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub(super) current: f64,
    end: f64,
    step: f64,
}

impl Range {
    pub(crate) const COUNTING: Self = Self { current: 1.0, end: f64::INFINITY, step: 1.0 };

    pub(crate) fn stream(start: f64, end: f64, step: f64) -> Stream {
        let range = Self { current: start, end, step };
        Stream::new_if(range.is_within_end(), range)
    }

    /// Its numbers, if they are whole and fit in memory. It pays as walking them would.
    pub(crate) fn counted(self, machine: &mut Machine) -> Result<Option<Counted>> {
        let Self { current, end, step } = self;
        let are_whole = [current, end, step].iter().all(|&it| f64::from(it as i32) == it);
        if !are_whole || step == 0.0 {
            return Ok(None);
        }
        let count = ((end - current) / step + 1.0) as usize;
        if !machine.has_room(count.saturating_mul(size_of::<Value>())) {
            return Ok(None);
        }
        machine.charge(count)?;
        Ok(Some(Counted::new(current, step, count)))
    }

    #[inline]
    pub(super) fn is_within_end(&self) -> bool {
        // NaN is never past anything.
        let (low, high) =
            if self.step > 0.0 { (self.current, self.end) } else { (self.end, self.current) };
        let is_past = low > high;
        !is_past
    }

    #[inline]
    pub(super) fn step(&mut self) -> bool {
        self.current += self.step;
        self.is_within_end()
    }
}

impl Source for Range {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Range(self)
    }

    fn value(&self, _: &mut Machine) -> Result<Value> {
        Ok(self.current.into())
    }

    fn advance(&mut self, _: &mut Machine, value: Value) -> Result<Step> {
        value.discard();
        Ok(Step::moved_if(self.step()))
    }

    fn ready_value(&self) -> Option<Value> {
        Some(self.current.into())
    }
}

#[derive(Clone)]
pub(crate) struct Repeat(pub(crate) Value);

impl Source for Repeat {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Repeat(self)
    }

    fn value(&self, _: &mut Machine) -> Result<Value> {
        Ok(self.0.share())
    }

    fn advance(&mut self, _: &mut Machine, value: Value) -> Result<Step> {
        value.discard();
        Ok(Step::Moved)
    }

    fn needs_value(&self) -> bool {
        true
    }

    fn ready_value(&self) -> Option<Value> {
        Some(self.0.share())
    }
}

/// Each element is a function of the one before.
#[derive(Clone)]
pub(crate) struct Iterate {
    /// The first element, or else the previous one.
    state: Value,
    is_first: bool,
    pub(super) function: Callback,
}

impl Iterate {
    /// For a caller who has the present element, and computes the others itself.
    pub(super) fn forget_state(&mut self) {
        self.state.set(Value::Null);
    }

    pub(crate) fn stream(start: Value, function: Callback) -> Stream {
        Stream::new(Self { state: start, is_first: true, function })
    }
}

impl Source for Iterate {
    fn stage(&mut self) -> Stage<'_> {
        Stage::Iterate(self)
    }

    fn value(&self, machine: &mut Machine) -> Result<Value> {
        let state = self.state.share();
        if self.is_first { Ok(state) } else { self.function.call(machine, [state]) }
    }

    fn advance(&mut self, _: &mut Machine, value: Value) -> Result<Step> {
        self.state.set(value);
        self.is_first = false;
        Ok(Step::Moved)
    }

    fn needs_value(&self) -> bool {
        true
    }
}

/// One element and the rest, each from a function.
#[derive(Clone)]
pub(crate) struct Explicit {
    pub(crate) value: Callback,
    pub(crate) next: Callback,
}

impl Source for Explicit {
    fn value(&self, machine: &mut Machine) -> Result<Value> {
        self.value.call(machine, [])
    }

    fn advance(&mut self, machine: &mut Machine, _: Value) -> Result<Step> {
        match self.next.call(machine, [])? {
            Value::Stream(rest) => Ok(Step::Joined(rest)),
            other => {
                let unwind = machine.wrong_return(&other, Types::STREAM);
                Err(machine.locating(unwind, self.next.site))
            }
        }
    }
}
