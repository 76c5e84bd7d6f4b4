//! What the shared parser asks of a language.

use std::ops::Range;

use super::tokens::{self, Token};
use super::{MAX_NESTING, Parser, lexer};
use crate::ast::literal::Escapes;
use crate::{Diagnostic, SyntaxKind as K, TextRange};

pub(crate) trait Grammar {
    /// The kind and end of the token at `start`.
    #[inline]
    fn token(&self, text: &str, start: usize) -> (K, usize) {
        lexer::token(text, start)
    }

    /// A method, so that each grammar gets a loop with its own lexer inlined.
    fn lex(&self, text: &str, range: Range<usize>) -> Vec<Token> {
        tokens::lex(text, range, |text, start| self.token(text, start))
    }

    fn document(&self, parser: &mut Parser<'_>) {
        parser.items(true);
    }

    /// Parses one item of the list that the parser is in, with its separator, and gives its kind.
    fn item(&self, parser: &mut Parser<'_>) -> K;

    /// Reports what may not end a list. `last` is the kind of its last item.
    fn end_list(&self, parser: &mut Parser<'_>, last: Option<K>);

    /// What the bracket at `index` opens where an expression is expected.
    fn list_opened_at(&self, parser: &Parser<'_>, index: usize) -> K;

    /// Whether a definition starts at the next token. Recovery stops there.
    fn at_definition(&self, parser: &Parser<'_>) -> bool;

    /// The error for a token that the language does not have.
    fn unknown(&self, text: &str, range: TextRange) -> Diagnostic;

    fn comment_error(&self, parser: &Parser<'_>, kind: K, range: TextRange) -> Option<Diagnostic>;

    /// The error for a [`K::BadName`].
    fn name_error(&self, text: &str, range: TextRange) -> Option<Diagnostic>;

    /// The error for a word that is used as another language's keyword.
    fn keyword_error(&self, _word: &str, _range: TextRange) -> Option<Diagnostic> {
        None
    }

    /// The kind of list that a whole text is.
    fn root(&self) -> K {
        K::Root
    }

    /// Whether the root's items can be parsed one by one.
    fn has_root_items(&self) -> bool {
        true
    }

    /// Whether a list can be parsed again without what is around it.
    fn is_incremental(&self) -> bool {
        true
    }

    /// Whether a call is a step of a loose pipeline, as in Kenpali 0.17.
    fn has_loose_calls(&self) -> bool {
        false
    }

    fn escapes(&self) -> Escapes {
        Escapes::Kenpali
    }

    /// Whether the root holds only definitions.
    fn is_module(&self) -> bool {
        false
    }

    fn has_raw_strings(&self) -> bool {
        false
    }

    fn max_nesting(&self) -> u32 {
        MAX_NESTING
    }
}
