//! Literals, names, arrays, objects and indexes.

use std::borrow::Cow;
use std::sync::Arc;

use kenpali_eval::library::{Class, Types};
use kenpali_syntax::ast::{Element, Entry, ExprId, ExprKind, IndexExpr, Literal, Node, PatternId};
use kenpali_syntax::with_stack;
use lean_string::LeanStr;
use smallvec::{SmallVec, smallvec};

use super::super::shape::{
    ClosureShape, Environment, Field, Key, MAX_FIELDS, NameKey, RecordShape, Shape, Variant, mix,
    print_of,
};
use super::arguments::ArgumentShapes;
use super::guards::is_path;
use super::ledger::{Aspect, Problem, Role};
use super::{Outer, Passage, Walk};
use crate::workspace::File;

/// How many definitions of a cycle are evaluated inside each other.
const MAX_ENTERED: usize = 8;

type Records = SmallVec<[RecordShape; 1]>;

impl Walk<'_, '_> {
    pub(super) fn expr(&mut self, code: &Passage<'_>, id: ExprId) -> Shape {
        if !self.spend(1) {
            return Shape::unknown();
        }
        let mut shape = match &code.ast[id].kind {
            ExprKind::Name(_) | ExprKind::Member(_) => {
                let shape = self.name(code, id);
                self.ledger.excuses.catches_stream |= self.catchers > 0 && is_broken_stream(&shape);
                shape
            }
            ExprKind::Literal(literal) => shape_of(literal),
            kind => with_stack(|| self.compound(code, id, kind)),
        };
        self.observe(code, Node::Expr(id), &mut shape);
        shape
    }

    #[inline(always)]
    fn compound(&mut self, code: &Passage<'_>, id: ExprId, kind: &ExprKind) -> Shape {
        match kind {
            ExprKind::Array(elements) => self.array(code, elements),
            ExprKind::Object(entries) => self.object(code, entries),
            ExprKind::Block(block) if block.on_demand => self.block_on_demand(code, block),
            ExprKind::Block(block) => self.block(code, block),
            ExprKind::Function(_) => self.function(code, id),
            ExprKind::Call(call) => self.call(code, id, call),
            ExprKind::Index(index) => self.index(code, id, index),
            ExprKind::Broken(parts) => {
                parts.iter().for_each(|&part| _ = self.expr(code, part));
                Shape::unknown()
            }
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Member(_) => Shape::unknown(),
        }
    }

    fn array(&mut self, code: &Passage<'_>, elements: &[Element]) -> Shape {
        let mut row = ArgumentShapes::default();
        let has_values = self.row(code, elements, false, &mut row);
        if has_values { row.as_row().middle(0, 0) } else { Shape::never() }
    }

    #[inline]
    pub(super) fn name(&mut self, code: &Passage<'_>, id: ExprId) -> Shape {
        match inner_binding(code, id) {
            Some(binding) => self.local(code, binding).unwrap_or_else(Shape::unknown),
            None => self.outer(code, id),
        }
    }

    fn outer(&mut self, code: &Passage<'_>, id: ExprId) -> Shape {
        if self.environment.has_outer()
            && let Some(Ok(narrowed)) = self.environment.get(outer_slot(code, id))
        {
            return narrowed.clone();
        }
        match self.surroundings.resolve(code.home, id) {
            Outer::Summarised(shape) => shape,
            Outer::Written(home, value) => self.cyclic_value(home, value),
        }
    }

    #[inline]
    pub(super) fn local(&mut self, code: &Passage<'_>, binding: PatternId) -> Option<Shape> {
        match self.environment.get(NameKey::Local(binding))? {
            Ok(shape) => Some(shape.clone()),
            Err((value, environment)) => Some(self.elsewhere(code, value, environment)),
        }
    }

    fn cyclic_value(&mut self, home: &Arc<File>, value: ExprId) -> Shape {
        let code = &self.code(home);
        if matches!(code.ast[value].kind, ExprKind::Function(_)) {
            return Shape::closure(ClosureShape::new(home, value, Environment::default()));
        }
        if self.entered.len() >= MAX_ENTERED || self.entered.contains(&(code.number, value)) {
            return Shape::unknown();
        }
        self.entered.push((code.number, value));
        // What fails there is that definition's own matter.
        let shape = self.probe(|this| this.elsewhere(code, value, Environment::default()));
        self.entered.pop();
        shape
    }

    /// Evaluates a definition's value away from the place where it is written.
    #[inline(never)]
    fn elsewhere(&mut self, code: &Passage<'_>, value: ExprId, environment: Environment) -> Shape {
        let environment = std::mem::replace(&mut self.environment, environment);
        let was_exploring = std::mem::replace(&mut self.is_exploring, false);
        let shape = self.expr(code, value);
        (self.environment, self.is_exploring) = (environment, was_exploring);
        shape
    }

    fn object(&mut self, code: &Passage<'_>, entries: &[Entry]) -> Shape {
        // One for each way that a spread can go.
        let mut records: Records = smallvec![RecordShape {
            fields: Vec::with_capacity(entries.len()),
            ..RecordShape::default()
        }];
        let mut fails = false;
        for entry in entries {
            match *entry {
                Entry::Pair { key, value } => {
                    let written = code.ast.string(key);
                    let computed = written.is_none().then(|| self.key(code, key));
                    let name =
                        written.or(computed.as_ref().and_then(Shape::as_text)).map(Key::from);
                    let value = self.expr(code, value);
                    fails |= computed.as_ref().is_some_and(Shape::is_never) || value.is_never();
                    let number = self.watcher().and_then(|it| it.key_written(code.home, key));
                    let Some((last, others)) = records.split_last_mut() else { continue };
                    others.iter_mut().for_each(|it| set(it, name.clone(), value.clone(), number));
                    set(last, name, value, number);
                }
                Entry::Spread(value) => {
                    let spread = self.spread(code, value, Types::OBJECT);
                    fails |= spread.is_never();
                    self.spend(spread.weight() * records.len() as u32 / 4);
                    spread_into(&mut records, &spread);
                    // A key replaces that of a spread, or is replaced by it.
                    if let Some(watcher) = self.watcher() {
                        for entry in entries {
                            let Entry::Pair { key, .. } = *entry else { continue };
                            watcher.key_read(code.home, key, &spread);
                        }
                    }
                }
            }
        }
        match &mut records[..] {
            _ if fails => Shape::never(),
            [only] => Shape::record(std::mem::take(only)),
            all => Shape::union(all.iter_mut().map(std::mem::take).map(Shape::record)),
        }
    }

    pub(super) fn key(&mut self, code: &Passage<'_>, key: ExprId) -> Shape {
        match code.ast.string(key) {
            Some(text) => Shape::text(text.clone()),
            None => self.operand(code, key, Role::Key, Types::STRING),
        }
    }

    pub(super) fn spread(&mut self, code: &Passage<'_>, value: ExprId, wanted: Types) -> Shape {
        self.operand(code, value, Role::Spread, wanted)
    }

    fn operand(&mut self, code: &Passage<'_>, id: ExprId, role: Role, wanted: Types) -> Shape {
        let (value, node) = (self.expr(code, id), Node::Expr(id));
        if value.is_never() {
            return value;
        }
        let fitting = self.attempt_as(code, node, Aspect::AsOperand, |this| {
            this.check(code, [node; 2], role, &value, wanted)
        });
        self.learn_if_new(code, id, &value, &fitting);
        fitting
    }

    fn index(&mut self, code: &Passage<'_>, id: ExprId, index: &IndexExpr) -> Shape {
        let collection = self.expr(code, index.collection);
        let nodes = [Node::Expr(id), Node::Expr(index.index)];
        let Some(key) = code.ast.string(index.index) else {
            return self.computed_index(code, id, index, &collection);
        };
        if collection.is_never() {
            return collection;
        }
        let key = Key::from(key);
        self.attempt(code, nodes[0], |this| {
            let found = this.read(code, nodes[0], (index.index, &key), &collection, true).present();
            let is_sure = match collection.single() {
                Some(Variant::Record(record)) => {
                    record.field(&key).is_some_and(|it| !it.value.may_be_absent())
                }
                other => other.is_some(),
            };
            if !is_sure && !found.is_never() && is_path(code, index.collection) {
                let narrowed = collection.with_property(&key, &Shape::unknown());
                this.learn_if_new(code, index.collection, &collection, &narrowed);
            }
            found
        })
    }

    fn computed_index(
        &mut self,
        code: &Passage<'_>,
        id: ExprId,
        index: &IndexExpr,
        collection: &Shape,
    ) -> Shape {
        let at = self.expr(code, index.index);
        if collection.is_never() || at.is_never() {
            return Shape::never();
        }
        let nodes = [Node::Expr(id), Node::Expr(index.collection)];
        self.attempt(code, nodes[0], |this| {
            let found = this.look_up(code, nodes, Role::Indexed, collection, &at).present();
            this.learn_if_new(
                code,
                index.collection,
                collection,
                &collection.only(Types::INDEXABLE),
            );
            found
        })
    }

    /// A property whose key is written out at some place. It may be absent.
    pub(super) fn read(
        &mut self,
        code: &Passage<'_>,
        operation: Node,
        (place, key): (ExprId, &Key),
        owner: &Shape,
        is_required: bool,
    ) -> Shape {
        if let Some(watcher) = self.watcher() {
            watcher.key_read(code.home, place, owner);
        }
        let (found, nodes) = (owner.property(key), [operation, Node::Expr(place)]);
        if is_required && (found == Shape::absent() || found.is_never()) {
            let problem = Problem::MissingProperty(LeanStr::clone(key));
            self.fail(code, nodes, problem, owner, None);
        }
        if is_required && found.may_be_absent() && !self.is_probing {
            self.look_for_stray_key(code, nodes, key, owner);
        }
        // A method is made by reading it.
        if owner.may_be(Types::OBJECT) { found.inheriting(owner) } else { found }
    }

    /// What a computed index gives. It may be absent.
    pub(super) fn look_up(
        &mut self,
        code: &Passage<'_>,
        nodes: [Node; 2],
        role: Role,
        collection: &Shape,
        index: &Shape,
    ) -> Shape {
        let mut found = Shape::never();
        if index.may_be(Types::NUMBER) {
            found = collection.element_at(index.only(Types::NUMBER).as_whole());
        }
        if index.may_be(Types::STRING) {
            self.expose(collection, false);
        }
        if index.is_open(Types::STRING) && collection.may_be(Types::RECORD) {
            found = found.join(&collection.any_property().or_absent());
        }
        for variant in index.variants() {
            if let Variant::Text(key) = variant {
                found = found.join(&collection.property(&key.into()));
            }
        }
        if found.is_never() {
            let (role, culprit, wanted, other) = match index {
                _ if !index.may_be(Types::INDEX) => (Role::Index, index, Types::INDEX, collection),
                _ if !index.may_be(Types::STRING) => (role, collection, Types::SEQUENCE, index),
                _ if !index.may_be(Types::NUMBER) => (role, collection, Types::RECORD, index),
                _ => (role, collection, Types::INDEXABLE, index),
            };
            let other = collection.may_be(Types::INDEXABLE).then_some(other);
            self.fail(code, nodes, Problem::WrongType(role, wanted), culprit, other);
        }
        found.inheriting(collection)
    }
}

#[inline(never)]
fn shape_of(literal: &Literal) -> Shape {
    match literal {
        Literal::Null => Shape::of(Types::NULL),
        Literal::Boolean(value) => Shape::boolean(*value),
        Literal::Number(value) => Shape::number(*value),
        Literal::String(text) => Shape::text(text.clone()),
        Literal::Exact(_) => Shape::of(Types::NUMBER),
    }
}

fn is_broken_stream(shape: &Shape) -> bool {
    matches!(shape.single(), Some(Variant::Holding(Class::Stream, it)) if it.is_never())
}

/// What a name means, if its own top-level statement binds it.
pub(super) fn inner_binding(code: &Passage<'_>, name: ExprId) -> Option<PatternId> {
    if code.names.is_outer(name) { None } else { code.names.target(name) }
}

pub(super) fn outer_slot(code: &Passage<'_>, name: ExprId) -> NameKey {
    NameKey::Outer(match &code.ast[name].kind {
        ExprKind::Name(name) => print_of(&name.text),
        ExprKind::Member(it) => mix(print_of(&it.module.text), print_of(&it.name.text)),
        _ => 0,
    })
}

/// A computed key may be unknown. `number` is the watcher's for its place.
#[inline]
fn set(record: &mut RecordShape, key: Option<Key>, value: Shape, number: Option<u32>) {
    match key {
        Some(key) if record.fields.len() <= MAX_FIELDS => {
            record.set(Field { key, value, written: number.map(|it| Arc::new(vec![it])) });
        }
        // So many fields all become `others` in the end.
        Some(_) => record.others = record.others.join(&value),
        None => record.set_any(&value),
    }
}

fn spread_into(records: &mut Records, spread: &Shape) {
    if let ([record], Some(Variant::Record(more))) = (&mut records[..], spread.single()) {
        return record.spread(more);
    }
    let mut parts = spread.records();
    let (first, second) = (parts.next(), parts.next());
    if let ([record], Some(only), None) = (&mut records[..], &first, &second) {
        return record.spread(only);
    }
    let parts: Vec<_> = first.into_iter().chain(second).chain(parts).collect();
    let pairs = records.iter().flat_map(|record| parts.iter().map(move |more| (record, more)));
    let all = pairs.map(|(record, more)| {
        let mut record = record.clone();
        record.spread(more);
        record
    });
    *records = match records.len() {
        1 => all.collect(),
        // A union has a bounded number of records, and a product does not.
        _ => Shape::union(all.map(Shape::record)).records().map(Cow::into_owned).collect(),
    };
}
