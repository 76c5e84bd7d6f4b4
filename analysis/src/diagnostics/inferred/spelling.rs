//! Which of two spellings of a key is the slip.

use std::sync::Arc;

use kenpali_eval::library::Types;
use kenpali_syntax::TextSize;
use kenpali_syntax::ast::{Entry, ExprId, ExprKind, Node};
use rustc_hash::FxHashSet;

use super::{MAX_COUNTED, Wording};
use crate::semantics::graph::Positions;
use crate::semantics::infer::{Finding, Problem, Spot};
use crate::semantics::navigate;
use crate::workspace::{File, Property};

/// Keeps each read that met a near key, if that key is written just once and never read. The object
/// that has it becomes the finding's origin.
pub(super) fn misspelt_keys(
    file: &File,
    near_misses: &[&Finding],
    positions: &Positions<'_>,
) -> Vec<Finding> {
    let confirmed = |finding: &&Finding| {
        let (Problem::MissingProperty(key), Some(near)) = (&finding.problem, &finding.near_key)
        else {
            return None;
        };
        let own = occurrences(file.text(), near).filter_map(|offset| positions.at_home(offset));
        let others = positions
            .other_files
            .iter()
            .flat_map(|&it| occurrences(it.text(), near).map(move |at| (it, at)));
        let mut all = own.chain(others);
        let (home, offset) = all.next().filter(|_| all.next().is_none())?;
        let Node::Expr(written) = navigate::node_at(home, offset + TextSize::new(1))? else {
            return None;
        };
        let (object, ExprKind::Object(_)) = home.parent(written)? else { return None };
        let origin = Some(Spot::at(home.clone(), Node::Expr(object)));
        (!matches!(home.property(object, key), Property::Present { .. }))
            .then(|| Finding { origin, ..(*finding).clone() })
    };
    let mut seen = FxHashSet::default();
    near_misses
        .iter()
        .filter(|it| seen.insert(&it.near_key))
        .take(MAX_COUNTED)
        .filter_map(confirmed)
        .collect()
}

/// Where a word stands alone.
fn occurrences<'a>(text: &'a str, word: &'a str) -> impl Iterator<Item = TextSize> + 'a {
    let is_alone = move |start: &usize| {
        !text[..*start].ends_with(char::is_alphanumeric)
            && !text[start + word.len()..].starts_with(char::is_alphanumeric)
    };
    text.match_indices(word)
        .map(|(start, _)| start)
        .filter(is_alone)
        .map(|it| TextSize::new(it as u32))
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
            [key, near].map(|word| texts().flat_map(|it| occurrences(it, word)).count());
        (read != written).then_some(read < written)
    }
}
