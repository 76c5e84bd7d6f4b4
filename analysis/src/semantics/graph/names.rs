//! Each name that the sections define or look for at the top level, under an index.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use kenpali_syntax::ast::PatternId;
use lean_string::LeanStr;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Slot;

/// Where a name is defined.
#[derive(Clone, Copy)]
pub(super) struct Definer {
    pub(super) slot: Slot,
    /// Which of the statements of the section's home.
    pub(super) statement: u32,
    pub(super) binding: PatternId,
}

pub(super) struct NameEntry {
    text: LeanStr,
    /// The definition that counts.
    pub(super) first: Option<Definer>,
    pub(super) use_count: u32,
}

/// Nothing is ever removed, so an index means the same name for life.
#[derive(Default)]
pub(super) struct NameTable {
    indexes: HashTable<u32>,
    entries: Vec<NameEntry>,
    /// The later definitions of the few names that have any.
    repeats: FxHashMap<u32, Vec<Definer>>,
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

impl NameTable {
    pub(super) fn with_room(count: usize) -> Self {
        let (indexes, entries) = (HashTable::with_capacity(count), Vec::with_capacity(count));
        Self { indexes, entries, ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn index_of(&mut self, name: &LeanStr) -> u32 {
        let (Self { indexes, entries, .. }, wanted) = (self, hash(name));
        if let Some(&index) = indexes.find(wanted, |&it| entries[it as usize].text == *name) {
            return index;
        }
        let index = entries.len() as u32;
        entries.push(NameEntry { text: name.clone(), first: None, use_count: 0 });
        indexes.insert_unique(wanted, index, |&it| hash(&entries[it as usize].text));
        index
    }

    pub(super) fn entry(&mut self, index: u32) -> &mut NameEntry {
        &mut self.entries[index as usize]
    }

    /// It comes after the name's other definitions, until they are [sorted](Self::sort).
    pub(super) fn define(&mut self, index: u32, definer: Definer) {
        match &mut self.entries[index as usize].first {
            first @ None => *first = Some(definer),
            Some(_) => self.repeats.entry(index).or_default().push(definer),
        }
    }

    pub(super) fn undefine(&mut self, index: u32, slot: Slot) {
        self.rearrange(index, |all| all.retain(|it| it.slot != slot));
    }

    pub(super) fn sort<K: Ord>(&mut self, index: u32, position: impl Fn(Slot) -> K) {
        self.rearrange(index, |all| all.sort_by_key(|it| position(it.slot)));
    }

    fn rearrange(&mut self, index: u32, change: impl FnOnce(&mut Vec<Definer>)) {
        let first = &mut self.entries[index as usize].first;
        let mut all = self.repeats.remove(&index).unwrap_or_default();
        all.splice(..0, *first);
        change(&mut all);
        *first = (!all.is_empty()).then(|| all.remove(0));
        if !all.is_empty() {
            self.repeats.insert(index, all);
        }
    }
}
