//! What the latest pieces have done, in order.
//!
//! A run is recorded in segments, which end where a piece begins or ends. Each starts with empty
//! records, so what it sees does not depend on what came before, and can be added to any run.

use std::collections::VecDeque;
use std::rc::Rc;

use kenpali_syntax::ast::Node;
use rustc_hash::FxHashMap;

use super::calls::Tally;
use super::record::Seen;
use super::recorder::Recorder;
use super::trace::Caught;
use crate::runtime::machine::{Machine, Site};
use crate::runtime::value::{Cell, CellState};

pub(super) enum Entry {
    Seen(usize, Box<Seen>),
    /// What a record saw only because a stream was read for display.
    Glimpse(usize, Box<Seen>),
    /// A function was called, and this is its tally from before.
    Called(usize, Tally),
    Caught(Site, Caught),
    /// A cell is about to get its value, and this is its state.
    Fills(Rc<Cell>, CellState),
    /// A cell is about to be read for the last time. Its state is left out if it can change.
    Empties(Rc<Cell>, Option<CellState>),
}

#[derive(Default)]
pub(super) struct Journal {
    /// What the present segment has touched.
    pub(super) open_records: Vec<usize>,
    pub(super) open_functions: Vec<(usize, Tally)>,
    pub(super) open_catches: FxHashMap<Site, Caught>,
    entries: VecDeque<Entry>,
    /// How many entries have been passed on.
    start: usize,
    /// Those of [`Entry::Glimpse`] that have.
    pub(super) glimpses: Vec<(usize, Box<Seen>)>,
}

impl Journal {
    /// The position of the next entry.
    pub(super) fn end(&self) -> usize {
        self.start + self.entries.len()
    }

    pub(super) fn add(&mut self, entry: Entry) {
        self.entries.push_back(entry);
    }

    pub(super) fn since(&mut self, position: usize) -> impl Iterator<Item = &mut Entry> {
        self.entries.range_mut(position - self.start..)
    }
}

impl Recorder {
    /// Empties the records that the present segment has touched.
    pub(super) fn take_seen(&mut self) -> impl Iterator<Item = (usize, Box<Seen>)> {
        let open = self.journal.open_records.drain(..);
        open.filter_map(|record| Some((record, self.records[record].empty()?)))
    }

    pub(super) fn close_segment(&mut self) {
        let Journal { open_records, open_functions, open_catches, entries, .. } = &mut self.journal;
        for record in open_records.drain(..) {
            if let Some(seen) = self.records[record].empty() {
                entries.push_back(Entry::Seen(record, seen));
            }
        }
        for (function, before) in open_functions.drain(..) {
            self.functions[function].pause();
            entries.push_back(Entry::Called(function, before));
        }
        if !open_catches.is_empty() {
            entries.extend(open_catches.drain().map(|(site, caught)| Entry::Caught(site, caught)));
        }
        self.holdings.streams.restart_checks();
    }

    /// Adds all that has happened to the totals of the run.
    pub(super) fn pass_on_all(&mut self, machine: &Machine) {
        self.pass_on(machine, self.journal.end());
        for record in self.journal.open_records.drain(..) {
            let record = &mut self.records[record];
            record.empty().into_iter().for_each(|seen| record.absorb(seen));
        }
        self.close_segment();
        self.pass_on(machine, self.journal.end());
    }

    /// Adds the entries before a position to the totals of the run.
    pub(super) fn pass_on(&mut self, machine: &Machine, position: usize) {
        let count = position - std::mem::replace(&mut self.journal.start, position);
        for entry in self.journal.entries.drain(..count) {
            match entry {
                Entry::Seen(record, seen) => self.records[record].absorb(seen),
                Entry::Glimpse(record, seen) => self.journal.glimpses.push((record, seen)),
                Entry::Caught(site, later) => {
                    let (_, Node::Expr(call)) = machine.locate(site) else { continue };
                    let count = later.count;
                    self.caught.entry(call).and_modify(|it| it.count += count).or_insert(later);
                }
                Entry::Called(..) | Entry::Fills(..) | Entry::Empties(..) => {}
            }
        }
    }

    /// Keeps only samples.
    pub(super) fn release_journal(&mut self) {
        for entry in &mut self.journal.entries {
            match entry {
                Entry::Seen(record, seen) | Entry::Glimpse(record, seen) => {
                    seen.release_values(self.records[*record].scale);
                }
                Entry::Empties(_, state) => *state = None,
                _ => {}
            }
        }
        for (record, seen) in &mut self.journal.glimpses {
            seen.release_values(self.records[*record].scale);
        }
    }
}
