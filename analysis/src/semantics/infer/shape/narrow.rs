//! Taking some of a shape's values: by class, by what a use needs, or by equality.

use std::sync::Arc;

use kenpali_eval::library::{Class, Types};

use super::parts::instance_property;
use super::{ABSENT, Field, MAX_FIELDS, RecordShape, Shape, Variant, bit, classes_in};

impl Shape {
    pub(crate) fn only(&self, types: Types) -> Self {
        self.masked(types.bits())
    }

    pub(crate) fn without(&self, types: Types) -> Self {
        self.masked(!types.bits() & !ABSENT)
    }

    #[inline]
    fn masked(&self, bits: u32) -> Self {
        if (self.narrowed | self.plain) & !bits == 0 {
            return self.clone();
        }
        if self.narrowed & bits == 0 {
            return Self::plain(self.plain & bits).inheriting(self);
        }
        let variants = self.variants().iter().filter(|it| it.bit() & bits != 0);
        Self::new(self.plain & bits, variants.cloned().collect()).inheriting(self)
    }

    /// Shapes that together have its values, each as narrow as can be told.
    pub(crate) fn alternatives(&self) -> impl Iterator<Item = Self> {
        let plain = self.plain_classes().flat_map(|class| match class {
            Class::Boolean => [Some(Self::boolean(true)), Some(Self::boolean(false))],
            _ => [Some(Self::plain(bit(class))), None],
        });
        let variants = self.variants().iter().cloned().map(Self::from);
        plain.flatten().chain(variants).map(|it| it.inheriting(self))
    }

    pub(crate) fn alternative_count(&self) -> usize {
        let booleans = usize::from(self.is_open(Types::BOOLEAN));
        self.plain_classes().count() + booleans + self.variants().len()
    }

    /// The values that are in both.
    pub(crate) fn meet(&self, other: &Self) -> Self {
        if self == other || other.is_unknown() {
            return self.clone();
        }
        if self.is_unknown() && !self.may_be_absent() && !other.may_be_absent() {
            return Self { origin: self.origin, ..other.clone() }.bounded();
        }
        let met = |variant: &Variant| match variant {
            _ if other.plain & variant.bit() != 0 => Some(variant.clone()),
            Variant::Record(record) if let [Variant::Record(its)] = other.variants() => {
                record.meet(its).map(|record| Variant::Record(Arc::new(record)))
            }
            Variant::Text(_) | Variant::Whole(_) | Variant::Boolean(_) => {
                other.variants().iter().any(|it| it.may_equal(variant)).then(|| variant.clone())
            }
            _ => (other.bits() & variant.bit() != 0).then(|| variant.clone()),
        };
        let taken = other.variants().iter().filter(|it| self.plain & it.bit() != 0).cloned();
        let variants = self.variants().iter().filter_map(met).chain(taken).collect();
        Self::new(self.plain & other.plain, variants).inheriting(self).bounded()
    }

    /// The values that have a property of some shape.
    pub(crate) fn with_property(&self, key: &str, value: &Self) -> Self {
        let fits = |property: Self| property.present().shares_class(value);
        let narrowed = |record: &RecordShape| {
            let old = record.field(key).map_or(&record.others, |field| &field.value);
            let value = old.clone().present().meet(value);
            let written = record.field(key).and_then(|field| field.written.clone());
            let mut record = (!value.is_never()).then(|| record.clone())?;
            if record.fields.len() < MAX_FIELDS {
                record.set(Field { written, ..Field::new(key, value) });
            }
            Some(Variant::Record(Arc::new(record)))
        };
        let variants = self.variants().iter().filter_map(|variant| match variant {
            Variant::Record(record) => narrowed(record),
            _ => fits(variant.property(key)).then(|| variant.clone()),
        });
        let open = RecordShape { others: Self::unknown(), ..RecordShape::default() };
        let open = self.is_open(Types::OBJECT).then(|| narrowed(&open)).flatten();
        let instances = classes_in(self.plain & Types::INSTANCE.bits());
        let instances = instances.filter(|&it| fits(instance_property(it, key, Self::never)));
        let plain = instances.fold(0, |bits, class| bits | bit(class));
        Self::new(plain, variants.chain(open).collect()).inheriting(self).bounded()
    }

    /// Whether `eq` may hold for a value of each.
    pub(crate) fn may_equal(&self, other: &Self) -> bool {
        let has_equal = |own: &Variant| other.variants().iter().any(|its| own.may_equal(its));
        self.plain & other.bits() != 0
            || other.plain & self.bits() != 0
            || self.variants().iter().any(has_equal)
    }

    /// Whether it is one value, which equals itself.
    pub(crate) fn is_constant(&self) -> bool {
        match self.single() {
            Some(Variant::Tuple(elements)) => elements.iter().all(Self::is_constant),
            Some(Variant::Record(record)) => {
                record.others.is_never() && record.fields.iter().all(|it| it.value.is_constant())
            }
            Some(Variant::Boolean(_) | Variant::Whole(_) | Variant::Text(_)) => true,
            Some(Variant::Builtin(_)) => true,
            Some(_) => false,
            None => *self == Self::of(Types::NULL),
        }
    }

    /// The Booleans that `eq` may give.
    pub(crate) fn equality(&self, other: &Self) -> Self {
        Self::truth(self.may_equal(other), !(self == other && self.is_constant()))
    }

    /// The values that may equal one of another shape, and those that may not.
    pub(crate) fn split_by_equality(&self, other: &Self) -> (Self, Self) {
        let equal = self.variants().iter().filter(|it| Self::from((*it).clone()).may_equal(other));
        let equal = Self::new(self.plain & other.bits(), equal.cloned().collect());
        let unequal = match other.is_constant() && !self.is_unknown() {
            true => Self::union(self.alternatives().filter(|it| it != other)),
            false => self.clone(),
        };
        (equal.inheriting(self), unequal)
    }
}

impl Variant {
    fn may_equal(&self, other: &Self) -> bool {
        let has_keys = |record: &RecordShape, other: &Self| {
            let mut required = record.fields.iter().filter(|it| !it.value.may_be_absent());
            required.all(|field| other.property(&field.key).present().may_equal(&field.value))
        };
        match (self, other) {
            (Self::Boolean(a), Self::Boolean(b)) => a == b,
            (Self::Whole(a), Self::Whole(b)) => a == b,
            (Self::Whole(it), Self::Count) | (Self::Count, Self::Whole(it)) => *it >= 0,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            (Self::Tuple(a), Self::Tuple(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| a.may_equal(b))
            }
            (Self::Record(record), Self::Record(_)) => has_keys(record, other),
            _ => self.class() == other.class(),
        }
    }
}

impl RecordShape {
    fn meet(&self, other: &Self) -> Option<Self> {
        let mut met = self.clone();
        for field in other.fields.iter().filter(|it| !it.value.may_be_absent()) {
            match met.fields.iter_mut().find(|own| own.key == field.key) {
                Some(own) => own.value = own.value.clone().present().meet(&field.value),
                None => met.fields.push(Field::new(&*field.key, self.others.meet(&field.value))),
            }
        }
        met.fields.iter().all(|field| !field.value.is_never()).then_some(met)
    }
}
