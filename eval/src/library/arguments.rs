//! Taking a native function's arguments off the stack, as the Rust types that it wants.

use super::toolkit::*;
use crate::runtime::machine::Unwind;
use crate::runtime::value::{Instance, Object};

pub(crate) trait Argument: Sized {
    fn convert(machine: &mut Machine, value: Value) -> Result<Self>;
}

#[cold]
#[inline(never)]
fn refuse(machine: &mut Machine, value: Value, expected: &Types) -> Unwind {
    machine.wrong_argument(&value, *expected)
}

impl Argument for Value {
    #[inline(always)]
    fn convert(_: &mut Machine, value: Value) -> Result<Self> {
        Ok(value)
    }
}

impl Argument for f64 {
    #[inline(always)]
    fn convert(machine: &mut Machine, value: Value) -> Result<Self> {
        value.into_number().map_err(|other| refuse(machine, other, &NUMBER))
    }
}

impl Argument for bool {
    #[inline(always)]
    fn convert(machine: &mut Machine, value: Value) -> Result<Self> {
        value.into_boolean().map_err(|other| refuse(machine, other, &BOOLEAN))
    }
}

macro_rules! unwrapping_argument {
    ($($target:ty: $variant:ident, $types:expr;)*) => {$(
        impl Argument for $target {
            #[inline(always)]
            fn convert(machine: &mut Machine, value: Value) -> Result<Self> {
                match value {
                    Value::$variant(inner) => Ok(inner),
                    other => Err(refuse(machine, other, &$types)),
                }
            }
        }
    )*};
}

unwrapping_argument! {
    Str: String, STRING;
    Rc<Array>: Array, ARRAY;
    Rc<Object>: Object, OBJECT;
    Stream: Stream, STREAM;
    Rc<Instance>: Instance, Types::INSTANCE;
}

impl Argument for Cursor {
    #[inline]
    fn convert(machine: &mut Machine, value: Value) -> Result<Self> {
        access::cursor(machine, value)
    }
}

impl Argument for Callback {
    #[inline(always)]
    fn convert(machine: &mut Machine, function: Value) -> Result<Self> {
        Ok(Self { function, site: machine.site })
    }
}

impl Argument for Option<Callback> {
    #[inline(always)]
    fn convert(machine: &mut Machine, value: Value) -> Result<Self> {
        if matches!(value, Value::Null) {
            value.discard();
            return Ok(None);
        }
        Callback::convert(machine, value).map(Some)
    }
}

pub(crate) trait Arguments: Sized {
    fn pop(machine: &mut Machine) -> Result<Self>;
}

macro_rules! arguments {
    ($(($($name:ident: $kind:ident),*) popped as $($reversed:ident)*;)*) => {$(
        impl<$($kind: Argument),*> Arguments for ($($kind,)*) {
            #[inline(always)]
            fn pop(machine: &mut Machine) -> Result<Self> {
                // One test here spares each `pop` its own.
                assert!(machine.stack.len() >= [$(stringify!($name)),*].len());
                $(let $reversed = machine.pop();)*
                Ok(($($kind::convert(machine, $name)?,)*))
            }
        }
    )*};
}

arguments! {
    (a: A, b: B) popped as b a;
    (a: A, b: B, c: C) popped as c b a;
}

impl Machine {
    /// An argument that a native function was given directly.
    #[inline(always)]
    pub(crate) fn convert<T: Argument>(&mut self, value: Value) -> Result<T> {
        T::convert(self, value)
    }

    /// The only argument of the running native function, or the last one not yet taken.
    #[inline(always)]
    pub(crate) fn argument<T: Argument>(&mut self) -> Result<T> {
        let value = self.pop();
        T::convert(self, value)
    }

    #[inline(always)]
    pub(crate) fn arguments<T: Arguments>(&mut self) -> Result<T> {
        T::pop(self)
    }
}
