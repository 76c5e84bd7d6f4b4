//! The walks of modules' statements, which every file that uses a module shares.
//!
//! A walk is found by its *lineage*: a fingerprint of the statement's version and of what its names
//! mean, and the same for all that it reaches. Nothing else affects a walk, so it makes no
//! difference who made it first.

use std::sync::{Arc, Mutex};

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{Language, SourceId};
use rustc_hash::FxHashMap;

use super::super::shape::mix;
use super::super::walk::Walked;
use super::{StatementId, Summaries};
use crate::source::lock;
use crate::workspace::{File, Snapshot};

/// A shorter walk is quicker to repeat than its result is worth keeping.
const COSTLY_STEPS: u64 = 200;
/// A statement has another lineage after each change of a module that it uses.
const LINEAGES_KEPT: usize = 4;

/// A fingerprint for some statements.
#[derive(Default)]
pub(super) struct Prints(Vec<Option<u64>>);

impl Prints {
    fn get(&self, id: StatementId) -> Option<u64> {
        *self.0.get(id as usize)?
    }

    pub(super) fn set(&mut self, id: StatementId, print: Option<u64>) {
        if print.is_some() && self.0.len() <= id as usize {
            self.0.resize(id as usize + 1, None);
        }
        self.0.get_mut(id as usize).into_iter().for_each(|place| *place = print);
    }
}

/// What tells a statement from all others, if it is a module's.
pub(super) fn identity(home: &File, value: ExprId) -> Option<u64> {
    (home.language() == Language::KenpaliModule).then(|| mix(home.revision(), value.index() as u64))
}

/// The costly walks of the latest version of each module.
#[derive(Default)]
struct Shelves(Mutex<FxHashMap<SourceId, Shelf>>);

#[derive(Default)]
struct Shelf {
    revision: u64,
    /// By lineage.
    walks: FxHashMap<u64, Walked>,
}

/// Serves one update.
pub(super) struct Sharing<'a> {
    snapshot: &'a Snapshot,
    shelves: Arc<Shelves>,
    lineages: Prints,
}

impl<'a> Sharing<'a> {
    pub(super) fn new(snapshot: &'a Snapshot) -> Self {
        Self { snapshot, shelves: snapshot.shared(), lineages: Prints::default() }
    }

    /// Call it for each cycle, after those that it uses.
    pub(super) fn trace_lineage(&mut self, summaries: &Summaries, members: &[StatementId]) {
        // Without modules, a keystroke should not pay for a pass over every statement.
        if summaries.link_prints.0.is_empty() {
            return;
        }
        let of_member = |id| {
            let (own, member) = (summaries.link_prints.get(id)?, summaries.get(id)?);
            summaries.uses.get(member.uses).iter().try_fold(own, |print, &used| {
                let is_member = summaries.get(used)?.component == member.component;
                let prints = if is_member { &summaries.link_prints } else { &self.lineages };
                Some(mix(print, prints.get(used)?))
            })
        };
        let whole =
            members.iter().try_fold(0u64, |sum, &id| Some(sum.wrapping_add(of_member(id)?)));
        for &id in members {
            let own = summaries.link_prints.get(id);
            self.lineages.set(id, whole.zip(own).map(|(whole, own)| mix(whole, own)));
        }
    }

    /// What `walk` gives for a statement, which is not called if that is known.
    pub(super) fn walked(
        &self,
        id: StatementId,
        home: &Arc<File>,
        walk: impl FnOnce() -> Walked,
    ) -> Walked {
        let Some(lineage) = self.lineages.get(id) else { return walk() };
        let shelves = || lock(&self.shelves.0);
        if let Some(known) = shelves().get(&home.id()).and_then(|it| it.walks.get(&lineage)) {
            return known.clone();
        }
        let walked = walk();
        // Other files never see an excerpt or an older version.
        let is_current = || self.snapshot.file(home.id()).is_ok_and(|it| Arc::ptr_eq(&it, home));
        if walked.steps >= COSTLY_STEPS && is_current() {
            shelves().entry(home.id()).or_default().add(home, lineage, walked.clone());
        }
        walked
    }
}

impl Shelf {
    fn add(&mut self, home: &File, lineage: u64, walked: Walked) {
        let is_full = self.walks.len() >= LINEAGES_KEPT * home.ast().top_level().len();
        if std::mem::replace(&mut self.revision, home.revision()) != home.revision() || is_full {
            self.walks.clear();
        }
        self.walks.insert(lineage, walked);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{Fixture, describe_diagnostics};

    /// `wrap` is costly enough to be shared, and gives what `inner/value` is.
    fn project(value: &str, more: &str) -> String {
        let steps = " | itself".repeat(COSTLY_STEPS as usize);
        format!(
            "length(outer/wrap)
//- other.kpc
[up(outer/wrap), outer/again(1) | up]
//- outer.kpcm
wrap = inner/value{steps};
again = (n) => if(n | lt(1), then: $ wrap, else: $ inner/back(n)){steps};
//- inner.kpcm
value = {value};
back = (n) => outer/again(down(n));
{more}"
        )
    }

    fn findings(fixture: &Fixture, name: &str) -> String {
        let analysis = fixture.now();
        let file = analysis.file(fixture.file_named(name).id()).unwrap();
        describe_diagnostics(&file, &analysis.diagnostics(&file).unwrap())
    }

    fn shared_count(fixture: &Fixture) -> usize {
        let shelves = fixture.analysis.snapshot.shared::<Shelves>();
        lock(&shelves.0).values().map(|shelf| shelf.walks.len()).sum()
    }

    #[test]
    fn the_order_of_asking_makes_no_difference() {
        let names = ["main.kpc", "other.kpc", "outer.kpcm", "inner.kpcm"];
        let source = project("\"text\"", "");
        let alone = names.map(|name| findings(&Fixture::new(&source), name));
        assert!(alone[1].contains("wrongArgumentType"));
        for first in names {
            let fixture = Fixture::new(&source);
            findings(&fixture, first);
            assert_eq!(names.map(|name| findings(&fixture, name)), alone);
            assert_eq!(shared_count(&fixture), 3);
        }
    }

    #[test]
    fn a_walk_is_not_shared_once_what_it_reaches_has_changed() {
        let fixture = Fixture::new(&project("1", ""));
        assert!(findings(&fixture, "main.kpc").contains("wrongArgumentType"));
        fixture.vfs.write(fixture.path("inner.kpcm"), "value = [1];");
        assert_eq!(findings(&fixture, "main.kpc"), "");
    }

    #[test]
    fn a_walk_is_not_shared_once_a_name_means_something_else() {
        let fixture = Fixture::new(&project("1", "//- prelude.kpcm\nitself = (x) => [x];"));
        assert!(findings(&fixture, "main.kpc").contains("wrongArgumentType"));
        fixture.vfs.write(fixture.path("kenpali.toml"), "prelude = ['prelude.kpcm']");
        assert_eq!(findings(&fixture, "main.kpc"), "");
    }
}
