//! Patterns and parameter lists.

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{Ast, Function, Node, PatternEntry, PatternId, PatternKind};
use kenpali_syntax::with_stack;
use smallvec::{SmallVec, smallvec};

use super::super::shape::{Contract, Field, NameKey, RecordShape, Row, Shape, Variant};
use super::arguments::ArgumentShapes;
use super::guards::is_path;
use super::ledger::{Problem, Role};
use super::{Passage, Walk};

/// A shape for each parameter, or for each part of a pattern.
pub(super) type Inputs = SmallVec<[Shape; 3]>;

impl Walk<'_, '_> {
    /// Whether some value fits.
    #[inline]
    pub(super) fn bind(&mut self, code: &Passage<'_>, id: PatternId, value: Shape) -> bool {
        match code.ast[id].kind {
            PatternKind::Name(_) => self.bind_name(code, id, value.present()),
            _ => self.take_apart(code, id, value),
        }
    }

    fn bind_name(&mut self, code: &Passage<'_>, id: PatternId, mut value: Shape) -> bool {
        self.observe(code, Node::Pattern(id), &mut value);
        let has_value = !value.is_never();
        self.environment.bind(NameKey::Local(id), value);
        has_value
    }

    fn take_apart(&mut self, code: &Passage<'_>, id: PatternId, value: Shape) -> bool {
        let node = Node::Pattern(id);
        let mut value = match code.ast[id].kind {
            PatternKind::Optional { pattern, default } => {
                let default = self.expr(code, default);
                let value = match value.may_be_absent() {
                    true => value.present().join(&default),
                    false => value,
                };
                return self.bind(code, pattern, value) && !default.is_never();
            }
            _ => value.present(),
        };
        self.observe(code, node, &mut value);
        let has_value = !value.is_never();
        match &code.ast[id].kind {
            PatternKind::Ignore | PatternKind::Optional { .. } | PatternKind::Name(_) => has_value,
            PatternKind::Rest(pattern) => self.bind(code, *pattern, value),
            _ if !has_value => {
                code.ast.for_each_binding(id, &mut |name, _| {
                    self.environment.bind(NameKey::Local(name), Shape::never());
                });
                false
            }
            PatternKind::Array(elements) => with_stack(|| {
                let parts =
                    self.attempt(code, node, |it| it.elements(code, node, elements, &value));
                self.bind_all(code, elements.iter().copied().zip(parts))
            }),
            PatternKind::Object(entries) => with_stack(|| {
                let parts =
                    self.attempt(code, node, |it| it.properties(code, node, entries, &value));
                self.bind_all(code, entries.iter().map(|entry| entry.pattern()).zip(parts))
            }),
        }
    }

    fn bind_all(
        &mut self,
        code: &Passage<'_>,
        parts: impl Iterator<Item = (PatternId, Shape)>,
    ) -> bool {
        parts.fold(true, |fits, (pattern, part)| self.bind(code, pattern, part) & fits)
    }

    fn elements(
        &mut self,
        code: &Passage<'_>,
        node: Node,
        patterns: &[PatternId],
        value: &Shape,
    ) -> Inputs {
        let value = self.check(code, [node; 2], Role::Pattern, value, Types::TUPLE);
        let (mut all, mut has_fit): (Inputs, _) =
            (smallvec![Shape::never(); patterns.len()], false);
        for sequence in value.alternatives() {
            let (known, more) = match sequence.single() {
                Some(Variant::Tuple(elements)) => (&elements[..], Shape::never()),
                _ => (&[][..], sequence.element()),
            };
            let mut parts = Inputs::new();
            distribute(code.ast, patterns, Row { known, more: &more }, &mut parts);
            if first_missing(code.ast, patterns.iter().copied(), &parts).is_some() {
                continue;
            }
            let ends_in_rest = patterns.last().is_some_and(|&last| is_rest(code.ast, last));
            if let Some(last) =
                parts.last_mut().filter(|_| ends_in_rest && sequence.is(Types::STREAM))
            {
                *last = sequence.clone();
            }
            all.iter_mut().zip(parts).for_each(|(all, it)| *all = all.join(&it.inheriting(&value)));
            has_fit = true;
        }
        if !has_fit && value.is(Types::ARRAY) && !value.is_never() {
            let is_needed =
                |it: &&PatternId| !is_rest(code.ast, **it) && !has_default(code.ast, **it);
            let problem = Problem::MissingElement(patterns.iter().filter(is_needed).count());
            self.fail(code, [node; 2], problem, &value, None);
        }
        all
    }

    fn properties(
        &mut self,
        code: &Passage<'_>,
        node: Node,
        entries: &[PatternEntry],
        value: &Shape,
    ) -> Inputs {
        let value = self.check(code, [node; 2], Role::Pattern, value, Types::RECORD);
        let key_of = |entry: &PatternEntry| match *entry {
            PatternEntry::Pair { key, .. } => code.ast.string(key),
            PatternEntry::Rest(..) => None,
        };
        let is_computed =
            |it: &PatternEntry| matches!(it, PatternEntry::Pair { .. }) && key_of(it).is_none();
        // An instance is taken apart as `toObject` gives it.
        let is_plain = |key: &str| key != "#class" && !value.is(Types::SEQUENCE);
        let mut part = |entry: &PatternEntry| match *entry {
            _ if value.is_never() => Shape::never(),
            PatternEntry::Pair { key, pattern }
                if let Some(name) = key_of(entry).filter(|it| is_plain(it)) =>
            {
                self.read(code, node, (key, &name.into()), &value, !has_default(code.ast, pattern))
            }
            PatternEntry::Pair { key, .. } => {
                self.key(code, key);
                self.expose(&value, false);
                Shape::unknown().or_absent()
            }
            _ if !value.is(Types::OBJECT) || entries.iter().any(is_computed) => {
                self.expose(&value, true);
                Shape::of(Types::OBJECT)
            }
            PatternEntry::Rest(..) => {
                let is_left =
                    |it: &&Field| entries.iter().all(|entry| key_of(entry) != Some(&*it.key));
                let left = value.records().map(|record| {
                    let fields = record.fields.iter().filter(is_left).cloned().collect();
                    Shape::record(RecordShape { fields, others: record.others.clone(), ..*record })
                });
                Shape::union(left).inheriting(&value)
            }
        };
        entries.iter().map(&mut part).collect()
    }

    /// What each parameter gets, or the position of one that gets nothing.
    pub(super) fn inputs(
        &mut self,
        code: &Passage<'_>,
        function: &Function,
        arguments: &ArgumentShapes,
        inputs: &mut Inputs,
    ) -> Result<(), usize> {
        let ast = code.ast;
        let key_of = |entry: &PatternEntry| match *entry {
            PatternEntry::Pair { key, .. } => Some(ast.string(key)),
            PatternEntry::Rest(..) => None,
        };
        let keys = || function.named.iter().filter_map(key_of);
        distribute(ast, &function.positional, arguments.as_row(), inputs);
        for entry in &function.named {
            inputs.push(match key_of(entry) {
                Some(Some(key)) => arguments.by_name(key),
                Some(None) => Shape::unknown().or_absent(),
                None if keys().any(|key| key.is_none()) => Shape::of(Types::OBJECT),
                None => arguments.names_left(|name| keys().flatten().any(|key| key == name)),
            });
        }
        self.spend((inputs.len() * (1 + arguments.named.len()) / 16) as u32);
        first_missing(ast, function.parameters(), inputs).map_or(Ok(()), Err)
    }

    /// What any call could give each parameter.
    pub(super) fn any_inputs(&self, code: &Passage<'_>, function: &Function) -> Inputs {
        let any = |pattern: PatternId| match code.ast[pattern].kind {
            PatternKind::Rest(_) => Shape::of(Types::ARRAY),
            PatternKind::Optional { .. } => Shape::unknown().or_absent(),
            _ => Shape::unknown(),
        };
        let named = function.named.iter().map(|entry| match *entry {
            PatternEntry::Pair { pattern, .. } => any(pattern),
            PatternEntry::Rest(..) => Shape::of(Types::OBJECT),
        });
        function.positional.iter().map(|&pattern| any(pattern)).chain(named).collect()
    }

    /// What a pattern's value must have been, by what is now known of its names.
    pub(super) fn pattern_shape(&mut self, code: &Passage<'_>, id: PatternId) -> Shape {
        with_stack(|| match &code.ast[id].kind {
            PatternKind::Ignore => Shape::unknown(),
            PatternKind::Name(_) => self.local(code, id).unwrap_or_else(Shape::unknown),
            PatternKind::Optional { pattern, .. } | PatternKind::Rest(pattern) => {
                self.pattern_shape(code, *pattern)
            }
            PatternKind::Array(_) => Shape::of(Types::TUPLE),
            PatternKind::Object(entries) => {
                let mut shape = Shape::of(Types::RECORD);
                for entry in entries {
                    if let PatternEntry::Pair { key, pattern } = *entry
                        && let Some(key) = code.ast.string(key).filter(|it| *it != "#class")
                        && !has_default(code.ast, pattern)
                    {
                        shape =
                            shape.with_property(&key.into(), &self.pattern_shape(code, pattern));
                    }
                }
                shape
            }
        })
    }

    /// Shows the watcher what a function's body has learnt about its parameters.
    pub(super) fn show_needs(&mut self, code: &Passage<'_>, function: &Function) {
        for parameter in function.parameters() {
            code.ast.for_each_binding(parameter, &mut |binding, _| {
                let mut shape = self.local(code, binding).unwrap_or_default();
                self.observe(code, Node::Pattern(binding), &mut shape);
            });
        }
    }

    /// After a call has returned, its arguments are what the function needs.
    pub(super) fn learn_needs(
        &mut self,
        caller: &Passage<'_>,
        callee: &Passage<'_>,
        function: &Function,
        contract: &Contract,
        arguments: &ArgumentShapes,
    ) {
        let leading =
            function.positional.iter().take_while(|&&it| !is_rest(callee.ast, it)).count();
        let given = arguments.positional.iter().zip(arguments.written.iter().copied());
        let positional = given.zip(&contract.needs).take(leading);
        let needs = contract.needs.iter().skip(function.positional.len());
        let named = function.named.iter().zip(needs).filter_map(|(entry, need)| {
            let PatternEntry::Pair { key, .. } = *entry else { return None };
            let it = arguments.named.iter().find(|it| Some(&it.key) == callee.ast.string(key))?;
            Some(((&it.value, it.written?), need))
        });
        for ((given, written), need) in positional.chain(named) {
            if is_path(caller, written)
                && (given.alternative_count() > 1 || given.has_open_record())
            {
                self.learn_if_new(caller, written, given, &given.meet(need));
            }
        }
    }
}

fn is_rest(ast: &Ast, id: PatternId) -> bool {
    matches!(ast[id].kind, PatternKind::Rest(_))
}

fn has_default(ast: &Ast, id: PatternId) -> bool {
    matches!(ast[id].kind, PatternKind::Optional { .. })
}

/// The part for each pattern, which may be absent only where there is a default or no value.
fn distribute(ast: &Ast, patterns: &[PatternId], row: Row<'_>, parts: &mut Inputs) {
    let leading = patterns.iter().position(|&it| is_rest(ast, it)).unwrap_or(patterns.len());
    let trailing = patterns.len().saturating_sub(leading + 1);
    for (index, &pattern) in patterns.iter().enumerate() {
        let part = match index.checked_sub(leading) {
            None => row.at(index),
            Some(0) => row.middle(leading, trailing),
            Some(after) => row.near_end(leading, trailing, after - 1),
        };
        let is_kept = !part.may_be_absent() || has_default(ast, pattern) || part == Shape::absent();
        parts.push(if is_kept { part } else { part.present() });
    }
}

pub(super) fn parameter_label(ast: &Ast, function: &Function, position: usize) -> String {
    match function.positional.get(position) {
        Some(&pattern) => ast.describe_pattern(pattern),
        None => ast.describe_entry(&function.named[position - function.positional.len()]),
    }
}

fn first_missing(
    ast: &Ast,
    patterns: impl Iterator<Item = PatternId>,
    parts: &[Shape],
) -> Option<usize> {
    patterns.zip(parts).position(|(it, part)| *part == Shape::absent() && !has_default(ast, it))
}
