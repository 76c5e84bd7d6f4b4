//! Which node some compiled code came from. Code that is reused outlives the numbering of its nodes.

use kenpali_syntax::SourceId;
use kenpali_syntax::ast::{Node, NodeId};

use super::Machine;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub(crate) home: Home,
    /// As it was numbered when the code was compiled.
    pub(crate) node: NodeId,
}

/// A source, or a reusable piece of one. The top bit tells which, so that a site stays small.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Home(u32);

/// Where a reusable piece of code stands in this run.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Placement {
    pub(crate) source: SourceId,
    pub(crate) expr_shift: i32,
    pub(crate) pattern_shift: i32,
}

impl Home {
    const PIECE: u32 = 1 << 31;

    pub(crate) fn source(source: SourceId) -> Self {
        Self(source.0 & !Self::PIECE)
    }

    /// `index` is into [`Machine::placements`].
    pub(crate) fn piece(index: usize) -> Self {
        Self(index as u32 | Self::PIECE)
    }

    pub(crate) fn piece_index(self) -> Option<usize> {
        (self.0 & Self::PIECE != 0).then_some((self.0 & !Self::PIECE) as usize)
    }
}

impl Placement {
    pub(crate) fn unmoved(source: SourceId) -> Self {
        Self { source, expr_shift: 0, pattern_shift: 0 }
    }

    pub(crate) fn moved(self, node: Node) -> Node {
        match node {
            Node::Expr(id) => Node::Expr(id.shifted(self.expr_shift)),
            Node::Pattern(id) => Node::Pattern(id.shifted(self.pattern_shift)),
        }
    }
}

impl Machine {
    pub(crate) fn placement(&self, home: Home) -> Placement {
        home.piece_index().map_or(Placement::unmoved(SourceId(home.0)), |it| self.placements[it])
    }

    /// A site, in the versions of the sources that are being run.
    pub(crate) fn locate(&self, site: Site) -> (SourceId, Node) {
        let placement = self.placement(site.home);
        (placement.source, placement.moved(site.node.into()))
    }
}
