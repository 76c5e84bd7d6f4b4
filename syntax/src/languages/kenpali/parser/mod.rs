//! The grammar of Kenpali Code.

mod expressions;
mod habits;
mod lexical;
mod patterns;
mod statements;
mod version_017;

use crate::ast::literal::Escapes;
use crate::parser::{Grammar, Parser, lexer};
use crate::{Diagnostic, SyntaxKind as K, TextRange};

#[derive(PartialEq)]
pub(crate) enum Code {
    Program,
    Module,
    /// What stands between a call's parentheses.
    Arguments,
    Program017,
}

impl Grammar for Code {
    #[inline]
    fn token(&self, text: &str, start: usize) -> (K, usize) {
        match self {
            Self::Program017 => version_017::token(text, start),
            _ => lexer::token(text, start),
        }
    }

    fn item(&self, parser: &mut Parser<'_>) -> K {
        match parser.list {
            K::Root | K::Group => parser.statement(),
            K::Array | K::Object | K::Arguments => parser.separated(Parser::element),
            _ => parser.separated(Parser::pattern_item),
        }
    }

    fn end_list(&self, parser: &mut Parser<'_>, last: Option<K>) {
        let is_program = parser.list == K::Root && matches!(self, Self::Program | Self::Program017);
        let needs_result = is_program || parser.list == K::Group;
        if needs_result && (last.is_none() || parser.follows_separator()) {
            parser.missing_result(last);
        }
    }

    fn list_opened_at(&self, parser: &Parser<'_>, index: usize) -> K {
        parser.list_opened_at(index)
    }

    fn at_definition(&self, parser: &Parser<'_>) -> bool {
        parser.at_definition()
    }

    fn unknown(&self, text: &str, range: TextRange) -> Diagnostic {
        habits::unknown(text, range)
    }

    fn comment_error(&self, parser: &Parser<'_>, kind: K, range: TextRange) -> Option<Diagnostic> {
        (kind == K::BadComment).then(|| {
            let rest = parser.text[range.end().into()..].trim_start_matches([' ', '\t']);
            let ends_line = rest.is_empty() || rest.starts_with(['\n', '\r']);
            lexical::bad_comment(&parser.text[range], range, ends_line)
        })
    }

    fn name_error(&self, text: &str, range: TextRange) -> Option<Diagnostic> {
        Some(lexical::bad_name(text, range))
    }

    fn keyword_error(&self, word: &str, range: TextRange) -> Option<Diagnostic> {
        habits::keyword(word, range)
    }

    fn root(&self) -> K {
        if *self == Self::Arguments { K::Arguments } else { K::Root }
    }

    fn is_module(&self) -> bool {
        *self == Self::Module
    }

    /// One comma more or less turns a group into a point-free call.
    fn is_incremental(&self) -> bool {
        *self != Self::Program017
    }

    fn has_loose_calls(&self) -> bool {
        *self == Self::Program017
    }

    fn escapes(&self) -> Escapes {
        if *self == Self::Program017 { Escapes::Json } else { Escapes::Kenpali }
    }

    fn has_raw_strings(&self) -> bool {
        true
    }
}

impl Parser<'_> {
    /// What the bracket at `index` opens where an expression is expected, going by its contents.
    fn list_opened_at(&self, index: usize) -> K {
        let opener = self.tokens[index];
        let indexes = std::iter::successors(Some(index + 1), |&at| Some(self.after(at)));
        let kinds =
            indexes.take_while(|&at| at < opener.limit as usize).map(|at| self.tokens[at].kind);
        let is_telling = |kind: &K| matches!(kind, K::Comma | K::Colon | K::Semicolon | K::Unknown);
        match opener.kind {
            K::OpenBracket => K::Array,
            K::OpenBrace if kinds.clone().find(is_telling) == Some(K::Semicolon) => K::Group,
            K::OpenBrace if self.is_foreign_keyword(index + 1) => K::Group,
            K::OpenBrace => K::Object,
            _ => {
                let is_list = matches!(kinds.clone().next(), None | Some(K::Star | K::DoubleStar))
                    || matches!(kinds.clone().find(is_telling), Some(K::Comma | K::Colon));
                let is_block = !is_list || kinds.clone().any(|kind| kind == K::Semicolon);
                if is_block { K::Group } else { K::Parameters }
            }
        }
    }
}
