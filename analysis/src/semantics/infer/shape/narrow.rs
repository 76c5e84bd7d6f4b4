//! Taking some of a shape's values: by class, by what a use needs, or by equality.

use kenpali_eval::library::{Class, Types};

use super::parts::instances_with;
use super::{ABSENT, Field, Key, MAX_FIELDS, Members, RecordShape, Shape, Variant, Variants, bit};

impl Shape {
    pub(crate) fn only(&self, types: Types) -> Self {
        self.masked(types.bits())
    }

    pub(crate) fn without(&self, types: Types) -> Self {
        self.masked(!types.bits() & !ABSENT)
    }

    #[inline]
    fn masked(&self, bits: u32) -> Self {
        let plain = self.plain & bits;
        match self.narrowed() {
            narrowed if narrowed & !bits == 0 => Self { plain, ..self.clone() },
            narrowed if narrowed & bits == 0 => Self::plain(plain).with_origin_of(self),
            _ => Self::new(plain, self.members_in(bits)).with_origin_of(self),
        }
    }

    /// Shapes that together have its values, each as narrow as can be told.
    pub(crate) fn alternatives(&self) -> impl Iterator<Item = Self> {
        let plain = self.plain_classes().flat_map(|class| match class {
            Class::Boolean => [Some(Self::boolean(true)), Some(Self::boolean(false))],
            _ => [Some(Self::plain(bit(class))), None],
        });
        let variants = self.members().iter().cloned().map(Self::from);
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
            return other.clone().with_origin_of(self).bounded();
        }
        let mut members = Members::new();
        for member in self.members() {
            let is_kept = match member.variant() {
                _ if other.plain & member.classes != 0 => true,
                Variant::Record(record)
                    if let Some(Variant::Record(its)) =
                        other.variants.as_ref().and_then(Variants::single) =>
                {
                    let is_unchanged = record.lies_in(its);
                    if !is_unchanged && let Some(met) = record.meet(its) {
                        members.push(Variant::Record(met).into());
                    }
                    is_unchanged
                }
                Variant::Text(_) | Variant::Whole(_) | Variant::Boolean(_) => {
                    other.members().iter().any(|it| it.may_equal(member))
                }
                _ => other.narrowed() & member.classes != 0,
            };
            if is_kept {
                members.push(member.clone());
            }
        }
        for taken in other.members().iter().filter(|it| self.plain & it.classes != 0) {
            members.push(taken.clone());
        }
        self.remade(self.plain & other.plain, members).bounded()
    }

    /// The values that have a property of some shape.
    pub(crate) fn with_property(&self, key: &Key, value: &Self) -> Self {
        let mut members = Members::new();
        for member in self.members() {
            let kept = match member.variant() {
                Variant::Record(record)
                    if record.field(key).is_some_and(|it| it.value.lies_in(value)) =>
                {
                    Some(member.clone())
                }
                Variant::Record(record) => record.with_property(key, value),
                _ => (member.property_classes(key) & value.bits() != 0).then(|| member.clone()),
            };
            if let Some(kept) = kept {
                members.push(kept);
            }
        }
        if self.is_open(Types::OBJECT)
            && let Some(narrowed) = RecordShape::open().with_property(key, value)
        {
            members.push(narrowed);
        }
        self.remade(instances_with(self.plain, key, value.bits()), members).bounded()
    }

    /// A quick test that a property is there and has nothing to lose by meeting another shape.
    fn lies_in(&self, other: &Self) -> bool {
        !self.may_be_absent()
            && !self.is_never()
            && (self.bits() & !other.plain == 0 || self == other)
    }

    /// Whether `eq` may hold for a value of each.
    pub(crate) fn may_equal(&self, other: &Self) -> bool {
        self.plain & other.bits() != 0
            || other.plain & self.bits() != 0
            || self.members().iter().any(|own| other.has_equal(own))
    }

    fn has_equal(&self, one: &Variants) -> bool {
        self.members().iter().any(|own| one.may_equal(own))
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
        let is_equal = |it: &&Variants| other.plain & it.classes != 0 || other.has_equal(it);
        let equal = self.members().iter().filter(is_equal);
        let equal = Self::new(self.plain & other.bits(), equal.cloned().collect());
        let unequal = match other.is_constant() && !self.is_unknown() {
            true => self.without_constant(other),
            false => self.clone(),
        };
        (equal.inheriting(self), unequal)
    }

    fn without_constant(&self, constant: &Self) -> Self {
        let mut members = Members::new();
        let mut plain = self.plain & !ABSENT & !constant.plain;
        if let Some(&Variant::Boolean(value)) = constant.single()
            && self.is_open(Types::BOOLEAN)
        {
            plain &= !bit(Class::Boolean);
            members.push(Variant::Boolean(!value).into());
        }
        for member in self.members().iter().filter(|it| it.print != constant.print()) {
            members.push(member.clone());
        }
        self.remade(plain, members)
    }
}

impl Variants {
    #[inline]
    fn may_equal(&self, other: &Self) -> bool {
        self.classes == other.classes
            && match (self.variant(), other.variant()) {
                (Variant::Whole(it), Variant::Count) | (Variant::Count, Variant::Whole(it)) => {
                    *it >= 0
                }
                (Variant::Boolean(_) | Variant::Whole(_) | Variant::Text(_), _)
                | (Variant::Builtin(_), Variant::Builtin(_)) => self.print == other.print,
                (Variant::Tuple(a), Variant::Tuple(b)) => {
                    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.may_equal(b))
                }
                (Variant::Record(record), Variant::Record(_)) => record
                    .required()
                    .all(|it| other.property(&it.key).present().may_equal(&it.value)),
                _ => true,
            }
    }
}

impl RecordShape {
    fn required(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|it| !it.value.may_be_absent())
    }

    /// A quick test that meeting another would change nothing.
    fn lies_in(&self, other: &Self) -> bool {
        other
            .required()
            .all(|it| self.field(&it.key).is_some_and(|own| own.value.lies_in(&it.value)))
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        let mut met = self.clone();
        for field in other.required() {
            match met.fields.iter_mut().find(|own| own.key == field.key) {
                Some(own) => {
                    own.value = std::mem::take(&mut own.value).present().meet(&field.value)
                }
                None => {
                    met.fields.push(Field::new(field.key.clone(), self.others.meet(&field.value)))
                }
            }
        }
        met.fields.iter().all(|field| !field.value.is_never()).then_some(met)
    }

    fn with_property(&self, key: &Key, value: &Shape) -> Option<Variants> {
        let position = self.fields.iter().position(|field| field.key == *key);
        let old = position.map_or(&self.others, |at| &self.fields[at].value);
        let value = Some(old.clone().present().meet(value)).filter(|it| !it.is_never())?;
        let mut fields = Vec::with_capacity(self.fields.len() + usize::from(position.is_none()));
        fields.extend_from_slice(&self.fields);
        match position {
            _ if fields.len() >= MAX_FIELDS => {}
            Some(at) => fields[at].value = value,
            None => fields.push(Field::new(key.clone(), value)),
        }
        Some(Variant::Record(Self { fields, others: self.others.clone(), ..*self }).into())
    }
}
