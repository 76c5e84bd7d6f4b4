//! What is kept of a shape that is recursive or too large: which keys occur anywhere inside it,
//! and the classes under each. That is finite for any program, and still shows a misspelt key.

use std::sync::{Arc, OnceLock};

use kenpali_eval::library::{Class, Types};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    EVERY_CLASS, Field, Key, MAX_FIELDS, MAX_NESTING, Members, RecordShape, Shape, Variant,
    Variants, bit, classes_in, mix,
};

const CONTAINERS: u32 = Types::OBJECT.bits() | Types::TUPLE.bits();
/// Beside the classes: the containers in this position may hold anything.
const OPAQUE: u32 = 1 << 31;
/// A lighter variant is quicker to look through again than to remember.
const REMEMBERED_WEIGHT: u16 = 12;

#[derive(Default)]
pub(crate) struct Blur {
    /// In order of fingerprint.
    keys: Vec<(Key, u32)>,
    /// Their positions, in order of spelling.
    spelling_order: OnceLock<Box<[usize]>>,
    other_keys: u32,
    elements: u32,
    print: u64,
}

/// A blur in the making. It borrows its keys, since it often turns out to be one that there is.
#[derive(Default)]
struct Gathering<'a> {
    keys: Vec<(&'a Key, u32)>,
    other_keys: u32,
    elements: u32,
    blurs: Vec<&'a Arc<Blur>>,
    seen: FxHashSet<u64>,
}

impl Blur {
    pub(super) fn print(&self) -> u64 {
        self.print
    }

    fn in_spelling_order(&self) -> impl Iterator<Item = &(Key, u32)> {
        let order = self.spelling_order.get_or_init(|| {
            let mut order: Box<[_]> = (0..self.keys.len()).collect();
            order.sort_unstable_by_key(|&index| self.keys[index].0.as_str());
            order
        });
        order.iter().map(|&index| &self.keys[index])
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &Key> {
        self.in_spelling_order().map(|(key, _)| key)
    }

    pub(super) fn has_other_keys(&self) -> bool {
        self.other_keys != 0
    }

    pub(super) fn element(self: &Arc<Self>) -> Shape {
        self.shape(self.elements)
    }

    fn property_bits(&self, key: &Key) -> u32 {
        let found = self.keys.binary_search_by_key(&key.print, |(own, _)| own.print);
        found.map_or(0, |index| self.keys[index].1) | self.other_keys
    }

    /// Never, if no object has the key.
    pub(super) fn property(self: &Arc<Self>, key: &Key) -> Shape {
        self.shape(self.property_bits(key))
    }

    pub(super) fn property_classes(&self, key: &Key) -> u32 {
        self.property_bits(key) & EVERY_CLASS
    }

    pub(super) fn values(self: &Arc<Self>) -> Shape {
        self.shape(self.keys.iter().fold(self.other_keys, |all, (_, bits)| all | bits))
    }

    pub(super) fn others(self: &Arc<Self>) -> Shape {
        if self.has_other_keys() { self.values() } else { Shape::never() }
    }

    pub(super) fn to_record(self: &Arc<Self>) -> RecordShape {
        let mut shapes = FxHashMap::default();
        let field = |(key, bits): &(Key, u32)| {
            let shape = shapes.entry(*bits).or_insert_with(|| self.shape(bits | self.other_keys));
            Field::new(key.clone(), shape.clone().or_absent())
        };
        let fields = self.in_spelling_order().map(field).collect();
        RecordShape { fields, others: self.others(), is_merged: true }
    }

    fn shape(self: &Arc<Self>, bits: u32) -> Shape {
        match bits & OPAQUE {
            0 => Shape::new(bits & !CONTAINERS, self.containers(bits).collect()),
            _ => Shape::plain(bits & EVERY_CLASS),
        }
    }

    fn containers(self: &Arc<Self>, bits: u32) -> impl Iterator<Item = Variants> {
        classes_in(bits & CONTAINERS).map(|class| Variant::Blurred(class, self.clone()).into())
    }

    /// Takes in all that is inside these containers.
    pub(super) fn of<'a>(members: impl IntoIterator<Item = &'a Variants>) -> Arc<Self> {
        let mut all = Gathering::default();
        members.into_iter().for_each(|member| all.add_variant(member));
        all.finish()
    }
}

impl<'a> Gathering<'a> {
    fn add(&mut self, shape: &'a Shape) -> u32 {
        if shape.plain & CONTAINERS != 0 {
            return shape.bits() | OPAQUE;
        }
        if shape.narrowed() & CONTAINERS != 0 {
            shape.members().iter().for_each(|member| self.add_variant(member));
        }
        shape.bits()
    }

    fn add_variant(&mut self, member: &'a Variants) {
        if member.size.weight >= REMEMBERED_WEIGHT && !self.seen.insert(member.print) {
            return;
        }
        match member.variant() {
            Variant::Tuple(elements) => {
                for element in elements {
                    self.elements |= self.add(element);
                }
            }
            Variant::Holding(Class::Array | Class::Stream, element) => {
                self.elements |= self.add(element);
            }
            Variant::Record(record) => {
                self.other_keys |= self.add(&record.others);
                for field in &record.fields {
                    let bits = self.add(&field.value);
                    self.add_key(&field.key, bits);
                }
            }
            Variant::Blurred(_, blur) if self.blurs.iter().all(|it| it.print != blur.print) => {
                self.blurs.push(blur);
                self.elements |= blur.elements;
                self.other_keys |= blur.other_keys;
                match self.keys.is_empty() {
                    true => self.keys.extend(blur.keys.iter().map(|(key, bits)| (key, *bits))),
                    false => blur.keys.iter().for_each(|(key, bits)| self.add_key(key, *bits)),
                }
            }
            _ => {}
        }
    }

    fn add_key(&mut self, key: &'a Key, bits: u32) {
        match self.keys.binary_search_by_key(&key.print, |(own, _)| own.print) {
            Ok(index) => self.keys[index].1 |= bits,
            Err(index) => self.keys.insert(index, (key, bits)),
        }
    }

    fn finish(self) -> Arc<Blur> {
        let Self { mut keys, mut other_keys, elements, blurs, .. } = self;
        if keys.len() > 2 * MAX_FIELDS {
            other_keys = keys.drain(..).fold(other_keys, |all, it| all | it.1);
        }
        let start = mix(other_keys.into(), elements.into());
        let print = keys.iter().fold(start, |print, it| mix(print ^ it.0.print, it.1.into()));
        if let Some(same) = blurs.into_iter().find(|it| it.print == print) {
            return same.clone();
        }
        let keys = keys.into_iter().map(|(key, bits)| (key.clone(), bits)).collect();
        Arc::new(Blur { keys, other_keys, elements, print, ..Blur::default() })
    }
}

/// What has been cut already. A shape that is too large mostly holds the same parts many times.
#[derive(Default)]
struct Cuts {
    /// By address and levels. Each address stays in use, as part of the whole shape.
    variants: FxHashMap<(usize, u8), Variants>,
    /// By fingerprint.
    blurred: FxHashMap<u64, Shape>,
}

impl Shape {
    /// With no levels left. Literals stay, since they have none.
    pub(super) fn blurred(&self) -> Self {
        let is_deep = |it: &&Variants| it.size.depth > 0 || it.classes == bit(Class::Function);
        let deep = || self.members().iter().filter(is_deep);
        let bits = deep().fold(0, |bits, it| bits | it.classes);
        if bits == 0 {
            return self.clone();
        }
        let mut members: Members =
            self.members().iter().filter(|it| !is_deep(it)).cloned().collect();
        members.extend(Blur::of(deep()).containers(bits));
        Self::new(self.plain | bits & !CONTAINERS, members).with_origin_of(self)
    }

    /// Blurs from the deepest level up, until it is small enough.
    #[inline(always)]
    pub(super) fn bounded(self) -> Self {
        if self.size().fits() { self } else { self.shrunk() }
    }

    #[cold]
    fn shrunk(self) -> Self {
        let mut done = Cuts::default();
        let mut cuts = [4, 3, 2, 1].into_iter().map(|levels| self.cut(levels, &mut done));
        cuts.find(|it| it.size().fits()).unwrap_or_else(|| self.blurred())
    }

    fn cut(&self, levels: u8, done: &mut Cuts) -> Self {
        let size = self.size();
        if size.nesting > MAX_NESTING && self.narrowed() & bit(Class::Function) != 0 {
            let plain = self.plain | bit(Class::Function);
            return self.remade(plain, self.members_in(!plain)).cut(levels, done);
        }
        match levels {
            _ if size.depth < levels && size.nesting <= MAX_NESTING || self.variants.is_none() => {
                self.clone()
            }
            0 => {
                let blurred = done.blurred.entry(self.print()).or_insert_with(|| self.blurred());
                blurred.clone().with_origin_of(self)
            }
            _ => {
                let members = self.members().iter().map(|member| member.cut(levels, done));
                self.remade(self.plain, members.collect())
            }
        }
    }
}

impl Variants {
    fn cut(&self, levels: u8, done: &mut Cuts) -> Self {
        if self.size.depth == 0 || self.size.depth < levels && self.size.nesting <= MAX_NESTING {
            return self.clone();
        }
        if let Some(known) = done.variants.get(&(self.address(), levels)) {
            return known.clone();
        }
        let cut = self.map_parts(|_, part| part.cut(levels - 1, done));
        done.variants.insert((self.address(), levels), cut.clone());
        cut
    }
}
