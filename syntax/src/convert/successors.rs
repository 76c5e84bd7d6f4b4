//! What each use of an older library becomes: today's function where the program cannot tell the
//! two apart, and else a stand-in.

use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{loss, stand_ins};
use crate::ast::{
    Ast, Call, Dialect, Element, Entry, ExprId, ExprKind, Literal, PatternId, PatternKind,
};
use crate::languages::json::is_name_of_2023;
use crate::{Diagnostic, Names, TextRange};

/// The stand-in for the `@` of Kenpali 0.17.
pub(super) const ELEMENT: &str = "element";

const STREAM_MAKERS: &[&str] = &[
    "build",
    "chunk",
    "continueIf",
    "dissect",
    "dropFirst",
    "flatten",
    "keepFirst",
    "newStream",
    "repeat",
    "running",
    "slice",
    "sliding",
    "thenRepeat",
    "to",
    "toSize",
    "toStream",
    "transform",
    "where",
    "while",
    "zip",
];
const HAVE_EFFECTS: &[&str] = &["debug", "mutableArray", "mutableMap", "mutableSet", "variable"];
/// They can tell a plain object from an instance.
const REFLECT: &[&str] = &[
    "at",
    "isObject",
    "isSequence",
    "keys",
    "matches",
    "merge",
    "properties",
    "toString",
    "typeOf",
    "validate",
];

#[derive(Default)]
pub(super) struct Successors {
    /// The new name for each name of the old library that changes.
    pub(super) names: FxHashMap<ExprId, LeanStr>,
    /// The indexing that must go through [`ELEMENT`].
    pub(super) old_indexes: FxHashSet<ExprId>,
    /// The library functions that are used as values, by new and old name.
    pub(super) values: Vec<(LeanStr, LeanStr)>,
    /// What the converted program may still do otherwise.
    pub(super) losses: Vec<Diagnostic>,
}

impl Successors {
    pub(super) fn of(ast: &Ast, names: &Names) -> Self {
        let mut successors = Self::default();
        let Some(dialect) = ast.dialect else { return successors };
        let survey = Survey::of(ast, names);
        for (id, old) in survey.library_names() {
            let call = survey.calls.get(&id).copied();
            let needs_stand_in = dialect != Dialect::Kenpali017 || survey.can_tell(old, call);
            let stand_in = needs_stand_in.then(|| stand_ins::name_for(dialect, old)).flatten();
            let renamed = dialect.renamed().iter().find(|(name, _)| name == old);
            let new = stand_in.or(renamed.map(|(_, new)| (*new).into()));
            let value = (new.clone().unwrap_or(old.clone()), old.clone());
            if call.is_none() && !successors.values.contains(&value) {
                successors.values.push(value);
            }
            successors.names.extend(new.map(|new| (id, new)));
        }
        if dialect == Dialect::Kenpali017 {
            let ids = ast.exprs().map(|(id, _)| id);
            successors.old_indexes = ids.filter(|&id| survey.needs_old_index(id)).collect();
            successors.losses = survey.losses();
        } else if let Some((id, name)) = survey.library_names().find(|it| !is_name_of_2023(it.1)) {
            let message =
                format!("2023 had no `{}`, but this may now mean today's", name.escape_debug());
            successors.losses.push(loss(ast[id].span, &message));
        }
        successors
    }
}

/// What a program does that could show a difference between two libraries.
struct Survey<'a> {
    ast: &'a Ast,
    names: &'a Names,
    /// Each call, by its callee.
    calls: FxHashMap<ExprId, &'a Call>,
    used: FxHashSet<&'a str>,
    first_catch: Option<TextRange>,
    /// The expressions that can be seen to be, or to hold, an error or a stream.
    errors: FxHashSet<ExprId>,
    streams: FxHashSet<ExprId>,
    /// Whether it can see when a stream computes its elements.
    sees_order: bool,
    /// Whether it can see that a container is a plain object.
    reflects: bool,
    has_at_method: bool,
}

impl<'a> Survey<'a> {
    fn of(ast: &'a Ast, names: &'a Names) -> Self {
        let (calls, used, first_catch, errors, streams) = Default::default();
        let (sees_order, reflects, has_at_method) = (false, false, false);
        let mut survey = Self {
            ast,
            names,
            calls,
            used,
            first_catch,
            errors,
            streams,
            sees_order,
            reflects,
            has_at_method,
        };
        survey.used = survey.library_names().map(|(_, name)| name.as_str()).collect();
        let mut definitions = FxHashMap::default();
        for (_, expr) in ast.exprs() {
            let is_spread = |entry: &Entry| matches!(entry, Entry::Spread(..));
            match &expr.kind {
                ExprKind::Call(call) => _ = survey.calls.insert(call.callee, call),
                ExprKind::Block(block) => {
                    definitions.extend(block.definitions.iter().map(|it| (it.pattern, it.value)));
                }
                ExprKind::Object(entries) => survey.reflects |= entries.iter().any(is_spread),
                ExprKind::Member(member) if member.operation() == Some("try") => {
                    survey.first_catch.get_or_insert(expr.span);
                }
                ExprKind::Literal(Literal::String(text)) => survey.has_at_method |= text == "at",
                _ => {}
            }
        }
        survey.errors = survey.holders(&definitions, &["error", "try"]);
        survey.streams = survey.holders(&definitions, STREAM_MAKERS);
        let catches = survey.first_catch.is_some();
        survey.sees_order = catches || survey.uses(HAVE_EFFECTS) || survey.shows_a_stream();
        survey.reflects |= catches
            || survey.uses(REFLECT)
            || ast.patterns().any(|(_, pattern)| matches!(pattern.kind, PatternKind::Object(_)));
        survey
    }

    fn library_names(&self) -> impl Iterator<Item = (ExprId, &'a LeanStr)> + use<'a> {
        let ast = self.ast;
        self.names.free.iter().filter_map(move |&id| match &ast[id].kind {
            ExprKind::Name(name) => Some((id, &name.text)),
            _ => None,
        })
    }

    fn library_name(&self, id: ExprId) -> Option<&'a str> {
        match &self.ast[id].kind {
            ExprKind::Name(name) if self.names.target(id).is_none() => Some(&name.text),
            ExprKind::Member(member) => member.operation(),
            _ => None,
        }
    }

    fn uses(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.used.contains(name))
    }

    /// The calls of `makers`, and the names and literals that have their results. Parts come before
    /// wholes, and a definition before nearly all of its uses.
    fn holders(
        &self,
        definitions: &FxHashMap<PatternId, ExprId>,
        makers: &[&str],
    ) -> FxHashSet<ExprId> {
        let mut holders = FxHashSet::default();
        for (id, expr) in self.ast.exprs() {
            let holds = |part: ExprId| holders.contains(&part);
            let is_holder = match &expr.kind {
                ExprKind::Call(call) => {
                    self.library_name(call.callee).is_some_and(|name| makers.contains(&name))
                }
                ExprKind::Name(_) => self
                    .names
                    .target(id)
                    .and_then(|it| definitions.get(&it))
                    .is_some_and(|it| holds(*it)),
                ExprKind::Array(elements) => elements.iter().any(|it| holds(it.value())),
                ExprKind::Object(entries) => entries.iter().any(|entry| match *entry {
                    Entry::Pair { value, .. } | Entry::Spread(value) => holds(value),
                }),
                ExprKind::Block(block) => holds(block.result),
                ExprKind::Index(index) => holds(index.collection),
                _ => false,
            };
            holders.extend(is_holder.then_some(id));
        }
        holders
    }

    fn shows_a_stream(&self) -> bool {
        let shown =
            self.calls.values().filter(|it| self.library_name(it.callee) == Some("toString"));
        shown
            .flat_map(|it| it.arguments.positional.first())
            .any(|it| self.streams.contains(&it.value()))
    }

    /// Whether this use of a function of 0.17 could go otherwise with today's.
    fn can_tell(&self, name: &str, call: Option<&Call>) -> bool {
        let makes_errors = !self.errors.is_empty() || self.uses(&["error"]);
        match name {
            "typeOf" | "isGiven" | "isBuiltin" | "toString" | "least" | "most" => true,
            "validate" | "matches" | "is" | "oneOf" | "either" | "arrayOf" | "tupleLike"
            | "objectOf" | "recordLike" | "optional" => true,
            "toObject" | "last" | "reverse" | "properties" | "merge" => makes_errors,
            "count" | "forSome" | "while" => self.first_catch.is_some(),
            "first" => makes_errors || self.sees_order,
            "at" | "build" | "running" | "where" | "continueIf" | "isEmpty" | "sliding"
            | "dissect" | "chunk" => self.sees_order,
            "keepFirst" | "slice" => self.sees_order || !self.has_plain_counts(call),
            "dropFirst" | "dropLast" => !self.has_plain_counts(call),
            "unzip" => {
                call.is_none_or(|it| !matches!(*it.arguments.positional, [Element::Single(_)]))
            }
            "variable" | "mutableArray" | "newSet" | "mutableSet" => self.reflects,
            "newMap" | "mutableMap" => self.reflects || self.has_at_method,
            _ => false,
        }
    }

    /// Whether every argument after the sequence is written as a whole number from 1.
    fn has_plain_counts(&self, call: Option<&Call>) -> bool {
        let is_plain = |id: ExprId| matches!(self.ast[id].kind, ExprKind::Literal(Literal::Number(count @ 1.0..)) if count.fract() == 0.0);
        call.is_some_and(|Call { arguments, .. }| {
            matches!(*arguments.positional, [Element::Single(_), ..])
                && arguments.positional[1..].iter().all(|it| is_plain(it.value()))
                && arguments
                    .named
                    .iter()
                    .all(|it| matches!(*it, Entry::Pair { value, .. } if is_plain(value)))
        })
    }

    fn needs_old_index(&self, id: ExprId) -> bool {
        let ExprKind::Index(index) = &self.ast[id].kind else { return false };
        let may_walk = self.ast.string(index.index).is_none() && self.uses(STREAM_MAKERS);
        self.errors.contains(&index.collection)
            || (self.streams.contains(&index.collection) && !may_walk)
            || (may_walk && self.sees_order)
    }

    fn losses(&self) -> Vec<Diagnostic> {
        let first_use = |name: &str| {
            let (id, _) = self.library_names().find(|(_, it)| *it == name)?;
            Some(self.ast[id].span)
        };
        let mut losses = Vec::new();
        losses.extend(self.first_catch.map(|span| {
            let message =
                "this no longer catches what only 0.17 refused, such as `toArray` of an object";
            loss(span, message)
        }));
        if let Some(span) = self.first_catch.or_else(|| first_use("error")) {
            let is_plain_index = |(id, expr): (ExprId, &crate::ast::Expr)| {
                matches!(expr.kind, ExprKind::Index(_))
                    && !self.needs_old_index(id)
                    && !self.calls.contains_key(&id)
            };
            if self.ast.exprs().any(is_plain_index) {
                let message =
                    "if this error is stored, `@` and `.` now give it where 0.17 threw it";
                losses.push(loss(span, message));
            }
            if let Some(span) = first_use("toObject").or_else(|| first_use("toString")) {
                losses.push(loss(span, "a caught error's `calls` now name other functions"));
            }
        }
        let blocks = self.ast.exprs().filter_map(|(_, expr)| match &expr.kind {
            ExprKind::Block(block) => Some(block),
            _ => None,
        });
        for definition in blocks.flat_map(|block| &block.definitions) {
            let (pattern, value) = (&self.ast[definition.pattern], definition.value);
            let is_instance = (self.errors.contains(&value) || self.streams.contains(&value))
                && !matches!(self.ast[value].kind, ExprKind::Object(_));
            if is_instance && matches!(pattern.kind, PatternKind::Object(_)) {
                let message = "this now takes an error or a stream apart, which 0.17 refused";
                losses.push(loss(pattern.span, message));
            }
        }
        losses
    }
}
