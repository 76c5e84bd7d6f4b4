//! How one step of a fused pipeline hands its elements to the next.

use super::Cursor;
use super::fusion::pour;
use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::Value;

/// Whether the steps further on want another element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Go,
    Stop,
}

pub(super) trait Sink {
    /// The input has moved on to another element, which it has yet to compute.
    fn arrive(&mut self, _: &mut Machine) -> Result<Flow> {
        Ok(Flow::Go)
    }

    /// The input has computed its element, and has yet to move on.
    fn take(&mut self, machine: &mut Machine, element: Value) -> Result<Flow>;
}

impl<F: FnMut(&mut Machine, Value) -> Result<()>> Sink for F {
    fn take(&mut self, machine: &mut Machine, element: Value) -> Result<Flow> {
        self(machine, element).map(|()| Flow::Go)
    }
}

pub(super) struct Outlet<'a> {
    sink: &'a mut dyn Sink,
    /// Whether the sink does anything on [`Sink::arrive`].
    pub(super) waits: bool,
    /// How many steps follow.
    pub(super) depth: usize,
    /// How many of them pass an element on untouched. Fused or not, each costs the budget the same.
    relays: usize,
}

impl<'a> Outlet<'a> {
    pub(super) fn last(sink: &'a mut dyn Sink) -> Self {
        Self { sink, waits: false, depth: 0, relays: 0 }
    }

    pub(super) fn relayed(&mut self) -> Outlet<'_> {
        let Self { waits, depth, relays, .. } = *self;
        Outlet { sink: self.sink, waits, depth: depth + 1, relays: relays + 1 }
    }

    #[inline(always)]
    pub(super) fn arrive(&mut self, machine: &mut Machine) -> Result<Flow> {
        if self.waits { self.sink.arrive(machine) } else { Ok(Flow::Go) }
    }

    #[inline(always)]
    pub(super) fn take(&mut self, machine: &mut Machine, element: Value) -> Result<Flow> {
        self.take_and_pay(machine, element, self.relays)
    }

    /// The same, and pays for the step's move to its next element.
    #[inline(always)]
    pub(super) fn take_and_move(&mut self, machine: &mut Machine, element: Value) -> Result<Flow> {
        self.take_and_pay(machine, element, self.relays + 1)
    }

    #[inline(always)]
    fn take_and_pay(
        &mut self,
        machine: &mut Machine,
        element: Value,
        steps: usize,
    ) -> Result<Flow> {
        let flow = self.sink.take(machine, element)?;
        if flow == Flow::Go {
            machine.charge(steps)?;
        }
        Ok(flow)
    }

    /// Hands on an element that is computed already.
    #[inline(always)]
    pub(super) fn give(&mut self, machine: &mut Machine, element: Value) -> Result<Flow> {
        match self.arrive(machine)? {
            Flow::Go => self.take_and_move(machine, element),
            Flow::Stop => Ok(Flow::Stop),
        }
    }
}

struct InStep<'a, 'b, F> {
    out: &'a mut Outlet<'b>,
    take: F,
}

impl<F: FnMut(&mut Machine, &mut Outlet, Value) -> Result<Flow>> Sink for InStep<'_, '_, F> {
    fn arrive(&mut self, machine: &mut Machine) -> Result<Flow> {
        self.out.sink.arrive(machine)
    }

    fn take(&mut self, machine: &mut Machine, element: Value) -> Result<Flow> {
        (self.take)(machine, self.out, element)
    }
}

/// Runs a step that moves exactly when its input does.
pub(super) fn in_step(
    input: &mut Cursor,
    machine: &mut Machine,
    out: &mut Outlet,
    take: impl FnMut(&mut Machine, &mut Outlet, Value) -> Result<Flow>,
) -> Result<Flow> {
    let (waits, depth) = (out.waits, out.depth + 1);
    pour(input, machine, &mut Outlet { sink: &mut InStep { out, take }, waits, depth, relays: 0 })
}

struct ReadingAhead<Held, Before, After> {
    is_late: bool,
    held: Option<Held>,
    before: Before,
    after: After,
}

impl<Held, Before, After> Sink for ReadingAhead<Held, Before, After>
where
    Before: FnMut(&mut Machine, Value) -> Result<Option<Held>>,
    After: FnMut(&mut Machine, Held) -> Result<Flow>,
{
    fn arrive(&mut self, machine: &mut Machine) -> Result<Flow> {
        self.held.take().map_or(Ok(Flow::Go), |held| (self.after)(machine, held))
    }

    fn take(&mut self, machine: &mut Machine, element: Value) -> Result<Flow> {
        match (self.before)(machine, element)? {
            Some(held) if self.is_late => self.held = Some(held),
            Some(held) => return (self.after)(machine, held),
            None => {}
        }
        Ok(Flow::Go)
    }
}

/// Runs a step that looks at each element `before` its input moves on, and hands on what it has kept
/// `after` that. Unless `is_late`, it does not wait for the move.
pub(super) fn reading_ahead<Held>(
    input: &mut Cursor,
    machine: &mut Machine,
    depth: usize,
    is_late: bool,
    before: impl FnMut(&mut Machine, Value) -> Result<Option<Held>>,
    after: impl FnMut(&mut Machine, Held) -> Result<Flow>,
) -> Result<Flow> {
    let mut step = ReadingAhead { is_late, held: None, before, after };
    let mut out = Outlet { sink: &mut step, waits: is_late, depth: depth + 1, relays: 0 };
    match pour(input, machine, &mut out)? {
        Flow::Go => step.arrive(machine),
        Flow::Stop => Ok(Flow::Stop),
    }
}
