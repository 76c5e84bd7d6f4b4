//! Budgets: steps, time, memory, call depth and cancellation.
//!
//! Work only counts down a small allowance of fuel. Everything else is checked when that runs out.

use std::hint::cold_path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use kenpali_syntax::HAS_FIXED_STACK;

use super::platform::{Platform, has_stack_room, now};
use super::{Cause, Machine, Result, Unwind};
use crate::runtime::value::{Object, Value, heap};

const STEPS_BETWEEN_CHECKS: u64 = 1024;
const BYTES_PER_STEP: usize = 64;
const STEPS_PER_CHANGE: usize = 4;
const MIN_COLLECTION_BYTES: usize = 16 << 20;
/// The native stack that must be left for the code between two checks of it.
const STACK_RED_ZONE: usize = 256 << 10;
const MIN_STACK_SEGMENT: usize = 8 << 20;
const MAX_STACK_SEGMENT: usize = 64 << 20;

/// How much a run may use. A script cannot catch the error that a spent budget gives.
///
/// ```
/// let mut limits = kenpali_eval::Limits::default();
/// limits.steps = Some(1_000_000);
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Limits {
    /// A step is about one call or one element. The count is the same on every machine.
    /// Unlimited by default.
    pub steps: Option<u64>,
    /// Unlimited by default.
    pub time: Option<Duration>,
    /// The memory that values may hold, 2 GiB by default. Deep recursion may use as much again.
    pub memory_bytes: usize,
    /// 500,000 by default.
    pub call_depth: u32,
    /// Setting this flag, from any thread, stops the run.
    pub cancel: Option<Arc<AtomicBool>>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: None, time: None, memory_bytes: 2 << 30, call_depth: 500_000, cancel: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Limit {
    Steps,
    Time,
    Memory,
    CallDepth,
    Cancelled,
}

pub(crate) struct Budget {
    pub(crate) limits: Limits,
    fuel: i64,
    /// The steps not yet given out as fuel.
    steps_left: u64,
    deadline: Option<Duration>,
    depth_left: u32,
    /// What this thread's values held before the run.
    baseline_bytes: usize,
    next_collection_bytes: usize,
    /// The most that the run has held or asked for.
    pub(crate) peak_bytes: usize,
    /// The lowest address that the native stack may reach before it must grow.
    stack_floor: usize,
    stack_bytes: usize,
}

impl Budget {
    pub(super) fn new(limits: &Limits) -> Self {
        let mut budget = Self {
            limits: limits.clone(),
            fuel: 0,
            steps_left: 0,
            deadline: None,
            depth_left: 0,
            baseline_bytes: heap::live_bytes(),
            next_collection_bytes: MIN_COLLECTION_BYTES,
            peak_bytes: 0,
            stack_floor: 0,
            stack_bytes: 0,
        };
        budget.restart();
        budget
    }

    /// Starts the steps and the clock again. Call it between runs, from the stack that will be used.
    pub(crate) fn restart(&mut self) {
        self.set_steps(self.limits.steps.unwrap_or(u64::MAX));
        self.deadline = self.limits.time.and_then(|time| now().checked_add(time));
        self.depth_left = self.limits.call_depth;
        self.stack_floor = stack_floor();
    }

    /// What values hold by now does not count against the run.
    pub(crate) fn forgive_memory(&mut self) {
        self.baseline_bytes = heap::live_bytes();
    }

    /// Nor does the change since they held this many bytes.
    pub(crate) fn forgive_memory_since(&mut self, bytes: usize) {
        self.baseline_bytes = (self.baseline_bytes + heap::live_bytes()).saturating_sub(bytes);
    }

    pub(crate) fn set_steps(&mut self, steps: u64) {
        (self.fuel, self.steps_left) = (0, steps);
        heap::take_unpaid_copies();
    }

    pub(crate) fn remaining_steps(&self) -> u64 {
        self.steps_left.saturating_add_signed(self.fuel)
    }

    /// Pays what is owed, and gives the steps left. Later checks do not depend on earlier work.
    pub(crate) fn settle(&mut self) -> u64 {
        self.set_steps(self.remaining_steps().saturating_sub(steps_for_unpaid_copies() as u64));
        self.steps_left
    }

    pub(crate) fn remaining_depth(&self) -> u32 {
        self.depth_left
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.limits.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

fn steps_for_unpaid_copies() -> usize {
    heap::take_unpaid_copies() / (BYTES_PER_STEP / size_of::<Value>())
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

/// Where the size of the stack is unknown, the first check moves to a segment of known size.
fn stack_floor() -> usize {
    if HAS_FIXED_STACK {
        return stack_address().saturating_sub(Platform::STACK_STRIDE);
    }
    let remaining = stacker::remaining_stack().unwrap_or(0);
    stack_address().saturating_sub(remaining).saturating_add(STACK_RED_ZONE)
}

impl Machine {
    #[inline(always)]
    pub(crate) fn charge(&mut self, steps: usize) -> Result<()> {
        self.budget.fuel -= steps as i64;
        if self.budget.fuel < 0 { self.check_budget() } else { Ok(()) }
    }

    /// The same if there is nothing to check. Or else it does nothing.
    #[inline(always)]
    pub(crate) fn charge_freely(&mut self, steps: usize) -> bool {
        let fuel = self.budget.fuel - steps as i64;
        if fuel >= 0 {
            self.budget.fuel = fuel;
        }
        fuel >= 0
    }

    /// Pays for copying or scanning this many bytes.
    #[inline]
    pub(crate) fn charge_bytes(&mut self, bytes: usize) -> Result<()> {
        self.charge(bytes / BYTES_PER_STEP)
    }

    /// Pays for this many changes to an overlay, and for the flat copies made since the last.
    pub(crate) fn charge_changes(&mut self, count: usize) -> Result<()> {
        self.charge(count * STEPS_PER_CHANGE + steps_for_unpaid_copies())
    }

    /// Pays for hashing or comparing each key of an object.
    #[inline]
    pub(crate) fn charge_keys(&mut self, object: &Object) -> Result<()> {
        self.charge(object.len() + object.layout().key_bytes / BYTES_PER_STEP)
    }

    /// Pays for filling this many new bytes, before they are allocated.
    #[inline]
    pub(crate) fn reserve(&mut self, bytes: usize) -> Result<()> {
        if bytes >= BYTES_PER_STEP {
            self.ensure_room(bytes)?;
            self.charge_bytes(bytes)?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn reserve_values(&mut self, count: usize) -> Result<()> {
        self.reserve(count.saturating_mul(size_of::<Value>()))
    }

    /// Fails unless this many bytes fit beside the live values.
    #[inline]
    pub(crate) fn ensure_room(&mut self, bytes: usize) -> Result<()> {
        let wanted = self.used_bytes().saturating_add(bytes);
        self.budget.peak_bytes = self.budget.peak_bytes.max(wanted);
        if self.has_room(bytes) { Ok(()) } else { self.make_room(bytes) }
    }

    #[inline]
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.used_bytes().saturating_add(bytes) <= self.budget.limits.memory_bytes
    }

    #[inline]
    fn used_bytes(&self) -> usize {
        heap::live_bytes().saturating_sub(self.budget.baseline_bytes)
            + self.stack.len() * size_of::<Value>()
    }

    #[cold]
    fn make_room(&mut self, bytes: usize) -> Result<()> {
        if let Some(observer) = &self.observer {
            observer.release_values();
        }
        self.trail.iter_mut().for_each(|trail| trail.release_values());
        self.cycles.collect();
        // Without some slack, a run near its limit would do nothing but collect.
        let slack = self.budget.limits.memory_bytes / 16;
        if self.has_room(bytes.saturating_add(slack)) {
            Ok(())
        } else {
            Err(self.stop(Limit::Memory))
        }
    }

    #[cold]
    #[inline(never)]
    fn check_budget(&mut self) -> Result<()> {
        let budget = &mut self.budget;
        budget.fuel -= steps_for_unpaid_copies() as i64;
        let Some(left) = budget.steps_left.checked_add_signed(budget.fuel) else {
            budget.set_steps(0);
            return Err(self.stop(Limit::Steps));
        };
        budget.set_steps(left);
        if budget.is_cancelled() {
            return Err(self.stop(Limit::Cancelled));
        }
        if budget.deadline.is_some_and(|deadline| now() >= deadline) {
            return Err(self.stop(Limit::Time));
        }
        if HAS_FIXED_STACK {
            // Room that one recursion found says little about the next, whose frames differ.
            budget.stack_floor = budget.stack_floor.max(stack_floor());
        }
        let fuel = left.min(STEPS_BETWEEN_CHECKS);
        (budget.fuel, budget.steps_left) = (fuel as i64, left - fuel);
        if let Some(observer) = &self.observer {
            observer.release_long_streams();
        }
        self.tend_trail()?;
        if self.used_bytes() > self.budget.next_collection_bytes {
            self.cycles.collect();
            self.budget.next_collection_bytes = (3 * self.used_bytes()).max(MIN_COLLECTION_BYTES);
        }
        self.ensure_room(0)
    }

    pub(crate) fn stop(&mut self, limit: Limit) -> Unwind {
        self.raise(Cause::Limit(limit))
    }

    /// Runs one level of native recursion, on a new stack segment if this one is nearly full.
    #[inline(always)]
    pub(crate) fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.is_stack_low() { self.on_new_segment(run) } else { run(self) }
    }

    #[inline(always)]
    pub(crate) fn is_stack_low(&self) -> bool {
        stack_address() < self.budget.stack_floor
    }

    /// Like [`Self::nested`], for a level that counts towards the call depth.
    #[inline(always)]
    pub(crate) fn deeper<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.budget.depth_left == 0 {
            return Err(self.stop(Limit::CallDepth));
        }
        self.budget.depth_left -= 1;
        let result = self.nested(run);
        self.budget.depth_left += 1;
        result
    }

    /// Does what [`Self::deeper`] and [`Self::charge`] would, if neither has anything to check.
    /// [`Self::ascend`] must then follow. Or else it does nothing.
    #[inline(always)]
    pub(super) fn descend_freely(&mut self, steps: usize) -> bool {
        let fuel = self.budget.fuel - steps as i64;
        if fuel < 0 {
            cold_path();
            return false;
        }
        let Some(depth_left) = self.budget.depth_left.checked_sub(1) else { return false };
        if self.is_stack_low() {
            cold_path();
            return false;
        }
        (self.budget.fuel, self.budget.depth_left) = (fuel, depth_left);
        true
    }

    #[inline(always)]
    pub(super) fn ascend(&mut self) {
        self.budget.depth_left += 1;
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn on_new_segment<T>(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if HAS_FIXED_STACK {
            return self.if_stack_has_room(run);
        }
        let (floor, bytes) = (self.budget.stack_floor, self.budget.stack_bytes);
        let segment = bytes.clamp(MIN_STACK_SEGMENT, MAX_STACK_SEGMENT);
        if bytes > 0 && bytes + segment > self.budget.limits.memory_bytes {
            return Err(self.stop(Limit::CallDepth));
        }
        self.budget.stack_bytes += segment;
        let result = stacker::grow(segment, || {
            self.budget.stack_floor = stack_floor();
            run(self)
        });
        (self.budget.stack_floor, self.budget.stack_bytes) = (floor, bytes);
        result
    }

    /// The floor stays lowered afterwards, or a loop at this depth would ask on every turn.
    fn if_stack_has_room<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !has_stack_room() {
            return Err(self.stop(Limit::CallDepth));
        }
        let floor = stack_floor();
        self.budget.stack_floor = floor;
        let result = run(self);
        self.budget.stack_floor = floor;
        result
    }
}
