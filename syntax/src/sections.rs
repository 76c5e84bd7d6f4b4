//! Cutting Kenpali Code into sections that can be lowered and compared one by one.

use std::ops::Range;
use std::sync::Arc;

use rowan::{GreenNode, GreenNodeData, GreenTokenData, NodeOrToken};

use crate::parser::Parsed;
use crate::parser::sharing::address;
use crate::tree::Tree;
use crate::{Diagnostic, Parse, Syntax, SyntaxKind as K, TextRange, TextSize, with_stack};

type Child<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

/// Whole lines that hold a top-level statement or a program's result, with the comments above it.
/// Those that share a line share a section.
#[derive(Clone, Debug, PartialEq)]
struct Lines {
    span: TextRange,
    /// Of the root.
    children: Range<u32>,
    /// An item starts with the trivia before it. This many tokens of the first child end the
    /// section above, and this many of the child after the last end this one.
    given_tokens: u32,
    taken_tokens: u32,
}

impl Lines {
    fn all(parsed: &Parsed) -> Self {
        let (span, count) = (parsed.syntax().range(), parsed.tree.green().children().len());
        Self { span, children: 0..count as u32, given_tokens: 0, taken_tokens: 0 }
    }
}

/// A parse, cut into sections.
#[derive(Clone)]
pub struct Sections {
    parse: Parse,
    lines: Arc<Vec<Lines>>,
    /// The index of each error, in order of where they start.
    errors_by_start: Vec<(TextSize, usize)>,
}

impl Sections {
    /// Any other language than Kenpali Code has a single section.
    pub fn new(parse: &Parse) -> Self {
        let (all, mut lines) = (Lines::all(&parse.parsed), Vec::new());
        if parse.language().is_code() {
            lines.reserve(all.children.len());
            cut(&parse.parsed, all, &mut lines);
        } else {
            lines.push(all);
        }
        Self::of_lines(parse, lines)
    }

    /// Those of another version, and the sections of each version between the ones that they have
    /// in common at their two ends. It takes no look into what reparsing has left alone.
    pub fn changed_to(&self, parse: &Parse) -> (Self, [Range<usize>; 2]) {
        let (new, mut start, mut at_end) = match parse.language().is_code() {
            true => self.cut_again(parse),
            false => (Self::new(parse), 0, 0),
        };
        // The same trees may have other errors.
        if !self.errors_by_start.is_empty() || !new.errors_by_start.is_empty() {
            (start, at_end) = (0, 0);
        }
        let counts = [self.count(), new.count()];
        let fewest = counts[0].min(counts[1]);
        start += (start..fewest - at_end).take_while(|&it| self.is_like(it, &new, it)).count();
        let is_same_from_end =
            |&back: &usize| self.is_like(counts[0] - back, &new, counts[1] - back);
        at_end += (at_end + 1..=fewest - start).take_while(is_same_from_end).count();
        (new, counts.map(|count| start..count - at_end))
    }

    /// With how many sections at the start and at the end are taken over. The border between two
    /// sections depends only on the child on each side of it.
    fn cut_again(&self, parse: &Parse) -> (Self, usize, usize) {
        let [old, new] =
            [&self.parse, parse].map(|it| it.parsed.tree.green().children().map(address));
        let is_shared = |(old, new): &(usize, usize)| old == new;
        let leading = old.clone().zip(new.clone()).take_while(is_shared).count();
        let from_end = old.clone().rev().zip(new.clone().rev());
        let trailing =
            from_end.take(old.len().min(new.len()) - leading).take_while(is_shared).count();
        let start = self.lines.partition_point(|it| (it.children.end as usize) < leading);
        let end =
            self.lines.partition_point(|it| it.children.start as usize <= old.len() - trailing);

        let (before, after) = (Lines::all(&self.parse.parsed), Lines::all(&parse.parsed));
        let offset = |it: TextSize| it + after.span.end() - before.span.end();
        let index = |it: u32| it + after.children.end - before.children.end;
        let (first, last) = (&self.lines[start], &self.lines[end - 1]);
        let between = Lines {
            span: TextRange::new(first.span.start(), offset(last.span.end())),
            children: first.children.start..index(last.children.end),
            given_tokens: first.given_tokens,
            taken_tokens: last.taken_tokens,
        };
        let mut lines = Vec::with_capacity(new.len());
        lines.extend_from_slice(&self.lines[..start]);
        cut(&parse.parsed, between, &mut lines);
        lines.extend(self.lines[end..].iter().map(|it| Lines {
            span: TextRange::at(offset(it.span.start()), it.span.len()),
            children: index(it.children.start)..index(it.children.end),
            ..*it
        }));
        (Self::of_lines(parse, lines), start, self.count() - end)
    }

    fn of_lines(parse: &Parse, lines: Vec<Lines>) -> Self {
        let starts = parse.errors().iter().map(|error| error.span.start());
        let mut errors_by_start: Vec<_> = starts.zip(0..).collect();
        errors_by_start.sort();
        Self { parse: parse.clone(), lines: lines.into(), errors_by_start }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors_by_start.is_empty()
    }

    /// At least one.
    pub fn count(&self) -> usize {
        self.lines.len()
    }

    /// Where each one ends.
    pub fn ends(&self) -> Vec<TextSize> {
        self.lines.iter().map(|lines| lines.span.end()).collect()
    }

    /// Together they cover the text.
    pub fn span(&self, section: usize) -> TextRange {
        self.lines[section].span
    }

    /// Whether two sections lower alike: they have the same trees, and errors that start at the same
    /// places.
    pub fn is_like(&self, section: usize, other: &Self, other_section: usize) -> bool {
        let (lines, other_lines) = (&self.lines[section], &other.lines[other_section]);
        let errors = self.errors_in(lines).map(|it| it.span.start() - lines.span.start());
        let other_errors =
            other.errors_in(other_lines).map(|it| it.span.start() - other_lines.span.start());
        // A result that stands alone may be a block, whose definitions are then the top level.
        (self.count() == 1) == (other.count() == 1)
            && lines.span.len() == other_lines.span.len()
            && lines.children.len() == other_lines.children.len()
            && lines.taken_tokens == other_lines.taken_tokens
            && (self.shares_children(lines, other, other_lines)
                || self.have_alike_children(lines, other, other_lines))
            && errors.eq(other_errors)
    }

    /// Some sections as a file of their own, which shares their trees.
    pub fn excerpt(&self, sections: Range<usize>) -> Parse {
        let (first, last) = (&self.lines[sections.start], &self.lines[sections.end - 1]);
        let span = first.span.cover(last.span);
        let children = first.children.start..last.children.end;
        let lines = Lines { span, children, taken_tokens: last.taken_tokens, ..*first };
        let moved = |offset: TextSize| offset.clamp(span.start(), span.end()) - span.start();
        let moved_span = |it: TextRange| TextRange::new(moved(it.start()), moved(it.end()));

        let whole = &self.parse.parsed;
        let own = self.children(&lines).enumerate().map(|(index, child)| match child {
            NodeOrToken::Node(item) if index == 0 => {
                let kept =
                    item.children().skip(lines.given_tokens as usize).map(|it| it.to_owned());
                GreenNode::new(item.kind(), kept).into()
            }
            child => child.to_owned(),
        });
        let all: Vec<_> = own.chain(self.taken_tokens(&lines).map(|it| it.to_owned())).collect();
        let root = GreenNode::new(K::Root.into(), all);
        let errors = self.errors_in(&lines).map(|error| error.clone().map_spans(moved_span));
        let errors: Vec<_> = errors.collect();
        let before = |offset| whole.comments.partition_point(|comment| comment.start < offset);
        let comments = whole.comments[before(span.start())..before(span.end())].iter();
        let parsed = Parsed {
            tree: Tree::new(root, whole.tree.nesting),
            anchors: errors.iter().map(|error| error.span.start()).collect(),
            errors,
            comments: comments.map(|it| it.moved_to(moved(it.start))).collect(),
            is_balanced: false,
            follows_statements: sections.start > 0,
        };
        Parse { language: self.parse.language(), parsed: parsed.into() }
    }

    /// This is so of all that reparsing has left alone, and takes no look into any of it.
    fn shares_children(&self, lines: &Lines, other: &Self, other_lines: &Lines) -> bool {
        let child = |sections: &Self, index| {
            sections.parse.parsed.tree.green().children().nth(index).map(address)
        };
        lines.given_tokens == other_lines.given_tokens
            && (0..=lines.children.len()).all(|index| {
                child(self, lines.children.start as usize + index)
                    == child(other, other_lines.children.start as usize + index)
            })
    }

    fn have_alike_children(&self, lines: &Lines, other: &Self, other_lines: &Lines) -> bool {
        let mut pairs = self.children(lines).zip(other.children(other_lines));
        let starts_alike = match pairs.next() {
            Some((NodeOrToken::Node(left), NodeOrToken::Node(right))) => {
                are_alike_from([left, right], [lines.given_tokens, other_lines.given_tokens])
            }
            first => first.is_none_or(are_alike),
        };
        let endings = self.taken_tokens(lines).zip(other.taken_tokens(other_lines));
        starts_alike && pairs.chain(endings).all(are_alike)
    }

    fn taken_tokens(&self, lines: &Lines) -> impl Iterator<Item = Child<'_>> {
        let next = self.parse.parsed.tree.green().children().nth(lines.children.end as usize);
        let next = next.and_then(NodeOrToken::into_node);
        next.into_iter().flat_map(GreenNodeData::children).take(lines.taken_tokens as usize)
    }

    fn children(&self, lines: &Lines) -> impl ExactSizeIterator<Item = Child<'_>> {
        let all = self.parse.parsed.tree.green().children();
        all.skip(lines.children.start as usize).take(lines.children.len())
    }

    /// An error at the very end of the text belongs to the last lines.
    fn errors_in(&self, lines: &Lines) -> impl Iterator<Item = &Diagnostic> {
        let before = |offset| self.errors_by_start.partition_point(|&(start, _)| start < offset);
        let is_last = self.lines.last().is_some_and(|last| last.span.end() == lines.span.end());
        let end = if is_last { self.errors_by_start.len() } else { before(lines.span.end()) };
        let inside = &self.errors_by_start[before(lines.span.start())..end];
        inside.iter().map(|&(_, index)| &self.parse.errors()[index])
    }
}

fn cut(parsed: &Parsed, mut rest: Lines, sections: &mut Vec<Lines>) {
    let children = parsed.tree.green().children().skip(rest.children.start as usize);
    let first = children.clone().next().and_then(NodeOrToken::into_node);
    let given =
        first.into_iter().flat_map(GreenNodeData::children).take(rest.given_tokens as usize);
    let mut offset = rest.span.start() - given.map(|it| it.text_len()).sum::<TextSize>();
    let placed = children.take(rest.children.len()).map(|child| {
        let child = Syntax::new(child, offset);
        offset = child.range().end();
        child
    });
    let first_child = rest.children.start;
    for Border { child, tokens, offset } in borders(placed, false) {
        let span = TextRange::new(rest.span.start(), offset);
        let children = rest.children.start..first_child + child;
        sections.push(Lines { span, children, taken_tokens: tokens, ..rest });
        rest.span = TextRange::new(offset, rest.span.end());
        (rest.children.start, rest.given_tokens) = (first_child + child, tokens);
    }
    sections.push(rest);
}

/// Where a section starts: after so many tokens of a child of the root.
pub(crate) struct Border {
    child: u32,
    tokens: u32,
    pub(crate) offset: TextSize,
}

/// `follows_semicolon` tells whether a whole statement stands before these children of the root.
pub(crate) fn borders<'a>(
    children: impl Iterator<Item = Syntax<'a>>,
    mut follows_semicolon: bool,
) -> impl Iterator<Item = Border> {
    (0..).zip(children).filter_map(move |(index, child)| {
        let is_statement = matches!(child.kind(), K::Definition | K::Statement);
        let may_start = (is_statement || child.kind() == K::Tail) && follows_semicolon;
        let last = child.children().next_back();
        follows_semicolon = is_statement && last.is_some_and(|last| last.kind() == K::Semicolon);
        let (tokens, offset) = may_start.then(|| end_of_line_above(child))??;
        Some(Border { child: index, tokens, offset })
    })
}

/// How many of an item's tokens finish the line before it, and where they end. There are none if
/// it shares that line, or if the next is indented, since a token is never cut in two.
fn end_of_line_above(item: Syntax<'_>) -> Option<(u32, TextSize)> {
    let mut trivia = item.children().take_while(|child| child.kind().is_trivia()).enumerate();
    let (index, gap) = trivia.find(|(_, token)| token.text().contains(['\n', '\r']))?;
    gap.text().ends_with(['\n', '\r']).then_some((index as u32 + 1, gap.range().end()))
}

fn are_alike(pair: (Child<'_>, Child<'_>)) -> bool {
    match pair {
        (NodeOrToken::Token(left), NodeOrToken::Token(right)) => left == right,
        (NodeOrToken::Node(left), NodeOrToken::Node(right)) => {
            are_alike_from([left, right], [0, 0])
        }
        _ => false,
    }
}

/// Reparsing shares what it did not change, so most pairs are told by their addresses.
fn are_alike_from(nodes: [&GreenNodeData; 2], first_children: [u32; 2]) -> bool {
    if std::ptr::eq(nodes[0], nodes[1]) && first_children[0] == first_children[1] {
        return true;
    }
    let [left, right] =
        [0, 1].map(|side| nodes[side].children().skip(first_children[side] as usize));
    nodes[0].kind() == nodes[1].kind()
        && left.len() == right.len()
        && with_stack(|| left.zip(right).all(are_alike))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Edit, Language};

    #[test]
    fn cutting_again_equals_cutting_afresh() {
        let text = "// A.\na = 1; // B.\nb = [2];\n\nc = 3; d = 4;\n e = 5;\nf = 6;\ng = 7;\nh = 8;\ni = 9;\ni";
        let parse = Parse::new(text, Language::Kenpali);
        let old = Sections::new(&parse);
        for start in 0..=text.len() {
            for end in [start, start + 1, start + 14].map(|end| end.min(text.len())) {
                for typed in ["", "1", "\n", ";", "z = 0;\n"] {
                    let edited = [&text[..start], typed, &text[end..]].concat();
                    let edit = Edit::new(crate::parser::span(start..end), typed);
                    let parse = parse.reparse(&edit, &edited);
                    let (new, [gone, come]) = old.changed_to(&parse);
                    assert_eq!(new.lines, Sections::new(&parse).lines, "{edited}");
                    let kept = (0..gone.start).chain(gone.end..old.count());
                    for (was, is) in kept.zip((0..come.start).chain(come.end..new.count())) {
                        assert!(old.is_like(was, &new, is), "{edited}");
                    }
                }
            }
        }
    }
}
