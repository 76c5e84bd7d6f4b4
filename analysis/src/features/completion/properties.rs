//! The properties and methods of a value: those that the run saw, or else those that the text shows.

use kenpali_eval::library::{self, Builtin, Class};
use kenpali_eval::tooling::Sample;
use kenpali_syntax::ast::{Entry, ExprId, ExprKind, IndexExpr, IndexStyle};
use kenpali_syntax::{TextRange, is_name};
use rustc_hash::FxHashSet;

use super::snippet::Thunks;
use super::{Completer, Kind};
use crate::edits::key_text;
use crate::features::describe::written_signature;
use crate::{Known, Scope};

const DETAIL_WIDTH: usize = 60;
/// How many objects are read for the spreads of one. This ends cycles.
const MAX_SPREADS: usize = 32;

enum Member {
    /// With its value or signature.
    Property(String, Kind, String),
    Method(&'static Builtin),
}

impl Member {
    fn name(&self) -> &str {
        match self {
            Self::Property(name, ..) => name,
            Self::Method(method) => method.name,
        }
    }
}

impl Completer<'_, '_> {
    /// `access` is the `.name` being typed. Without one, only the bare names are wanted.
    pub(super) fn properties(&mut self, record: ExprId, access: Option<(ExprId, &IndexExpr)>) {
        let mut members: Vec<_> = self.draft.samples(record).into_iter().flat_map(seen).collect();
        if members.is_empty() {
            members = written(self.scope, record);
        }
        let mut names = FxHashSet::default();
        members.retain(|member| names.insert(member.name().to_owned()));
        self.shortlist(&mut members, Member::name);
        let is_piped = access.is_some_and(|(step, _)| self.piped_types(step).is_some());
        for member in members {
            let mut item = self.item(member.name(), Kind::Method);
            match member {
                Member::Property(_, kind, detail) => {
                    (item.kind, item.detail) = (kind, Some(detail))
                }
                Member::Method(method) => {
                    item.detail = Some(method.signature());
                    item.documentation.library_doc(method);
                    let signature = self.scope.signature_of(&Known::Method(method));
                    item.snippet = signature
                        .filter(|_| self.writes_calls && access.is_some())
                        .and_then(|it| Thunks::default().call(method.name, &it, is_piped));
                }
            }
            if !is_name(&item.label) {
                // No dot can reach it, so the dot becomes an `@`.
                let Some((_, index)) = access else { continue };
                let operator = TextRange::new(index.operator.start(), self.word.start());
                let written = &self.scope.file.text()[operator];
                if written.contains(['\n', '\r']) {
                    continue;
                }
                let gap = if index.style == IndexStyle::Dot { " " } else { "" };
                item.text = format!("{gap}@ {}", key_text(&item.label));
                item.filter = Some(format!("{written}{}", item.label));
                item.span = operator.cover(self.word);
            }
            self.found.items.push(item);
        }
    }
}

fn seen(sample: &Sample) -> impl Iterator<Item = Member> {
    // A sample cuts a very long key short.
    let whole = sample.properties().iter().filter(|(name, _)| !name.ends_with('…'));
    let properties = whole.map(|(name, value)| {
        let kind = if matches!(value, Sample::Function(_)) { Kind::Method } else { Kind::Property };
        Member::Property(name.clone(), kind, value.brief(DETAIL_WIDTH))
    });
    // Nor does it keep an error's stack trace.
    let calls = (sample.class() == Class::Error)
        .then(|| Member::Property("calls".into(), Kind::Property, "Array".into()));
    properties.chain(calls).chain(library::methods(sample.class()).iter().map(Member::Method))
}

fn written(scope: &Scope<'_>, record: ExprId) -> Vec<Member> {
    let (mut members, mut pending) = (Vec::new(), Vec::from_iter(scope.known(record)));
    for _ in 0..MAX_SPREADS {
        let Some(known) = pending.pop() else { break };
        members.extend(known.methods().into_iter().flatten().map(Member::Method));
        let Known::Written(file, id) = &known else { continue };
        let ast = file.ast();
        let ExprKind::Object(entries) = &ast[*id].kind else { continue };
        let scope = Scope::new(scope.snapshot, file);
        for entry in entries {
            match *entry {
                Entry::Spread(value, _) => pending.extend(scope.known(value)),
                Entry::Pair { key, value } => members.extend(ast.string(key).map(|name| {
                    let (kind, detail) = match &ast[value].kind {
                        ExprKind::Function(it) => (Kind::Method, written_signature(name, file, it)),
                        _ => (Kind::Property, file.excerpt(ast[value].span).to_owned()),
                    };
                    Member::Property(name.to_string(), kind, detail)
                })),
            }
        }
    }
    members
}
