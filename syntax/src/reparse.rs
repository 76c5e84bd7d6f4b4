//! Incremental reparsing: replaces a few items of the innermost list around an edit.

use std::ops::Range;

use rowan::{GreenNode, GreenNodeData, NodeOrToken};

use crate::parser::{self, Grammar, Parsed, Stretch};
use crate::tree::{Green, Tree};
use crate::{Diagnostic, Edit, MAX_FILE_BYTES, Syntax, SyntaxKind as K, TextRange, TextSize};

/// A node around the edit.
struct Ancestor<'a> {
    syntax: Syntax<'a>,
    green: &'a GreenNodeData,
    nesting: u32,
    /// The child in which the edit starts, and where that child starts.
    child: (usize, TextSize),
}

/// Gives `None` if only a full parse can tell what the edit changes.
pub(crate) fn reparse(
    old: &Parsed,
    edit: &Edit,
    text: &str,
    grammar: &'static dyn Grammar,
) -> Option<Parsed> {
    let root = old.tree.root_at(0.into());
    let (old_end, removed) = (root.range().end(), usize::from(edit.span.len()));
    let fits = edit.span.end() <= old_end
        && usize::from(old_end) - removed + edit.text.len() == text.len();
    if !old.is_balanced || !grammar.is_incremental() || !fits || text.len() > MAX_FILE_BYTES {
        return None;
    }
    let shift = |offset: TextSize| offset + TextSize::of(&*edit.text) - edit.span.len();
    let path = path_to(edit.span, root, &old.anchors);
    let mut tried = 0;
    for (level, ancestor) in path.iter().enumerate().rev() {
        let list = ancestor.syntax.kind();
        if !list.is_list() || (list == K::Root && !grammar.has_root_items()) {
            continue;
        }
        let (children, old_range) = items_around(ancestor, edit.span, 1);
        // Each attempt is at least twice the last, so that failing costs linear time in all.
        if usize::from(old_range.len()) < 2 * tried {
            continue;
        }
        tried = old_range.len().into();
        let parse = |(children, old_range): (Range<usize>, TextRange)| {
            let range = TextRange::new(old_range.start(), shift(old_range.end()));
            let reaches_end = children.end == ancestor.green.children().len();
            let stretch = Stretch { list, nesting: ancestor.nesting, range, reaches_end };
            Some((
                parser::parse_stretch(text, &stretch, grammar)?,
                children,
                old_range,
                reaches_end,
            ))
        };
        // The next item may be huge, and only recovery from an error looks past a separator.
        let shorter = Some(items_around(ancestor, edit.span, 0))
            .filter(|(_, range)| *range != old_range && count_within(&old.anchors, old_range) == 0);
        let sound = shorter.and_then(parse).filter(|(new, ..)| new.errors.is_empty());
        let parsed = sound.or_else(|| parse((children, old_range)));
        let Some((new, children, old_range, reaches_end)) = parsed else { continue };

        let items = new.tree.green().children().map(owned).collect();
        let mut green = splice(ancestor.green, children, items);
        for outer in path[..level].iter().rev() {
            green = splice(outer.green, outer.child.0..outer.child.0 + 1, vec![green.into()]);
        }
        let tree = Tree::new(green, old.tree.nesting.max(new.tree.nesting));
        // An error at the very end of the file belongs to the file's last item.
        let end = old_range.end() + TextSize::new(u32::from(list == K::Root && reaches_end));
        return Some(merge(old, new, tree, TextRange::new(old_range.start(), end), shift));
    }
    None
}

/// The nodes around the edit whose lists can be parsed without regard to what is outside them.
fn path_to<'a>(edit: TextRange, root: Syntax<'a>, anchors: &[TextSize]) -> Vec<Ancestor<'a>> {
    let mut path = Vec::new();
    let (mut syntax, mut item, mut nesting) = (root, root.range(), 0);
    while let Some(green) = syntax.green_node() {
        let mut children = syntax.children().enumerate();
        let found = children.find(|(_, child)| child.range().end() > edit.start());
        let Some((index, child)) = found.or_else(|| {
            Some((green.children().len().checked_sub(1)?, syntax.children().next_back()?))
        }) else {
            break;
        };
        path.push(Ancestor { syntax, green, nesting, child: (index, child.range().start()) });
        let range = child.range();
        match child.kind() {
            _ if !range.contains_range(edit) => break,
            kind if kind.is_item() => item = range,
            K::Chain | K::Pipeline | K::PipeStep | K::PipeDotStep | K::AtStep => {}
            K::Arrow | K::Constant => nesting += 1,
            K::Group | K::Array | K::Object | K::Arguments => {
                let bracket = TextSize::new(1);
                let inside = TextRange::new(range.start() + bracket, range.end() - bracket);
                // An error of the item around the list may depend on what the list holds.
                if !inside.contains_range(edit)
                    || count_within(anchors, item) > count_within(anchors, inside)
                {
                    break;
                }
                nesting += 1;
            }
            _ => break,
        }
        syntax = child;
    }
    path
}

fn count_within(anchors: &[TextSize], range: TextRange) -> usize {
    anchors.partition_point(|&at| at <= range.end())
        - anchors.partition_point(|&at| at < range.start())
}

/// The children of a list to replace, between separators: those that the edit touches, a neighbour
/// before them, and `following` after them.
fn items_around(
    list: &Ancestor<'_>,
    edit: TextRange,
    following: usize,
) -> (Range<usize>, TextRange) {
    let kind = list.syntax.kind();
    let count = list.green.children().len();
    let child = |index: usize| list.green.children().nth(index);
    let length = |index: usize| child(index).map_or(0.into(), |child| child.text_len());
    let is_item = |index: usize| child(index).is_some_and(|child| K::from(child.kind()).is_item());
    let is_separated = |index: usize| {
        let last = child(index).and_then(|child| child.into_node()?.children().next_back());
        is_item(index) && last.is_some_and(|last| last.kind() == kind.separator().into())
    };

    let (mut first, mut start) = list.child;
    // What follows the last item depends on it, so the neighbour is counted from there.
    let mut separators = 0;
    while first > usize::from(kind != K::Root) {
        separators += usize::from(is_separated(first - 1));
        if separators == 2 {
            break;
        }
        first -= 1;
        start -= length(first);
    }
    let (mut after, mut end) = list.child;
    separators = 0;
    while after < count && !(separators > following && is_separated(after - 1) && is_item(after)) {
        end += length(after);
        separators += usize::from(end > edit.end() && is_separated(after));
        after += 1;
    }
    (first..after, TextRange::new(start, end))
}

fn owned(child: NodeOrToken<&GreenNodeData, &rowan::GreenTokenData>) -> Green {
    child.to_owned()
}

fn splice(node: &GreenNodeData, replaced: Range<usize>, new: Vec<Green>) -> GreenNode {
    let mut children = Vec::with_capacity(node.children().len() + new.len());
    children.extend(node.children().take(replaced.start).map(owned));
    children.extend(new);
    children.extend(node.children().skip(replaced.end).map(owned));
    GreenNode::new(node.kind(), children)
}

/// Puts the errors and comments of `new` in place of those that `old` has in `replaced`.
fn merge(
    old: &Parsed,
    new: Parsed,
    tree: Tree,
    replaced: TextRange,
    shift: impl Fn(TextSize) -> TextSize,
) -> Parsed {
    let moved = |offset: TextSize| if offset > replaced.start() { shift(offset) } else { offset };
    let moved_error = |error: &Diagnostic| {
        error.clone().map_spans(|span| TextRange::new(moved(span.start()), moved(span.end())))
    };
    let before = old.anchors.partition_point(|&at| at < replaced.start());
    let after = old.anchors.partition_point(|&at| at < replaced.end());
    let errors = old.errors[..before].iter().map(moved_error).chain(new.errors);
    let anchors = old.anchors[..before].iter().copied().chain(new.anchors);
    let errors = errors.chain(old.errors[after..].iter().map(moved_error)).collect();
    let anchors = anchors.chain(old.anchors[after..].iter().map(|&at| shift(at))).collect();

    let before = old.comments.partition_point(|comment| comment.start < replaced.start());
    let after = old.comments.partition_point(|comment| comment.start < replaced.end());
    let later = old.comments[after..].iter().map(|it| it.moved_to(shift(it.start)));
    let comments = old.comments[..before].iter().cloned().chain(new.comments).chain(later);
    Parsed {
        tree,
        errors,
        anchors,
        comments: comments.collect(),
        is_balanced: true,
        follows_statements: false,
    }
}
