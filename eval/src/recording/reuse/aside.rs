//! Reading the streams of a sealed stretch for display, in the middle of the run.
//!
//! Nothing else can reach those streams. The run is left as it was: the clock is put back, calls are
//! not counted, and a definition that had to be computed waits for its first use again.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::recording::held::{Held, Lazy};
use crate::recording::journal::{Entry, Journal};
use crate::recording::recorder::Recorder;
use crate::runtime::machine::Machine;
use crate::runtime::value::CellState;

pub(super) fn unread_streams(journal: &mut Journal, position: usize) -> Vec<Rc<Lazy>> {
    let seen = journal.since(position).filter_map(|entry| match entry {
        Entry::Seen(_, seen) | Entry::Glimpse(_, seen) => Some(seen),
        _ => None,
    });
    let unread = seen.flat_map(|seen| seen.held()).filter_map(|held| match held {
        Held::Lazy(lazy) if !lazy.is_sampled() => Some(lazy.clone()),
        _ => None,
    });
    unread.collect()
}

/// Reads those that the journal has held since a position. It leaves the machine with any steps.
pub(super) fn read_streams(machine: &mut Machine, cell: &RefCell<Recorder>, position: usize) {
    let mut recorder = cell.borrow_mut();
    let Some(mut reader) = recorder.reuse.as_ref().map(|reuse| reuse.reader.clone()) else {
        return;
    };
    let (clock, has_ended) = (machine.clock.get(), recorder.has_ended);
    let recoveries = std::mem::take(&mut recorder.recoveries);
    let streams = std::mem::take(&mut recorder.holdings.streams);
    recorder.aside = Some(Vec::new());
    let mut has_run: FxHashSet<_> = (recorder.journal.since(position))
        .filter_map(|entry| if let Entry::Seen(record, _) = entry { Some(*record) } else { None })
        .collect();

    // Reading runs code. Where the program itself never did, those values are all we have.
    for is_last_time in [false, true] {
        let unread = unread_streams(&mut recorder.journal, position);
        recorder.holdings.streams = Default::default();
        drop(recorder);
        for lazy in unread {
            lazy.release_with(|value, scale| reader.read(machine, value, scale));
        }
        recorder = cell.borrow_mut();
        for (record, seen) in recorder.take_seen().collect::<Vec<_>>() {
            if !is_last_time && has_run.insert(record) {
                recorder.journal.add(Entry::Glimpse(record, seen));
            }
        }
        if is_last_time {
            recorder.journal.open_catches.clear();
        }
        recorder.close_segment();
    }

    machine.clock.set(clock);
    (recorder.has_ended, recorder.recoveries) = (has_ended, recoveries);
    recorder.holdings.streams = streams;
    let computed = recorder.aside.take().unwrap_or_default();
    let Some(reuse) = &mut recorder.reuse else { return };
    reuse.reader.steps_used = reader.steps_used;
    for piece in computed.into_iter().map(|index| reuse.code.piece(index)) {
        piece.parts.computes.iter().for_each(|it| it.set(CellState::OnDemand(piece.thunk.clone())));
        piece.parts.locals.iter().for_each(|local| local.set(CellState::Unassigned));
    }
}
