//! Which of two spellings of a key is the slip.

use std::sync::Arc;

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{Entry, ExprId, ExprKind, Node};

use super::Wording;
use crate::semantics::infer::{Finding, Problem};
use crate::workspace::File;

/// Where a word stands alone.
pub(super) fn occurrences(text: &str, word: &str) -> impl Iterator<Item = usize> {
    memchr::memmem::find_iter(text.as_bytes(), word).filter(move |&start| {
        text.get(..start).is_some_and(|it| !it.ends_with(char::is_alphanumeric))
            && text
                .get(start + word.len()..)
                .is_some_and(|it| !it.starts_with(char::is_alphanumeric))
    })
}

impl Wording<'_> {
    /// The key of an object expression that is nearly the missing one.
    pub(super) fn near_key(&self) -> Option<(&Arc<File>, ExprId)> {
        let (near, origin) = (self.finding.near_key.as_ref()?, self.finding.origin.as_ref()?);
        let Node::Expr(id) = origin.shown else { return None };
        let ExprKind::Object(entries) = &origin.home.ast()[id].kind else { return None };
        entries.iter().find_map(|entry| match *entry {
            Entry::Pair { key, .. } => {
                (origin.home.ast().string(key)? == near).then_some((&origin.home, key))
            }
            Entry::Spread(..) => None,
        })
    }

    /// Of the two spellings of a key, the rarer is the slip. Nothing, if they are equally common.
    pub(super) fn is_read_misspelt(&self) -> Option<bool> {
        let Finding {
            problem: Problem::MissingProperty(key),
            near_key: Some(near),
            need,
            origin,
            culprit,
            ..
        } = self.finding
        else {
            return None;
        };
        if !culprit.may_be(Types::OBJECT) {
            return Some(true);
        }
        let mut others: Vec<_> = origin.iter().chain([need]).map(|it| &*it.home).collect();
        others.retain(|it| it.id() != self.file.id());
        others.dedup_by_key(|it| it.id());
        let texts = || others.iter().map(|it| it.text()).chain([self.file.text()]);
        let [read, written] =
            [key, near].map(|word| texts().map(|it| occurrences(it, word).count()).sum::<usize>());
        (read != written).then_some(read < written)
    }
}
