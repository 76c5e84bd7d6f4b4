//! Which calls of a function are recorded: its first ones, the one in focus, and those asked for.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use kenpali_syntax::ast::ExprId;

use super::recorder::Recorder;
use super::trace::{COLUMNS, CallSample, Provenance, Trouble};
use crate::runtime::code::{Frame, NamedSlots, PositionalSlots};
use crate::runtime::machine::{Machine, Probe, View};
use crate::runtime::sample::Sampler;
use crate::runtime::value::Value;

/// The distinct calls that a hover shows are looked for among this many.
const KEPT_CALLS: u64 = 12;
const KEPT_ARGUMENTS: usize = 8;
const KEY_CHARACTERS: usize = 200;

/// A question about the calls of one function, less those of closures that a focus has muted.
#[derive(Clone)]
pub struct CallQuery {
    pub function: ExprId,
    pub pick: Pick,
}

#[derive(Clone)]
pub enum Pick {
    /// By their places in the list, from 0.
    Ranks(Range<u64>),
    /// In rising order.
    Ordinals(Vec<u64>),
    Time(u64),
    /// Counts the calls that pass a test, and gives the first so many. The test sees only as much
    /// of a stream as the run has read.
    Search(Rc<dyn Fn(&CallSample) -> bool>, usize),
}

pub(super) struct WatchedFunction {
    pub(super) id: ExprId,
    /// It counts the calls whose values are recorded.
    pub(super) probe: Rc<Probe>,
    /// See [`super::Watch::foci`].
    pub(super) focus: Option<Option<u64>>,
    pub(super) is_queried: bool,
    /// Whether the program itself called it. Then calls made only for display are not listed.
    is_closed: bool,
    entered: u64,
    listed: u64,
    /// Whether it has been called since the journal last heard of it.
    is_open: bool,
    /// Indexes of [`Recorder::calls`].
    pub(super) kept: Vec<usize>,
}

/// How many calls a function has had. The first two stop mattering once enough calls are kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tally {
    entered: u64,
    listed: u64,
    shown: u64,
}

/// Each value has a record of its own.
#[derive(Clone)]
pub(super) struct KeptCall {
    /// An index of [`Recorder::functions`].
    pub(super) function: usize,
    pub(super) sample: CallSample,
    pub(super) arguments: Vec<(Option<String>, usize)>,
    pub(super) result: usize,
}

impl KeptCall {
    pub(super) fn records(&mut self) -> impl Iterator<Item = &mut usize> {
        self.arguments.iter_mut().map(|(_, record)| record).chain([&mut self.result])
    }
}

/// The state of a [`CallQuery`].
pub(super) struct Inquiry {
    pick: Pick,
    pub(super) total: u64,
    /// Indexes of [`Recorder::calls`].
    pub(super) picked: Vec<usize>,
    pub(super) matches: BinaryHeap<u64>,
}

/// A call that has not returned, and whose result is wanted.
#[derive(Default)]
pub(super) struct OpenCall {
    result_records: Vec<usize>,
    searched: Option<CallSample>,
}

impl WatchedFunction {
    pub(super) fn new(id: ExprId, probe: Rc<Probe>, watch: &super::Watch) -> Self {
        let focus = watch.foci.iter().find(|(function, _)| *function == id).map(|(_, call)| *call);
        let is_queried = watch.query.as_ref().is_some_and(|query| query.function == id);
        Self {
            id,
            probe,
            focus,
            is_queried,
            is_closed: false,
            entered: 0,
            listed: 0,
            is_open: false,
            kept: Vec::new(),
        }
    }

    pub(super) fn count(&self) -> u64 {
        self.probe.count.get()
    }

    pub(super) fn listed(&self) -> u64 {
        if self.focus.is_some() { self.listed } else { self.count() }
    }

    pub(super) fn tally(&self) -> Tally {
        Tally { entered: self.entered, listed: self.listed, shown: self.count() }
    }

    /// Whether further calls would be recorded as they were after that many.
    pub(super) fn goes_on_as_from(&self, then: Tally) -> bool {
        let has_enough = self.focus.is_none() && self.count().min(then.shown) >= KEPT_CALLS;
        has_enough || self.tally() == then
    }

    /// Counts the calls between two tallies again.
    pub(super) fn repeat(&mut self, before: Tally, after: Tally) {
        self.entered += after.entered - before.entered;
        self.listed += after.listed - before.listed;
        self.probe.count.set(self.count() + after.shown - before.shown);
    }

    /// The recorder is told of its next call.
    pub(super) fn pause(&mut self) {
        self.is_open = false;
        self.probe.close_gate();
    }

    /// Call it when the program has ended.
    pub(super) fn close_if_called(&mut self) {
        if self.entered > 0 {
            self.close();
        }
    }

    pub(super) fn close(&mut self) {
        self.is_closed = true;
        self.probe.close_gate();
    }
}

/// The probe may be reused by a later run.
impl Drop for WatchedFunction {
    fn drop(&mut self) {
        self.probe.stop();
    }
}

impl Inquiry {
    pub(super) fn new(query: &CallQuery) -> Self {
        Self { pick: query.pick.clone(), total: 0, picked: Vec::new(), matches: BinaryHeap::new() }
    }

    /// Counts a call, and tells whether it is picked.
    fn picks(&mut self, ordinal: u64, time: u64) -> bool {
        let rank = self.total;
        self.total += u64::from(!matches!(self.pick, Pick::Search(..)));
        match &self.pick {
            Pick::Ranks(ranks) => ranks.contains(&rank),
            Pick::Ordinals(ordinals) => ordinals.binary_search(&ordinal).is_ok(),
            Pick::Time(wanted) => time == *wanted,
            Pick::Search(..) => false,
        }
    }

    /// Calls end in another order than they are entered, so a later match may displace one.
    fn test(&mut self, call: &CallSample) {
        if let Pick::Search(test, kept) = &self.pick
            && test(call)
        {
            self.total += 1;
            self.matches.push(call.ordinal);
            if self.matches.len() > *kept {
                self.matches.pop();
            }
        }
    }
}

/// The view of the calls that have columns follows [`View::WATCHED`].
pub(super) fn column(view: View) -> Option<usize> {
    view.0.checked_sub(View::WATCHED.0 + 1).map(usize::from)
}

impl Recorder {
    /// See [`crate::runtime::machine::Observer::enter`].
    pub(super) fn enter(
        &mut self,
        machine: &Machine,
        index: usize,
        frame: &Frame,
        maker: View,
    ) -> (View, Option<usize>) {
        let function = &mut self.functions[index];
        let (ordinal, shown) = (function.entered, function.count());
        let is_listed = maker >= View::WATCHED;
        if function.is_closed || self.aside.is_some() {
            let is_shown = is_listed && function.focus.is_none();
            return (if is_shown { View::WATCHED } else { View::MUTED }, None);
        }
        if !std::mem::replace(&mut function.is_open, true) {
            self.journal.open_functions.push((index, function.tally()));
        }
        let listed_before = function.listed;
        function.entered += 1;
        function.listed += u64::from(is_listed);
        let is_shown = function.focus.map_or(is_listed, |call| call == Some(ordinal));
        function.probe.count.set(shown + u64::from(is_shown));
        let needs_ordinals = function.focus.is_some() || function.is_queried;
        if shown >= KEPT_CALLS && !needs_ordinals {
            function.probe.open_gate();
        }
        let view = match is_shown {
            true if shown < COLUMNS as u64 => View(View::WATCHED.0 + 1 + shown as u8),
            true => View::WATCHED,
            false => View::MUTED,
        };

        let (time, is_queried) = (machine.clock.get(), function.is_queried && is_listed);
        let inquiry = self.inquiry.as_mut().filter(|_| is_queried);
        let is_searched = inquiry.as_ref().is_some_and(|it| matches!(it.pick, Pick::Search(..)));
        let is_picked = inquiry.is_some_and(|inquiry| inquiry.picks(ordinal, time));
        let is_kept = is_shown && shown < KEPT_CALLS;
        if !(is_kept || is_picked || is_searched) {
            return (view, None);
        }

        let (arguments, has_more_arguments) = arguments(frame);
        let mut sample = CallSample {
            time,
            ordinal,
            rank: listed_before,
            provenance: Provenance { entry: self.entry, task: self.task },
            arguments: Vec::new(),
            has_more_arguments,
            result: Err(Trouble::Stopped),
            key: String::new(),
        };
        if needs_ordinals {
            describe_entry(&mut sample, &arguments);
        }
        let mut open = OpenCall { searched: is_searched.then(|| sample.clone()), ..<_>::default() };
        if is_kept {
            let call = self.keep(index, sample.clone(), &arguments, &mut open, false);
            self.functions[index].kept.push(call);
        }
        if is_picked {
            let call = self.keep(index, sample, &arguments, &mut open, true);
            self.inquiry.iter_mut().for_each(|inquiry| inquiry.picked.push(call));
        }
        self.open_calls.push(open);
        (view, Some(self.open_calls.len() - 1))
    }

    fn keep(
        &mut self,
        function: usize,
        sample: CallSample,
        arguments: &[(Option<String>, &Value)],
        open: &mut OpenCall,
        is_picked: bool,
    ) -> usize {
        let mut record = |value: Option<&Value>| {
            let record = self.add_record(Rc::default(), None);
            self.picked_records.extend(is_picked.then_some(record));
            value.inspect(|value| self.record(record, value, None));
            record
        };
        let arguments =
            arguments.iter().map(|(name, it)| (name.clone(), record(Some(it)))).collect();
        let result = record(None);
        open.result_records.push(result);
        self.calls.push(KeptCall { function, sample, arguments, result });
        self.calls.len() - 1
    }

    /// See [`crate::runtime::machine::Observer::leave`].
    pub(super) fn leave(&mut self, machine: &Machine, call: usize, result: Option<&Value>) {
        let Some(open) = self.open_calls.drain(call..).next() else { return };
        for record in open.result_records {
            match result {
                Some(value) => self.record(record, value, None),
                None => self.record_failure(machine, record, None),
            }
        }
        if let Some((mut call, inquiry)) = open.searched.zip(self.inquiry.as_mut()) {
            let sample = result.map(|value| Arc::new(Sampler::passive().sample(value)));
            call.result = sample.ok_or_else(|| Trouble::of(machine.cause()));
            inquiry.test(&call);
        }
    }
}

/// The first arguments that a function has taken, and whether there are more.
fn arguments<'a>(frame: &'a Frame) -> (Vec<(Option<String>, &'a Value)>, bool) {
    let (parameters, slots) = (&frame.closure.code.parameters, &*frame.slots);
    let (positional, rest) = match (&parameters.positional, slots) {
        (PositionalSlots::Gathered, [Value::Array(all), rest @ ..]) => (&all[..], rest),
        (PositionalSlots::Gathered, _) => (&[][..], slots),
        (&PositionalSlots::Each(count), _) => slots.split_at(count),
    };
    let named: Vec<_> = match (&parameters.named, rest) {
        (NamedSlots::Each(keys), _) => keys.iter().zip(rest).collect(),
        (_, [Value::Object(all), ..]) => all.entries().take(KEPT_ARGUMENTS + 1).collect(),
        (NamedSlots::Gathered, _) => Vec::new(),
    };
    let named = named.into_iter().map(|(name, value)| (Some(name.to_string()), value));
    let all = positional.iter().map(|value| (None, value)).chain(named);
    let mut given = all.filter(|(_, value)| !value.is_unset());
    (given.by_ref().take(KEPT_ARGUMENTS).collect(), given.next().is_some())
}

fn describe_entry(call: &mut CallSample, arguments: &[(Option<String>, &Value)]) {
    for (name, value) in arguments {
        let sample = Sampler::passive().sample(value);
        call.key += &format!("{}:{};", name.as_deref().unwrap_or(""), sample.brief(KEY_CHARACTERS));
        call.arguments.push((name.clone(), Arc::new(sample)));
    }
}
