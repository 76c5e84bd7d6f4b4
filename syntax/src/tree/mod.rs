//! The lossless tree, and a cursor over it.

pub(crate) mod kind;
pub mod view;

use std::fmt;

use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken};

use crate::{SyntaxKind, TextRange, TextSize};

pub(crate) type Green = NodeOrToken<GreenNode, GreenToken>;

/// Up to this nesting, rowan's recursive drop fits on any stack.
const SHALLOW: u32 = 64;

/// Owns a rowan tree, and drops a deep one without recursion.
#[derive(Clone)]
pub(crate) struct Tree {
    /// Holds the root until the tree is dropped.
    roots: Vec<GreenNode>,
    /// No less than the nesting of its brackets and functions.
    pub(crate) nesting: u32,
}

impl Tree {
    pub(crate) fn new(root: GreenNode, nesting: u32) -> Self {
        Self { roots: vec![root], nesting }
    }

    pub(crate) fn green(&self) -> &GreenNode {
        &self.roots[0]
    }

    pub(crate) fn root_at(&self, start: TextSize) -> Syntax<'_> {
        Syntax::new(NodeOrToken::Node(self.green()), start)
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        if self.nesting <= SHALLOW {
            return;
        }
        // While its children are held here, dropping a node stops at them.
        while let Some(node) = self.roots.pop() {
            let children = node.children().filter_map(NodeOrToken::into_node);
            // Each level of nesting takes a byte at least.
            let deep = children.filter(|child| u32::from(child.text_len()) > SHALLOW);
            self.roots.extend(deep.map(GreenNodeData::to_owned));
        }
    }
}

/// A node or token, with its place. Unlike rowan's own cursors, it allocates nothing.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    green: NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>,
    kind: SyntaxKind,
    range: TextRange,
}

impl<'a> Syntax<'a> {
    #[inline]
    pub(crate) fn new(
        green: NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>,
        start: TextSize,
    ) -> Self {
        let (kind, length) = match green {
            NodeOrToken::Node(node) => (node.kind(), node.text_len()),
            NodeOrToken::Token(token) => (token.kind(), token.text_len()),
        };
        Self { green, kind: kind.into(), range: TextRange::at(start, length) }
    }

    pub fn kind(self) -> SyntaxKind {
        self.kind
    }

    pub fn range(self) -> TextRange {
        self.range
    }

    pub fn is_token(self) -> bool {
        self.green.as_token().is_some()
    }

    /// A token's text. A node has none of its own.
    pub fn text(self) -> &'a str {
        self.green.into_token().map_or("", GreenTokenData::text)
    }

    pub(crate) fn green_node(self) -> Option<&'a GreenNodeData> {
        self.green.into_node()
    }

    pub fn children(self) -> Children<'a> {
        Children { rest: self.green_node().map(GreenNodeData::children), range: self.range }
    }

    /// The children that are not whitespace or comments.
    pub fn parts(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.children().filter(|child| !child.kind.is_trivia())
    }

    /// This and everything in it, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut open = vec![self.children()];
        let inner = std::iter::from_fn(move || {
            loop {
                let Some(next) = open.last_mut()?.next() else {
                    open.pop();
                    continue;
                };
                if !next.is_token() {
                    open.push(next.children());
                }
                return Some(next);
            }
        });
        std::iter::once(self).chain(inner)
    }

    /// Every token, whitespace and comments included.
    pub fn tokens(self) -> impl Iterator<Item = Self> {
        self.descendants().filter(|syntax| syntax.is_token())
    }
}

/// Shows the whole tree, as `Element(Name "a" Comma ",")`.
impl fmt::Debug for Syntax<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_token() {
            return write!(formatter, "{:?} {:?}", self.kind, self.text());
        }
        write!(formatter, "{:?}(", self.kind)?;
        for (index, child) in self.children().enumerate() {
            let gap = if index == 0 { "" } else { " " };
            crate::with_stack(|| write!(formatter, "{gap}{child:?}"))?;
        }
        write!(formatter, ")")
    }
}

#[derive(Clone)]
pub struct Children<'a> {
    rest: Option<rowan::Children<'a>>,
    /// The text of the children that are left.
    range: TextRange,
}

impl Children<'_> {
    pub(crate) fn remaining(&self) -> usize {
        self.rest.as_ref().map_or(0, ExactSizeIterator::len)
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Syntax<'a>;

    #[inline]
    fn next(&mut self) -> Option<Syntax<'a>> {
        let child = Syntax::new(self.rest.as_mut()?.next()?, self.range.start());
        self.range = TextRange::new(child.range.end(), self.range.end());
        Some(child)
    }
}

impl DoubleEndedIterator for Children<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let green = self.rest.as_mut()?.next_back()?;
        self.range = TextRange::new(self.range.start(), self.range.end() - green.text_len());
        Some(Syntax::new(green, self.range.end()))
    }
}
