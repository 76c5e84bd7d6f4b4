//! Hover: what the code under the cursor evaluated to, and what is known of the function that it names.

mod inferred;
mod languages;

use std::cell::Cell;
use std::sync::Arc;

use kenpali_eval::library;
use kenpali_eval::tooling::{Observation, Place, Sample, Trace, count};
use kenpali_syntax::ast::{Ast, Entry, ExprId, ExprKind, IndexStyle, Node, PatternId, PatternKind};
use kenpali_syntax::{TextRange, TextSize};

use crate::render::describe::{library_item, written_signature};
use crate::render::markup::Markup;
use crate::render::observed;
use crate::render::provenance::Narrator;
use crate::runs::Depth;
use crate::semantics::{Known, Scope, Target, navigate};
use crate::workspace::{File, Module, Snapshot};

pub struct Hover {
    pub span: TextRange,
    pub contents: Markup,
}

/// `trace` is asked for only if there is something at the offset, and in full only if the overview
/// lacks a part of it. It must be of this very version.
pub(crate) fn hover(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
    trace: impl Fn(Depth) -> Option<Arc<Trace>>,
) -> Option<Hover> {
    let node = navigate::node_at(file, offset).filter(|&node| is_on(file, node, offset))?;
    let hover_with = |trace: Option<&Trace>| {
        let (scope, is_partial) = (Scope::new(snapshot, file), Cell::new(false));
        let view = View { scope, ast: file.ast(), trace, is_partial };
        (view.hover(node, offset), view.is_partial.get())
    };
    match hover_with(trace(Depth::Overview).as_deref()) {
        (_, true) if let Some(full) = trace(Depth::Full) => hover_with(Some(&full)).0,
        (hover, _) => hover,
    }
}

/// The space and the comments between a node's parts are not the node.
fn is_on(file: &File, node: Node, offset: TextSize) -> bool {
    let span = match node {
        Node::Expr(id) => file.ast()[id].span,
        Node::Pattern(id) => file.ast()[id].span,
    };
    let comments = file.comments();
    let comment = comments[..comments.partition_point(|comment| comment.start() <= offset)].last();
    let is_in_comment = comment.is_some_and(|it| it.contains(offset) && !it.contains_range(span));
    let is_blank = file.text()[offset.into()..].starts_with(char::is_whitespace);
    let is_word = matches!(node, Node::Pattern(_))
        || offset == span.end()
        || !file.text()[span].contains('\n');
    !is_in_comment && (is_word || !is_blank)
}

struct View<'a> {
    scope: Scope<'a>,
    ast: &'a Ast,
    trace: Option<&'a Trace>,
    /// Whether it has shown a place whose later values were only counted.
    is_partial: Cell<bool>,
}

impl View<'_> {
    fn hover(&self, node: Node, offset: TextSize) -> Option<Hover> {
        let (mut span, mut contents) = match node {
            Node::Pattern(id) => (self.ast[id].span, self.pattern(id)),
            Node::Expr(id) => self.expr(id, offset),
        };
        contents.section(inferred::describe(&self.scope, node, |node| self.has_run(node)));
        if let Some((word, meaning)) = self.own_word(offset) {
            contents.section(meaning);
            span = word;
        }
        (!contents.is_empty()).then_some(Hover { span, contents })
    }

    fn seen(&self, node: Node) -> Option<&Observation> {
        self.trace?.at(Place::Node(node))
    }

    fn has_run(&self, node: Node) -> bool {
        match node {
            Node::Expr(id) if let Some(calls) = self.trace.and_then(|it| it.calls(id)) => {
                calls.count > 0
            }
            _ => self.seen(node).is_some_and(|seen| seen.count > 0 || seen.trouble.is_some()),
        }
    }

    fn pattern(&self, id: PatternId) -> Markup {
        match &self.ast[id].kind {
            PatternKind::Name(name) => {
                self.defined(&name.text, self.scope.file, id, Node::Pattern(id))
            }
            PatternKind::Optional { pattern, .. } | PatternKind::Rest(pattern) => {
                self.pattern(*pattern)
            }
            _ => self.values(Node::Pattern(id), ""),
        }
    }

    fn expr(&self, id: ExprId, offset: TextSize) -> (TextRange, Markup) {
        let span = self.ast[id].span;
        let from = |operator: TextRange| TextRange::new(operator.start().min(offset), span.end());
        match &self.ast[id].kind {
            ExprKind::Name(name) => (name.span, self.name(id, &name.text)),
            ExprKind::Member(member) if member.module.span.contains(offset) => {
                (member.module.span, self.module(&member.module.text))
            }
            ExprKind::Member(member) => {
                (span, self.name(id, &format!("{}/{}", member.module.text, member.name.text)))
            }
            ExprKind::Literal(_) => (span, self.key(id).unwrap_or_default()),
            ExprKind::Function(_) => (span, self.function("", self.scope.file, id)),
            ExprKind::Call(call) => (call.pipe_span().map_or(span, from), self.step(id)),
            ExprKind::Index(index) if index.style == IndexStyle::At => {
                (from(index.operator), self.step(id))
            }
            ExprKind::Index(index) => {
                (from(index.operator), self.property(id, index.collection, index.index))
            }
            ExprKind::Block(block) => (span, self.values(Node::Expr(block.result), "")),
            ExprKind::Broken(_) => (span, Markup::default()),
            ExprKind::Array(_) | ExprKind::Object(_) => (span, self.values(Node::Expr(id), "")),
        }
    }

    fn name(&self, id: ExprId, name: &str) -> Markup {
        let about = match self.scope.resolve(id) {
            Some(Target::Local(binding)) => {
                self.defined(name, self.scope.file, binding, Node::Expr(id))
            }
            Some(Target::Export(file, export)) => {
                self.defined(name, &file, export.binding, Node::Expr(id))
            }
            Some(Target::Builtin(builtin)) => library_item(builtin),
            None => Markup::default(),
        };
        self.below_its_call(id, about)
    }

    /// What is called comes second to what the call gave.
    fn below_its_call(&self, callee: ExprId, about: Markup) -> Markup {
        let call = self.scope.file.call_of(callee);
        let mut markup = call.map(|(call, _)| self.step(call)).unwrap_or_default();
        markup.section(about);
        markup
    }

    /// A name of some file, as it was at a place in this one.
    fn defined(&self, name: &str, file: &Arc<File>, binding: PatternId, place: Node) -> Markup {
        let definition = file.definition_of(binding);
        let function = definition.filter(|whole| whole.pattern == binding).map(|whole| whole.value);
        let function = function.filter(|&id| matches!(file.ast()[id].kind, ExprKind::Function(_)));
        let mut markup = match function {
            Some(function) => signature(name, file, function),
            None => self.named_values(name, place),
        };
        if let Some(comment) =
            definition.and_then(|definition| navigate::doc_comment(file, &definition))
        {
            markup.doc_comment(&comment);
        }
        if let Some(function) = function {
            markup.section(self.calls(name, file, function));
        }
        markup
    }

    /// The values of a name. One that only ever held a function is shown as that function.
    fn named_values(&self, name: &str, place: Node) -> Markup {
        let seen = self.seen(place).filter(|seen| !seen.may_have_others());
        if let Some([only]) = seen.map(|seen| &seen.first[..])
            && let Sample::Function(function) = &**only
        {
            if let Some((source, id)) = function.written_at
                && source == self.scope.file.id()
            {
                return self.function(name, self.scope.file, id);
            }
            if let Some(builtin) = function.builtin {
                return library_item(builtin);
            }
        }
        let mut markup = Markup::default();
        if self.seen(place).is_none_or(|seen| seen.first.is_empty()) {
            markup.code(name);
        }
        markup.append(self.values(place, &format!("{name} = ")));
        markup
    }

    fn function(&self, name: &str, file: &Arc<File>, id: ExprId) -> Markup {
        let mut markup = signature(name, file, id);
        markup.section(self.calls(name, file, id));
        markup
    }

    fn calls(&self, name: &str, file: &File, id: ExprId) -> Markup {
        let mut markup = Markup::default();
        let narrator = self.narrator().filter(|_| file.id() == self.scope.file.id());
        let Some(narrator) = narrator else { return markup };
        match (narrator.trace.calls(id), &file.ast()[id].kind) {
            (Some(calls), _) if calls.first.is_empty() => {
                markup.prose(narrator.absence(Node::Expr(id)));
            }
            (Some(calls), _) => {
                let rows: Vec<_> = calls.first.iter().map(|it| observed::call(name, it)).collect();
                markup.code(rows.join("\n"));
                let is_cut = calls.count > rows.len() as u64;
                markup
                    .prose_if_any(is_cut.then(|| format!("Called {} times.", count(calls.count))));
                let runs = calls.first.iter().map(|call| call.provenance);
                markup.prose_if_any(narrator.context(Node::Expr(id), runs));
            }
            // A branch of `if` and its like has no calls of its own.
            (None, ExprKind::Function(function)) => {
                return self.values(Node::Expr(function.body), "→ ");
            }
            (None, _) => {}
        }
        markup
    }

    fn narrator(&self) -> Option<Narrator<'_>> {
        Some(Narrator { snapshot: self.scope.snapshot, file: self.scope.file, trace: self.trace? })
    }

    fn values(&self, node: Node, prefix: &str) -> Markup {
        let mut markup = Markup::default();
        match self.narrator().zip(self.seen(node)) {
            Some((narrator, seen)) if !seen.has_run() => markup.prose(narrator.absence(node)),
            Some((narrator, seen)) => {
                self.is_partial.update(|it| it || seen.is_partial);
                markup = observed::values(seen, prefix);
                markup.prose_if_any(narrator.context(node, seen.provenances.iter().copied()));
            }
            None => {}
        }
        markup
    }

    /// What a call or an index gave, what it caught and what it printed.
    fn step(&self, id: ExprId) -> Markup {
        let mut markup = self.values(Node::Expr(id), "→ ");
        if let Some(caught) = self.trace.and_then(|trace| trace.caught(id)) {
            let times =
                (caught.count > 1).then(|| format!("{} errors, first ", count(caught.count)));
            markup.prose(format!(
                "Caught {}`{}`: {}.",
                times.unwrap_or_default(),
                caught.kind,
                caught.message
            ));
        }
        if let Some(printed) = self.trace.and_then(|trace| trace.printed(id)) {
            let omitted = printed.line_count - printed.first_lines.len() as u64;
            let more = (omitted > 0).then(|| format!("… {} more", count(omitted)));
            markup.markdown("Printed:");
            markup.output(
                printed.first_lines.iter().cloned().chain(more).collect::<Vec<_>>().join("\n"),
            );
        }
        markup
    }

    /// A property's name, or the key of an entry or of a named argument. Other literals say it all.
    fn key(&self, id: ExprId) -> Option<Markup> {
        let (parent, kind) = self.scope.file.parent(id)?;
        let entries = match kind {
            ExprKind::Index(index) if index.index == id && index.style == IndexStyle::At => {
                return Some(self.step(parent));
            }
            ExprKind::Index(index) if index.index == id => {
                return Some(self.property(parent, index.collection, id));
            }
            ExprKind::Object(entries) => &entries[..],
            ExprKind::Call(call) => &call.arguments.named,
            _ => return None,
        };
        entries.iter().find_map(|entry| match *entry {
            Entry::Pair { key, value } if key == id => Some(match self.ast[value].kind {
                ExprKind::Function(_) => self.function("", self.scope.file, value),
                _ => self.values(Node::Expr(value), ""),
            }),
            _ => None,
        })
    }

    fn property(&self, id: ExprId, record: ExprId, name: ExprId) -> Markup {
        let seen = self.seen(Node::Expr(record)).and_then(|seen| seen.first.first());
        let by_value = seen.zip(self.ast.string(name)).and_then(|(record, name)| {
            library::methods(record.class()).iter().find(|method| method.name == name)
        });
        let by_syntax = || match self.scope.known(id)? {
            Known::Method(method) => Some(method),
            _ => None,
        };
        let about = match by_value.or_else(by_syntax) {
            Some(method) => library_item(method),
            None => self.values(Node::Expr(id), ""),
        };
        self.below_its_call(id, about)
    }

    fn module(&self, name: &str) -> Markup {
        let mut markup = Markup::default();
        if let Ok(module) = self.scope.module(name) {
            markup.code(format!("{name}/"));
            markup.prose(match &module {
                Module::Builtin(_) => "A built-in module.".to_owned(),
                Module::File(file) => file
                    .origin()
                    .path()
                    .map_or(String::new(), |path| format!("The module in {}", path.display())),
            });
        }
        markup
    }
}

fn signature(name: &str, file: &File, id: ExprId) -> Markup {
    let mut markup = Markup::default();
    if let ExprKind::Function(function) = &file.ast()[id].kind {
        let arrow = if name.is_empty() { " => …" } else { "" };
        markup.code(written_signature(name, file, function) + arrow);
    }
    markup
}

#[cfg(test)]
mod tests;
