//! What is kept of a shape that is recursive or too large: which keys occur anywhere inside it,
//! and the classes under each. That is finite for any program, and still shows a misspelt key.

use std::sync::Arc;

use kenpali_eval::library::{Class, Types};
use lean_string::LeanStr;

use super::{
    EVERY_CLASS, MAX_DEPTH, MAX_FIELDS, MAX_NESTING, MAX_WEIGHT, Shape, Variant, bit, classes_in,
    mix, print_of,
};

const CONTAINERS: u32 = Types::OBJECT.bits() | Types::TUPLE.bits();
/// Beside the classes: the containers in this position may hold anything.
const OPAQUE: u32 = 1 << 31;

#[derive(Clone, Default)]
pub(crate) struct Blur {
    /// Sorted.
    keys: Vec<(LeanStr, u32)>,
    other_keys: u32,
    elements: u32,
    print: u64,
}

impl Blur {
    pub(super) fn print(&self) -> u64 {
        self.print
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &LeanStr> {
        self.keys.iter().map(|(key, _)| key)
    }

    pub(super) fn has_other_keys(&self) -> bool {
        self.other_keys != 0
    }

    pub(super) fn element(self: &Arc<Self>) -> Shape {
        self.shape(self.elements)
    }

    /// Never, if no object has the key.
    pub(super) fn property(self: &Arc<Self>, key: &str) -> Shape {
        let found = self.keys.binary_search_by(|(own, _)| own.as_str().cmp(key));
        self.shape(found.map_or(0, |index| self.keys[index].1) | self.other_keys)
    }

    pub(super) fn values(self: &Arc<Self>) -> Shape {
        self.shape(self.keys.iter().fold(self.other_keys, |all, (_, bits)| all | bits))
    }

    fn shape(self: &Arc<Self>, bits: u32) -> Shape {
        if bits & OPAQUE != 0 {
            return Shape::plain(bits & EVERY_CLASS);
        }
        let containers = classes_in(bits & CONTAINERS);
        let variants = containers.map(|class| Variant::Blurred(class, self.clone()));
        Shape::new(bits & !CONTAINERS, variants.collect())
    }

    /// Takes in all that is inside these containers.
    pub(super) fn of<'a>(variants: impl IntoIterator<Item = &'a Variant>) -> Arc<Self> {
        let (mut blur, mut seen) = (Self::default(), Vec::new());
        variants.into_iter().for_each(|variant| blur.add_variant(variant, &mut seen));
        if blur.keys.len() > 2 * MAX_FIELDS {
            blur.other_keys = blur.keys.drain(..).fold(blur.other_keys, |all, it| all | it.1);
        }
        let start = mix(blur.other_keys.into(), blur.elements.into());
        blur.print = blur.keys.iter().fold(start, |print, key| mix(print, print_of(key)));
        Arc::new(blur)
    }

    fn add(&mut self, shape: &Shape, seen: &mut Vec<u64>) -> u32 {
        if shape.plain & CONTAINERS != 0 {
            return shape.bits() | OPAQUE;
        }
        shape.variants().iter().for_each(|variant| self.add_variant(variant, seen));
        shape.bits()
    }

    fn add_variant(&mut self, variant: &Variant, seen: &mut Vec<u64>) {
        match variant {
            Variant::Tuple(elements) => {
                for element in elements.iter() {
                    self.elements |= self.add(element, seen);
                }
            }
            Variant::Holding(Class::Array | Class::Stream, element) => {
                self.elements |= self.add(element, seen);
            }
            Variant::Record(record) => {
                self.other_keys |= self.add(&record.others, seen);
                for field in &record.fields {
                    let bits = self.add(&field.value, seen);
                    self.add_key(&field.key, bits);
                }
            }
            Variant::Blurred(_, other) if !seen.contains(&other.print) => {
                seen.push(other.print);
                self.elements |= other.elements;
                self.other_keys |= other.other_keys;
                match self.keys.is_empty() {
                    true => self.keys.clone_from(&other.keys),
                    false => other.keys.iter().for_each(|(key, bits)| self.add_key(key, *bits)),
                }
            }
            _ => {}
        }
    }

    fn add_key(&mut self, key: &LeanStr, bits: u32) {
        match self.keys.binary_search_by(|(own, _)| own.cmp(key)) {
            Ok(index) => self.keys[index].1 |= bits,
            Err(index) => self.keys.insert(index, (key.clone(), bits)),
        }
    }
}

impl Shape {
    /// With no levels left. Literals stay, since they have none.
    pub(super) fn blurred(&self) -> Self {
        let is_flat = |it: &&Variant| it.measure().1.depth == 0 && it.class() != Class::Function;
        let (flat, deep): (Vec<_>, Vec<_>) = self.variants().iter().partition(is_flat);
        if deep.is_empty() {
            return self.clone();
        }
        let bits = deep.iter().fold(0, |bits, it| bits | it.bit());
        let blur = Blur::of(deep);
        let containers = classes_in(bits & CONTAINERS).map(|it| Variant::Blurred(it, blur.clone()));
        let variants = flat.into_iter().cloned().chain(containers).collect();
        Self::new(self.plain | bits & !CONTAINERS, variants).inheriting(self)
    }

    /// Blurs from the deepest level up, until it is small enough.
    #[inline(always)]
    pub(super) fn bounded(self) -> Self {
        if self.fits() { self } else { self.shrunk() }
    }

    #[inline(always)]
    fn fits(&self) -> bool {
        self.weight() <= MAX_WEIGHT
            && self.size.depth <= MAX_DEPTH
            && self.size.nesting <= MAX_NESTING
    }

    #[cold]
    fn shrunk(&self) -> Self {
        let mut cuts = [4, 3, 2, 1].into_iter().map(|levels| self.cut(levels));
        cuts.find(Self::fits).unwrap_or_else(|| self.blurred())
    }

    fn cut(&self, levels: u8) -> Self {
        if self.size.nesting > MAX_NESTING && self.may_be(Types::FUNCTION) {
            let plain = self.plain | bit(Class::Function);
            return Self::new(plain, self.variants().to_vec()).inheriting(self).cut(levels);
        }
        match levels {
            _ if self.size.depth < levels && self.size.nesting <= MAX_NESTING => self.clone(),
            0 => self.blurred(),
            _ => self.map_parts(|_, _, part| part.cut(levels - 1)),
        }
    }
}
