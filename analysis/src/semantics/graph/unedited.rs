//! A file that no edit will follow. It has the sections and the answers of a graph, but keeps
//! nothing for later, so each section exists only while it is linted.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::Arc;

use kenpali_syntax::ast::PatternId;
use kenpali_syntax::{Sections, TextRange, TextSize};
use lean_string::LeanStr;

use super::inferred::code;
use super::{Neighbours, Outside, Positions, Report, Section, TopLevel};
use crate::semantics::Scope;
use crate::semantics::infer::{Finding, Summaries};
use crate::workspace::{Export, File, Snapshot};

pub(crate) struct Unedited<'a> {
    section_ends: Cow<'a, [TextSize]>,
    /// All of its sections as one.
    whole: Section,
    /// For each top-level binding, which statement makes it.
    statements: OnceCell<Vec<u32>>,
}

impl<'a> Unedited<'a> {
    pub(crate) fn of(file: &'a Arc<File>) -> Option<Self> {
        let section_ends = match file.digest() {
            Some(digest) => Cow::from(&digest.section_ends),
            None => file.is_unedited().then(|| Sections::new(file.parse()).ends())?.into(),
        };
        Some(Self { section_ends, whole: Section::whole(file), statements: OnceCell::new() })
    }

    /// See [`super::Graph::reports`].
    pub(crate) fn reports(
        &self,
        snapshot: &Snapshot,
        budget: usize,
        lint: impl Fn(&Scope<'_>, &Section, bool) -> Report,
        mut visit: impl FnMut(&Section, &Report),
    ) {
        let (scope, mut spent) = (Scope::among(snapshot, &self.whole.home, self), 0);
        let sections = Section::all(&self.whole.home, self.section_ends.iter().copied());
        for section in sections.take_while(|_| !snapshot.is_cancelled()) {
            let report = lint(&scope, &section, spent <= budget);
            if report != Report::default() {
                spent += report.suggesting.map_or(0, |(_, work)| work);
                visit(&section, &report);
            }
        }
    }

    /// What inference finds from each of the file's statements, in order.
    pub(crate) fn inferred(&self, snapshot: &Snapshot) -> Vec<Finding> {
        let (file, mut summaries) = (&self.whole.home, Summaries::for_findings_alone());
        summaries.make_room(self.whole.statements().len() + 1);
        code(&self.whole).for_each(|(pattern, value)| _ = summaries.add(file, pattern, value));
        let own = 0..summaries.id_limit() as u32;
        summaries.link(&Scope::among(snapshot, file, self));
        summaries.update(snapshot, None);
        summaries.findings(own).into_iter().cloned().collect()
    }

    pub(crate) fn positions(&self) -> Positions<'_> {
        Positions::new(vec![&self.whole])
    }

    fn definition_of(&self, binding: PatternId) -> TopLevel<'_> {
        let (home, ast) = (&self.whole.home, self.whole.home.ast());
        let statements = self.statements.get_or_init(|| {
            let mut statements = vec![0; ast.patterns().len()];
            for (statement, definition) in (0..).zip(ast.top_level()) {
                ast.for_each_binding(definition.pattern, &mut |it, _| {
                    statements[it.index()] = statement
                });
            }
            statements
        });
        let statement = statements[binding.index()];
        let definition = ast.top_level()[statement as usize];
        let (export, use_count) = (Export { binding, definition }, home.names().use_count(binding));
        TopLevel { home, export, start: definition.span.start(), statement, use_count }
    }
}

impl Neighbours for Unedited<'_> {
    fn holds(&self, file: &File) -> bool {
        file.id() == self.whole.home.id()
    }

    fn top_level(&self, name: &LeanStr) -> Option<TopLevel<'_>> {
        Some(self.definition_of(self.whole.home.exports().get(name)?.binding))
    }

    fn resolved_top_level(
        &self,
        name: &LeanStr,
        binding: Option<PatternId>,
    ) -> Option<TopLevel<'_>> {
        match self.whole.home.names().errors.is_empty() {
            true => binding.map(|binding| self.definition_of(binding)),
            // It may be the second definition of its name.
            false => self.top_level(name),
        }
    }

    fn top_level_names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.whole.for_each_written_name(|name| names.push(name.as_str()));
        names
    }

    fn note(&self, _: &Snapshot, _: Outside) {}

    fn present(&self, _: &File, _: TextRange) -> Option<TextRange> {
        None
    }
}
