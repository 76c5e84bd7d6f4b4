//! Making the parts of a tree, so that equal ones that lie near each other share their memory.

use std::hash::{BuildHasher, Hasher};

use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken};
use rustc_hash::{FxBuildHasher, FxHasher};

use crate::SyntaxKind as K;
use crate::tree::Green;

const MAX_SLOTS: usize = 4096;
/// A node with more children seldom comes twice.
const MAX_SHARED_CHILDREN: usize = 4;

/// The latest token and node with each hash.
pub(super) struct Recent {
    tokens: Vec<Option<(K, GreenToken)>>,
    /// Most tokens are one byte, which is then their hash.
    bytes: [Option<(K, GreenToken)>; 128],
    nodes: Vec<(u64, Option<GreenNode>)>,
}

impl Recent {
    pub(super) fn for_tokens(count: usize) -> Self {
        let slots = count.min(MAX_SLOTS).next_power_of_two();
        Self {
            tokens: vec![None; slots],
            bytes: [const { None }; _],
            nodes: vec![(0, None); slots],
        }
    }

    #[inline]
    pub(super) fn token(&mut self, kind: K, text: &str) -> GreenToken {
        if let [byte] = *text.as_bytes()
            && let Some((known, token)) = &self.bytes[usize::from(byte & 127)]
            && *known == kind
        {
            return token.clone();
        }
        self.any_token(kind, text)
    }

    #[inline(never)]
    fn any_token(&mut self, kind: K, text: &str) -> GreenToken {
        let mask = self.tokens.len() - 1;
        let slot = match text.as_bytes() {
            [byte] => &mut self.bytes[usize::from(byte & 127)],
            bytes => &mut self.tokens[FxBuildHasher.hash_one(bytes) as usize & mask],
        };
        match slot {
            Some((known, token)) if *known == kind && token.text() == text => token.clone(),
            _ => slot.insert((kind, GreenToken::new(kind.into(), text))).1.clone(),
        }
    }

    /// Takes its children off the end of `built`.
    pub(super) fn node(&mut self, kind: K, built: &mut Vec<Green>, first: usize) -> GreenNode {
        let children = &built[first..];
        if children.len() > MAX_SHARED_CHILDREN {
            return GreenNode::new(kind.into(), built.drain(first..));
        }
        let addresses = || {
            children.iter().map(|child| match child {
                NodeOrToken::Node(node) => address(NodeOrToken::Node(node)),
                NodeOrToken::Token(token) => address(NodeOrToken::Token(token)),
            })
        };
        let mut hasher = FxHasher::with_seed(kind as usize);
        addresses().for_each(|it| hasher.write_usize(it));
        let (hash, mask) = (hasher.finish(), self.nodes.len() - 1);
        let (known_hash, known) = &mut self.nodes[hash as usize & mask];
        if let Some(node) = known.as_ref().filter(|_| *known_hash == hash)
            && node.kind() == kind.into()
            && node.children().map(address).eq(addresses())
        {
            built.truncate(first);
            return node.clone();
        }
        *known_hash = hash;
        known.insert(GreenNode::new(kind.into(), built.drain(first..))).clone()
    }
}

/// Parts with the same address are equal, which is quick to tell.
pub(crate) fn address(part: NodeOrToken<&GreenNodeData, &GreenTokenData>) -> usize {
    match part {
        NodeOrToken::Node(node) => std::ptr::from_ref(node).addr(),
        NodeOrToken::Token(token) => std::ptr::from_ref(token).addr(),
    }
}
