//! The edges of the graph: everything that a section can read besides its own text.

use std::hash::BuildHasher;
use std::sync::Arc;

use kenpali_syntax::SourceId;
use lean_string::LeanStr;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::names::NameTable;
use crate::source::{ReadError, Source};
use crate::workspace::{Module, Snapshot};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Readable {
    /// Whether a top-level name of the file is defined, before or after the reader, and with which
    /// [`super::TopLevel::types`]. It indexes [`Readables::names`].
    Name(u32),
    /// All of that name's definition.
    Definition(u32),
    /// Which top-level names there are, in which order.
    AllNames,
    /// It indexes [`Readables::outside`].
    Outside(u32),
}

impl Readable {
    /// One bit for each. Two lists whose masks do not meet have nothing in common.
    pub(super) fn mask(all: &[Self]) -> u32 {
        let bit = |readable: &Self| match *readable {
            Self::Name(index) | Self::Definition(index) => index % 30,
            Self::AllNames => 30,
            Self::Outside(_) => 31,
        };
        all.iter().fold(0, |mask, it| mask | 1 << bit(it))
    }
}

/// What lies outside the file's text, as some file sees it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Outside {
    /// The configuration and the preludes.
    Environment(SourceId),
    Module(SourceId, LeanStr),
    ModuleNames(SourceId),
}

/// Equal stamps mean that the thing has not changed.
type Stamp = Result<Vec<u64>, ReadError>;

#[derive(Default)]
pub(super) struct Readables {
    pub(super) names: NameTable,
    outside_indexes: FxHashMap<Outside, u32>,
    outside: Vec<(Outside, Stamp)>,
}

impl Readables {
    pub(super) fn with_room(names: usize) -> Self {
        Self { names: NameTable::with_room(names), ..Self::default() }
    }

    pub(super) fn outside(
        &mut self,
        read: Outside,
        stamp: impl FnOnce(&Outside) -> Stamp,
    ) -> Readable {
        Readable::Outside(*self.outside_indexes.entry(read).or_insert_with_key(|read| {
            self.outside.push((read.clone(), stamp(read)));
            self.outside.len() as u32 - 1
        }))
    }

    /// Looks at everything outside again, and gives what has changed.
    pub(super) fn restamp(&mut self, stamp: impl Fn(&Outside) -> Stamp) -> Vec<Readable> {
        let mut changed = Vec::new();
        for (index, (read, seen)) in (0..).zip(&mut self.outside) {
            let now = stamp(read);
            if now != *seen {
                *seen = now;
                changed.push(Readable::Outside(index));
            }
        }
        changed
    }

    /// Nothing is ever removed, so this counts what is no longer read too. Looking outside costs
    /// a call of the file system, and weighs more.
    pub(super) fn weight(&self) -> usize {
        self.names.len() + 16 * self.outside.len()
    }
}

impl Outside {
    /// `own` stands for the file with its id, of which the snapshot may have another version.
    pub(super) fn stamp(&self, snapshot: &Snapshot, own: &Arc<Source>) -> Stamp {
        let (Self::Environment(id) | Self::Module(id, _) | Self::ModuleNames(id)) = *self;
        let user = if id == own.id() { Some(own.clone()) } else { snapshot.source(id) };
        let user = user.ok_or(ReadError::NotFound)?;
        Ok(match self {
            Self::Environment(_) => {
                let config = snapshot.config(&user).source.as_ref().map(|it| it.revision());
                let preludes = snapshot.preludes(&user).into_iter().map(|it| it.revision());
                config.into_iter().chain(preludes).collect()
            }
            Self::Module(_, name) => match snapshot.module(&user, name)? {
                Module::File(file) => vec![file.revision()],
                Module::Builtin(_) => Vec::new(),
            },
            Self::ModuleNames(_) => vec![FxBuildHasher.hash_one(snapshot.module_names(&user))],
        })
    }
}
