//! What a recorded run saw, as plain data that outlives it.

use std::sync::Arc;

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{Diagnostic, SourceId};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use thin_vec::ThinVec;

use super::places::{Place, Places};
use crate::runtime::sample::{Sample, count};

/// How many of a function's first calls each of its places keeps a value of.
pub const COLUMNS: usize = 3;
pub(super) const FIRST_VALUES: usize = 3;
pub(super) const SHOWN_CALLS: usize = 4;

/// A part of the file that was run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Task {
    /// Its statements and result, or a module's definitions.
    #[default]
    TopLevel,
    SampleCall(usize),
    Example(usize),
}

/// Which run something is from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Provenance {
    /// The file that was run.
    pub entry: SourceId,
    pub task: Task,
}

/// What happened at one place.
#[derive(Debug, Clone, Default)]
pub struct Observation {
    /// How many times it gave a value.
    pub count: u64,
    /// Its first distinct values.
    pub first: SmallVec<[Arc<Sample>; 2]>,
    /// Whether some value that was looked at may be none of those.
    pub has_others: bool,
    /// Whether its later values were only counted, as [`super::Detail::Overview`] allows.
    pub is_partial: bool,
    /// Absent if it was only counted, as a stream or a mutable value is at a place that ran very often.
    pub last: Option<Arc<Sample>>,
    /// One for each of `first`.
    pub provenances: SmallVec<[Provenance; 1]>,
    /// Why it gave no value, the first time that it gave none.
    pub trouble: Option<Trouble>,
    /// Whether it ran only when streams were read to show their elements.
    pub is_from_sampling: bool,
    /// The function whose calls it is a part of. A `$` function that is an argument is not one.
    pub function: Option<ExprId>,
    /// What it gave in those of that function's first [`COLUMNS`] calls that reached it.
    pub columns: ThinVec<(usize, Result<Arc<Sample>, Trouble>)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Trouble {
    /// With the error's type.
    Failed(LeanStr),
    Stopped,
    /// It needs code that failed or that has a syntax error.
    Dependent,
}

#[derive(Debug, Clone)]
pub struct CallSample {
    /// The clock's reading when it was entered.
    pub time: u64,
    /// How many calls of the same function the run had made before.
    pub ordinal: u64,
    /// Its place among [`Calls::listed`], from 0.
    pub rank: u64,
    pub provenance: Provenance,
    /// Named ones come last, with their names.
    pub arguments: Vec<(Option<String>, Arc<Sample>)>,
    pub has_more_arguments: bool,
    pub result: Result<Arc<Sample>, Trouble>,
    /// The arguments as they were on entry, if the call is in focus or a query has picked it. No
    /// stream was read for it, so it tells the call again in another run.
    pub key: String,
}

impl CallSample {
    pub(super) fn is_like(&self, other: &Self) -> bool {
        (&self.arguments, &self.result) == (&other.arguments, &other.result)
    }
}

/// The calls of one function.
#[derive(Debug, Clone, Default)]
pub struct Calls {
    /// Those whose values were recorded, which a focus narrows.
    pub count: u64,
    /// Those that could be put in focus: all but those of closures that another focus has muted.
    pub listed: u64,
    /// The first distinct ones.
    pub first: Vec<CallSample>,
    /// Whether it has a focus of its own, so that `first` holds that call if the run made it.
    pub is_focused: bool,
}

impl Calls {
    pub fn focused(&self) -> Option<&CallSample> {
        self.first.first().filter(|_| self.is_focused)
    }
}

/// The answer to a [`super::CallQuery`].
#[derive(Debug, Clone, Default)]
pub struct CallList {
    /// How many calls there are, or for a search how many match.
    pub total: u64,
    /// Those that were picked, in the order entered.
    pub picked: Vec<CallSample>,
    /// For a search, the ordinals of its first matches.
    pub matches: Vec<u64>,
}

/// What `write` and `debug` printed.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Printed {
    pub first_lines: Vec<String>,
    pub line_count: u64,
}

impl Printed {
    /// The first lines, and one that counts the rest.
    pub fn lines(&self) -> Vec<String> {
        let omitted = self.line_count - self.first_lines.len() as u64;
        let rest = (omitted > 0).then(|| format!("… {} more lines", count(omitted)));
        self.first_lines.iter().cloned().chain(rest).collect()
    }
}

/// The errors that one `try` caught.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Caught {
    pub count: u64,
    /// The type and the message of the first.
    pub kind: LeanStr,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It ran, and gave what it says if it says anything.
    Passed,
    Failed,
    /// It spent its budget, or needs something that failed.
    Unfinished,
}

#[derive(Debug, Default)]
pub struct Trace {
    /// The file that was run. An empty trace has none.
    pub entry: Option<SourceId>,
    pub(super) places: Places,
    /// Code that could have been recorded but never ran has an empty one.
    pub(super) observations: Vec<Observation>,
    pub(super) calls: FxHashMap<ExprId, Calls>,
    pub(super) printed: FxHashMap<ExprId, Printed>,
    pub(super) caught: FxHashMap<ExprId, Caught>,
    /// What the program printed before it ended or first failed.
    pub output: Printed,
    /// One for each example of the file that was run, in order.
    pub verdicts: Vec<Verdict>,
    /// Whether some code stopped for want of budget or of a value that failed elsewhere.
    pub was_cut_short: bool,
    /// Whether some code stopped for want of budget.
    pub has_spent_budget: bool,
    /// Each is placed in the watched file.
    pub diagnostics: Vec<Diagnostic>,
    pub call_list: CallList,
    /// With those that reading streams for display took.
    pub steps_used: u64,
    /// How many top-level parts had to be compiled, rather than reused.
    pub compiled_count: usize,
    /// How many of the steps were taken by an earlier run, and not again.
    pub steps_reused: u64,
    /// How many other files reach the watched one, but were not run to their end.
    pub runs_left_out: usize,
}

impl Trace {
    pub fn at(&self, place: Place) -> Option<&Observation> {
        self.observations.get(self.places.get(place)?)
    }

    /// Nothing for a branch, whose runs belong to the calls of the function around it.
    pub fn calls(&self, function: ExprId) -> Option<&Calls> {
        self.calls.get(&function)
    }

    /// Each function with its calls, in no order.
    pub fn functions(&self) -> impl Iterator<Item = (ExprId, &Calls)> {
        self.calls.iter().map(|(&function, calls)| (function, calls))
    }

    pub fn printed(&self, call: ExprId) -> Option<&Printed> {
        self.printed.get(&call)
    }

    /// Each call of `try` that caught an error, in no order.
    pub fn catches(&self) -> impl Iterator<Item = (ExprId, &Caught)> {
        self.caught.iter().map(|(&call, caught)| (call, caught))
    }

    pub fn caught(&self, call: ExprId) -> Option<&Caught> {
        self.caught.get(&call)
    }

    /// Adds what a later run saw of the same file. This must be the trace of that file itself,
    /// which has all of its places.
    pub fn absorb(&mut self, mut later: Self) {
        for (own, theirs) in self.places.shared_with(&later.places) {
            let (own, theirs) = (&mut self.observations[own], &mut later.observations[theirs]);
            let calls = own.function.and_then(|function| self.calls.get(&function));
            own.absorb(std::mem::take(theirs), calls.map(|calls| calls.count));
        }
        for (function, theirs) in later.calls {
            let own = self.calls.entry(function).or_default();
            own.count += theirs.count;
            let listed_before = own.listed;
            own.listed += theirs.listed;
            for call in theirs.first {
                let call = CallSample { rank: call.rank + listed_before, ..call };
                if own.first.len() < SHOWN_CALLS && !own.first.iter().any(|it| it.is_like(&call)) {
                    own.first.push(call);
                }
            }
        }
        for (call, theirs) in later.printed {
            self.printed.entry(call).or_insert(theirs);
        }
        for (call, theirs) in later.caught {
            self.caught.entry(call).and_modify(|own| own.count += theirs.count).or_insert(theirs);
        }
        for found in later.diagnostics {
            if !self.diagnostics.iter().any(|it| (it.span, &it.code) == (found.span, &found.code)) {
                self.diagnostics.push(found);
            }
        }
    }
}

impl Observation {
    pub fn has_run(&self) -> bool {
        self.count > 0 || self.trouble.is_some()
    }

    pub fn may_have_others(&self) -> bool {
        self.has_others || self.is_partial
    }

    /// `earlier_calls` are those of its function so far.
    fn absorb(&mut self, mut later: Self, earlier_calls: Option<u64>) {
        let shift = earlier_calls.unwrap_or(0).min(COLUMNS as u64) as usize;
        later.columns.iter_mut().for_each(|(column, _)| *column += shift);
        later.columns.retain(|(column, _)| *column < COLUMNS);
        if !self.has_run() {
            *self = later;
            return;
        }
        // Outside any function, every run computes the same.
        if earlier_calls.is_none() || !later.has_run() {
            return;
        }
        for (sample, provenance) in later.first.into_iter().zip(later.provenances) {
            if self.first.contains(&sample) {
                continue;
            }
            self.has_others |= self.first.len() == FIRST_VALUES;
            if !self.has_others {
                self.first.push(sample);
                self.provenances.push(provenance);
            }
        }
        self.has_others |= later.has_others;
        self.is_partial |= later.is_partial;
        self.last = if later.count > 0 { later.last } else { self.last.take() };
        self.count += later.count;
        self.trouble = self.trouble.take().or(later.trouble);
        self.is_from_sampling &= later.is_from_sampling;
        self.columns.append(&mut later.columns);
    }
}
