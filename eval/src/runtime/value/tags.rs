//! Telling a value's class from its tag.

use super::{Class, Types, Value};

/// In the order of the variants. A `match` would become a jump that is hard to predict.
const CLASSES: [Class; 16] = {
    use super::Class::*;
    [
        Null, Null, Boolean, Boolean, Number, Class, Protocol, Function, String, Array, Object,
        Function, Function, Stream, Null, Null,
    ]
};

/// A set of the variants of [`Value`], which is quicker to test than one of classes.
#[derive(Clone, Copy)]
pub(crate) struct Tags(u32);

impl Tags {
    pub(crate) const NONE: Self = Self(0);

    /// Those all of whose values have one of the types. An instance may have any class.
    pub(crate) fn within(types: Types) -> Self {
        let fits = |&variant: &usize| match CLASSES[variant] {
            Class::Null if variant != Value::Null.variant() => types == Types::ANY,
            class => types.accepts(class),
        };
        Self((0..CLASSES.len()).filter(fits).fold(0, |bits, variant| bits | 1 << variant))
    }

    #[inline(always)]
    pub(crate) fn has(self, value: &Value) -> bool {
        self.0 >> value.variant() & 1 == 1
    }
}

impl Value {
    #[inline(always)]
    pub(crate) fn class(&self) -> Class {
        if let Self::Instance(instance) = self { instance.class } else { CLASSES[self.variant()] }
    }

    #[inline(always)]
    pub(crate) fn variant(&self) -> usize {
        match self {
            Self::Unset => 0,
            Self::Null => 1,
            Self::False => 2,
            Self::True => 3,
            Self::Number(_) => 4,
            Self::Class(_) => 5,
            Self::Protocol(_) => 6,
            Self::Builtin(_) => 7,
            Self::String(_) => 8,
            Self::Array(_) => 9,
            Self::Object(_) => 10,
            Self::Closure(_) => 11,
            Self::Callable(_) => 12,
            Self::Stream(_) => 13,
            Self::Instance(_) => 14,
            Self::Cell(_) => 15,
        }
    }

    #[inline(always)]
    pub(crate) fn is(&self, types: Types) -> bool {
        types.accepts(self.class())
    }
}
