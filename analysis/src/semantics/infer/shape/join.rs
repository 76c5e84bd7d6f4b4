//! The union of shapes, and the widening that makes a growing one stop.

use std::borrow::Borrow;

use kenpali_eval::library::Class;

use super::{Blur, Key, Members, RecordShape, Shape, Size, Variant, Variants, bit};

const MAX_TEXTS: usize = 48;
const MAX_RECORDS: usize = 10;
const MAX_FUNCTIONS: usize = 10;
/// How far down a shape may go on growing. A record counts for two levels.
const GROWING_LEVELS: u8 = 4;

/// Where a part lies in a variant.
#[derive(Clone, Copy)]
pub(super) enum PartAddress<'a> {
    Index(usize),
    Key(&'a Key),
    Any,
}

/// The same as joining shapes one by one, without making each of the unions on the way.
#[derive(Default)]
pub(crate) struct Union {
    /// Once there are `members`, it has only the plain classes and the origin.
    shape: Shape,
    members: Members,
}

impl Union {
    pub(crate) fn add(&mut self, new: &Shape) {
        let Self { shape, members } = self;
        if new.is_never() {
            return;
        }
        if members.is_empty() {
            if new.variants.is_none() || shape.variants.is_none() || new == shape {
                *shape = shape.join(new);
                return;
            }
            *members = shape.members_in(!0);
        }
        let plain = add_all(members, shape.plain | new.plain, new);
        if plain != shape.plain {
            members.retain(|it| it.classes & plain == 0);
        }
        *shape = Shape { plain, variants: None, ..std::mem::take(shape) }.inheriting(new);
        if !members.iter().fold(Size::default(), |size, it| size.beside(it.size)).fits() {
            self.shape = std::mem::take(self).finish().bounded();
        }
    }

    pub(crate) fn finish(self) -> Shape {
        match self.members.is_empty() {
            true => self.shape,
            false => Shape::new(self.shape.plain, self.members).with_origin_of(&self.shape),
        }
    }
}

impl Shape {
    pub(crate) fn union(shapes: impl IntoIterator<Item = impl Borrow<Self>>) -> Self {
        let mut all = Union::default();
        shapes.into_iter().for_each(|shape| all.add(shape.borrow()));
        all.finish()
    }

    pub(crate) fn join(&self, other: &Self) -> Self {
        if other.is_never() || self == other {
            return self.clone();
        }
        if self.is_never() {
            return other.clone();
        }
        let plain = self.plain | other.plain;
        let joined = match (self.narrowed(), other.narrowed() & !plain) {
            (own, 0) if own & !plain == 0 => Self::plain(plain),
            (own, 0) if own & plain == 0 => Self { plain, ..self.clone() }.bounded(),
            _ => self.with_variants_of(other, plain),
        };
        joined.with_origin_of(self).inheriting(other)
    }

    fn with_variants_of(&self, other: &Self, plain: u32) -> Self {
        let mut members = self.members_in(!plain);
        let plain = add_all(&mut members, plain, other);
        self.remade(plain, members).bounded()
    }

    /// A union that, taken again and again, soon stops changing.
    pub(crate) fn widen(&self, more: &Self) -> Self {
        let grown = self.join(more);
        if self.is_never() { grown } else { grown.limit_growth(self, GROWING_LEVELS) }
    }

    fn limit_growth(&self, before: &Self, levels: u8) -> Self {
        if self == before || self.size().depth == 0 {
            return self.clone();
        }
        let has_record = self.variants().any(|it| matches!(it, Variant::Record(_)));
        let Some(left) = levels.checked_sub(if has_record { 2 } else { 1 }) else {
            return self.blurred();
        };
        let limited = |member: &Variants| {
            let earlier = before.members().iter().find(|it| it.is_like(member));
            if earlier.is_some_and(|it| it.print == member.print) {
                return member.clone();
            }
            member.map_parts(|position, part| {
                let earlier = earlier.and_then(|it| it.variant().part(position));
                part.limit_growth(earlier.unwrap_or(&Self::never()), left)
            })
        };
        self.remade(self.plain, self.members().iter().map(limited).collect())
    }
}

impl Variants {
    pub(super) fn map_parts(&self, mut map: impl FnMut(PartAddress<'_>, &Shape) -> Shape) -> Self {
        match self.variant() {
            Variant::Tuple(elements) => {
                let indexed = elements.iter().enumerate();
                Variant::Tuple(indexed.map(|(at, it)| map(PartAddress::Index(at), it)).collect())
                    .into()
            }
            Variant::Holding(class, element) => {
                Variant::Holding(*class, map(PartAddress::Any, element)).into()
            }
            Variant::Method(method, receiver) => {
                Variant::Method(method, map(PartAddress::Any, receiver)).into()
            }
            Variant::Record(record) => {
                let fields = record.fields.iter();
                let fields =
                    fields.map(|it| it.with_value(map(PartAddress::Key(&it.key), &it.value)));
                let (fields, is_merged) = (fields.collect(), record.is_merged);
                let others = map(PartAddress::Any, &record.others);
                Variant::Record(RecordShape { fields, others, is_merged }).into()
            }
            _ => self.clone(),
        }
    }

    /// Whether a union makes one variant of the two.
    #[inline]
    fn is_like(&self, other: &Self) -> bool {
        self.classes == other.classes
            && match (self.variant(), other.variant()) {
                (Variant::Record(a), Variant::Record(b)) => {
                    a.is_merged || b.is_merged || a.has_keys_of(b)
                }
                (Variant::Method(a, _), Variant::Method(b, _)) => a == b,
                (Variant::Text(_) | Variant::Closure(_) | Variant::Builtin(_), _) => {
                    self.print == other.print
                }
                (Variant::Method(..), _) => false,
                _ => true,
            }
    }

    /// For two of one class. Nothing stands for the whole class.
    fn merged(&self, other: &Self) -> Option<Self> {
        let (own, its) = (self.variant(), other.variant());
        Some(match (own, its) {
            _ if self.print == other.print => self.clone(),
            (Variant::Blurred(..), _) | (_, Variant::Blurred(..)) => {
                Variant::Blurred(own.class(), Blur::of([self, other])).into()
            }
            (Variant::Tuple(a), Variant::Tuple(b)) if a.len() == b.len() => {
                Variant::Tuple(a.iter().zip(b).map(|(a, b)| a.join(b)).collect()).into()
            }
            (Variant::Tuple(_) | Variant::Holding(..), _) => {
                let element = own.element().join(&its.element());
                (!element.is_unknown()).then(|| Variant::Holding(own.class(), element).into())?
            }
            (Variant::Record(a), Variant::Record(b)) => Variant::Record(a.merged(b)).into(),
            (Variant::Method(method, a), Variant::Method(_, b)) => {
                Variant::Method(method, a.join(b)).into()
            }
            _ => return None,
        })
    }
}

impl Variant {
    fn part(&self, position: PartAddress<'_>) -> Option<&Shape> {
        match (self, position) {
            (Self::Tuple(elements), PartAddress::Index(index)) => elements.get(index),
            (Self::Holding(_, part) | Self::Method(_, part), _) => Some(part),
            (Self::Record(record), PartAddress::Key(key)) => record.field(key).map(|it| &it.value),
            (Self::Record(record), _) => Some(&record.others),
            _ => None,
        }
    }
}

/// Gives the plain classes, which grow by each that has too many variants.
fn add_all(members: &mut Members, mut plain: u32, shape: &Shape) -> u32 {
    for new in shape.members() {
        if plain & new.classes == 0 && !add(members, new) {
            plain |= new.classes;
        }
    }
    plain
}

/// Whether the variants can still tell which values of the class there are.
fn add(members: &mut Members, new: &Variants) -> bool {
    let absorbs_all = match new.variant() {
        Variant::Record(record) => record.is_merged,
        Variant::Blurred(Class::Object, _) => true,
        _ => false,
    };
    if !absorbs_all && let Some(like) = members.iter_mut().find(|it| it.is_like(new)) {
        return like.merged(new).map(|merged| *like = merged).is_some();
    }
    let is_of_class = |it: &&Variants| it.classes == new.classes;
    let count = members.iter().filter(is_of_class).count();
    if new.classes == bit(Class::Object) && (absorbs_all || count >= MAX_RECORDS) {
        let objects = members.iter().filter(is_of_class);
        let all = objects.fold(new.clone(), |all, it| it.merged(&all).unwrap_or(all));
        members.retain(|it| it.classes != new.classes);
        members.push(all);
        return true;
    }
    members.push(new.clone());
    count < if new.classes == bit(Class::String) { MAX_TEXTS } else { MAX_FUNCTIONS }
}
