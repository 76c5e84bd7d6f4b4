//! Reading a file for work that needs no lossless tree, which would be the largest part of it.

use crate::ignores::ignore_comments;
use crate::languages::front_end;
use crate::languages::kenpali::FileLowerer;
use crate::languages::kenpali::examples::{Passage, passages};
use crate::parser::{self, Grammar, MAX_FILE_BYTES, Parsed, Stretch};
use crate::sections::borders;
use crate::{
    Comments, IgnoreComment, Language, Lowered, Parse, Sections, Syntax, SyntaxKind as K,
    TextRange, TextSize,
};

/// The tokens and tree of this much text stay in the processor's cache until they are lowered.
const BATCH_BYTES: usize = 32 << 10;

/// What the tree of a file without syntax errors would tell, besides its AST.
#[derive(Debug, Default, PartialEq)]
pub struct Digest {
    /// Where each of its [`Sections`] ends.
    pub section_ends: Vec<TextSize>,
    /// See [`Parse::comments`].
    pub comments: Vec<TextRange>,
    pub ignore_comments: Vec<IgnoreComment>,
}

impl Digest {
    /// Long Kenpali Code is parsed and lowered a batch of statements at a time. A text with a syntax
    /// error gives its parse instead.
    pub fn new(
        text: &str,
        language: Language,
        comments: Comments,
    ) -> Result<(Lowered, Self), Parse> {
        Self::in_batches_of(BATCH_BYTES, text, language, comments)
    }

    /// The answer is the same for any size.
    pub fn in_batches_of(
        bytes: usize,
        text: &str,
        language: Language,
        comments: Comments,
    ) -> Result<(Lowered, Self), Parse> {
        let mut digest = Self::default();
        let has_batches = language.is_code() && (bytes..=MAX_FILE_BYTES).contains(&text.len());
        let lowered = if has_batches {
            let lowerer = FileLowerer::new(text.len(), language, comments);
            let lowered = digest.add_batches(bytes, text, front_end(language).grammar, lowerer);
            digest.section_ends.push(TextSize::of(text));
            lowered.ok_or_else(|| Parse::new(text, language))?
        } else {
            let parse = Parse::new(text, language);
            if !parse.errors().is_empty() {
                return Err(parse);
            }
            digest.add_comments(parse.syntax(), &parse.parsed, text);
            digest.section_ends = Sections::new(&parse).ends();
            parse.lower(comments)
        };
        Ok((lowered, digest))
    }

    fn add_batches(
        &mut self,
        bytes: usize,
        text: &str,
        grammar: &'static dyn Grammar,
        mut lowerer: FileLowerer,
    ) -> Option<Lowered> {
        let mut start = TextSize::new(0);
        loop {
            let batch = batch_at(text, start, bytes, grammar).filter(|it| it.errors.is_empty())?;
            let root = batch.tree.root_at(start);
            self.add_comments(root, &batch, text);
            self.section_ends
                .extend(borders(root.children(), start > 0.into()).map(|it| it.offset));
            start = root.range().end();
            if start == TextSize::of(text) {
                return Some(lowerer.finish(root, &batch.comments));
            }
            lowerer.add(root, &batch.comments);
        }
    }

    fn add_comments(&mut self, root: Syntax<'_>, parsed: &Parsed, text: &str) {
        self.comments.extend(passages(&parsed.comments).map(Passage::span));
        self.ignore_comments.extend(ignore_comments(root, &parsed.comments, text));
    }
}

/// Top-level statements of at least `bytes`, or else all the rest, unless that is unbalanced.
///
/// Where a statement ends is a guess, which the parser refuses if it is inside a bracket, string or
/// comment. Each attempt is at least twice the last, so that failing costs linear time in all.
fn batch_at(
    text: &str,
    start: TextSize,
    mut bytes: usize,
    grammar: &'static dyn Grammar,
) -> Option<Parsed> {
    loop {
        let end = likely_statement_end(text, usize::from(start) + bytes).unwrap_or(text.len());
        let (range, reaches_end) = (parser::span(start.into()..end), end == text.len());
        let stretch = Stretch { list: K::Root, nesting: 0, range, reaches_end };
        let batch = parser::parse_stretch(text, &stretch, grammar);
        if batch.is_some() || reaches_end {
            return batch;
        }
        bytes = 2 * usize::from(range.len());
    }
}

/// After the first `;` from an offset on that ends its line, above one that is not indented. So no
/// comment speaks of a line in another batch.
fn likely_statement_end(text: &str, from: usize) -> Option<usize> {
    let ends_statement = |rest: &[u8]| match rest {
        [b';', b'\r', b'\n', next, ..] | [b';', b'\n', next, ..] => !matches!(next, b' ' | b'\t'),
        _ => false,
    };
    let from = text.ceil_char_boundary(from);
    let mut semicolons = text[from..].match_indices(';').map(|(at, _)| from + at);
    semicolons.find(|&at| ends_statement(&text.as_bytes()[at..])).map(|at| at + 1)
}
