//! The result of each call that was followed, and the fixed point of those that need themselves.
//!
//! A call that meets itself gets its result so far, which starts as no value. The outermost call
//! of a cycle is evaluated again until none of those results grows.

use rustc_hash::FxHashMap;

use super::super::shape::Shape;
use super::Walk;

/// Most walks follow so few calls that a search beats a table.
const SEARCHED_CALLS: usize = 8;

#[derive(Default)]
pub(super) struct Results {
    calls: Vec<CallResult>,
    /// Of those after the first few, by key.
    positions: FxHashMap<u64, usize>,
    /// How many calls have been entered, which numbers them.
    count: u32,
    /// The first of the unfinished calls whose results the innermost one has used.
    earliest: Option<u32>,
    has_grown: bool,
    provisional: Vec<usize>,
}

#[derive(Default)]
struct CallResult {
    key: u64,
    result: Shape,
    state: Validity,
    was_needed_early: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Validity {
    #[default]
    Stale,
    Running(u32),
    /// It holds for this round of the call with that number.
    Provisional(u32),
    Final,
}

impl Results {
    pub(super) fn clear(&mut self) {
        if self.calls.len() > SEARCHED_CALLS {
            self.positions = FxHashMap::default();
        }
        self.calls.clear();
        self.provisional.clear();
        (self.count, self.earliest, self.has_grown) = (0, None, false);
    }

    fn position(&self, key: u64) -> Option<usize> {
        let searched = self.calls.iter().take(SEARCHED_CALLS).position(|it| it.key == key);
        searched.or_else(|| self.positions.get(&key).copied())
    }

    fn enter(&mut self, key: u64) -> usize {
        self.position(key).unwrap_or_else(|| {
            let position = self.calls.len();
            if position >= SEARCHED_CALLS {
                self.positions.insert(key, position);
            }
            self.calls.push(CallResult { key, ..CallResult::default() });
            position
        })
    }

    pub(super) fn recall(&mut self, key: u64, only_if_running: bool) -> Option<Shape> {
        let position = self.position(key)?;
        let entry = &mut self.calls[position];
        let needs = match entry.state {
            Validity::Running(number) => {
                entry.was_needed_early = true;
                Some(number)
            }
            Validity::Stale => return None,
            _ if only_if_running => return None,
            Validity::Provisional(number) => Some(number),
            Validity::Final => None,
        };
        self.earliest = earlier(self.earliest, needs);
        Some(entry.result.clone())
    }

    pub(super) fn forget(&mut self, key: u64) {
        let position = self.enter(key);
        self.calls[position].state = Validity::Stale;
    }
}

impl Walk<'_, '_> {
    pub(super) fn fixed_point(
        &mut self,
        key: u64,
        mut evaluate: impl FnMut(&mut Self) -> Shape,
    ) -> Shape {
        let results = &mut self.results;
        let (outer_earliest, outer_has_grown) = (results.earliest, results.has_grown);
        let (number, start) = (results.count, results.provisional.len());
        results.count += 1;
        let position = results.enter(key);
        loop {
            (self.results.earliest, self.results.has_grown) = (None, false);
            self.results.calls[position].state = Validity::Running(number);
            let mut result = evaluate(self);
            let results = &mut self.results;
            let entry = &mut results.calls[position];
            if entry.was_needed_early {
                result = entry.result.widen(&result);
                results.has_grown |= result != entry.result;
            }
            entry.result = result.clone();
            if let Some(earliest) = results.earliest.filter(|&earliest| earliest < number) {
                entry.state = Validity::Provisional(earliest);
                results.provisional.push(position);
                results.earliest = earlier(outer_earliest, Some(earliest));
                results.has_grown |= outer_has_grown;
                return result;
            }
            let is_final = !results.has_grown || self.fuel == 0;
            entry.state = if is_final { Validity::Final } else { Validity::Stale };
            let state = entry.state;
            for member in results.provisional.drain(start..) {
                let member = &mut results.calls[member];
                if member.state != Validity::Stale {
                    member.state = state;
                }
            }
            if is_final {
                (results.earliest, results.has_grown) = (outer_earliest, outer_has_grown);
                return result;
            }
        }
    }
}

fn earlier(first: Option<u32>, second: Option<u32>) -> Option<u32> {
    first.into_iter().chain(second).min()
}
