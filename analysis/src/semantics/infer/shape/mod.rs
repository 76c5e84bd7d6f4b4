//! A shape is a set of values. Every operation may give a larger set than the exact one, and
//! never a smaller.

mod blur;
mod function;
mod join;
mod narrow;
mod origin;
mod parts;
mod record;
mod variant;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use kenpali_eval::library::{Class, Types};
use lean_string::LeanStr;
use rustc_hash::FxHasher;
use smallvec::SmallVec;

pub(crate) use blur::Blur;
pub(crate) use function::{ClosureShape, Contract, Environment, NameKey};
pub(crate) use join::Union;
pub(crate) use origin::Birthplace;
pub(crate) use parts::Row;
pub(crate) use record::{Field, Key, RecordShape};
pub(crate) use variant::Variant;
use variant::{Size, Variants};

const EVERY_CLASS: u32 = Types::ANY.bits();
/// Beside the classes: a property or an argument that may not be there.
const ABSENT: u32 = 1 << 30;

const MAX_TUPLE: usize = 16;
pub(crate) const MAX_FIELDS: usize = 96;
/// A shape with more parts or more levels than these has its insides blurred.
const MAX_WEIGHT: u16 = 600;
const MAX_DEPTH: u8 = 10;
/// How far functions may hold each other, so that dropping one needs little stack.
const MAX_NESTING: u8 = 60;

#[derive(Clone, Default)]
pub(crate) struct Shape {
    /// The classes of which it holds every value. No variant has one of them.
    plain: u32,
    variants: Option<Variants>,
    /// The fields of a [`Birthplace`], or zeros. They play no part in equality.
    origin_context: u64,
    origin_index: u32,
}

/// A shape without its origin, or no shape, in less room.
#[derive(Default)]
pub(crate) struct KeptShape {
    is_there: bool,
    plain: u32,
    variants: Option<Variants>,
}

/// The variants of a shape that is being made.
type Members = SmallVec<[Variants; 8]>;

impl Shape {
    /// No value: the result of code that always fails.
    pub(crate) fn never() -> Self {
        Self::default()
    }

    pub(crate) fn unknown() -> Self {
        Self::plain(EVERY_CLASS)
    }

    pub(crate) fn absent() -> Self {
        Self::plain(ABSENT)
    }

    pub(crate) fn of(types: Types) -> Self {
        Self::plain(types.bits())
    }

    fn plain(plain: u32) -> Self {
        Self { plain, ..Self::default() }
    }

    pub(crate) fn boolean(value: bool) -> Self {
        Variant::Boolean(value).into()
    }

    /// The Booleans that are possible.
    pub(crate) fn truth(may_hold: bool, may_fail: bool) -> Self {
        match (may_hold, may_fail) {
            (true, true) => Self::of(Types::BOOLEAN),
            (false, false) => Self::never(),
            _ => Self::boolean(may_hold),
        }
    }

    pub(crate) fn number(value: f64) -> Self {
        match f64::from(value as i32) == value {
            true => Variant::Whole(value as i32).into(),
            false => Self::of(Types::NUMBER),
        }
    }

    pub(crate) fn text(text: LeanStr) -> Self {
        Variant::Text(text).into()
    }

    pub(crate) fn tuple(elements: &[Self]) -> Self {
        match elements.len() {
            _ if elements.iter().any(Self::is_never) => Self::never(),
            0..=MAX_TUPLE => Self::from(Variant::Tuple(elements.into())).bounded(),
            _ => Self::holding(Class::Array, Self::union(elements)),
        }
    }

    pub(crate) fn holding(class: Class, element: Self) -> Self {
        match element.is_unknown() {
            true => Self::of(Types::of(class)),
            false => Self::from(Variant::Holding(class, element)).bounded(),
        }
    }

    pub(crate) fn record(mut record: RecordShape) -> Self {
        if record.fields.iter().any(|field| field.value.is_never()) {
            return Self::never();
        }
        if record.fields.len() > MAX_FIELDS {
            let values = record.fields.iter().map(|field| &field.value);
            record.others = record.others.join(&Self::union(values).present());
            record.fields.clear();
        }
        match record.fields.is_empty() && record.others.is_unknown() {
            true => Self::of(Types::OBJECT),
            false => Self::from(Variant::Record(record)).bounded(),
        }
    }

    pub(crate) fn closure(closure: ClosureShape) -> Self {
        Self::from(Variant::Closure(Arc::new(closure))).bounded()
    }

    fn new(plain: u32, mut members: Members) -> Self {
        if members.iter().any(|it| plain & it.classes != 0) {
            members.retain(|it| plain & it.classes == 0);
        }
        let variants = match members.len() {
            0 | 1 => members.pop(),
            _ => Some(Variants::gathered(members.into_iter().collect())),
        };
        Self { plain, variants, ..Self::default() }
    }

    /// With its origin. It keeps its variants if they turn out to be the same.
    fn remade(&self, plain: u32, members: Members) -> Self {
        let is_same = plain & self.narrowed() == 0
            && members
                .iter()
                .map(Variants::address)
                .eq(self.members().iter().map(Variants::address));
        match is_same {
            true => Self { plain, ..self.clone() },
            false => Self::new(plain, members).with_origin_of(self),
        }
    }

    fn members_in(&self, classes: u32) -> Members {
        let mut members = Members::new();
        for member in self.members().iter().filter(|it| it.classes & classes != 0) {
            members.push(member.clone());
        }
        members
    }

    /// Its variants, one by one.
    #[inline]
    fn members(&self) -> &[Variants] {
        self.variants.as_ref().map_or(&[], Variants::each)
    }

    pub(crate) fn variants(&self) -> impl ExactSizeIterator<Item = &Variant> {
        self.members().iter().map(Variants::variant)
    }

    /// The variant that holds all of its values, if one does.
    #[inline]
    pub(crate) fn single(&self) -> Option<&Variant> {
        self.variants.as_ref().filter(|_| self.plain == 0)?.single()
    }

    /// The classes of its variants.
    #[inline]
    fn narrowed(&self) -> u32 {
        self.variants.as_ref().map_or(0, |it| it.classes)
    }

    #[inline]
    fn size(&self) -> Size {
        self.variants.as_ref().map_or(Size::default(), |it| it.size)
    }

    /// The classes of which it holds every value.
    pub(crate) fn plain_classes(&self) -> impl Iterator<Item = Class> + use<> {
        classes_in(self.plain)
    }

    pub(crate) fn classes(&self) -> impl Iterator<Item = Class> + use<> {
        classes_in(self.bits())
    }

    #[inline(always)]
    fn bits(&self) -> u32 {
        self.plain & EVERY_CLASS | self.narrowed()
    }

    pub(crate) fn may_be(&self, types: Types) -> bool {
        self.bits() & types.bits() != 0
    }

    /// Whether it has no value of another class.
    pub(crate) fn is(&self, types: Types) -> bool {
        self.bits() & !types.bits() == 0
    }

    pub(crate) fn shares_class(&self, other: &Self) -> bool {
        self.bits() & other.bits() != 0
    }

    /// Whether it holds every value of one of these classes.
    pub(crate) fn is_open(&self, types: Types) -> bool {
        self.plain & types.bits() != 0
    }

    pub(crate) fn is_never(&self) -> bool {
        self.plain == 0 && self.variants.is_none()
    }

    pub(crate) fn is_unknown(&self) -> bool {
        self.plain & EVERY_CLASS == EVERY_CLASS
    }

    pub(crate) fn may_be_absent(&self) -> bool {
        self.plain & ABSENT != 0
    }

    pub(crate) fn or_absent(self) -> Self {
        Self { plain: self.plain | ABSENT, ..self }
    }

    /// Without the chance that it is absent.
    pub(crate) fn present(self) -> Self {
        Self { plain: self.plain & !ABSENT, ..self }
    }

    pub(crate) fn may_be_boolean(&self, value: bool) -> bool {
        let is_it = |it: &Variant| matches!(it, Variant::Boolean(own) if *own == value);
        self.is_open(Types::BOOLEAN) || self.variants().any(is_it)
    }

    pub(crate) fn as_whole(&self) -> Option<i32> {
        match self.single()? {
            Variant::Whole(number) => Some(*number),
            _ => None,
        }
    }

    pub(crate) fn as_text(&self) -> Option<&LeanStr> {
        match self.single()? {
            Variant::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Equal for equal shapes. Two different ones share it once in 2^64.
    #[inline]
    pub(crate) fn print(&self) -> u64 {
        self.variants.as_ref().map_or(0, |it| it.print).wrapping_add(self.plain.into())
    }

    /// About how much work it is to look through.
    pub(crate) fn weight(&self) -> u32 {
        self.size().weight.into()
    }

    pub(crate) fn holds_closure(&self) -> bool {
        self.size().nesting > 0
    }

    /// For a function whose calls are not followed, a fingerprint of all that callers see of it.
    pub(crate) fn opaque_print(&self) -> Option<u64> {
        let Variant::Closure(closure) = self.single()? else { return None };
        let contract = closure.contract.as_ref().filter(|it| it.is_opaque)?;
        let mut shapes = contract.needs.iter().chain([&contract.result]);
        let start = closure.print();
        shapes.try_fold(start, |print, it| (!it.holds_closure()).then(|| mix(print, it.print())))
    }
}

impl KeptShape {
    pub(crate) fn new(shape: Option<Shape>) -> Self {
        let kept = |Shape { plain, variants, .. }| Self { is_there: true, plain, variants };
        shape.map(kept).unwrap_or_default()
    }

    pub(crate) fn get(&self) -> Option<Shape> {
        let (plain, variants) = (self.plain, self.variants.clone());
        self.is_there.then(|| Shape { plain, variants, ..Shape::default() })
    }
}

impl PartialEq for Shape {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.plain == other.plain && self.print() == other.print()
    }
}

impl From<Variant> for Shape {
    #[inline(always)]
    fn from(variant: Variant) -> Self {
        Variants::from(variant).into()
    }
}

impl From<Variants> for Shape {
    #[inline]
    fn from(variants: Variants) -> Self {
        Self { variants: Some(variants), ..Self::default() }
    }
}

fn bit(class: Class) -> u32 {
    Types::of(class).bits()
}

fn classes_in(mut bits: u32) -> impl Iterator<Item = Class> {
    bits &= EVERY_CLASS;
    std::iter::from_fn(move || {
        let class = Class::ALL.get(bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(*class)
    })
}

/// Combines two fingerprints, in order.
pub(crate) fn mix(first: u64, second: u64) -> u64 {
    let product =
        u128::from(first ^ 0x9e37_79b9_7f4a_7c15) * u128::from(second ^ 0xd6e8_feb8_6659_fd93);
    (product >> 64) as u64 ^ product as u64
}

pub(crate) fn print_of(value: &(impl Hash + ?Sized)) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}
