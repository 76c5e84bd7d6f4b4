//! Keeping the summaries of inference in step with the sections.

use std::num::NonZeroU32;
use std::sync::Arc;

use kenpali_syntax::ast::{Definition, ExprId, PatternId};
use kenpali_syntax::{TextRange, TextSize};

use super::{Graph, Neighbours, Node, Section, TopLevel};
use crate::semantics::Scope;
use crate::semantics::forms::is_plain_data;
use crate::semantics::infer::{Finding, StatementId, Summaries};
use crate::workspace::{Export, File, Snapshot};

/// Tells where the spans of the sections' homes are in the present version.
#[derive(Default)]
pub(crate) struct Positions<'a> {
    sections: Vec<&'a Section>,
}

impl<'a> Positions<'a> {
    pub(super) fn new(mut sections: Vec<&'a Section>) -> Self {
        sections.sort_by_key(|section| Self::key(section));
        Self { sections }
    }

    fn key(section: &Section) -> (*const File, TextSize) {
        (Arc::as_ptr(&section.home), section.span_at_home.start())
    }

    /// Nothing for a span of another file.
    pub(crate) fn present(&self, home: &Arc<File>, span: TextRange) -> Option<TextRange> {
        let after =
            self.sections.partition_point(|it| Self::key(it) <= (Arc::as_ptr(home), span.start()));
        let section = self.sections[..after].last().filter(|it| Arc::ptr_eq(&it.home, home))?;
        Some(section.present(span))
    }
}

/// The pattern and value of each definition in a section, and then the program's result if it is there.
fn starts(section: &Section) -> impl Iterator<Item = (Option<PatternId>, ExprId)> {
    let ast = section.home.ast();
    let result = ast.result().filter(|&it| section.span_at_home.contains(ast[it].span.start()));
    let definitions = section.statements().iter().map(|it| (Some(it.pattern), it.value));
    definitions.chain(result.map(|result| (None, result)))
}

/// The same without a result that is only data, in which nothing can be found.
pub(super) fn code(section: &Section) -> impl Iterator<Item = (Option<PatternId>, ExprId)> {
    starts(section)
        .filter(|&(pattern, value)| pattern.is_some() || !is_plain_data(&section.home, value))
}

impl Node {
    /// Those that the summaries know.
    fn statements(&self, summaries: &Summaries) -> impl Iterator<Item = StatementId> {
        let only = self.only_statement.map(|it| it.get() - 1);
        let several = only.is_none().then(|| starts(&self.section)).into_iter().flatten();
        let id_of = |(pattern, value)| summaries.id_of(&self.section.home, pattern, value);
        only.into_iter().chain(several.filter_map(id_of))
    }
}

impl Graph {
    /// What inference finds from each of the file's statements, in order.
    pub(crate) fn inferred(&mut self, snapshot: &Snapshot) -> (Vec<&Finding>, Positions<'_>) {
        let mut summaries = std::mem::take(&mut self.summaries);
        let mut is_present = vec![false; summaries.id_limit()];
        let present = self.nodes.iter().flatten().filter(|_| summaries.id_limit() > 0);
        present
            .flat_map(|node| node.statements(&summaries))
            .for_each(|id| is_present[id as usize] = true);
        let (own, keeps_others) =
            (self.source.id(), !std::mem::take(&mut self.has_outside_changed));
        let gone = summaries.select(|id, home| match home.id() == own {
            true => !is_present[id as usize],
            false => !keeps_others,
        });
        let gone = self.hand_down(&mut summaries, gone);
        summaries.remove_all(&gone);
        summaries.make_room(self.order.len() + 1);
        for node in self.nodes.iter_mut().flatten().filter(|node| !node.is_linked) {
            node.is_linked = true;
            let home = &node.section.home;
            let ids =
                code(&node.section).map(|(pattern, value)| summaries.refresh(home, pattern, value));
            let (count, last) = ids.fold((0, 0), |(count, _), id| (count + 1, id));
            node.only_statement = NonZeroU32::new(last + 1).filter(|_| count == 1);
        }
        summaries.link(&Scope::among(snapshot, &self.node(self.order[0]).section.home, self));
        self.reads.get_mut().clear();
        summaries.update(snapshot, None);
        self.summaries = summaries;

        let nodes = || self.order.iter().map(|&slot| self.node(slot));
        let statements = nodes()
            .flat_map(|node| node.statements(&self.summaries))
            .filter(|_| !snapshot.is_cancelled());
        let findings = self.summaries.findings(statements);
        if findings.is_empty() {
            return (findings, Positions::default());
        }
        (findings, Positions::new(nodes().map(|node| &node.section).collect()))
    }

    /// Lets each new definition take the place of the one that had its name, whose users then need
    /// no new links. Gives the statements that have no heir.
    fn hand_down(&self, summaries: &mut Summaries, mut gone: Vec<StatementId>) -> Vec<StatementId> {
        gone.retain(|&id| {
            let name = summaries.name_of(id).filter(|(home, _)| self.holds(home));
            let heir = name.and_then(|(_, name)| self.top_level(name));
            let Some(TopLevel { home, export: Export { binding, definition }, .. }) = heir else {
                return true;
            };
            let Definition { pattern, value, .. } = definition;
            let is_new =
                pattern == binding && summaries.id_of(home, Some(pattern), value).is_none();
            if is_new {
                summaries.replace(id, home, pattern, value);
            }
            !is_new
        });
        gone
    }
}
