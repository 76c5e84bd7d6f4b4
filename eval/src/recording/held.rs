//! A value that a record holds on to, and the streams among those.

use std::cell::{OnceCell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use crate::runtime::machine::is_repeat;
use crate::runtime::sample::{STREAM_ELEMENTS, Sample, Sampler};
use crate::runtime::value::Value;
use crate::runtime::value::compare::is_same;

const STREAMS_CHECKED_AT_ONCE: usize = 16;

#[derive(Clone)]
pub(super) enum Held {
    /// One that cannot change.
    Value(Value),
    Lazy(Rc<Lazy>),
    /// A value that could change, or that was too costly to keep.
    Sample(Arc<Sample>),
}

/// A stream, or a value with one inside, until it gives way to its sample.
pub(super) struct Lazy {
    value: RefCell<Value>,
    sample: OnceCell<Arc<Sample>>,
    scale: usize,
}

impl Lazy {
    pub(super) fn is_sampled(&self) -> bool {
        self.sample.get().is_some()
    }

    pub(super) fn release_with(&self, read: impl FnOnce(&Value, usize) -> Arc<Sample>) {
        if !self.is_sampled() {
            let sample = read(&self.value.take(), self.scale);
            self.sample.get_or_init(|| sample);
        }
    }

    /// Holding a stream's start keeps every element after it, and a sample shows only so many.
    fn release_if_long(&self) {
        let shown = STREAM_ELEMENTS * self.scale;
        if matches!(&*self.value.borrow(), Value::Stream(stream) if stream.has_computed(shown)) {
            self.release_with(as_computed);
        }
    }
}

fn as_computed(value: &Value, scale: usize) -> Arc<Sample> {
    Arc::new(Sampler::new(None, scale).sample(value))
}

impl Held {
    pub(super) fn sample(&self) -> Option<&Arc<Sample>> {
        match self {
            Self::Value(_) => None,
            Self::Lazy(lazy) => lazy.sample.get(),
            Self::Sample(sample) => Some(sample),
        }
    }

    pub(super) fn sample_with(&self, read: impl FnOnce(&Value) -> Arc<Sample>) -> Arc<Sample> {
        match self {
            Self::Value(value) => read(value),
            Self::Sample(sample) => sample.clone(),
            Self::Lazy(lazy) => lazy.sample.get().cloned().unwrap_or_else(|| {
                let value = lazy.value.borrow().clone();
                read(&value)
            }),
        }
    }

    pub(super) fn release(&mut self, scale: usize) {
        match self {
            Self::Value(value) if value.owns_memory() => {
                *self = Self::Sample(as_computed(value, scale));
            }
            Self::Lazy(lazy) => lazy.release_with(as_computed),
            _ => {}
        }
    }

    /// A cheap test. Values that differ only beyond it are told apart by their samples, later.
    pub(super) fn looks_like(&self, other: &Self, mut effort: u32) -> bool {
        match (self, other) {
            (Self::Value(a), Self::Value(b)) => values_look_alike(a, b, &mut effort),
            (Self::Lazy(a), Self::Lazy(b)) if !a.is_sampled() && !b.is_sampled() => {
                values_look_alike(&a.value.borrow(), &b.value.borrow(), &mut effort)
            }
            _ => self.sample().is_some_and(|sample| Some(sample) == other.sample()),
        }
    }

    /// For values of different pieces. One may be from an earlier run, so addresses must not decide.
    pub(super) fn shows_the_same_as(&self, other: &Self, scale: usize) -> bool {
        for held in [self, other] {
            if let Self::Lazy(lazy) = held {
                lazy.release_if_long();
            }
        }
        self.looks_like(other, 32)
            || matches!((self, other), (Self::Value(a), Self::Value(b))
                if a.owns_memory() && a.as_str().is_none() && a.class() == b.class()
                    && as_computed(a, scale) == as_computed(b, scale))
    }
}

fn values_look_alike(a: &Value, b: &Value, effort: &mut u32) -> bool {
    *effort = effort.saturating_sub(1);
    let mut all = |a: &[Value], b: &[Value]| {
        a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| *effort > 0 && values_look_alike(a, b, effort))
    };
    match (a, b) {
        _ if is_repeat(a, b) => true,
        // 0 and -0 are equal, but are not shown alike.
        (Value::Number(_), Value::Number(_)) => false,
        // An overlay is too large to compare, and flattening it would cost the run steps.
        (Value::Array(a), Value::Array(b)) => a.overlay().or(b.overlay()).is_none() && all(a, b),
        (Value::Object(a), Value::Object(b)) => {
            a.overlay().or(b.overlay()).is_none()
                && all(a.values(), b.values())
                && a.layout().keys().eq(b.layout().keys())
        }
        _ => is_same(a, b),
    }
}

/// The streams that records hold, oldest first.
///
/// When one is let go can change what reading it costs. So that depends only on the newer ones, and
/// on the checks since a piece began: never on code that ran before the stream was made.
#[derive(Default)]
pub(super) struct Streams {
    held: Vec<Weak<Lazy>>,
    prune_length: usize,
    checks: u32,
}

impl Streams {
    pub(super) fn hold(&mut self, value: &Value, scale: usize) -> Held {
        let lazy = Rc::new(Lazy { value: value.clone().into(), sample: OnceCell::new(), scale });
        if matches!(value, Value::Stream(_)) {
            if self.held.len() >= self.prune_length {
                self.held.retain(|held| held.strong_count() > 0);
                self.prune_length = 2 * self.held.len() + STREAMS_CHECKED_AT_ONCE;
            }
            self.held.push(Rc::downgrade(&lazy));
        }
        Held::Lazy(lazy)
    }

    pub(super) fn restart_checks(&mut self) {
        self.checks = 0;
    }

    /// Each check looks at the newest few, every second at twice as many, and so on.
    pub(super) fn release_some(&mut self) {
        self.checks = self.checks % (1 << 20) + 1;
        self.release_long(STREAMS_CHECKED_AT_ONCE << self.checks.trailing_zeros());
    }

    /// Looks at this many of the newest that are still held.
    pub(super) fn release_long(&mut self, mut count: usize) {
        let (mut next, mut first_kept) = (self.held.len(), self.held.len());
        while next > 0 && count > 0 {
            next -= 1;
            let Some(lazy) = self.held[next].upgrade() else { continue };
            lazy.release_if_long();
            if !lazy.is_sampled() {
                (first_kept, count) = (first_kept - 1, count - 1);
                self.held.swap(next, first_kept);
            }
        }
        self.held.drain(next..first_kept);
    }
}
