//! Skipping costly code that an earlier run on this thread has run in just the same way.
//!
//! A *stretch* is the run of one piece, with the definitions that it computes on the way. If it
//! reads a stream or a mutable value, it begins at the statement that made that. A costly stretch
//! that shares no state with the rest of the run is *sealed*: its streams are read for display at
//! once, so that only plain values are left of it. That happens in every run, so a trace does not
//! depend on whether the stretch is then remembered, or was replayed from a [`Memo`].

mod aside;
mod code_map;
mod ending;
mod inputs;
mod memo;
mod outputs;
mod seal;
mod store;

use std::cell::RefCell;
use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use self::code_map::CodeMap;
use self::ending::Ending;
#[cfg(doc)]
use self::memo::Memo;
use self::store::Store;
use super::Trace;
use super::journal::Entry;
use super::reader::Reader;
use super::recorder::Recorder;
use crate::compile::Plan;
use crate::runtime::machine::{Budget, Limits, Machine, Result};
use crate::runtime::value::{CellState, Holds, Value, heap};

/// Running fewer steps again is about as quick as finding that there is no need.
const COSTLY_STEPS: u64 = 20_000;
/// The most statements that one stretch has.
const MAX_STATEMENTS: usize = 16;
/// A definition that fails is run again at each use, and each run adds to the journal.
const MAX_FAILED_DEFINITIONS: u32 = 1000;
/// The share of the step budget that reading streams may use before the run is over.
const ASIDE_DIVISOR: u64 = 4;

/// Large values that sealed stretches gave, by address. They are known to hold only plain data.
type Sealed = IndexMap<usize, Value, FxBuildHasher>;

pub(super) struct Reuse {
    code: CodeMap,
    store: Store,
    may_replay: bool,
    has_given_up: bool,
    /// How many pieces are running.
    depth: usize,
    /// Of the statements just before this one, none of which failed or was sealed.
    recent: VecDeque<Mark>,
    /// What the remaining statements of a replayed stretch give, last first.
    replayed: Vec<Ending>,
    sealed: Sealed,
    sealed_steps: u64,
    reader: Reader,
    printed_lines: u64,
    failed_definitions: u32,
    steps_reused: u64,
}

/// The state of the run where a piece began.
#[derive(Clone, Copy)]
struct Mark {
    piece: usize,
    journal: usize,
    records: usize,
    calls: usize,
    clock: u64,
    steps_left: u64,
    sealed: usize,
    sealed_steps: u64,
    aside_steps: u64,
    snapshot_parts: usize,
    live_bytes: usize,
    /// It grows with each event that a memo cannot repeat.
    effects: u64,
}

impl Reuse {
    pub(super) fn new(plan: &mut Plan, limits: &Limits, may_replay: bool) -> Self {
        Self {
            code: CodeMap::new(plan),
            store: Store::take(),
            may_replay,
            has_given_up: false,
            depth: 0,
            recent: VecDeque::new(),
            replayed: Vec::new(),
            sealed: Sealed::default(),
            sealed_steps: 0,
            reader: Reader::new(limits, ASIDE_DIVISOR),
            printed_lines: 0,
            failed_definitions: 0,
            steps_reused: 0,
        }
    }

    pub(super) fn note_output(&mut self) {
        self.printed_lines += 1;
    }

    /// From now on pieces are simply run, and no value is kept alive for later.
    pub(super) fn give_up(&mut self) {
        self.has_given_up = true;
        self.sealed.clear();
        self.store.forget_new();
    }

    fn effects(&self) -> u64 {
        self.printed_lines + u64::from(self.failed_definitions)
    }

    /// Keeps the memos for the thread's next run. Tells whether the memory that replaying has saved
    /// surely made no difference to this one.
    pub(super) fn finish(self, budget: &Budget, trace: Option<&mut Trace>) -> bool {
        if let Some(trace) = trace {
            trace.steps_used = trace.steps_used.saturating_add(self.reader.steps_used);
            trace.steps_reused = self.steps_reused;
        }
        self.store.put_back(budget)
    }
}

/// See [`crate::runtime::machine::Observer::piece`].
pub(super) fn perform(
    machine: &mut Machine,
    recorder: &RefCell<Recorder>,
    piece: usize,
    run: &mut dyn FnMut(&mut Machine) -> Result<Value>,
) -> Result<Value> {
    let start = recorder.borrow_mut().with_reuse(|recorder, reuse| {
        if let Some(pieces) = &mut recorder.aside {
            pieces.push(piece);
            return None;
        }
        (!reuse.has_given_up).then(|| reuse.begin(machine, recorder, piece))
    });
    let mark = match start.flatten() {
        None => return run(machine),
        Some(Start::Replayed(ending)) => return ending.repeat(machine),
        Some(Start::Marked(mark)) => mark,
    };
    let site = machine.site;
    let result = run(machine).map_err(|unwind| machine.take_fault(unwind));
    let stretch = recorder
        .borrow_mut()
        .with_reuse(|recorder, reuse| reuse.end(machine, recorder, mark, Ending::of(&result)));
    let result = match stretch.flatten() {
        Some(stretch) => stretch.seal(machine, recorder).repeat(machine),
        None => result.map_err(|fault| machine.resume(fault)),
    };
    machine.site = site;
    result
}

enum Start {
    Replayed(Ending),
    Marked(Mark),
}

impl Recorder {
    fn with_reuse<T>(&mut self, work: impl FnOnce(&mut Self, &mut Reuse) -> T) -> Option<T> {
        let mut reuse = self.reuse.take()?;
        let result = work(self, &mut reuse);
        self.reuse = Some(reuse);
        Some(result)
    }
}

impl Reuse {
    fn begin(&mut self, machine: &mut Machine, recorder: &mut Recorder, piece: usize) -> Start {
        if let Some(ending) = self.replayed.pop() {
            return Start::Replayed(ending);
        }
        let steps_left = machine.budget.settle();
        recorder.close_segment();
        if self.depth == 0 {
            let kept = if self.code.is_in_order(piece) { MAX_STATEMENTS - 1 } else { 0 };
            self.recent.drain(..self.recent.len().saturating_sub(kept));
            let oldest = self.recent.front().map_or(recorder.journal.end(), |mark| mark.journal);
            recorder.pass_on(machine, oldest);
            // Comparing values for the recorder is not the program's work.
            machine.budget.set_steps(steps_left);
        }
        let code = self.code.piece(piece).clone();
        if let Some(cell) = &code.parts.computes {
            let waiting = CellState::OnDemand(code.thunk.clone());
            recorder.journal.add(Entry::Fills(cell.clone(), waiting));
        }
        let mark = Mark {
            piece,
            journal: recorder.journal.end(),
            records: recorder.records.len(),
            calls: recorder.calls.len(),
            clock: machine.clock.get(),
            steps_left,
            sealed: self.sealed.len(),
            sealed_steps: self.sealed_steps,
            aside_steps: self.reader.steps_used,
            snapshot_parts: recorder.holdings.snapshot_parts,
            live_bytes: heap::live_bytes(),
            effects: self.effects(),
        };
        if let Some(ending) = self.replay(machine, recorder, &mark) {
            return Start::Replayed(ending);
        }
        for cell in code.parts.fills.iter().chain(&code.parts.locals) {
            recorder.journal.add(Entry::Fills(cell.clone(), cell.state.borrow().clone()));
        }
        for cell in code.last_reads() {
            let state = Some(cell.state.borrow().clone()).filter(
                |state| !matches!(state, CellState::Assigned(it) if it.holds().has(Holds::CHANGING)),
            );
            recorder.journal.add(Entry::Empties(cell.clone(), state));
        }
        self.depth += 1;
        Start::Marked(mark)
    }

    /// Gives the stretch that ends here, if it is to be sealed.
    fn end(
        &mut self,
        machine: &mut Machine,
        recorder: &mut Recorder,
        mark: Mark,
        ending: Option<Ending>,
    ) -> Option<seal::Stretch> {
        self.depth -= 1;
        let steps_left = machine.budget.settle();
        recorder.close_segment();
        let Some(ending) = ending else {
            self.failed_definitions += u32::from(self.depth > 0);
            if self.failed_definitions > MAX_FAILED_DEFINITIONS {
                self.give_up();
            }
            self.recent.clear();
            return None;
        };
        let own_steps = mark.steps_left - steps_left - (self.sealed_steps - mark.sealed_steps);
        let is_stopped = ending.value().is_none();
        // Without steps left, where its work was paid for decides whether it was stopped.
        let is_clear = is_stopped == (steps_left == 0);
        let is_costly = own_steps >= COSTLY_STEPS && is_clear && !self.has_given_up;
        let stretch = is_costly.then(|| self.stretch(recorder, mark, steps_left, ending)).flatten();
        // Sealing reads values in ways that the program did not.
        machine.budget.set_steps(steps_left);
        match self.code.is_in_order(mark.piece) {
            true if is_stopped => self.recent.clear(),
            true => self.recent.push_back(mark),
            false => {}
        }
        stretch
    }

    /// What follows a sealed stretch must find the same, whether that was run or replayed.
    fn leave_sealed(
        &mut self,
        machine: &mut Machine,
        recorder: &mut Recorder,
        start: &Mark,
        steps: u64,
        outputs: &outputs::Outputs,
    ) {
        machine.bookmarks = Default::default();
        recorder.holdings.streams.release_long(usize::MAX);
        machine.budget.set_steps(start.steps_left - steps);
        self.sealed_steps = start.sealed_steps + steps;
        self.sealed.truncate(start.sealed);
        self.sealed.extend(outputs.plain_data());
        if self.depth == 0 {
            self.recent.clear();
        }
    }
}
