//! The union of shapes, and the widening that makes a growing one stop.

use std::borrow::Borrow;
use std::sync::Arc;

use kenpali_eval::library::Class;

use super::{Blur, Field, RecordShape, Shape, Variant, bit};

const MAX_TEXTS: usize = 48;
const MAX_RECORDS: usize = 10;
const MAX_FUNCTIONS: usize = 10;
/// How far down a shape may go on growing. A record counts for two levels.
const GROWING_LEVELS: u8 = 4;

/// Where a part lies in a variant.
#[derive(Clone, Copy)]
pub(super) enum PartAddress<'a> {
    Index(usize),
    Key(&'a str),
    Any,
}

impl Shape {
    pub(crate) fn union(shapes: impl IntoIterator<Item = impl Borrow<Self>>) -> Self {
        let mut all = Self::never();
        for shape in shapes {
            let shape = shape.borrow();
            if !shape.is_never() && *shape != all {
                all = all.join(shape);
            }
        }
        all
    }

    pub(crate) fn join(&self, other: &Self) -> Self {
        if other.is_never() || self == other {
            return self.clone();
        }
        if self.is_never() {
            return other.clone();
        }
        let mut plain = self.plain | other.plain;
        if (self.narrowed | other.narrowed) & !plain == 0 {
            return Self::plain(plain).inheriting(self).inheriting(other);
        }
        let is_kept = |it: &&Variant| plain & it.bit() == 0;
        let mut variants: Vec<_> = self.variants().iter().filter(is_kept).cloned().collect();
        for variant in other.variants() {
            if plain & variant.bit() == 0 && !add(&mut variants, variant) {
                plain |= variant.bit();
            }
        }
        Self::new(plain, variants).inheriting(self).inheriting(other).bounded()
    }

    /// A union that, taken again and again, soon stops changing.
    pub(crate) fn widen(&self, more: &Self) -> Self {
        let grown = self.join(more);
        if self.is_never() { grown } else { grown.limit_growth(self, GROWING_LEVELS) }
    }

    fn limit_growth(&self, before: &Self, levels: u8) -> Self {
        if self == before || self.size.depth == 0 {
            return self.clone();
        }
        let has_record = self.variants().iter().any(|it| matches!(it, Variant::Record(_)));
        let Some(left) = levels.checked_sub(if has_record { 2 } else { 1 }) else {
            return self.blurred();
        };
        self.map_parts(|variant, position, part| {
            let earlier = before.variants().iter().find(|it| it.is_like(variant));
            let earlier = earlier.and_then(|it| it.part(position));
            part.limit_growth(earlier.unwrap_or(&Self::never()), left)
        })
    }

    pub(super) fn map_parts(&self, map: impl Fn(&Variant, PartAddress<'_>, &Self) -> Self) -> Self {
        let mapped = |variant: &Variant| match variant {
            Variant::Tuple(elements) => {
                let indexed = elements.iter().enumerate();
                Variant::Tuple(
                    indexed.map(|(at, it)| map(variant, PartAddress::Index(at), it)).collect(),
                )
            }
            Variant::Holding(class, element) => {
                Variant::Holding(*class, Arc::new(map(variant, PartAddress::Any, element)))
            }
            Variant::Method(method, receiver) => {
                Variant::Method(method, Arc::new(map(variant, PartAddress::Any, receiver)))
            }
            Variant::Record(record) => {
                let field = |field: &Field| Field {
                    value: map(variant, PartAddress::Key(&field.key), &field.value),
                    ..field.clone()
                };
                Variant::Record(Arc::new(RecordShape {
                    fields: record.fields.iter().map(field).collect(),
                    others: map(variant, PartAddress::Any, &record.others),
                    is_merged: record.is_merged,
                }))
            }
            other => other.clone(),
        };
        Self::new(self.plain, self.variants().iter().map(mapped).collect()).inheriting(self)
    }
}

impl Variant {
    /// Whether a union makes one variant of the two.
    fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Record(a), Self::Record(b)) => a.is_merged || b.is_merged || a.has_keys_of(b),
            (Self::Closure(a), Self::Closure(b)) => a.print() == b.print(),
            (Self::Builtin(a), Self::Builtin(b)) | (Self::Method(a, _), Self::Method(b, _)) => {
                a == b
            }
            (Self::Closure(_) | Self::Builtin(_) | Self::Method(..), _) => false,
            _ => self.class() == other.class(),
        }
    }

    fn part(&self, position: PartAddress<'_>) -> Option<&Shape> {
        match (self, position) {
            (Self::Tuple(elements), PartAddress::Index(index)) => elements.get(index),
            (Self::Holding(_, part) | Self::Method(_, part), _) => Some(part),
            (Self::Record(record), PartAddress::Key(key)) => record.field(key).map(|it| &it.value),
            (Self::Record(record), _) => Some(&record.others),
            _ => None,
        }
    }

    /// Nothing stands for the whole class.
    fn merged(&self, other: &Self) -> Option<Self> {
        Some(match (self, other) {
            (Self::Boolean(a), Self::Boolean(b)) if a != b => return None,
            (Self::Whole(a), Self::Whole(b)) if a != b => return None,
            (Self::Whole(_), Self::Count) | (Self::Count, Self::Whole(_)) => return None,
            (Self::Blurred(_, a), Self::Blurred(_, b)) if a.print() == b.print() => self.clone(),
            (Self::Blurred(class, _), _) | (_, Self::Blurred(class, _)) => {
                Self::Blurred(*class, Blur::of([self, other]))
            }
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                Self::Tuple(a.iter().zip(b.iter()).map(|(a, b)| a.join(b)).collect())
            }
            (Self::Tuple(_) | Self::Holding(..), _) => {
                let element = self.element().join(&other.element());
                (!element.is_unknown()).then(|| Self::Holding(self.class(), Arc::new(element)))?
            }
            (Self::Record(a), Self::Record(b)) => Self::Record(Arc::new(a.merged(b))),
            (Self::Method(method, a), Self::Method(_, b)) => {
                Self::Method(method, Arc::new(a.join(b)))
            }
            _ => self.clone(),
        })
    }
}

/// Whether the variants can still tell which values of the class there are.
fn add(variants: &mut Vec<Variant>, new: &Variant) -> bool {
    let class = new.class();
    let absorbs_all = match new {
        Variant::Record(record) => record.is_merged,
        Variant::Blurred(Class::Object, _) => true,
        _ => false,
    };
    if !absorbs_all && let Some(like) = variants.iter_mut().find(|it| it.is_like(new)) {
        return like.merged(new).map(|merged| *like = merged).is_some();
    }
    let count = variants.iter().filter(|it| it.class() == class).count();
    if class == Class::Object && (absorbs_all || count >= MAX_RECORDS) {
        let objects = variants.extract_if(.., |it| it.bit() == bit(Class::Object));
        let all = objects.fold(new.clone(), |all, it| it.merged(&all).unwrap_or(all));
        variants.push(all);
        return true;
    }
    variants.push(new.clone());
    count < if class == Class::String { MAX_TEXTS } else { MAX_FUNCTIONS }
}

impl RecordShape {
    pub(crate) fn field(&self, key: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.key == key)
    }

    fn has_keys_of(&self, other: &Self) -> bool {
        let mut pairs = self.fields.iter().zip(&other.fields);
        self.fields.len() == other.fields.len()
            && pairs.all(|(own, its)| own.key == its.key || other.field(&own.key).is_some())
    }

    fn merged(&self, other: &Self) -> Self {
        let lacking = |field: &Field, lacker: &Self| Field {
            value: field.value.join(&lacker.others).or_absent(),
            ..field.clone()
        };
        let own = self.fields.iter().map(|field| match other.field(&field.key) {
            Some(its) => field.joined(its),
            None => lacking(field, other),
        });
        let new = other.fields.iter().filter(|field| self.field(&field.key).is_none());
        Self {
            fields: own.chain(new.map(|field| lacking(field, self))).collect(),
            others: self.others.join(&other.others),
            is_merged: self.is_merged || other.is_merged || !self.has_keys_of(other),
        }
    }

    /// Adds a property, which replaces any earlier one unless it may be absent.
    pub(crate) fn set(&mut self, mut new: Field) {
        let is_optional = new.value.may_be_absent();
        match self.fields.iter_mut().find(|field| field.key == new.key) {
            Some(old) if is_optional => {
                *old = old.joined(&Field { value: new.value.present(), ..new });
            }
            Some(old) => *old = new,
            None => {
                if is_optional {
                    new.value = new.value.join(&self.others);
                }
                self.fields.push(new);
            }
        }
    }

    /// Adds a property whose key could be any.
    pub(crate) fn set_any(&mut self, value: &Shape) {
        self.fields.iter_mut().for_each(|field| field.value = field.value.join(value));
        self.others = self.others.join(value);
    }

    pub(crate) fn spread(&mut self, other: &Self) {
        if !other.others.is_never() {
            self.set_any(&other.others);
        }
        self.is_merged |= other.is_merged;
        other.fields.iter().for_each(|field| self.set(field.clone()));
    }
}

impl Field {
    pub(crate) const UNWRITTEN: u32 = u32::MAX;

    pub(crate) fn new(key: impl Into<lean_string::LeanStr>, value: Shape) -> Self {
        Self { key: key.into(), value, written: None }
    }

    fn joined(&self, other: &Self) -> Self {
        let written = match (&self.written, &other.written) {
            (Some(own), Some(its)) if own != its => {
                let mut both = [&own[..], &its[..]].concat();
                both.sort_unstable();
                both.dedup();
                Some(both.into())
            }
            (Some(one), None) | (None, Some(one)) if one.last() != Some(&Self::UNWRITTEN) => {
                Some([&one[..], &[Self::UNWRITTEN]].concat().into())
            }
            (own, its) => own.clone().or_else(|| its.clone()),
        };
        Self { key: self.key.clone(), value: self.value.join(&other.value), written }
    }
}
