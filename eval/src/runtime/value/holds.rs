//! What lies inside a value that a recording or the collector of cycles must know of.

use super::Value;

/// What a value is or holds, beyond plain data. Containers work it out once, when built.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Holds(u8);

impl Holds {
    pub(crate) const DATA: Self = Self(0);
    pub(crate) const FUNCTION: Self = Self(1);
    pub(crate) const STREAM: Self = Self(2);
    pub(crate) const MUTABLE: Self = Self(4);
    pub(crate) const CHANGING: Self = Self(Self::STREAM.0 | Self::MUTABLE.0);

    #[inline]
    pub(crate) fn of<'a>(values: impl IntoIterator<Item = &'a Value>) -> Self {
        let owners = values.into_iter().filter(|value| value.owns_memory());
        Self(owners.fold(0, |bits, value| bits | value.holds_as_owner().0))
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    pub(crate) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Value {
    #[inline]
    pub(crate) fn holds(&self) -> Holds {
        if self.owns_memory() { self.holds_as_owner() } else { Holds::DATA }
    }

    /// Inlined, its jump would take the place of the quicker test for a value that owns nothing.
    #[inline(never)]
    fn holds_as_owner(&self) -> Holds {
        match self {
            Self::Array(array) => array.holds(),
            Self::Object(object) => object.holds(),
            Self::Instance(instance) => instance.holds,
            Self::Stream(_) => Holds::STREAM,
            Self::Closure(_) | Self::Callable(_) | Self::Cell(_) => Holds::FUNCTION,
            _ => Holds::DATA,
        }
    }
}
