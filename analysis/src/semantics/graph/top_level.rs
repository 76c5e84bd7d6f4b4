//! What a section may ask about the rest of its file.

use std::sync::Arc;

use kenpali_eval::library::Types;
use kenpali_syntax::ast::PatternId;
use kenpali_syntax::{TextRange, TextSize};
use lean_string::LeanStr;

use super::{Outside, Section};
use crate::semantics::infer::written_types;
use crate::workspace::{Export, File, Snapshot};

/// The definition that a top-level name means. A section that looks into another's code must have
/// come by it through [`Neighbours::followed`].
#[derive(Clone, Copy)]
pub(crate) struct TopLevel<'a> {
    pub(crate) home: &'a Arc<File>,
    pub(crate) export: Export,
    /// Where its statement starts in the present version.
    pub(crate) start: TextSize,
    /// Which of its home's statements that is.
    pub(super) statement: u32,
    /// In the whole file. A section may rely on this only for its own names.
    pub(crate) use_count: u32,
}

impl TopLevel<'_> {
    /// The class of its value, if that is written out.
    pub(crate) fn types(&self) -> Option<Types> {
        let Export { binding, definition } = self.export;
        written_types(&self.home.ast()[definition.value].kind)
            .filter(|_| definition.pattern == binding)
    }

    pub(crate) fn is_in(&self, section: &Section) -> bool {
        Arc::ptr_eq(self.home, &section.home) && section.statements.contains(&self.statement)
    }

    pub(crate) fn is(&self, section: &Section, binding: PatternId) -> bool {
        self.is_in(section) && self.export.binding == binding
    }
}

/// All the sections of one file.
pub(in crate::semantics) trait Neighbours {
    fn holds(&self, file: &File) -> bool;

    fn top_level(&self, name: &LeanStr) -> Option<TopLevel<'_>>;

    /// The same, given the top-level binding that the name has in its own home.
    fn resolved_top_level(
        &self,
        name: &LeanStr,
        binding: Option<PatternId>,
    ) -> Option<TopLevel<'_>>;

    /// The same, for a section that goes on to read the definition's code.
    fn followed(&self, name: &LeanStr, binding: Option<PatternId>) -> Option<TopLevel<'_>> {
        self.resolved_top_level(name, binding)
    }

    /// Those that are written, in order.
    fn top_level_names(&self) -> Vec<&str>;

    /// Hears that the section at hand has read something outside the file.
    fn note(&self, snapshot: &Snapshot, read: Outside);

    /// Where a span has moved to, if it is in a definition that the section at hand has read.
    fn present(&self, home: &File, span: TextRange) -> Option<TextRange>;
}
