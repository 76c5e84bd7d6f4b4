//! A shape is a set of values. Every operation may give a larger set than the exact one, and
//! never a smaller.

mod blur;
mod function;
mod join;
mod narrow;
mod parts;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use kenpali_eval::library::{Builtin, Class, Types};
use kenpali_syntax::ast::Node;
use lean_string::LeanStr;
use rustc_hash::FxHasher;

pub(crate) use blur::Blur;
pub(crate) use function::{ClosureShape, Contract, Environment, NameKey};
pub(crate) use parts::Row;

const EVERY_CLASS: u32 = Types::ANY.bits();
/// Beside the classes: a property or an argument that may not be there.
const ABSENT: u32 = 1 << 30;

const MAX_TUPLE: usize = 16;
pub(crate) const MAX_FIELDS: usize = 96;
/// A shape with more parts or more levels than these has its insides blurred.
const MAX_WEIGHT: u32 = 600;
const MAX_DEPTH: u8 = 10;
/// How far functions may hold each other, so that dropping one needs little stack.
const MAX_NESTING: u8 = 60;

#[derive(Default)]
pub(crate) struct Shape {
    /// The classes of which it holds every value. No variant has one of them.
    plain: u32,
    /// The classes of its variants.
    narrowed: u32,
    variants: Variants,
    size: Size,
    /// Equal for equal shapes. Two different ones share it once in 2^64.
    print: u64,
    /// It plays no part in equality.
    pub(crate) origin: Option<Birthplace>,
}

/// Most shapes have no variants, and copying those needs no call.
impl Clone for Shape {
    #[inline(always)]
    fn clone(&self) -> Self {
        let variants = match &self.variants {
            Variants::None => Variants::None,
            Variants::One(Variant::Builtin(builtin)) => Variants::One(Variant::Builtin(builtin)),
            others => others.clone(),
        };
        Self { variants, ..*self }
    }
}

/// Where a value was made, in the terms of the one walk that saw it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Birthplace {
    pub(crate) walk: u64,
    pub(crate) home: u32,
    pub(crate) node: Node,
}

#[derive(Clone, Default)]
enum Variants {
    #[default]
    None,
    One(Variant),
    Many(Arc<[Variant]>),
}

/// Some of the values of one class.
#[derive(Clone)]
pub(crate) enum Variant {
    Boolean(bool),
    Whole(i32),
    /// Any whole number from zero up.
    Count,
    Text(LeanStr),
    Tuple(Arc<[Shape]>),
    /// A collection or a variable, with its elements. Those of a map are pairs.
    Holding(Class, Arc<Shape>),
    Record(Arc<RecordShape>),
    /// An object, array or stream, of which only the keys at any depth are known.
    Blurred(Class, Arc<Blur>),
    Closure(Arc<ClosureShape>),
    /// A function, class or protocol of the library.
    Builtin(&'static Builtin),
    Method(&'static Builtin, Arc<Shape>),
}

#[derive(Clone, Default)]
pub(crate) struct RecordShape {
    pub(crate) fields: Vec<Field>,
    /// The values of any other keys. A closed record has none.
    pub(crate) others: Shape,
    /// Whether it stands for records with different keys, and takes in any more.
    pub(crate) is_merged: bool,
}

#[derive(Clone)]
pub(crate) struct Field {
    pub(crate) key: LeanStr,
    pub(crate) value: Shape,
    /// The numbers that a watcher gave the places where the key is written, in order. If it also
    /// comes from somewhere else, the last is [`Field::UNWRITTEN`].
    pub(crate) written: Option<Arc<[u32]>>,
}

#[derive(Clone, Copy, Default)]
struct Size {
    weight: u16,
    depth: u8,
    nesting: u8,
}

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
        Self { plain, print: plain.into(), ..Self::default() }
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
            false => Self::from(Variant::Holding(class, Arc::new(element))).bounded(),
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
            false => Self::from(Variant::Record(Arc::new(record))).bounded(),
        }
    }

    pub(crate) fn closure(closure: ClosureShape) -> Self {
        Self::from(Variant::Closure(Arc::new(closure))).bounded()
    }

    fn new(plain: u32, mut variants: Vec<Variant>) -> Self {
        variants.retain(|variant| plain & variant.bit() == 0);
        let (mut print, mut size, mut narrowed) = (u64::from(plain), Size::default(), 0);
        for variant in &variants {
            let (own_print, own) = variant.measure();
            print = print.wrapping_add(own_print);
            (size, narrowed) = (size.beside(own), narrowed | variant.bit());
        }
        let variants = match variants.len() {
            0 => Variants::None,
            1 => Variants::One(variants.swap_remove(0)),
            _ => Variants::Many(variants.into()),
        };
        Self { plain, narrowed, variants, size, print, origin: None }
    }

    pub(crate) fn variants(&self) -> &[Variant] {
        match &self.variants {
            Variants::None => &[],
            Variants::One(variant) => std::slice::from_ref(variant),
            Variants::Many(variants) => variants,
        }
    }

    /// The variant that holds all of its values, if one does.
    pub(crate) fn single(&self) -> Option<&Variant> {
        match &self.variants {
            Variants::One(variant) if self.plain == 0 => Some(variant),
            _ => None,
        }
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
        self.plain & EVERY_CLASS | self.narrowed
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
        self.plain == 0 && matches!(self.variants, Variants::None)
    }

    pub(crate) fn is_unknown(&self) -> bool {
        self.plain & EVERY_CLASS == EVERY_CLASS
    }

    pub(crate) fn may_be_absent(&self) -> bool {
        self.plain & ABSENT != 0
    }

    pub(crate) fn or_absent(self) -> Self {
        let plain = self.plain | ABSENT;
        self.with_plain(plain)
    }

    /// Without the chance that it is absent.
    pub(crate) fn present(self) -> Self {
        let plain = self.plain & !ABSENT;
        self.with_plain(plain)
    }

    fn with_plain(self, plain: u32) -> Self {
        let print = self.print.wrapping_sub(self.plain.into()).wrapping_add(plain.into());
        Self { plain, print, ..self }
    }

    pub(crate) fn may_be_boolean(&self, value: bool) -> bool {
        let is_it = |it: &Variant| matches!(it, Variant::Boolean(own) if *own == value);
        self.is_open(Types::BOOLEAN) || self.variants().iter().any(is_it)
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

    pub(crate) fn print(&self) -> u64 {
        self.print
    }

    /// About how much work it is to look through.
    pub(crate) fn weight(&self) -> u32 {
        self.size.weight.into()
    }

    pub(crate) fn holds_closure(&self) -> bool {
        self.size.nesting > 0
    }

    /// For a function whose calls are not followed, a fingerprint of all that callers see of it.
    pub(crate) fn opaque_print(&self) -> Option<u64> {
        let Variant::Closure(closure) = self.single()? else { return None };
        let contract = closure.contract.as_ref().filter(|it| it.is_opaque)?;
        let mut shapes = contract.needs.iter().chain([&contract.result]);
        let start = closure.print();
        shapes.try_fold(start, |print, it| (!it.holds_closure()).then(|| mix(print, it.print)))
    }

    /// Takes another's origin, if it has none of its own or one from an earlier walk.
    pub(crate) fn inheriting(mut self, whole: &Self) -> Self {
        if self.origin.map(|it| it.walk) < whole.origin.map(|it| it.walk) {
            self.origin = whole.origin;
        }
        self
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        self.print == other.print
    }
}

impl From<Variant> for Shape {
    #[inline(always)]
    fn from(variant: Variant) -> Self {
        let (print, size) = variant.measure();
        let narrowed = variant.bit();
        Self { plain: 0, narrowed, variants: Variants::One(variant), size, print, origin: None }
    }
}

impl Variant {
    #[inline(always)]
    pub(crate) fn class(&self) -> Class {
        match self {
            Self::Boolean(_) => Class::Boolean,
            Self::Whole(_) | Self::Count => Class::Number,
            Self::Text(_) => Class::String,
            Self::Tuple(_) => Class::Array,
            Self::Holding(class, _) | Self::Blurred(class, _) => *class,
            Self::Record(_) => Class::Object,
            Self::Builtin(it) if !it.is_function && it.returns.accepts(Class::Class) => {
                Class::Class
            }
            Self::Builtin(it) if !it.is_function => Class::Protocol,
            Self::Closure(_) | Self::Builtin(_) | Self::Method(..) => Class::Function,
        }
    }

    #[inline(always)]
    fn bit(&self) -> u32 {
        bit(self.class())
    }

    #[inline(always)]
    fn measure(&self) -> (u64, Size) {
        let leaf = Size { weight: 1, ..Size::default() };
        let address = |builtin: &Builtin| std::ptr::from_ref(builtin).addr() as u64;
        match self {
            Self::Boolean(value) => (mix(1, (*value).into()), leaf),
            Self::Whole(number) => (mix(2, *number as u64), leaf),
            Self::Count => (mix(12, 0), leaf),
            Self::Text(text) => (mix(3, print_of(text)), leaf),
            Self::Tuple(elements) => {
                let print = elements.iter().fold(4, |print, it| mix(print, it.print));
                (mix(print, 4), Size::around(elements.iter()))
            }
            Self::Holding(class, element) => {
                (mix(mix(5, *class as u64), element.print), Size::around([&**element]))
            }
            Self::Record(record) => {
                let of_field = |field: &Field| {
                    let written = field.written.as_ref().map_or(0, print_of);
                    mix(print_of(&field.key) ^ written, field.value.print)
                };
                let fields = record.fields.iter().map(of_field).fold(0, u64::wrapping_add);
                let print = mix(mix(6 + u64::from(record.is_merged), record.others.print), fields);
                let values = record.fields.iter().map(|field| &field.value);
                (print, Size::around(values.chain([&record.others])))
            }
            Self::Blurred(class, blur) => (mix(mix(8, *class as u64), blur.print()), leaf),
            Self::Closure(closure) => {
                let nesting = closure.nesting().saturating_add(1);
                (mix(9, closure.print()), Size { nesting, ..leaf })
            }
            Self::Builtin(builtin) => (mix(10, address(builtin)), leaf),
            Self::Method(method, receiver) => {
                (mix(mix(11, address(method)), receiver.print), Size::around([&**receiver]))
            }
        }
    }
}

impl Size {
    fn beside(self, other: Self) -> Self {
        Self {
            weight: self.weight.saturating_add(other.weight),
            depth: self.depth.max(other.depth),
            nesting: self.nesting.max(other.nesting),
        }
    }

    fn around<'a>(parts: impl IntoIterator<Item = &'a Shape>) -> Self {
        let one = Self { weight: 1, ..Self::default() };
        let size = parts.into_iter().fold(one, |size, part| size.beside(part.size).beside(one));
        Self { depth: size.depth.saturating_add(1), ..size }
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

pub(crate) fn print_of(value: &impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}
