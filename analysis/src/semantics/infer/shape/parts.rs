//! The elements and properties of a shape's values. Values that have none add nothing.

use std::sync::Arc;

use kenpali_eval::library::{self, Class, Types};
use lean_string::LeanStr;

use super::{Birthplace, Field, RecordShape, Shape, Variant};

/// The elements of an array, or the positional arguments of a call.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) known: &'a [Shape],
    /// Any number of these follow.
    pub(crate) more: &'a Shape,
}

impl Row<'_> {
    /// It may be absent.
    pub(crate) fn at(&self, index: usize) -> Shape {
        self.known.get(index).cloned().unwrap_or_else(|| self.more.clone().or_absent())
    }

    /// An array of what is left between some first and some last elements.
    pub(crate) fn middle(&self, leading: usize, trailing: usize) -> Shape {
        let after = self.known.get(leading..).unwrap_or_default();
        match self.more.is_never() {
            true => Shape::tuple(&after[..after.len().saturating_sub(trailing)]),
            false => Shape::holding(Class::Array, Shape::union(after).join(self.more)),
        }
    }

    /// One of the `trailing` elements after the middle. It may be absent.
    pub(crate) fn near_end(&self, leading: usize, trailing: usize, index: usize) -> Shape {
        let after = self.known.get(leading..).unwrap_or_default();
        match self.more.is_never() {
            true => self.at(leading + after.len().saturating_sub(trailing) + index),
            false => Shape::union(after).join(self.more).or_absent(),
        }
    }
}

impl Variant {
    /// Any element. Those of an object are `[key, value]` pairs.
    pub(crate) fn element(&self) -> Shape {
        match self {
            Self::Text(text) if text.is_empty() => Shape::never(),
            Self::Text(_) => Shape::of(Types::STRING),
            Self::Tuple(elements) => Shape::union(elements.iter()),
            Self::Holding(_, element) => (**element).clone(),
            Self::Blurred(Class::Object, _) | Self::Record(_) => {
                let keys = match self.has_other_keys() {
                    true => Shape::of(Types::STRING),
                    false => Shape::union(self.keys().into_iter().map(Shape::text)),
                };
                Shape::tuple(&[keys, self.values()])
            }
            Self::Blurred(_, blur) => blur.element(),
            _ => Shape::never(),
        }
    }

    pub(crate) fn keys(&self) -> Vec<LeanStr> {
        match self {
            Self::Record(record) => record.fields.iter().map(|it| it.key.clone()).collect(),
            Self::Blurred(Class::Object, blur) => blur.keys().cloned().collect(),
            _ => Vec::new(),
        }
    }

    fn has_other_keys(&self) -> bool {
        match self {
            Self::Record(record) => !record.others.is_never(),
            Self::Blurred(Class::Object, blur) => blur.has_other_keys(),
            _ => false,
        }
    }

    fn values(&self) -> Shape {
        match self {
            Self::Record(record) => {
                let values = record.fields.iter().map(|field| &field.value);
                Shape::union(values.chain([&record.others])).present()
            }
            Self::Blurred(Class::Object, blur) => blur.values(),
            _ if Types::INSTANCE.accepts(self.class()) => Shape::unknown(),
            _ => Shape::never(),
        }
    }

    /// It may be absent.
    pub(crate) fn property(&self, key: &str) -> Shape {
        match self {
            Self::Record(record) => match record.field(key) {
                Some(field) => field.value.clone(),
                None => record.others.clone().or_absent(),
            },
            Self::Blurred(Class::Object, blur) => blur.property(key).or_absent(),
            Self::Builtin(it) if key == "name" && !it.is_function => Shape::text(it.name.into()),
            _ => instance_property(self.class(), key, || self.clone().into()),
        }
    }

    /// The shapes directly inside it.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Shape> {
        let (list, fields): (&[Shape], &[Field]) = match self {
            Self::Tuple(elements) => (elements, &[]),
            Self::Holding(_, part) | Self::Method(_, part) => (std::slice::from_ref(&**part), &[]),
            Self::Record(record) => (std::slice::from_ref(&record.others), &record.fields),
            _ => (&[], &[]),
        };
        list.iter().chain(fields.iter().map(|field| &field.value))
    }

    /// An object as a record, whatever is known of it.
    pub(crate) fn to_record(&self) -> Option<Arc<RecordShape>> {
        match self {
            Self::Record(record) => Some(record.clone()),
            Self::Blurred(Class::Object, blur) => {
                let field = |key: &LeanStr| Field::new(key.clone(), self.property(key));
                let others = if blur.has_other_keys() { blur.values() } else { Shape::never() };
                let fields = blur.keys().map(field).collect();
                Some(Arc::new(RecordShape { fields, others, is_merged: true }))
            }
            _ => None,
        }
    }
}

pub(super) fn instance_property(class: Class, key: &str, receiver: impl Fn() -> Shape) -> Shape {
    if !Types::INSTANCE.accepts(class) {
        return Shape::never();
    }
    if let Some(method) = library::methods(class).iter().find(|method| method.name == key) {
        let method = Shape::from(Variant::Method(method, Arc::new(receiver()))).bounded();
        // An empty stream lacks some.
        return if class == Class::Stream { method.or_absent() } else { method };
    }
    let field = library::fields(class).iter().find(|(name, _)| *name == key);
    field.map_or(Shape::absent(), |&(_, types)| Shape::of(types))
}

impl Shape {
    /// Any element of any collection, or the value of a variable.
    pub(crate) fn element(&self) -> Self {
        if let Some(only) = self.single() {
            return only.element().inheriting(self);
        }
        let plain = self.plain_classes().map(|class| match class {
            Class::String => Self::of(Types::STRING),
            Class::Object => Self::tuple(&[Self::of(Types::STRING), Self::unknown()]),
            Class::Map | Class::MutableMap => Self::tuple(&[Self::unknown(), Self::unknown()]),
            _ if class == Class::Var || Types::COLLECTION.accepts(class) => Self::unknown(),
            _ => Self::never(),
        });
        match self.is_open(Types::TUPLE) {
            true => Self::unknown(),
            false => Self::union(plain.chain(self.variants().iter().map(Variant::element))),
        }
        .inheriting(self)
    }

    /// The element of a sequence at an index, which is one-based or counts from the end, or is
    /// unknown. It may be absent.
    pub(crate) fn element_at(&self, index: Option<i32>) -> Self {
        let of_variant = |variant: &Variant| match (variant, index) {
            (Variant::Tuple(elements), Some(index)) => {
                let from_end = elements.len().checked_sub(index.unsigned_abs() as usize);
                let position = if index > 0 { Some(index as usize - 1) } else { from_end };
                position.and_then(|at| elements.get(at)).cloned().unwrap_or_else(Self::absent)
            }
            _ if Types::SEQUENCE.accepts(variant.class()) => variant.element().or_absent(),
            _ => Self::never(),
        };
        let plain = match self.plain & Types::SEQUENCE.bits() {
            0 => Self::never(),
            bits => Self::plain(bits).element().or_absent(),
        };
        plain.join(&Self::union(self.variants().iter().map(of_variant))).inheriting(self)
    }

    /// It may be absent.
    pub(crate) fn property(&self, key: &str) -> Self {
        if self.is_open(Types::OBJECT) {
            return Self::unknown().or_absent();
        }
        if let Some(only) = self.single() {
            return only.property(key);
        }
        let plain = self.plain_classes();
        let plain = plain.map(|it| instance_property(it, key, || Self::of(Types::of(it))));
        Self::union(plain.chain(self.variants().iter().map(|variant| variant.property(key))))
    }

    /// The value of any property.
    pub(crate) fn any_property(&self) -> Self {
        match self.is_open(Types::RECORD) {
            true => Self::unknown(),
            false => Self::union(self.variants().iter().map(Variant::values)).inheriting(self),
        }
    }

    /// Each key that one of its objects or instances is known to have, once.
    pub(crate) fn keys(&self) -> Vec<LeanStr> {
        let mut keys: Vec<_> = self.variants().iter().flat_map(Variant::keys).collect();
        for class in self.classes().filter(|_| !self.is_open(Types::OBJECT)) {
            keys.extend(
                library::fields(class).iter().map(|(name, _)| LeanStr::from_static_str(name)),
            );
            keys.extend(library::methods(class).iter().map(|it| LeanStr::from_static_str(it.name)));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        keys.retain(|key| seen.insert(key.clone()));
        keys
    }

    /// Each of its objects as a record.
    pub(crate) fn records(&self) -> impl Iterator<Item = Arc<RecordShape>> {
        let open = || Arc::new(RecordShape { others: Self::unknown(), ..RecordShape::default() });
        let plain = self.is_open(Types::OBJECT).then(open);
        self.variants().iter().filter_map(Variant::to_record).chain(plain)
    }

    /// Whether it or one of its parts was made at a place.
    pub(crate) fn has_origin(&self, origin: Birthplace) -> bool {
        let mut parts = self.variants().iter().flat_map(Variant::parts);
        self.origin == Some(origin) || parts.any(|part| part.has_origin(origin))
    }
}
