//! The result of parsing a file in any language.

use std::fmt;
use std::sync::Arc;

use crate::ast::Ast;
use crate::languages::kenpali::examples::{Passage, passages};
use crate::languages::{front_end, json};
use crate::parser::{self, Grammar, Parsed};
use crate::{Comments, Diagnostic, Edit, Language, Lowered, Names, Syntax, TextRange, reparse};

/// A lossless tree and its syntax errors.
#[derive(Clone)]
pub struct Parse {
    pub(crate) language: Language,
    pub(crate) parsed: Arc<Parsed>,
}

impl Parse {
    pub fn new(text: &str, language: Language) -> Self {
        Self { language, parsed: parser::parse_file(text, front_end(language).grammar).into() }
    }

    /// The parse of `new_text`, which is this parse's text after `edit`. It shares with this one
    /// all that the edit cannot have changed.
    pub fn reparse(&self, edit: &Edit, new_text: &str) -> Self {
        let language = self.language;
        match reparse::reparse(&self.parsed, edit, new_text, self.grammar()) {
            Some(parsed) => Self { language, parsed: parsed.into() },
            None => Self::new(new_text, language),
        }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    pub fn errors(&self) -> &[Diagnostic] {
        &self.parsed.errors
    }

    /// The root of the tree.
    pub fn syntax(&self) -> Syntax<'_> {
        self.parsed.syntax()
    }

    /// Each comment, without its line end, in order. An example over several lines is one.
    pub fn comments(&self) -> Vec<TextRange> {
        passages(&self.parsed.comments).map(Passage::span).collect()
    }

    pub fn lower(&self, comments: Comments) -> Lowered {
        (front_end(self.language).lower)(&self.parsed, self.language, comments)
    }

    /// Warns if the dialect of Kenpali JSON was guessed, and the guess matters.
    pub fn dialect_warning(&self, ast: &Ast, names: &Names) -> Option<Diagnostic> {
        let is_guessed = self.language == Language::KenpaliJson && self.errors().is_empty();
        is_guessed.then(|| json::ambiguity(&self.parsed, ast, names))?
    }

    pub(crate) fn text(&self) -> String {
        self.syntax().tokens().map(Syntax::text).collect()
    }

    pub(crate) fn grammar(&self) -> &'static dyn Grammar {
        front_end(self.language).grammar
    }
}

impl fmt::Debug for Parse {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Parse");
        fields.field("language", &self.language).field("errors", &self.errors());
        fields.finish_non_exhaustive()
    }
}
