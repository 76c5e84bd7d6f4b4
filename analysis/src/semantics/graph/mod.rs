//! A file as a graph of top-level definitions, kept from one version to the next.
//!
//! What is worked out for a section is worked out through a [`Scope`], which notes all that it
//! reads. It is worked out again only when the section, or one of those things, has changed.

mod inferred;
mod names;
mod readables;
mod section;
#[cfg(test)]
mod tests;
mod top_level;
mod unedited;
mod update;

use std::cell::{Cell, RefCell};
use std::num::NonZeroU32;
use std::sync::{Arc, Mutex};

use kenpali_syntax::ast::PatternId;
use kenpali_syntax::{Diagnostic, Sections, TextRange};
use lean_string::LeanStr;

pub(crate) use inferred::Positions;
use names::Definer;
pub(crate) use readables::Outside;
use readables::{Readable, Readables};
pub(crate) use section::Section;
pub(super) use top_level::Neighbours;
pub(crate) use top_level::TopLevel;
pub(crate) use unedited::Unedited;

use super::Scope;
use super::infer::Summaries;
use crate::source::Source;
use crate::workspace::{Export, File, Snapshot};

/// A section's place in [`Graph::nodes`], which it keeps for life.
type Slot = u32;

pub(crate) struct Graph {
    /// The present version. Nothing here needs its AST, unless every section is new.
    source: Arc<Source>,
    cut: Sections,
    nodes: Vec<Option<Node>>,
    /// By slot, and `None` while it is out of date. Each edit looks through these, but not the nodes.
    memos: Vec<Option<Memo>>,
    free_slots: Vec<Slot>,
    /// In order of position.
    order: Vec<Slot>,
    readables: RefCell<Readables>,
    /// The [`Readables::weight`] at which starting afresh is worth it.
    weight_limit: Option<usize>,
    /// What the section at hand has read so far.
    reads: RefCell<Vec<Readable>>,
    /// Only the lints' reads are noted.
    is_linting: bool,
    /// Whether it has asked where another section is, which any edit may change.
    has_read_positions: Cell<bool>,
    summaries: Summaries,
    /// Whether the summaries of other files are out of date.
    has_outside_changed: bool,
}

struct Node {
    section: Section,
    /// One more than the id of its statement, if it has just one. That spares an edit the search.
    only_statement: Option<NonZeroU32>,
    /// Whether the summaries know what its names mean.
    is_linked: bool,
}

struct Memo {
    reads: Box<[Readable]>,
    /// It spares an edit a look at most lists of reads.
    mask: u32,
    has_read_positions: bool,
    /// Most sections have nothing to say.
    report: Option<Box<Report>>,
}

impl Memo {
    fn is_partial(&self) -> bool {
        self.report.as_ref().is_some_and(|report| report.is_partial)
    }

    /// Whether it is what linting would give with or without leave to suggest.
    fn holds_if(&self, may_suggest: bool) -> bool {
        let suggesting = self.report.as_ref().and_then(|report| report.suggesting);
        suggesting.is_none_or(|(was_allowed, _)| was_allowed == may_suggest)
    }
}

/// What the lints say of one section. The spans are those of its home.
#[derive(Default, PartialEq)]
pub(crate) struct Report {
    pub(crate) lowering_errors: Vec<Diagnostic>,
    /// What else stops the file from starting.
    pub(crate) name_errors: Vec<Diagnostic>,
    pub(crate) lints: Vec<Diagnostic>,
    /// Those that a syntax error anywhere in the file would put in doubt.
    pub(crate) lints_if_sound: Vec<Diagnostic>,
    /// Whether some of those were left out, because the file did not parse.
    pub(crate) is_partial: bool,
    /// The failures that the program catches. Only an ignore comment hears of them.
    pub(crate) caught: Vec<Diagnostic>,
    /// Both sides of each `a / b` where `a` is no module, since that is likely meant to read them.
    pub(crate) divided_names: Vec<LeanStr>,
    /// If it wanted to suggest anything: whether it was allowed to, and the work that it did.
    pub(crate) suggesting: Option<(bool, usize)>,
}

impl Graph {
    /// Brings the graph of a file up to date, and lends it out.
    pub(crate) fn with<T>(
        snapshot: &Snapshot,
        file: &Arc<File>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let kept = snapshot.kept::<Mutex<Option<Self>>>(file.id());
        let mut place = crate::source::lock(&kept);
        // It is out of its place meanwhile, so that a panic leaves no half-made graph behind.
        let reusable = place.take().filter(|graph| graph.can_become(file));
        let mut graph = match reusable {
            Some(graph) => graph.updated(snapshot, file),
            None => Self::new(file),
        };
        let answer = work(&mut graph);
        graph.weight_limit.get_or_insert(2 * graph.readables.get_mut().weight() + 2000);
        *place = Some(graph);
        answer
    }

    /// Shows `visit` each section's report in order, after `lint` has made those that are out of
    /// date. Sections may suggest until their work adds up to `budget`, and `lint` is told whether
    /// this one may. It leaves off if the snapshot is cancelled.
    pub(crate) fn reports(
        &mut self,
        snapshot: &Snapshot,
        budget: usize,
        lint: impl Fn(&Scope<'_>, &Section, bool) -> Report,
        mut visit: impl FnMut(&Section, &Report),
    ) {
        let mut memos = std::mem::take(&mut self.memos);
        self.is_linting = true;
        let any_home = self.node(self.order[0]).section.home.clone();
        let file_scope = Scope::among(snapshot, &any_home, self);
        let (environment, mut spent) = (self.reads.take(), 0);
        for &slot in &self.order {
            let may_suggest = spent <= budget;
            let mut show = |report: &Report| {
                spent += report.suggesting.map_or(0, |(_, work)| work);
                visit(&self.node(slot).section, report);
            };
            let place = &mut memos[slot as usize];
            if let Some(memo) = place
                && memo.holds_if(may_suggest)
            {
                memo.report.as_deref().into_iter().for_each(show);
                continue;
            }
            if snapshot.is_cancelled() {
                break;
            }
            self.reads.borrow_mut().clone_from(&environment);
            let section = &self.node(slot).section;
            let report = lint(&file_scope.of(&section.home), section, may_suggest);
            let report = (report != Report::default()).then_some(report);
            report.iter().for_each(&mut show);
            *place = Some(self.memo(report));
        }
        self.reads.get_mut().clear();
        (self.memos, self.is_linting) = (memos, false);
    }

    fn memo(&self, report: Option<Report>) -> Memo {
        let mut reads = self.reads.borrow_mut();
        reads.sort_unstable();
        reads.dedup();
        Memo {
            reads: reads[..].into(),
            mask: Readable::mask(&reads),
            has_read_positions: self.has_read_positions.take(),
            report: report.map(Box::new),
        }
    }

    fn read(&self, readable: Readable) {
        if self.is_linting {
            self.reads.borrow_mut().push(readable);
        }
    }

    /// Of the name with this index.
    fn first_definition(&self, index: u32) -> Option<TopLevel<'_>> {
        let names = &mut self.readables.borrow_mut().names;
        let entry = names.entry(index);
        let Definer { slot, statement, binding } = entry.first?;
        let section = &self.node(slot).section;
        let definition = section.home.ast().top_level()[statement as usize];
        Some(TopLevel {
            home: &section.home,
            export: Export { binding, definition },
            start: section.present(definition.span).start(),
            statement,
            use_count: entry.use_count,
        })
    }

    fn node(&self, slot: Slot) -> &Node {
        self.nodes[slot as usize].as_ref().expect("only the slots of present sections are kept")
    }

    fn node_mut(&mut self, slot: Slot) -> &mut Node {
        self.nodes[slot as usize].as_mut().expect("only the slots of present sections are kept")
    }
}

impl Neighbours for Graph {
    fn holds(&self, file: &File) -> bool {
        file.id() == self.source.id()
    }

    fn top_level(&self, name: &LeanStr) -> Option<TopLevel<'_>> {
        let index = self.readables.borrow_mut().names.index_of(name);
        self.read(Readable::Name(index));
        self.first_definition(index)
    }

    fn followed(&self, name: &LeanStr, _: Option<PatternId>) -> Option<TopLevel<'_>> {
        let index = self.readables.borrow_mut().names.index_of(name);
        self.read(Readable::Definition(index));
        self.first_definition(index)
    }

    /// A home may lack sections, or have some that are gone, so its own bindings tell nothing.
    fn resolved_top_level(&self, name: &LeanStr, _: Option<PatternId>) -> Option<TopLevel<'_>> {
        self.top_level(name)
    }

    fn top_level_names(&self) -> Vec<&str> {
        self.read(Readable::AllNames);
        let mut names = Vec::new();
        for &slot in &self.order {
            self.node(slot).section.for_each_written_name(|name| names.push(name.as_str()));
        }
        names
    }

    fn note(&self, snapshot: &Snapshot, read: Outside) {
        let readable =
            self.readables.borrow_mut().outside(read, |it| it.stamp(snapshot, &self.source));
        self.read(readable);
    }

    fn present(&self, home: &File, span: TextRange) -> Option<TextRange> {
        let (mut readables, reads) = (self.readables.borrow_mut(), self.reads.borrow());
        let mut sections = reads.iter().rev().filter_map(|read| match *read {
            Readable::Name(index) | Readable::Definition(index) => {
                readables.names.entry(index).first
            }
            _ => None,
        });
        self.has_read_positions.set(true);
        sections.find_map(|definer| {
            let section = &self.node(definer.slot).section;
            let is_there =
                std::ptr::eq(&*section.home, home) && section.span_at_home.contains_range(span);
            is_there.then(|| section.present(span))
        })
    }
}
