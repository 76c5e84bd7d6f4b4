//! The code that must stay as it is written, because laying it out would change what an ignore
//! comment covers.

use crate::tree::view::List;
use crate::{Directive, Parse, Syntax, SyntaxKind as K, TextRange};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// The fewest elements or statements that start a line.
    Nearest,
    TopLevel,
}

/// What each ignore comment covers, in a form that no layout changes.
pub(super) struct Coverage {
    /// The tokens at which a finding can start.
    words: Vec<TextRange>,
    /// Each comment, with the indexes of the words that it covers.
    comments: Vec<(TextRange, std::ops::Range<usize>)>,
}

impl Coverage {
    pub(super) fn of(parse: &Parse, text: &str) -> Self {
        let is_word = |token: &Syntax<'_>| match token.kind() {
            K::Comment => Directive::of(token.text()).is_some_and(|(it, _)| it.is_run()),
            K::Comma | K::Semicolon => false,
            kind => !kind.is_trivia() && !kind.is_closer(),
        };
        let words: Vec<_> = parse.syntax().tokens().filter(is_word).map(Syntax::range).collect();
        let comments = parse.ignore_comments(text).into_iter().map(|comment| {
            let first = words.partition_point(|word| word.start() < comment.covers.start());
            let end = words.partition_point(|word| word.start() <= comment.covers.end());
            (comment.span, if first < end { first..end } else { 0..0 })
        });
        Self { comments: comments.collect(), words }
    }

    /// The code around each comment that covers something else in `formatted`.
    pub(super) fn pins(&self, formatted: &Self, root: Syntax<'_>, reach: Reach) -> Vec<TextRange> {
        let pairs = self.comments.iter().zip(&formatted.comments);
        let changed = pairs.filter(|((_, old), (_, new))| old != new);
        let pins = changed.filter_map(|((comment, old), (_, new))| {
            let ends = [old, new].into_iter().filter(|words| !words.is_empty());
            let words = ends.map(|it| self.words[it.start].cover(self.words[it.end - 1]));
            // A separator that moves before a comment can leave that on a line of its own.
            let before =
                self.words[..self.words.partition_point(|it| it.end() <= comment.start())].last();
            let words = words.chain(before.copied().filter(|_| reach == Reach::TopLevel));
            items_around(root, words.reduce(TextRange::cover)?, *comment, reach)
        });
        pins.collect()
    }
}

/// The items of one list that hold some words, and a comment unless that lies between them.
fn items_around(
    root: Syntax<'_>,
    words: TextRange,
    comment: TextRange,
    reach: Reach,
) -> Option<TextRange> {
    let whole = words.cover(comment);
    let holders = std::iter::successors(Some(root), |around| {
        around.children().find(|child| child.range().contains_range(whole))
    });
    let lists = holders
        .filter(|it| it.kind() == K::Root || (it.kind().is_list() && reach == Reach::Nearest));
    let runs = lists.filter_map(|list| {
        let spans =
            List(list).items().map(|it| it.separator.map_or(it.span, |end| it.span.cover(end)));
        let run = spans.filter(|it| it.intersect(whole).is_some()).reduce(TextRange::cover)?;
        (list.kind() == K::Root || run.contains_range(words)).then_some(run)
    });
    runs.last()
}

/// In order, and without overlaps.
pub(super) fn merged(mut pins: Vec<TextRange>) -> Vec<TextRange> {
    pins.sort_by_key(|pin| pin.start());
    pins.dedup_by(|later, earlier| {
        let overlaps = later.start() < earlier.end();
        if overlaps {
            *earlier = earlier.cover(*later);
        }
        overlaps
    });
    pins
}
