//! Turning the graph of one version into that of another.

use std::ops::Range;
use std::sync::Arc;

use kenpali_eval::library::Types;
use kenpali_syntax::Sections;
use rustc_hash::FxHashMap;

use super::{Definer, Graph, Node, Readable, Readables, Section, Slot};
use crate::workspace::{File, Snapshot};

/// About how many of the library's names a file may read.
const LIBRARY_NAMES: usize = 128;

/// What an update has done to the top-level names, each by its index.
#[derive(Default)]
struct Changes {
    redefined: Vec<u32>,
    /// The counts before the update.
    use_counts: FxHashMap<u32, u32>,
}

/// All that a reader of a [`Readable::Name`] can tell.
#[derive(PartialEq)]
struct Defined {
    name: u32,
    section: usize,
    types: Option<Types>,
}

impl Graph {
    pub(super) fn new(file: &Arc<File>) -> Self {
        let cut = Sections::new(file.parse());
        let ends = cut.ends();
        let mut graph = Self {
            source: file.source().clone(),
            cut,
            nodes: Vec::with_capacity(ends.len()),
            memos: Vec::new(),
            free_slots: Vec::new(),
            order: Vec::new(),
            readables: Readables::with_room(file.ast().top_level().len() + LIBRARY_NAMES).into(),
            weight_limit: None,
            reads: Default::default(),
            is_linting: false,
            has_read_positions: Default::default(),
            summaries: Default::default(),
            has_outside_changed: false,
        };
        let sections = Section::all(file, ends.iter().copied());
        graph.order = sections.map(|section| graph.add(section, None)).collect();
        graph.memos.resize_with(graph.nodes.len(), || None);
        graph
    }

    pub(super) fn can_become(&self, file: &File) -> bool {
        let is_cluttered =
            self.weight_limit.is_some_and(|it| self.readables.borrow().weight() > it);
        let is_same_language = self.node(self.order[0]).section.home.language() == file.language();
        is_same_language && !is_cluttered
    }

    pub(super) fn updated(mut self, snapshot: &Snapshot, file: &Arc<File>) -> Self {
        let is_edited = self.source.revision() != file.revision();
        let is_mended = self.cut.has_errors() && file.parse_errors().is_empty();
        let mut changed = if is_edited { self.replace_sections(file) } else { Vec::new() };
        changed
            .extend(self.readables.get_mut().restamp(|read| read.stamp(snapshot, file.source())));
        changed.sort_unstable();
        self.has_outside_changed |= matches!(changed.last(), Some(Readable::Outside(_)));
        if is_edited || !changed.is_empty() {
            let mask = Readable::mask(&changed);
            for (memo, node) in self.memos.iter_mut().zip(&mut self.nodes) {
                memo.take_if(|memo| {
                    let is_changed = |read| changed.binary_search(read).is_ok();
                    (is_edited && memo.has_read_positions)
                        || (is_mended && memo.is_partial())
                        || memo.mask & mask != 0 && memo.reads.iter().any(is_changed)
                });
                if memo.is_none() {
                    node.iter_mut().for_each(|node| node.is_linked = false);
                }
            }
        }
        self
    }

    /// Gives what this changes for readers.
    fn replace_sections(&mut self, file: &Arc<File>) -> Vec<Readable> {
        let (cut, [old, new]) = self.cut.changed_to(file.parse());
        let old_names = self.defined_in(old.clone());
        let twins = self.twins((&self.cut, old.clone()), file, (&cut, new.clone()));

        let mut changes = Changes::default();
        let mut kept = twins.iter().flatten().copied().peekable();
        for index in old.clone().filter(|index| kept.next_if_eq(index).is_none()) {
            self.remove(self.order[index], &mut changes);
        }
        let mut slots = Vec::with_capacity(twins.len());
        for run in twins.chunk_by(|left, right| left.is_none() && right.is_none()) {
            let first = new.start + slots.len();
            match run[0] {
                Some(twin) => slots.push(self.order[twin]),
                None => {
                    let sections = Section::lower(file, &cut, first..first + run.len());
                    slots.extend(sections.map(|it| self.add(it, Some(&mut changes))));
                }
            }
        }
        let is_in_place =
            |(index, twin): (usize, &Option<usize>)| twin.is_none_or(|it| it == index);
        let twins_stay = (old.start..).zip(&twins).all(is_in_place);
        self.order.splice(old, slots);
        for index in new.start..cut.count() {
            self.node_mut(self.order[index]).section.start = cut.span(index).start();
        }
        (self.cut, self.source) = (cut, file.source().clone());
        self.memos.resize_with(self.nodes.len(), || None);

        changes.redefined.sort_unstable();
        changes.redefined.dedup();
        self.settle(&changes);
        let new_names = self.defined_in(new);
        let mut changed: Vec<_> =
            changes.redefined.iter().copied().map(Readable::Definition).collect();
        if !old_names.iter().map(|it| it.name).eq(new_names.iter().map(|it| it.name)) {
            changed.push(Readable::AllNames);
        }
        // Most edits stay inside a value, and leave all that its readers have asked about.
        let looks_the_same = twins_stay && old_names == new_names;
        changed
            .extend(changes.redefined.into_iter().filter(|_| !looks_the_same).map(Readable::Name));
        changed
    }

    /// The written names of some neighbouring sections.
    fn defined_in(&self, sections: Range<usize>) -> Vec<Defined> {
        let mut defined = Vec::new();
        for section in sections {
            self.node(self.order[section]).section.for_each_written_name(|name| {
                let name = self.readables.borrow_mut().names.index_of(name);
                let types = self.first_definition(name).and_then(|it| it.types());
                defined.push(Defined { name, section, types });
            });
        }
        defined
    }

    /// For each new section, the old one that it is a copy of. They keep their order, so that no
    /// section that stays can come to stand before a definition that it stood after.
    fn twins(
        &self,
        (old_cut, old): (&Sections, Range<usize>),
        file: &File,
        (cut, new): (&Sections, Range<usize>),
    ) -> Vec<Option<usize>> {
        let by_text: FxHashMap<_, _> =
            old.clone().map(|index| (&self.source.text()[old_cut.span(index)], index)).collect();
        let mut first_unused = old.start;
        let twin = |index| {
            let &twin = by_text.get(&file.text()[cut.span(index)])?;
            (twin >= first_unused && old_cut.is_like(twin, cut, index)).then(|| {
                first_unused = twin + 1;
                twin
            })
        };
        new.map(twin).collect()
    }

    fn add(&mut self, section: Section, mut changes: Option<&mut Changes>) -> Slot {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.nodes.push(None);
            self.nodes.len() as Slot - 1
        });
        let names = &mut self.readables.get_mut().names;
        for (statement, definition) in section.statements.clone().zip(section.statements()) {
            section.home.ast().for_each_binding(definition.pattern, &mut |binding, name| {
                let index = names.index_of(&name.text);
                names.define(index, Definer { slot, statement, binding });
                changes.iter_mut().for_each(|changes| changes.redefined.push(index));
            });
        }
        for (_, name) in section.outer_names() {
            let index = names.index_of(&name.text);
            let count = &mut names.entry(index).use_count;
            changes.iter_mut().for_each(|it| _ = it.use_counts.entry(index).or_insert(*count));
            *count += 1;
        }
        self.nodes[slot as usize] = Some(Node { section, only_statement: None, is_linked: false });
        slot
    }

    fn remove(&mut self, slot: Slot, changes: &mut Changes) {
        let Some(Node { section, .. }) = self.nodes[slot as usize].take() else { return };
        self.memos[slot as usize] = None;
        self.free_slots.push(slot);
        let names = &mut self.readables.get_mut().names;
        section.for_each_export(|name, _| {
            let index = names.index_of(&name.text);
            names.undefine(index, slot);
            changes.redefined.push(index);
        });
        for (_, name) in section.outer_names() {
            let index = names.index_of(&name.text);
            let count = &mut names.entry(index).use_count;
            changes.use_counts.entry(index).or_insert(*count);
            *count -= 1;
        }
    }

    /// Puts each name's definitions back in order, and outdates those whose uses have changed.
    fn settle(&mut self, changes: &Changes) {
        let mut readables = self.readables.take();
        for &index in &changes.redefined {
            readables.names.sort(index, |slot| self.node(slot).section.start);
        }
        for (&index, &count_before) in &changes.use_counts {
            let entry = readables.names.entry(index);
            if let Some(first) = entry.first.filter(|_| entry.use_count != count_before) {
                self.memos[first.slot as usize] = None;
            }
        }
        self.readables.replace(readables);
    }
}
