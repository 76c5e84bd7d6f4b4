//! The result of parsing a file, and the choice of front end for each language.

use std::fmt;

use rowan::{GreenNode, GreenToken};

use crate::lower::{self, Comments, Lowered};
use crate::parser::{self, Grammar, Parsed};
use crate::tree::Tree;
use crate::{Diagnostic, Edit, Language, Syntax, SyntaxKind, TextRange, json, reparse};

pub const MAX_FILE_BYTES: usize = 64 << 20;

/// A lossless tree and its syntax errors.
#[derive(Clone)]
pub struct Parse {
    language: Language,
    pub(crate) parsed: Parsed,
}

impl Parse {
    pub fn new(text: &str, language: Language) -> Self {
        let parsed = if text.len() > MAX_FILE_BYTES {
            too_large(text)
        } else {
            parser::parse(text, 0..text.len(), grammar(language))
        };
        Self { language, parsed }
    }

    /// The parse of `new_text`, which is this parse's text after `edit`. It shares with this one
    /// all that the edit cannot have changed.
    pub fn reparse(&self, edit: &Edit, new_text: &str) -> Self {
        let language = self.language;
        match reparse::reparse(&self.parsed, edit, new_text, grammar(language)) {
            Some(parsed) => Self { language, parsed },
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
        self.parsed.tree.root_at(0.into())
    }

    /// Each `//` comment, without its line end, in order.
    pub fn comments(&self) -> Vec<TextRange> {
        let comments = self.parsed.comments.iter();
        comments.map(|(start, token)| TextRange::at(*start, token.text_len())).collect()
    }

    pub fn lower(&self, comments: Comments) -> Lowered {
        match self.language {
            Language::Kenpali | Language::KenpaliModule => lower::code(self, comments),
            Language::Ejson => crate::ejson::lower(self),
            _ => json::lower(self),
        }
    }
}

impl fmt::Debug for Parse {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Parse");
        fields.field("language", &self.language).field("errors", &self.errors());
        fields.finish_non_exhaustive()
    }
}

pub(crate) fn grammar(language: Language) -> Grammar {
    match language {
        Language::Kenpali => Grammar::Program,
        Language::KenpaliModule => Grammar::Module,
        Language::Ejson => Grammar::Ejson,
        _ => Grammar::Json,
    }
}

fn too_large(text: &str) -> Parsed {
    let token = GreenToken::new(SyntaxKind::Unknown.into(), text);
    let skipped = GreenNode::new(SyntaxKind::Error.into(), [token.into()]);
    let message = format!("this file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    Parsed {
        tree: Tree::new(GreenNode::new(SyntaxKind::Root.into(), [skipped.into()]), 0),
        errors: vec![Diagnostic::error("fileTooLarge", TextRange::default(), message)],
        anchors: vec![0.into()],
        comments: Vec::new(),
        is_balanced: false,
    }
}
