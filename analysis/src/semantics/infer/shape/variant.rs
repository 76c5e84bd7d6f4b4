//! The values of one class that a shape tells apart, each measured once and then shared.

use std::ops::Deref;
use std::sync::Arc;

use kenpali_eval::library::{Builtin, Class};
use lean_string::LeanStr;

use super::{
    Blur, ClosureShape, MAX_DEPTH, MAX_NESTING, MAX_WEIGHT, RecordShape, Shape, bit, mix, print_of,
};

/// Some of the values of one class.
#[derive(Clone)]
pub(crate) enum Variant {
    Boolean(bool),
    Whole(i32),
    /// Any whole number from zero up.
    Count,
    Text(LeanStr),
    Tuple(Box<[Shape]>),
    /// A collection or a variable, with its elements. Those of a map are pairs.
    Holding(Class, Shape),
    Record(RecordShape),
    /// An object, array or stream, of which only the keys at any depth are known.
    Blurred(Class, Arc<Blur>),
    Closure(Arc<ClosureShape>),
    /// A function, class or protocol of the library.
    Builtin(&'static Builtin),
    Method(&'static Builtin, Shape),
}

/// One variant or several, behind one pointer, so that a shape is small and quick to copy.
#[derive(Clone)]
pub(crate) struct Variants(Arc<Measured>);

pub(crate) struct Measured {
    pub(super) print: u64,
    pub(super) classes: u32,
    pub(super) size: Size,
    content: Content,
}

enum Content {
    One(Variant),
    /// Each of these is one.
    Many(Box<[Variants]>),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) weight: u16,
    pub(super) depth: u8,
    pub(super) nesting: u8,
}

impl Variants {
    /// Each of them must be one variant.
    pub(super) fn gathered(all: Box<[Self]>) -> Self {
        let (mut print, mut classes, mut size) = (0u64, 0, Size::default());
        for one in &all {
            print = print.wrapping_add(one.print);
            (classes, size) = (classes | one.classes, size.beside(one.size));
        }
        Self(Arc::new(Measured { print, classes, size, content: Content::Many(all) }))
    }

    #[inline]
    pub(super) fn each(&self) -> &[Self] {
        match &self.content {
            Content::One(_) => std::slice::from_ref(self),
            Content::Many(all) => all,
        }
    }

    #[inline]
    pub(super) fn single(&self) -> Option<&Variant> {
        match &self.content {
            Content::One(variant) => Some(variant),
            Content::Many(_) => None,
        }
    }

    /// For an item of [`Self::each`].
    #[inline]
    pub(super) fn variant(&self) -> &Variant {
        self.single().expect("a union holds no union")
    }

    /// The same for copies, which also have the same origins inside.
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl Deref for Variants {
    type Target = Measured;

    #[inline]
    fn deref(&self) -> &Measured {
        &self.0
    }
}

impl From<Variant> for Variants {
    /// Inlined, it is measured without asking which variant it is.
    #[inline(always)]
    fn from(variant: Variant) -> Self {
        let ((print, size), classes) = (variant.measure(), bit(variant.class()));
        Self(Arc::new(Measured { print, classes, size, content: Content::One(variant) }))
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
    fn measure(&self) -> (u64, Size) {
        let leaf = Size { weight: 1, ..Size::default() };
        let address = |builtin: &Builtin| std::ptr::from_ref(builtin).addr() as u64;
        match self {
            Self::Boolean(value) => (mix(1, (*value).into()), leaf),
            Self::Whole(number) => (mix(2, *number as u64), leaf),
            Self::Count => (mix(12, 0), leaf),
            Self::Text(text) => (mix(3, print_of(text.as_str())), leaf),
            Self::Tuple(elements) => {
                let print = elements.iter().fold(4, |print, it| mix(print, it.print()));
                (mix(print, 4), Size::around(elements.iter()))
            }
            Self::Holding(class, element) => {
                (mix(mix(5, *class as u64), element.print()), Size::around([element]))
            }
            Self::Record(record) => record.measure(),
            Self::Blurred(class, blur) => (mix(mix(8, *class as u64), blur.print()), leaf),
            Self::Closure(closure) => {
                let nesting = closure.nesting().saturating_add(1);
                (mix(9, closure.print()), Size { nesting, ..leaf })
            }
            Self::Builtin(builtin) => (mix(10, address(builtin)), leaf),
            Self::Method(method, receiver) => {
                (mix(mix(11, address(method)), receiver.print()), Size::around([receiver]))
            }
        }
    }
}

impl Size {
    #[inline(always)]
    pub(super) fn fits(self) -> bool {
        self.weight <= MAX_WEIGHT && self.depth <= MAX_DEPTH && self.nesting <= MAX_NESTING
    }

    pub(super) fn beside(self, other: Self) -> Self {
        Self {
            weight: self.weight.saturating_add(other.weight),
            depth: self.depth.max(other.depth),
            nesting: self.nesting.max(other.nesting),
        }
    }

    #[inline]
    pub(super) fn around<'a>(parts: impl IntoIterator<Item = &'a Shape>) -> Self {
        let (mut weight, mut depth, mut nesting) = (1, 0, 0);
        parts.into_iter().for_each(|part| {
            weight += 1;
            if let Some(it) = &part.variants {
                weight += usize::from(it.size.weight);
                (depth, nesting) = (it.size.depth.max(depth), it.size.nesting.max(nesting));
            }
        });
        let weight = weight.try_into().unwrap_or(u16::MAX);
        Self { weight, depth: depth.saturating_add(1), nesting }
    }
}
