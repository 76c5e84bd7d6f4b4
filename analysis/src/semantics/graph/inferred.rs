//! Keeping the summaries of inference in step with the sections.

use std::sync::Arc;

use kenpali_syntax::{TextRange, TextSize};

use super::{Graph, Section};
use crate::semantics::Scope;
use crate::semantics::forms::is_plain_data;
use crate::semantics::infer::Finding;
use crate::workspace::{File, Snapshot};

/// Tells where the spans of the sections' homes are in the present version.
#[derive(Default)]
pub(crate) struct Positions<'a> {
    sections: Vec<&'a Section>,
}

impl Positions<'_> {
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

impl Graph {
    /// What inference finds from each of the file's statements, in order.
    pub(crate) fn inferred(&mut self, snapshot: &Snapshot) -> (Vec<&Finding>, Positions<'_>) {
        let mut summaries = std::mem::take(&mut self.summaries);
        let mut is_present = vec![false; summaries.id_limit()];
        for &id in self.nodes.iter().flatten().flat_map(|node| &node.statements) {
            is_present[id as usize] = true;
        }
        let (own, keeps_others) =
            (self.source.id(), !std::mem::take(&mut self.has_outside_changed));
        summaries.retain(|id, home| match home.id() == own {
            true => is_present[id as usize],
            false => keeps_others,
        });
        summaries.make_room(self.order.len() + 1);
        for node in self.nodes.iter_mut().flatten().filter(|node| !node.is_linked) {
            node.is_linked = true;
            node.statements.iter().for_each(|&id| summaries.relink(id));
            let Section { home, span_at_home, .. } = &node.section;
            if node.statements.is_empty() {
                let definitions =
                    node.section.statements().iter().map(|it| (Some(it.pattern), it.value));
                let result = home.ast().result().filter(|&it| {
                    span_at_home.contains(home.ast()[it].span.start()) && !is_plain_data(home, it)
                });
                let all = definitions.chain(result.map(|result| (None, result)));
                node.statements = all.map(|(it, value)| summaries.add(home, it, value)).collect();
            }
        }
        summaries.link(&Scope::in_graph(snapshot, &self.node(self.order[0]).section.home, self));
        self.reads.get_mut().clear();
        summaries.update(snapshot, None);
        self.summaries = summaries;

        let nodes = || self.order.iter().map(|&slot| self.node(slot));
        let statements =
            nodes().flat_map(|node| &node.statements).filter(|_| !snapshot.is_cancelled());
        let findings = self.summaries.findings(statements.copied());
        if findings.is_empty() {
            return (findings, Positions::default());
        }
        let mut sections: Vec<_> = nodes().map(|node| &node.section).collect();
        sections.sort_by_key(|section| Positions::key(section));
        (findings, Positions { sections })
    }
}
