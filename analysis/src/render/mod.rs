//! Values, signatures and documentation as text.

pub(crate) mod describe;
pub(crate) mod manual;
pub(crate) mod markup;
pub(crate) mod observed;
