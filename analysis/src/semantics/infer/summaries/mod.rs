//! What is known of each top-level statement, worked out from those that it uses.
//!
//! Statements are walked in order of dependency, and those of one cycle do without each other's
//! summaries. So no result depends on where the asking started, and nothing recurses from one
//! statement into the next.

mod forget;
mod kept;
mod link;
mod lists;
mod preload;
mod shared;
mod update;

use std::sync::Arc;

use kenpali_syntax::ast::{ExprId, PatternId};
use kenpali_syntax::{Names, SourceId};
use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::Shape;
use super::walk::{Excuses, Finding};
use crate::workspace::File;
use kept::{Kept, Summary, SummaryId};
use link::{Builtins, Link};
use lists::{ListId, Lists};
use shared::Prints;

/// A statement's place in [`Summaries`], which it keeps for life.
pub(crate) type StatementId = u32;
type HomeId = u32;

#[derive(Default)]
pub(crate) struct Summaries {
    /// Whether a prelude's values count. They are samples, which suggest but do not prove.
    trusts_samples: bool,
    /// Whether only one update will come, and only its findings will be asked for.
    forgets: bool,
    statements: Vec<Option<Statement>>,
    kept: Kept,
    free: Vec<StatementId>,
    homes: Vec<Option<Home>>,
    free_homes: Vec<HomeId>,
    /// By the address of the file.
    home_ids: FxHashMap<usize, HomeId>,
    /// How many homes each file has. An edit lowers its sections into a new one.
    home_counts: FxHashMap<SourceId, u32>,
    uses: Lists,
    builtins: Builtins,
    /// Of each module's statement, with which of its names mean what sort of thing.
    link_prints: Prints,
    remarks: FxHashMap<StatementId, Remarks>,
    unlinked: Vec<StatementId>,
    last_version: u32,
    is_current: bool,
    has_given_up: bool,
}

struct Home {
    file: Arc<File>,
    names: Arc<Names>,
    /// By [`Names::number`], what a name from outside its statement means.
    links: Vec<Link>,
    /// For each pattern, one more than the id of the statement whose pattern it is, or else 0.
    definitions: Vec<u32>,
    /// The statements that are only expressions.
    expressions: FxHashMap<ExprId, StatementId>,
    statement_count: usize,
}

struct Statement {
    home: HomeId,
    /// A program's result has none.
    pattern: Option<PatternId>,
    value: ExprId,
    /// Tells it from other statements, and from itself when one of its names meant another sort of thing.
    version: u32,
    uses: ListId,
    /// Tells its cycle from others.
    component: u32,
    /// Its place in [`Summaries::kept`], once it has been walked.
    summary: Option<SummaryId>,
}

// A long file holds millions of these.
const _: () = assert!(size_of::<Option<Statement>>() <= 28);

/// What most statements have none of.
struct Remarks {
    /// The names of a pattern that takes its value apart.
    names: FxHashMap<LeanStr, Shape>,
    findings: Vec<Finding>,
    excuses: Excuses,
}

fn address(file: &Arc<File>) -> usize {
    Arc::as_ptr(file).addr()
}

impl Home {
    fn new(file: &Arc<File>) -> Self {
        Self {
            file: file.clone(),
            names: file.names().clone(),
            links: vec![0; file.names().number_limit()],
            definitions: vec![0; file.ast().patterns().len()],
            expressions: FxHashMap::default(),
            statement_count: 0,
        }
    }

    fn statement(&self, pattern: Option<PatternId>, value: ExprId) -> Option<StatementId> {
        match pattern {
            Some(pattern) => self.definitions[pattern.index()].checked_sub(1),
            None => self.expressions.get(&value).copied(),
        }
    }
}

/// The place for a new item, which is a freed one if there is any.
fn vacancy<T>(places: &mut Vec<Option<T>>, free: &mut Vec<u32>) -> u32 {
    free.pop().unwrap_or_else(|| {
        places.push(None);
        places.len() as u32 - 1
    })
}

impl Summaries {
    pub(crate) fn trusting_samples() -> Self {
        Self { trusts_samples: true, ..Self::default() }
    }

    /// For one update, after which only [`Self::findings`] is asked.
    pub(crate) fn for_findings_alone() -> Self {
        Self { forgets: true, ..Self::default() }
    }

    /// Makes a statement known, unless it is. A program's result has no pattern.
    pub(crate) fn add(
        &mut self,
        file: &Arc<File>,
        pattern: Option<PatternId>,
        value: ExprId,
    ) -> StatementId {
        let home_id = *self.home_ids.entry(address(file)).or_insert_with(|| {
            *self.home_counts.entry(file.id()).or_default() += 1;
            vacancy(&mut self.homes, &mut self.free_homes)
        });
        let home = self.homes[home_id as usize].get_or_insert_with(|| Home::new(file));
        if let Some(known) = home.statement(pattern, value) {
            return known;
        }
        let id = vacancy(&mut self.statements, &mut self.free);
        match pattern {
            Some(pattern) => home.definitions[pattern.index()] = id + 1,
            None => _ = home.expressions.insert(value, id),
        }
        home.statement_count += 1;
        self.statements[id as usize] = Some(Statement {
            home: home_id,
            pattern,
            value,
            version: self.new_version(),
            uses: ListId::default(),
            component: 0,
            summary: None,
        });
        self.unlinked.push(id);
        id
    }

    fn new_version(&mut self) -> u32 {
        self.last_version = self.last_version.wrapping_add(1);
        self.last_version
    }

    /// Every id is less than this.
    pub(crate) fn id_limit(&self) -> usize {
        self.statements.len()
    }

    /// For this many statements in all, since growing copies them.
    pub(crate) fn make_room(&mut self, count: usize) {
        let more = count.saturating_sub(self.statements.len());
        self.statements.reserve(more);
        self.unlinked.reserve(more);
        self.uses.make_room(more);
    }

    /// As [`Self::add`], but if it is known, one of its names may have come to mean something else.
    pub(crate) fn refresh(
        &mut self,
        file: &Arc<File>,
        pattern: Option<PatternId>,
        value: ExprId,
    ) -> StatementId {
        let id = self.add(file, pattern, value);
        if self.unlinked.last() != Some(&id) {
            self.unlinked.push(id);
        }
        id
    }

    pub(crate) fn id_of(
        &self,
        file: &Arc<File>,
        pattern: Option<PatternId>,
        value: ExprId,
    ) -> Option<StatementId> {
        self.home_of(file)?.statement(pattern, value)
    }

    pub(crate) fn select(&self, test: impl Fn(StatementId, &File) -> bool) -> Vec<StatementId> {
        let chosen = self.all().filter(|(id, it)| test(*id, &self.home(it.home).file));
        chosen.map(|(id, _)| id).collect()
    }

    /// For a definition of one name.
    pub(crate) fn name_of(&self, id: StatementId) -> Option<(&File, &LeanStr)> {
        let statement = self.get(id)?;
        let file = &self.home(statement.home).file;
        Some((file, &file.ast().binding(statement.pattern?)?.text))
    }

    /// A new definition takes over a statement's id, and with it those that used the statement.
    pub(crate) fn replace(
        &mut self,
        id: StatementId,
        file: &Arc<File>,
        pattern: PatternId,
        value: ExprId,
    ) {
        self.remove(id);
        let heir = self.add(file, Some(pattern), value);
        debug_assert_eq!(heir, id, "the id that was freed last is given out first");
    }

    /// Those that used one of them are linked again.
    pub(crate) fn remove_all(&mut self, gone: &[StatementId]) {
        if gone.is_empty() {
            return;
        }
        gone.iter().for_each(|&id| self.remove(id));
        self.is_current = false;
        let is_gone = |&used: &StatementId| self.get(used).is_none();
        let users = self.all().filter(|(_, it)| self.uses.get(it.uses).iter().any(is_gone));
        let users: Vec<_> = users.map(|(id, _)| id).collect();
        self.unlinked.extend(users);
    }

    fn remove(&mut self, id: StatementId) {
        let Some(gone) = self.statements[id as usize].take() else { return };
        self.free.push(id);
        gone.summary.into_iter().for_each(|summary| self.kept.remove(summary));
        self.remarks.remove(&id);
        self.uses.replace(gone.uses, &[]);
        let home = self.home_mut(gone.home);
        match gone.pattern {
            Some(pattern) => home.definitions[pattern.index()] = 0,
            None => _ = home.expressions.remove(&gone.value),
        }
        home.statement_count -= 1;
        if let Some(empty) = self.homes[gone.home as usize].take_if(|it| it.statement_count == 0) {
            self.home_ids.remove(&address(&empty.file));
            self.home_counts.entry(empty.file.id()).and_modify(|count| *count -= 1);
            self.free_homes.push(gone.home);
        }
    }

    fn all(&self) -> impl Iterator<Item = (StatementId, &Statement)> {
        (0..).zip(&self.statements).filter_map(|(id, it)| Some((id, it.as_ref()?)))
    }

    fn get(&self, id: StatementId) -> Option<&Statement> {
        self.statements[id as usize].as_ref()
    }

    fn summary(&self, statement: &Statement) -> Option<&Summary> {
        Some(self.kept.get(statement.summary?))
    }

    fn home(&self, id: HomeId) -> &Home {
        self.homes[id as usize].as_ref().expect("a home is kept for as long as its statements")
    }

    fn home_mut(&mut self, id: HomeId) -> &mut Home {
        self.homes[id as usize].as_mut().expect("a home is kept for as long as its statements")
    }

    fn home_of(&self, file: &Arc<File>) -> Option<&Home> {
        Some(self.home(*self.home_ids.get(&address(file))?))
    }

    /// What some statements find, less what one of them excuses.
    pub(crate) fn findings(&self, ids: impl Iterator<Item = StatementId>) -> Vec<&Finding> {
        if self.remarks.values().all(|it| it.findings.is_empty()) {
            return Vec::new();
        }
        let (mut found, mut excuses, mut excused) =
            (Vec::new(), Excuses::default(), FxHashSet::default());
        for id in ids {
            let Some((own, statement)) = self.remarks.get(&id).zip(self.get(id)) else { continue };
            found.extend(own.findings.iter().map(|finding| (id, finding)));
            excuses.add(&own.excuses);
            if own.excuses.catches_stream {
                excused.extend(self.uses.get(statement.uses).iter().copied().chain([id]));
            }
        }
        found.retain(|(id, finding)| !excused.contains(id) && !excuses.cover(finding));
        found.into_iter().map(|(_, finding)| finding).collect()
    }

    /// For a definition of one name.
    pub(crate) fn shape_of(&self, id: StatementId) -> Option<Shape> {
        self.summary(self.get(id)?)?.shape.get()
    }

    pub(super) fn value_of(&self, file: &Arc<File>, expression: ExprId) -> Option<Shape> {
        self.shape_of(self.id_of(file, None, expression)?)
    }

    /// Whether any walk has run out of steps.
    pub(super) fn has_given_up(&self) -> bool {
        self.has_given_up
    }
}
