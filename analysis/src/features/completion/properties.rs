//! The properties and methods of a value: those that the run saw, or else those that are inferred.

use kenpali_eval::library::{self, Builtin, Class, Types};
use kenpali_eval::tooling::Sample;
use kenpali_syntax::ast::{Entry, ExprId, ExprKind, IndexExpr, Node};
use kenpali_syntax::{TextRange, TextSize, is_name};
use rustc_hash::FxHashSet;

use super::snippet::Thunks;
use super::{Completer, CompletionKind};
use crate::render::describe::signature_line;
use crate::render::shape::shape_text;
use crate::runs::draft::function_in;
use crate::semantics::infer::Shape;
use crate::semantics::signature::Callee;
use crate::semantics::{Known, Scope, navigate};

const DETAIL_WIDTH: usize = 60;

struct Member {
    name: String,
    /// Its value, in short.
    detail: String,
    known: Option<Known>,
}

impl Completer<'_, '_> {
    /// `access` is the `.name` being typed. Without one, a key or a string is.
    pub(super) fn properties(&mut self, record: ExprId, access: Option<(ExprId, &IndexExpr)>) {
        let scope = self.scope;
        let samples = self.draft.samples(record).into_iter();
        let mut members: Vec<_> = samples.flat_map(|sample| seen(scope, sample)).collect();
        if members.is_empty() {
            members = self.unrun_members(record);
        }
        let mut names = FxHashSet::default();
        members.retain(|member| names.insert(member.name.clone()));
        self.shortlist(&mut members, |member| &member.name);
        let is_piped = access.is_some_and(|(step, _)| self.piped_input(step).is_some());
        let writes_calls =
            self.writes_calls && access.is_some_and(|(step, _)| !scope.wants_function(step));
        let mut thunks = Thunks::default();
        for Member { name, detail, known } in members {
            let mut item = self.item(name, CompletionKind::Property);
            item.detail = Some(detail);
            if let Some(signature) = known.and_then(|known| scope.signature_of(&known)) {
                (item.kind, item.detail) =
                    (CompletionKind::Method, signature_line(&item.label, &signature.callee));
                if let Callee::Builtin(builtin) = signature.callee {
                    item.documentation.library_doc(builtin);
                }
                if writes_calls && is_name(&item.label) {
                    item.snippet = thunks.call(&item.label, &signature, is_piped);
                }
            }
            let spelled = self.spelled(item, access);
            self.found.items.extend(spelled);
        }
    }

    fn unrun_members(&self, record: ExprId) -> Vec<Member> {
        let (scope, ast) = (self.scope, self.scope.file.ast());
        let shape = scope.shape_at(Node::Expr(record)).unwrap_or_else(Shape::unknown);
        let mut members = scope.known(record).map(|it| written(scope, it)).unwrap_or_default();
        // The key that is being typed is no sign that the value has it.
        let typed = match navigate::node_at(scope.file, self.word.start() + TextSize::new(1)) {
            Some(Node::Expr(key)) if shape.is_mere_need() => ast.string(key),
            _ => None,
        };
        let objects = if shape.is_mere_need() { shape.only(Types::OBJECT) } else { shape.clone() };
        for key in objects.keys().into_iter().filter(|key| Some(key) != typed) {
            let value = objects.property(&(&key).into()).present();
            members.push(Member {
                name: key.into(),
                detail: shape_text(&value),
                known: value.as_function(),
            });
        }
        if shape.is_mere_need() && shape.may_be(Types::RECORD) {
            members.extend(asked_for(scope, record, self.word));
        }
        members
    }
}

fn method(method: &'static Builtin) -> Member {
    Member {
        name: method.name.to_owned(),
        detail: String::new(),
        known: Some(Known::Method(method)),
    }
}

fn seen(scope: &Scope<'_>, sample: &Sample) -> Vec<Member> {
    // A sample cuts a very long key short.
    let whole = sample.properties().iter().filter(|(name, _)| !name.ends_with('…'));
    let properties = whole.map(|(name, value)| Member {
        name: name.clone(),
        detail: value.brief(DETAIL_WIDTH),
        known: function_in(scope, value),
    });
    // Nor does it keep an error's stack trace.
    let calls = (sample.class() == Class::Error).then(|| Member {
        name: "calls".into(),
        detail: "Array".into(),
        known: None,
    });
    properties.chain(calls).chain(library::methods(sample.class()).iter().map(method)).collect()
}

/// The entries of an object expression, with their values as they are written. A shape keeps
/// neither those nor the keys of a very long object.
fn written(scope: &Scope<'_>, record: Known) -> Vec<Member> {
    let Known::Written(file, id) = &record else { return Vec::new() };
    let (ast, scope) = (file.ast(), scope.of(file));
    let ExprKind::Object(entries) = &ast[*id].kind else { return Vec::new() };
    let member = |entry: &Entry| {
        let Entry::Pair { key, value } = *entry else { return None };
        let detail = file.excerpt(ast[value].span).to_owned();
        Some(Member { name: ast.string(key)?.to_string(), detail, known: scope.known(value) })
    };
    entries.iter().filter_map(member).collect()
}

/// Of a parameter that no run reached, all that is known is what the file reads from its namesakes.
fn asked_for(scope: &Scope<'_>, record: ExprId, typed: TextRange) -> Vec<Member> {
    let ast = scope.file.ast();
    let name_of = |id: ExprId| match &ast[id].kind {
        ExprKind::Name(name) if !ast.is_implicit(id) => Some(&name.text),
        _ => None,
    };
    let Some(name) = name_of(record) else { return Vec::new() };
    let members = ast.exprs().filter_map(|(_, expr)| {
        let ExprKind::Index(index) = &expr.kind else { return None };
        let is_wanted =
            name_of(index.collection) == Some(name) && !ast[index.index].span.contains_range(typed);
        let name = ast.string(index.index).filter(|_| is_wanted)?.to_string();
        Some(Member { name, detail: "used in this file".to_owned(), known: None })
    });
    members.collect()
}
