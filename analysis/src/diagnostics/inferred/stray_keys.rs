//! A key that some objects have in place of one that is read. It is a slip if that spelling is
//! written once, in an object expression, nothing else mentions it, and the object seems meant to
//! have the other.

use std::cell::LazyCell;
use std::sync::Arc;

use kenpali_syntax::ast::{Entry, ExprId, ExprKind, Node};
use kenpali_syntax::{Diagnostic, Fix, Label, Severity, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::advice::respelt;
use super::spelling::occurrences;
use super::{MARK, MAX_COUNTED, underlined};
use crate::semantics::graph::Positions;
use crate::semantics::infer::{Finding, Problem};
use crate::semantics::navigate;
use crate::workspace::{File, Snapshot};

/// How many keys in common, or objects with a key, are more than chance.
const CONVINCING_COUNT: usize = 3;

/// One for each spelling that is not among those `shown` already.
pub(super) fn diagnostics<'a>(
    snapshot: &Snapshot,
    file: &Arc<File>,
    positions: &Positions<'_>,
    strays: &[&'a Finding],
    mut shown: FxHashSet<&'a str>,
) -> Vec<Diagnostic> {
    // Finding the modules takes the whole file's AST, which most edits do without.
    let modules = LazyCell::new(|| Modules::of(snapshot, file));
    let (mut found, mut slips) = (Vec::new(), FxHashMap::default());
    for finding in strays {
        let (Problem::StrayKey(read), Some(stray)) = (&finding.problem, &finding.near_key) else {
            continue;
        };
        let pair = [stray.as_str(), read.as_str()];
        if shown.contains(pair[0]) || slips.len() >= MAX_COUNTED && !slips.contains_key(&pair) {
            continue;
        }
        let slip = *slips.entry(pair).or_insert_with(|| {
            let is_rare = occurrences(file.text(), stray).nth(1).is_none();
            let place = is_rare.then(|| modules.only_place(stray)).flatten();
            place.filter(|&(home, key)| is_meant(home, key, read))
        });
        if let Some(diagnostic) =
            slip.and_then(|it| modules.diagnostic(positions, finding, it, pair))
        {
            shown.insert(stray);
            found.push(diagnostic);
        }
    }
    found
}

/// A file, then the modules that it names, and then those that they lead to.
struct Modules {
    files: Vec<Arc<File>>,
    near_count: usize,
}

impl Modules {
    fn of(snapshot: &Snapshot, file: &Arc<File>) -> Self {
        let (mut files, mut seen) = (vec![file.clone()], FxHashSet::from_iter([file.id()]));
        let (mut next, mut near_count) = (0, None);
        while let Some(user) = files.get(next) {
            files.extend(snapshot.used_by(user).into_iter().filter(|it| seen.insert(it.id())));
            near_count.get_or_insert(files.len());
            next += 1;
        }
        Self { files, near_count: near_count.unwrap_or_default() }
    }

    fn only_place(&self, word: &str) -> Option<(&Arc<File>, ExprId)> {
        let mut places =
            self.files.iter().flat_map(|it| occurrences(it.text(), word).map(move |at| (it, at)));
        let (home, offset) = places.next().filter(|_| places.next().is_none())?;
        let Node::Expr(key) = navigate::node_at(home, TextSize::try_from(offset).ok()?)? else {
            return None;
        };
        pairs(home.parent(key)?.1).any(|it| it.0 == key).then_some((home, key))
    }

    /// At the key, else at the read, else at the call that brings two modules together.
    fn diagnostic(
        &self,
        positions: &Positions<'_>,
        Finding { need, anchor, .. }: &Finding,
        (home, key): (&Arc<File>, ExprId),
        [stray, read]: [&str; 2],
    ) -> Option<Diagnostic> {
        let key_span = home.ast()[key].span;
        let is_here = home.id() == self.files[0].id();
        let written = Label {
            source: (!is_here).then(|| home.id()),
            span: key_span,
            message: format!("`{stray}` is written here"),
        };
        let present = |(home, span)| positions.present(home, span);
        let (read_at, (_, read_span)) = (present(underlined(need, None)), underlined(need, None));
        let needed = Label {
            source: read_at.is_none().then(|| need.home.id()),
            span: read_at.unwrap_or(read_span),
            message: "it is needed here".into(),
        };
        let is_near =
            |file: &File| self.files[..self.near_count].iter().any(|it| it.id() == file.id());
        let joins = home.id() != need.home.id() && is_near(home) && is_near(&need.home);
        let lacks = format!("an object that is read for `{read}` has `{stray}` in its place");
        let (span, message, labels) = match read_at {
            _ if is_here => (
                key_span,
                format!("this key is `{stray}`, but the object is read for `{read}`"),
                vec![needed],
            ),
            Some(span) => (span, lacks, vec![written]),
            None => (
                present(underlined(anchor.as_ref().filter(|_| joins)?, None))?,
                format!("in this call, {lacks}"),
                vec![written, needed],
            ),
        };
        let found = Diagnostic {
            labels: labels.into(),
            ..Diagnostic::error("missingProperty", span, message)
        }
        .with_severity(Severity::Warning)
        .with_detail("key", read)
        .with_detail(MARK, true);
        let edit = respelt(home, key, read).filter(|_| is_here && home.language().is_code());
        let found =
            if is_here { found.with_help(format!("did you mean `{read}`?")) } else { found };
        Some(edit.into_iter().fold(found, |found, edit| {
            found.with_fix(Fix::new(format!("Change `{stray}` to `{read}`"), [edit], false))
        }))
    }
}

/// The keys and values of an object expression.
fn pairs(object: &ExprKind) -> impl Iterator<Item = (ExprId, ExprId)> {
    let entries = match object {
        ExprKind::Object(entries) => &entries[..],
        _ => &[],
    };
    entries.iter().filter_map(|entry| match *entry {
        Entry::Pair { key, value } => Some((key, value)),
        Entry::Spread(..) => None,
    })
}

/// Whether a key stands for `meant`, rather than making another sort of object, which a guard may
/// tell apart by its tag.
fn is_meant(home: &File, key: ExprId, meant: &str) -> bool {
    let (ast, Some((_, object))) = (home.ast(), home.parent(key)) else { return false };
    let spelling = |id: ExprId| ast.string(id).map(|it| it.as_str());
    let others = || pairs(object).filter(|it| it.0 != key);
    let mut keys: FxHashSet<_> = others().map(|it| spelling(it.0)).collect();
    if !keys.insert(Some(meant)) {
        return false;
    }
    let names_it =
        pairs(object).filter(|it| it.0 == key).any(|(_, value)| match &ast[value].kind {
            ExprKind::Name(name) => name.text == meant,
            ExprKind::Index(index) => spelling(index.index) == Some(meant),
            _ => false,
        });
    let has_it = |other: &&ExprKind| pairs(other).any(|it| spelling(it.0) == Some(meant));
    let peers = || ast.exprs().map(|(_, it)| &it.kind).filter(has_it);
    let has_twin = peers().any(|peer| {
        pairs(peer).count() == keys.len() && pairs(peer).all(|it| keys.contains(&spelling(it.0)))
    });
    let may_be_tagged = others().any(|it| spelling(it.1).is_some());
    names_it
        || match may_be_tagged {
            true => has_twin && keys.len() >= CONVINCING_COUNT,
            false => has_twin || peers().count() >= CONVINCING_COUNT,
        }
}
