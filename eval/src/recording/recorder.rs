//! The observer of a recorded run, and all that it holds.

use std::cell::RefCell;
use std::rc::Rc;

use kenpali_syntax::SourceId;
use kenpali_syntax::ast::{ExprId, Node};
use rustc_hash::FxHashMap;

use super::calls::{self, Inquiry, KeptCall, OpenCall, WatchedFunction};
use super::journal::Journal;
use super::places::{Place, Places};
use super::record::{Holdings, Moment, Record};
use super::reuse::{self, Reuse};
use super::trace::{Caught, Printed, Task};
use super::{Detail, Watch};
use crate::compile::{Piece, Station};
use crate::runtime::code::Frame;
use crate::runtime::failure::Failure;
use crate::runtime::machine::{Cause, Fault, Machine, Observer, Probe, Result, Site, View};
use crate::runtime::program::Unit;
use crate::runtime::value::Value;

/// The lines kept for one call, and for the whole program.
const PRINTED_LINES: (usize, usize) = (20, 1000);
const PRINTED_CHARACTERS: usize = 1000;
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
    pub(super) holdings: Holdings,
    pub(super) journal: Journal,
    /// Absent while each piece is simply run.
    pub(super) reuse: Option<Box<Reuse>>,
    /// Set while streams are read for display before the run is over, with the pieces that this ran.
    pub(super) aside: Option<Vec<usize>>,

    pub(super) functions: Vec<WatchedFunction>,
    pub(super) calls: Vec<KeptCall>,
    pub(super) open_calls: Vec<OpenCall>,
    pub(super) inquiry: Option<Inquiry>,

    pub(super) printed: FxHashMap<ExprId, Printed>,
    pub(super) caught: FxHashMap<ExprId, Caught>,
    pub(super) output: Printed,
    /// Whether an ordinary run would be over by now.
    pub(super) has_ended: bool,
    pub(super) recoveries: u32,
}

impl Recorder {
    pub(super) fn new(watch: &Watch) -> Self {
        Self {
            watch: watch.clone(),
            entry: watch.source,
            task: Task::TopLevel,
            records: Vec::new(),
            places: Places::default(),
            outcome_records: Vec::new(),
            picked_records: Vec::new(),
            holdings: Holdings::default(),
            journal: Journal::default(),
            reuse: None,
            aside: None,
            functions: Vec::new(),
            calls: Vec::new(),
            open_calls: Vec::new(),
            inquiry: watch.query.as_ref().map(Inquiry::new),
            printed: FxHashMap::default(),
            caught: FxHashMap::default(),
            output: Printed::default(),
            has_ended: false,
            recoveries: 0,
        }
    }

    /// For the places of a watched file, since growing would copy them.
    pub(super) fn make_room(&mut self, unit: &Unit) {
        if self.watches(unit.source) {
            self.records.reserve(unit.ast.exprs().len() + unit.ast.patterns().len());
        }
    }

    /// Starts the probes of a piece, if its file is watched.
    pub(super) fn add_piece(&mut self, machine: &Machine, piece: &Piece) {
        let placement = machine.placement(piece.home);
        if !self.watches(placement.source) {
            return;
        }
        for Station { probe, node, owner } in &piece.parts.places {
            let owner = owner.map(|owner| owner.shifted(placement.expr_shift));
            let record = self.add_place(Place::Node(placement.moved(*node)), probe.clone(), owner);
            self.records[record].is_in_code = true;
        }
        for (probe, id) in &piece.parts.functions {
            probe.start(self.functions.len());
            let id = id.shifted(placement.expr_shift);
            self.functions.push(WatchedFunction::new(id, probe.clone(), &self.watch));
        }
    }

    fn watches(&self, source: SourceId) -> bool {
        source == self.watch.source && self.watch.detail != Detail::Diagnostics
    }

    pub(super) fn is_overview(&self) -> bool {
        matches!(self.watch.detail, Detail::Overview)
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
        probe.start(self.records.len());
        self.records.push(Record::new(probe, owner));
        self.records.len() - 1
    }

    pub(super) fn record(&mut self, record: usize, value: &Value, column: Option<usize>) {
        let moment = Moment { task: self.task, column, is_overview: self.is_overview() };
        self.note_use(record);
        self.records[record].add(value, moment, &mut self.holdings);
    }

    /// The machine holds the fault.
    pub(super) fn record_failure(
        &mut self,
        machine: &Machine,
        record: usize,
        column: Option<usize>,
    ) {
        self.note_use(record);
        self.records[record].add_failure(machine.cause(), column);
    }

    fn note_use(&mut self, record: usize) {
        if self.records[record].is_empty() {
            self.journal.open_records.push(record);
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
            None => self.record_failure(machine, record, None),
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

    fn piece(
        &self,
        machine: &mut Machine,
        index: usize,
        run: &mut dyn FnMut(&mut Machine) -> Result<Value>,
    ) -> Result<Value> {
        reuse::perform(machine, self, index, run)
    }

    fn enter(
        &self,
        machine: &Machine,
        function: &Probe,
        frame: &Frame,
        maker: View,
    ) -> (View, Option<usize>) {
        self.borrow_mut().enter(machine, function.record(), frame, maker)
    }

    fn leave(&self, machine: &Machine, call: usize, result: Option<&Value>) {
        self.borrow_mut().leave(machine, call, result);
    }

    fn value(&self, machine: &Machine, probe: &Probe, value: &Value) {
        self.borrow_mut().record(probe.record(), value, calls::column(machine.view));
    }

    fn failure(&self, machine: &Machine, probe: &Probe) {
        self.borrow_mut().record_failure(machine, probe.record(), calls::column(machine.view));
    }

    fn caught(&self, machine: &Machine, call: Site, fault: &Fault) {
        let mut recorder = self.borrow_mut();
        if recorder.watched_call(machine, Some(call)).is_none() {
            return;
        }
        let first = || {
            let Failure { code, message, .. } = Failure::new(fault, machine);
            Caught { count: 0, kind: crate::runtime::sample::visible(&code).into(), message }
        };
        recorder.journal.open_catches.entry(call).or_insert_with(first).count += 1;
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
        if recorder.aside.is_some() {
            return;
        }
        recorder.reuse.iter_mut().for_each(|reuse| reuse.note_output());
        if let Some(call) = recorder.watched_call(machine, machine.site) {
            add(recorder.printed.entry(call).or_default(), PRINTED_LINES.0);
        }
        if !recorder.has_ended {
            add(&mut recorder.output, PRINTED_LINES.1);
        }
    }

    fn release_values(&self) {
        let mut recorder = self.borrow_mut();
        recorder.reuse.iter_mut().for_each(|reuse| reuse.give_up());
        recorder.release_journal();
        recorder.records.iter_mut().for_each(Record::release_values);
    }

    fn release_long_streams(&self) {
        self.borrow_mut().holdings.streams.release_some();
    }
}
