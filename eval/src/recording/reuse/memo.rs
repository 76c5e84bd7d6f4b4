//! All that a sealed stretch did, and doing it again without running it.

use std::cmp::Ordering;
use std::rc::Rc;

use kenpali_syntax::SourceId;
use rustc_hash::FxHashSet;

use super::ending::Ending;
use super::inputs::{Inputs, Survey, Token};
use super::outputs::Outputs;
use super::seal::Stretch;
use super::{Mark, Reuse};
use crate::compile::Piece;
use crate::recording::calls::{KeptCall, Tally};
use crate::recording::journal::Entry;
use crate::recording::record::{SNAPSHOT_PARTS, Seen};
use crate::recording::recorder::Recorder;
use crate::recording::trace::{Caught, Provenance};
use crate::runtime::machine::{Machine, Probe, Site};
use crate::runtime::sample::Sample;
use crate::runtime::value::{Cell, CellState, Value, heap};

pub(super) struct Memo {
    /// All that it can reach, starting with its own `length`.
    pub(super) pieces: Vec<Rc<Piece>>,
    length: usize,
    inputs: Vec<Token>,
    _sealed_inputs: Vec<Value>,
    watched: SourceId,
    is_overview: bool,
    /// Where each piece stood, if a sample says where a function is written.
    shifts: Option<Vec<i32>>,

    outputs: Outputs,
    spent: Vec<Rc<Cell>>,
    sightings: Vec<Sighting>,
    functions: Vec<Calls>,
    /// Their times and records count from the stretch's start. Functions are indexes of `functions`.
    calls: Vec<KeptCall>,
    added_records: usize,
    caught: Vec<(Site, Caught)>,
    cost: Cost,

    /// What its values hold, and the most that its run had held by its end.
    pub(super) value_bytes: usize,
    pub(super) peak_bytes: usize,
    /// About how much keeping it takes.
    pub(super) bytes: usize,
}

struct Sighting {
    /// The probe of a place, or else the number of one of the records that it added.
    record: Result<Rc<Probe>, usize>,
    scale: usize,
    seen: Box<Seen>,
    is_glimpse: bool,
}

struct Calls {
    probe: Rc<Probe>,
    focus: Option<Option<u64>>,
    before: Tally,
    after: Tally,
}

struct Cost {
    steps: u64,
    /// Whether those were all that it had.
    is_stopped: bool,
    ticks: u64,
    depth_left: u32,
    snapshot_parts: usize,
    /// What reading its streams took in all, and what one could take.
    aside_steps: (u64, u64),
}

impl Memo {
    /// Gives nothing if a query, or the end of some allowance, had a part in what was recorded.
    pub(super) fn new(
        machine: &Machine,
        recorder: &mut Recorder,
        reuse: &Reuse,
        Stretch { start, length, steps, inputs, outputs, spent }: Stretch,
    ) -> Option<Self> {
        let snapshot_parts = recorder.holdings.snapshot_parts;
        if reuse.reader.steps_left() == 0 || snapshot_parts >= SNAPSHOT_PARTS.1 {
            return None;
        }
        let (mut sightings, mut caught) = (Vec::new(), Vec::new());
        let mut called = indexmap::IndexMap::new();
        for entry in recorder.journal.since(start.journal) {
            let is_glimpse = matches!(entry, Entry::Glimpse(..));
            match entry {
                Entry::Seen(index, seen) | Entry::Glimpse(index, seen) => {
                    let own = &recorder.records[*index];
                    let added = index.checked_sub(start.records);
                    let record = added.map_or_else(|| Ok(own.probe.clone()), Err);
                    let (scale, seen) = (own.scale, seen.clone());
                    sightings.push(Sighting { record, scale, seen, is_glimpse });
                }
                Entry::Called(index, before) => _ = called.entry(*index).or_insert(*before),
                Entry::Caught(site, first) => caught.push((*site, first.clone())),
                Entry::Fills(..) | Entry::Empties(..) => {}
            }
        }
        let functions = called.iter().map(|(&index, &before)| {
            let function = Some(&recorder.functions[index]).filter(|it| !it.is_queried)?;
            let (probe, focus) = (function.probe.clone(), function.focus);
            Some(Calls { probe, focus, before, after: function.tally() })
        });
        let calls = recorder.calls[start.calls..].iter().map(|call| {
            let mut call = call.clone();
            call.function = called.get_index_of(&call.function)?;
            call.sample.time -= start.clock;
            call.records().for_each(|record| *record -= start.records);
            Some(call)
        });
        let calls: Vec<_> = calls.collect::<Option<_>>()?;

        let mut census = Census::default();
        for held in sightings.iter_mut().flat_map(|it| it.seen.held()) {
            held.sample().inspect(|sample| census.add(sample));
        }
        calls.iter().flat_map(|it| &it.sample.arguments).for_each(|(_, it)| census.add(it));
        let Inputs { tokens, pieces, sealed, .. } = inputs;
        let value_bytes = heap::live_bytes().saturating_sub(start.live_bytes);
        Some(Self {
            bytes: value_bytes
                + census.parts * size_of::<Sample>()
                + size_of_val(&tokens[..])
                + sightings.len() * (size_of::<Sighting>() + size_of::<Seen>())
                + size_of_val(&calls[..]),
            shifts: census.has_places.then(|| shifts(machine, &pieces)),
            functions: functions.collect::<Option<_>>()?,
            added_records: recorder.records.len() - start.records,
            cost: Cost {
                steps,
                is_stopped: outputs.ending.value().is_none(),
                ticks: machine.clock.get() - start.clock,
                depth_left: machine.budget.remaining_depth(),
                snapshot_parts: snapshot_parts - start.snapshot_parts,
                aside_steps: (reuse.reader.steps_used - start.aside_steps, reuse.reader.steps_each),
            },
            watched: recorder.watch.source,
            is_overview: recorder.is_overview(),
            peak_bytes: machine.budget.peak_bytes,
            inputs: tokens,
            _sealed_inputs: sealed,
            pieces,
            length,
            outputs,
            spent,
            sightings,
            calls,
            caught,
            value_bytes,
        })
    }

    /// What the stretch would leave behind if it ran now, if it would do just as it did.
    fn outputs_now(
        &self,
        machine: &Machine,
        recorder: &Recorder,
        reuse: &Reuse,
        start: &Mark,
    ) -> Option<Outputs> {
        let watch = (recorder.watch.source, recorder.is_overview());
        if (self.watched, self.is_overview) != watch || !self.cost.fits(machine, reuse, start) {
            return None;
        }
        let survey = Survey {
            code: &reuse.code,
            sealed: (&reuse.sealed, start.sealed),
            state: &|cell| Some(cell.state.borrow().clone()),
            max_tokens: self.inputs.len(),
        };
        let inputs = survey.of(reuse.code.stretch(start.piece, self.length)?).ok()?;
        // Only with equal inputs are its probes those of this run.
        let last = start.piece + self.length - 1;
        let is_same = inputs.tokens == self.inputs
            && self.spent.iter().all(|cell| reuse.code.is_spent_by(cell, last))
            && self.shifts.as_ref().is_none_or(|then| *then == shifts(machine, &self.pieces))
            && self.is_watched_alike(recorder);
        is_same.then(|| self.outputs.for_run(&inputs, &reuse.code))?
    }

    fn is_watched_alike(&self, recorder: &Recorder) -> bool {
        let has_same_scale = |it: &Sighting| match &it.record {
            Ok(probe) => recorder.records[probe.record()].scale == it.scale,
            Err(_) => true,
        };
        self.sightings.iter().all(has_same_scale)
            && self.functions.iter().all(|calls| {
                let now = &recorder.functions[calls.probe.record()];
                !now.is_queried && now.focus == calls.focus && now.goes_on_as_from(calls.before)
            })
    }

    fn add_to(&self, recorder: &mut Recorder, start: &Mark) {
        let provenance = Provenance { entry: recorder.entry, task: recorder.task };
        for _ in 0..self.added_records {
            recorder.add_record(Rc::default(), None);
        }
        for Sighting { record, seen, is_glimpse, .. } in &self.sightings {
            let record = record.as_ref().map_or_else(|it| start.records + it, |it| it.record());
            let mut seen = seen.clone();
            seen.first.iter_mut().for_each(|(_, task)| *task = provenance.task);
            let entry = if *is_glimpse { Entry::Glimpse } else { Entry::Seen };
            recorder.journal.add(entry(record, seen));
        }
        for Calls { probe, before, after, .. } in &self.functions {
            let function = &mut recorder.functions[probe.record()];
            recorder.journal.add(Entry::Called(probe.record(), function.tally()));
            function.repeat(*before, *after);
        }
        for mut call in self.calls.iter().cloned() {
            call.function = self.functions[call.function].probe.record();
            (call.sample.time, call.sample.provenance) =
                (start.clock + call.sample.time, provenance);
            call.records().for_each(|record| *record += start.records);
            recorder.functions[call.function].kept.push(recorder.calls.len());
            recorder.calls.push(call);
        }
        for (site, caught) in &self.caught {
            recorder.journal.add(Entry::Caught(*site, caught.clone()));
        }
        recorder.holdings.snapshot_parts += self.cost.snapshot_parts;
    }
}

impl Cost {
    /// Whether no allowance would end it, or cut a stream short, at another point now.
    fn fits(&self, machine: &Machine, reuse: &Reuse, start: &Mark) -> bool {
        let ((aside, each_then), each_now) = (self.aside_steps, reuse.reader.steps_each);
        let ends_alike = if self.is_stopped { Ordering::Equal } else { Ordering::Less };
        self.steps.cmp(&start.steps_left) == ends_alike
            && self.depth_left <= machine.budget.remaining_depth()
            && start.snapshot_parts + self.snapshot_parts < SNAPSHOT_PARTS.1
            && aside < reuse.reader.steps_left()
            && (each_then == each_now || aside < each_then.min(each_now))
    }
}

impl Reuse {
    /// Does what the stretch that begins here would, if it is known. Tells how its first piece ends.
    pub(super) fn replay(
        &mut self,
        machine: &mut Machine,
        recorder: &mut Recorder,
        start: &Mark,
    ) -> Option<Ending> {
        let known = self.store.memos_of(self.code.piece(start.piece)).filter(|_| self.may_replay);
        let mut fitting = known
            .filter_map(|it| Some((it.clone(), it.outputs_now(machine, recorder, self, start)?)));
        let found = fitting.next();
        drop(fitting);
        // Comparing the inputs is not the program's work.
        machine.budget.set_steps(start.steps_left);
        let (memo, outputs) = found?;
        self.store.note_use(&memo);

        memo.add_to(recorder, start);
        for (cell, _) in &outputs.cells {
            recorder.journal.add(Entry::Fills(cell.clone(), cell.state.borrow().clone()));
        }
        outputs.fill_cells();
        let emptied = memo.pieces[..memo.length].iter().flat_map(|piece| piece.last_reads());
        emptied.for_each(|cell| cell.set(CellState::Unassigned));
        machine.clock.set(start.clock + memo.cost.ticks);
        self.reader.steps_used += memo.cost.aside_steps.0;
        self.steps_reused += memo.cost.steps;
        self.leave_sealed(machine, recorder, start, memo.cost.steps, &outputs);
        self.replayed.push(outputs.ending);
        self.replayed.resize(memo.length, Ending::Gave(Value::Null));
        self.replayed.pop()
    }
}

fn shifts(machine: &Machine, pieces: &[Rc<Piece>]) -> Vec<i32> {
    pieces.iter().map(|piece| machine.placement(piece.home).expr_shift).collect()
}

/// Of the samples in a memo.
#[derive(Default)]
struct Census {
    counted: FxHashSet<*const Sample>,
    parts: usize,
    has_places: bool,
}

impl Census {
    fn add(&mut self, sample: &Sample) {
        let mut pending = Vec::from_iter(self.counted.insert(sample).then_some(sample));
        while let Some(sample) = pending.pop() {
            self.parts += 1;
            match sample {
                Sample::Array(parts, _) | Sample::Stream(parts, _) => pending.extend(parts),
                Sample::Object(entries, _) | Sample::JsonObject(entries, _) => {
                    pending.extend(entries.iter().map(|(_, part)| part));
                }
                Sample::Instance(_, shown) => pending.push(shown),
                Sample::Function(function) => self.has_places |= function.written_at.is_some(),
                _ => {}
            }
        }
    }
}
