//! The elements and properties of a shape's values. Values that have none add nothing.

use std::borrow::Cow;
use std::sync::LazyLock;

use kenpali_eval::library::{self, Builtin, Class, Types};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;

use super::{Field, Key, RecordShape, Shape, Variant, Variants, bit, print_of};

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
            Self::Holding(_, element) => element.clone(),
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
            Self::Record(record) => {
                record.fields.iter().map(|it| LeanStr::clone(&it.key)).collect()
            }
            Self::Blurred(Class::Object, blur) => {
                blur.keys().map(|key| LeanStr::clone(key)).collect()
            }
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

    /// The shapes directly inside it.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Shape> {
        let (list, fields): (&[Shape], &[Field]) = match self {
            Self::Tuple(elements) => (elements, &[]),
            Self::Holding(_, part) | Self::Method(_, part) => (std::slice::from_ref(part), &[]),
            Self::Record(record) => (std::slice::from_ref(&record.others), &record.fields),
            _ => (&[], &[]),
        };
        list.iter().chain(fields.iter().map(|field| &field.value))
    }

    /// An object as a record, whatever is known of it.
    pub(crate) fn to_record(&self) -> Option<Cow<'_, RecordShape>> {
        match self {
            Self::Record(record) => Some(Cow::Borrowed(record)),
            Self::Blurred(Class::Object, blur) => Some(Cow::Owned(blur.to_record())),
            _ => None,
        }
    }
}

impl Variants {
    /// For one variant. It may be absent.
    pub(super) fn property(&self, key: &Key) -> Shape {
        match self.variant() {
            Variant::Record(record) => match record.field(key) {
                Some(field) => field.value.clone(),
                None => record.others.clone().or_absent(),
            },
            Variant::Blurred(Class::Object, blur) => blur.property(key).or_absent(),
            Variant::Builtin(it) if **key == "name" && !it.is_function => {
                Shape::text(it.name.into())
            }
            other => instance_property(other.class(), key, || self.clone().into()),
        }
    }

    /// The classes of that, for what is not a record.
    pub(super) fn property_classes(&self, key: &Key) -> u32 {
        match self.variant() {
            Variant::Blurred(Class::Object, blur) => blur.property_classes(key),
            _ => {
                let own = instance_properties(key).iter().find(|it| bit(it.owner) == self.classes);
                own.map_or(0, |it| it.classes)
            }
        }
    }
}

/// A field or a method of one of the library's classes.
struct InstanceProperty {
    owner: Class,
    classes: u32,
    method: Option<&'static Builtin>,
}

fn instance_properties(key: &Key) -> &'static [InstanceProperty] {
    static ALL: LazyLock<FxHashMap<u64, Vec<InstanceProperty>>> = LazyLock::new(|| {
        let mut all = FxHashMap::<_, Vec<_>>::default();
        for owner in Class::ALL.into_iter().filter(|&it| Types::INSTANCE.accepts(it)) {
            let methods =
                library::methods(owner).iter().map(|it| (it.name, Types::FUNCTION, Some(it)));
            let fields = library::fields(owner).iter().map(|&(name, types)| (name, types, None));
            for (name, types, method) in methods.chain(fields) {
                let property = InstanceProperty { owner, classes: types.bits(), method };
                all.entry(print_of(name)).or_default().push(property);
            }
        }
        all
    });
    ALL.get(&key.print).map_or(&[], Vec::as_slice)
}

/// Those of some classes whose instances have a property that may be of some others.
pub(super) fn instances_with(owners: u32, key: &Key, classes: u32) -> u32 {
    if owners & Types::INSTANCE.bits() == 0 {
        return 0;
    }
    let fitting = instance_properties(key).iter().filter(|it| it.classes & classes != 0);
    fitting.fold(0, |bits, it| bits | bit(it.owner)) & owners
}

fn instance_property(class: Class, key: &Key, receiver: impl Fn() -> Shape) -> Shape {
    if !Types::INSTANCE.accepts(class) {
        return Shape::never();
    }
    match instance_properties(key).iter().find(|it| it.owner == class) {
        Some(&InstanceProperty { method: Some(method), .. }) => {
            let method = Shape::from(Variant::Method(method, receiver())).bounded();
            // An empty stream lacks some.
            if class == Class::Stream { method.or_absent() } else { method }
        }
        Some(field) => Shape::plain(field.classes),
        None => Shape::absent(),
    }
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
            false => Self::union(plain.chain(self.variants().map(Variant::element))),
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
        plain.join(&Self::union(self.variants().map(of_variant))).inheriting(self)
    }

    /// It may be absent.
    pub(crate) fn property(&self, key: &Key) -> Self {
        if self.is_open(Types::OBJECT) {
            return Self::unknown().or_absent();
        }
        if let ([only], 0) = (self.members(), self.plain) {
            return only.property(key);
        }
        let plain = self.plain_classes();
        let plain = plain.map(|it| instance_property(it, key, || Self::of(Types::of(it))));
        Self::union(plain.chain(self.members().iter().map(|it| it.property(key))))
    }

    /// The value of any property.
    pub(crate) fn any_property(&self) -> Self {
        match self.is_open(Types::RECORD) {
            true => Self::unknown(),
            false => Self::union(self.variants().map(Variant::values)).inheriting(self),
        }
    }

    /// Each key that one of its objects or instances is known to have, once.
    pub(crate) fn keys(&self) -> Vec<LeanStr> {
        let mut keys: Vec<_> = self.variants().flat_map(Variant::keys).collect();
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
    pub(crate) fn records(&self) -> impl Iterator<Item = Cow<'_, RecordShape>> {
        let plain = self.is_open(Types::OBJECT).then(|| Cow::Owned(RecordShape::open()));
        self.variants().filter_map(Variant::to_record).chain(plain)
    }

    /// Whether one of its objects may have any other keys, with any values.
    pub(crate) fn has_open_record(&self) -> bool {
        self.is_open(Types::OBJECT)
            || self.variants().any(|variant| match variant {
                Variant::Record(record) => record.others.is_unknown(),
                Variant::Blurred(Class::Object, blur) => blur.others().is_unknown(),
                _ => false,
            })
    }
}
