//! The numbers of nodes. Zero is left free, so that an absent one takes no more room.

use std::fmt;
use std::num::NonZeroU32;

use super::Node;

macro_rules! node_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(NonZeroU32);

        impl $name {
            #[inline]
            pub(super) fn at(index: usize) -> Self {
                Self(NonZeroU32::MIN.saturating_add(index as u32))
            }

            /// The same node, after this many were added before it.
            #[inline]
            pub fn shifted(self, by: i32) -> Self {
                Self::at(self.index().wrapping_add_signed(by as isize))
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(out, "{}({})", stringify!($name), self.index())
            }
        }
    };
}

node_id!(ExprId);
node_id! {
    /// A [`super::PatternKind::Name`]'s id also identifies the binding that it makes.
    PatternId
}

/// A [`Node`] in half the room. The lowest bit tells whether it is a pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeId(NonZeroU32);

impl From<Node> for NodeId {
    #[inline]
    fn from(node: Node) -> Self {
        let number = match node {
            Node::Expr(id) => id.index() << 1,
            Node::Pattern(id) => id.index() << 1 | 1,
        };
        Self(NonZeroU32::MIN.saturating_add(number as u32))
    }
}

impl From<NodeId> for Node {
    #[inline]
    fn from(id: NodeId) -> Self {
        match id.0.get() as usize - 1 {
            number if number & 1 == 0 => Self::Expr(ExprId::at(number >> 1)),
            number => Self::Pattern(PatternId::at(number >> 1)),
        }
    }
}
