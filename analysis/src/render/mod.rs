//! Values, signatures and documentation as text.

pub(crate) mod describe;
pub(crate) mod error;
pub(crate) mod hint;
pub(crate) mod manual;
pub(crate) mod markup;
pub(crate) mod observed;
pub(crate) mod provenance;
pub(crate) mod shape;
pub(crate) mod value_code;
