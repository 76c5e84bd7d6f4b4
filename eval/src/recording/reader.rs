//! Reading values for display, within a share of the budget.

use std::sync::Arc;

use kenpali_syntax::ast::Dialect;
use rustc_hash::FxHashMap;

use crate::runtime::machine::{Limits, Machine};
use crate::runtime::sample::{Sample, Sampler};
use crate::runtime::value::compare::identity;
use crate::runtime::value::{Holds, Value};

/// The share of the step budget that one value may use.
const DIVISOR_FOR_EACH: u64 = 50;

#[derive(Clone)]
pub(super) struct Reader {
    pub(super) steps_each: u64,
    steps_in_all: u64,
    pub(super) steps_used: u64,
    pub(super) language: Option<Dialect>,
    /// By address and scale. Holding the value keeps the address from being used again.
    known: FxHashMap<(usize, usize), (Value, Arc<Sample>)>,
    /// That of the last value without parts. Neighbouring places often have the same one.
    latest: Arc<Sample>,
}

impl Reader {
    /// It may use one part in `divisor` of the step budget.
    pub(super) fn new(limits: &Limits, divisor: u64) -> Self {
        let steps = limits.steps.unwrap_or(u64::MAX);
        Self {
            steps_each: steps / DIVISOR_FOR_EACH,
            steps_in_all: steps / divisor,
            steps_used: 0,
            language: None,
            known: FxHashMap::default(),
            latest: Arc::new(Sample::Null),
        }
    }

    pub(super) fn steps_left(&self) -> u64 {
        self.steps_in_all - self.steps_used
    }

    /// What waits in an EJSON list is a function.
    pub(super) fn is_lazy(&self, value: &Value) -> bool {
        let is_json = self.language.is_some_and(Dialect::has_json_values);
        value.holds().has(if is_json { Holds::FUNCTION } else { Holds::STREAM })
    }

    /// It leaves the machine with any number of steps.
    pub(super) fn read(
        &mut self,
        machine: &mut Machine,
        value: &Value,
        scale: usize,
    ) -> Arc<Sample> {
        let (Value::Array(_) | Value::Object(_) | Value::Stream(_) | Value::Instance(_)) = value
        else {
            let sample = Sampler::new(None, scale).sample(value).in_notation_of(self.language);
            if sample != *self.latest {
                self.latest = Arc::new(sample);
            }
            return self.latest.clone();
        };
        if let Some((_, sample)) = self.known.get(&(identity(value), scale)) {
            return sample.clone();
        }
        let steps = self.steps_each.saturating_mul(scale as u64).min(self.steps_left());
        let sample = if self.is_lazy(value) && steps > 0 {
            machine.budget.set_steps(steps);
            let sample = Sampler::new(Some(machine), scale).sample(value);
            self.steps_used += steps - machine.budget.remaining_steps().min(steps);
            sample
        } else {
            Sampler::new(None, scale).sample(value)
        };
        let sample = Arc::new(sample.in_notation_of(self.language));
        self.known.insert((identity(value), scale), (value.clone(), sample.clone()));
        sample
    }
}
