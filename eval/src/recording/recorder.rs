//! The observer of a recorded run, and all that it holds.

use std::cell::RefCell;
use std::rc::Rc;

use kenpali_syntax::SourceId;
use kenpali_syntax::ast::{ExprId, Node};
use rustc_hash::FxHashMap;

use super::calls::{self, Inquiry, KeptCall, OpenCall, WatchedFunction};
use super::places::{Place, Places};
use super::record::{Moment, Record};
use super::trace::{Caught, Printed, Task};
use super::{Detail, Watch};
use crate::compile::{Piece, Station};
use crate::runtime::code::Frame;
use crate::runtime::failure::Failure;
use crate::runtime::machine::{Cause, Fault, Machine, Observer, Probe, Site, View};
use crate::runtime::value::Value;

/// The lines kept for one call, and for the whole program.
const PRINTED_LINES: (usize, usize) = (20, 1000);
const PRINTED_CHARACTERS: usize = 1000;
const STREAMS_CHECKED_AT_ONCE: usize = 16;
/// How often code inside functions may go on after a failure. Recursion could repeat it forever.
const MAX_RECOVERIES: u32 = 200;

/// It is never borrowed while the program runs.
pub(super) struct Recorder {
    pub(super) watch: Watch,
    /// The file that is run, and the part of it.
    pub(super) entry: SourceId,
    pub(super) task: Task,

    pub(super) records: Vec<Record>,
    pub(super) places: Places,
    /// The records of what the tasks gave. Their streams are read first, whichever file is watched.
    pub(super) outcome_records: Vec<usize>,
    /// Those of the calls that a query has picked. They are read last, so that asking changes no time.
    pub(super) picked_records: Vec<usize>,
    /// The records that hold a stream, and the next of them to check.
    streams: (Vec<usize>, usize),
    snapshot_parts: usize,

    pub(super) functions: Vec<WatchedFunction>,
    pub(super) calls: Vec<KeptCall>,
    pub(super) open_calls: Vec<OpenCall>,
    pub(super) inquiry: Option<Inquiry>,

    pub(super) printed: FxHashMap<ExprId, Printed>,
    pub(super) caught: FxHashMap<ExprId, Caught>,
    pub(super) output: Printed,
    /// Whether an ordinary run would be over by now.
    pub(super) has_ended: bool,
    recoveries: u32,
}

impl Recorder {
    pub(super) fn new(machine: &Machine, pieces: &[Rc<Piece>], watch: &Watch) -> Self {
        let mut recorder = Self {
            watch: watch.clone(),
            entry: watch.source,
            task: Task::TopLevel,
            records: Vec::new(),
            places: Places::default(),
            outcome_records: Vec::new(),
            picked_records: Vec::new(),
            streams: (Vec::new(), 0),
            snapshot_parts: 0,
            functions: Vec::new(),
            calls: Vec::new(),
            open_calls: Vec::new(),
            inquiry: watch.query.as_ref().map(Inquiry::new),
            printed: FxHashMap::default(),
            caught: FxHashMap::default(),
            output: Printed::default(),
            has_ended: false,
            recoveries: 0,
        };
        for piece in pieces {
            let placement = machine.placement(piece.home);
            if !recorder.watches(placement.source) {
                continue;
            }
            for Station { probe, node, owner } in &piece.parts.places {
                let owner = owner.map(|owner| owner.shifted(placement.expr_shift));
                recorder.add_place(Place::Node(placement.moved(*node)), probe.clone(), owner);
            }
            for (probe, id) in &piece.parts.functions {
                probe.record.set(recorder.functions.len());
                let id = id.shifted(placement.expr_shift);
                recorder.functions.push(WatchedFunction::new(id, probe.clone(), watch));
            }
        }
        recorder
    }

    fn watches(&self, source: SourceId) -> bool {
        source == self.watch.source && self.watch.detail != Detail::Diagnostics
    }

    fn add_place(&mut self, place: Place, probe: Rc<Probe>, owner: Option<ExprId>) -> usize {
        let record = self.add_record(probe, owner);
        self.places.insert(place, record);
        if let Detail::Closely { places, scale } = &self.watch.detail
            && places.contains(&place)
        {
            self.records[record].scale = *scale;
        }
        record
    }

    pub(super) fn add_record(&mut self, probe: Rc<Probe>, owner: Option<ExprId>) -> usize {
        probe.record.set(self.records.len());
        self.records.push(Record::new(probe, owner));
        self.records.len() - 1
    }

    pub(super) fn record(&mut self, record: usize, value: &Value, column: Option<usize>) {
        let moment = Moment { task: self.task, column };
        if self.records[record].add(value, moment, &mut self.snapshot_parts) {
            self.streams.0.push(record);
        }
    }

    /// Keeps what a task gave. Without a value, the machine holds a fault.
    pub(super) fn record_outcome(
        &mut self,
        machine: &Machine,
        place: Option<Place>,
        value: Option<&Value>,
    ) {
        if self.watch.detail == Detail::Diagnostics {
            return;
        }
        let record = match place.filter(|_| self.watches(self.entry)) {
            Some(place) => self.add_place(place, Rc::default(), None),
            None => self.add_record(Rc::default(), None),
        };
        self.outcome_records.push(record);
        match value {
            Some(value) => self.record(record, value, None),
            None => self.records[record].add_failure(machine.cause(), None),
        }
    }

    /// The call at a site, if the code that is running is watched.
    fn watched_call(&self, machine: &Machine, site: Option<Site>) -> Option<ExprId> {
        let (source, Node::Expr(call)) = machine.locate(site?) else { return None };
        (self.watches(source) && machine.view != View::MUTED).then_some(call)
    }
}

impl Observer for RefCell<Recorder> {
    fn top_level(&self, source: SourceId) -> View {
        if self.borrow().watches(source) { View::WATCHED } else { View::UNWATCHED }
    }

    fn enter(
        &self,
        machine: &Machine,
        function: &Probe,
        frame: &Frame,
        maker: View,
    ) -> (View, Option<usize>) {
        self.borrow_mut().enter(machine, function.record.get(), frame, maker)
    }

    fn leave(&self, machine: &Machine, call: usize, result: Option<&Value>) {
        self.borrow_mut().leave(machine, call, result);
    }

    fn value(&self, machine: &Machine, probe: &Probe, value: &Value) {
        self.borrow_mut().record(probe.record.get(), value, calls::column(machine.view));
    }

    fn failure(&self, machine: &Machine, probe: &Probe) {
        let record = &mut self.borrow_mut().records[probe.record.get()];
        record.add_failure(machine.cause(), calls::column(machine.view));
    }

    fn caught(&self, machine: &Machine, call: Site, fault: &Fault) {
        let mut recorder = self.borrow_mut();
        let Some(call) = recorder.watched_call(machine, Some(call)) else { return };
        let first = || {
            let Failure { code, message, .. } = Failure::new(fault, machine);
            Caught { count: 0, kind: crate::runtime::sample::visible(&code).into(), message }
        };
        recorder.caught.entry(call).or_insert_with(first).count += 1;
    }

    fn may_go_on(&self, machine: &Machine) -> bool {
        match machine.cause() {
            Some(Cause::Limit(_)) => return false,
            // Where a `try` waits, the program goes on too, and must not see any further effects.
            Some(Cause::Error(_)) if machine.handlers > 0 => return false,
            _ => {}
        }
        let mut recorder = self.borrow_mut();
        recorder.has_ended = true;
        recorder.recoveries += 1;
        recorder.recoveries <= MAX_RECOVERIES
    }

    fn printed(&self, machine: &Machine, line: &str) {
        let add = |printed: &mut Printed, kept: usize| {
            printed.line_count += 1;
            if printed.first_lines.len() < kept {
                printed.first_lines.push(line.chars().take(PRINTED_CHARACTERS).collect());
            }
        };
        let recorder = &mut *self.borrow_mut();
        if let Some(call) = recorder.watched_call(machine, machine.site) {
            add(recorder.printed.entry(call).or_default(), PRINTED_LINES.0);
        }
        if !recorder.has_ended {
            add(&mut recorder.output, PRINTED_LINES.1);
        }
    }

    fn release_values(&self) {
        self.borrow_mut().records.iter_mut().for_each(Record::release_values);
    }

    fn release_long_streams(&self) {
        let Recorder { streams: (listed, next), records, .. } = &mut *self.borrow_mut();
        for _ in 0..listed.len().min(STREAMS_CHECKED_AT_ONCE) {
            *next = next.checked_sub(1).unwrap_or(usize::MAX).min(listed.len() - 1);
            if !records[listed[*next]].release_long_streams() {
                listed.swap_remove(*next);
            }
        }
    }
}
