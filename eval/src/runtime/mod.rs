//! Values, and the machine that runs compiled code. These need each other, so they are one layer.
//!
//! It knows no function of the library, and reaches the compiler only through
//! [`machine::Services`].

pub(crate) mod access;
pub(crate) mod body;
pub(crate) mod code;
pub(crate) mod failure;
pub(crate) mod foreign;
pub(crate) mod formula;
pub(crate) mod index;
pub(crate) mod input;
pub(crate) mod machine;
pub(crate) mod program;
pub(crate) mod regex;
pub(crate) mod sample;
pub(crate) mod signature;
pub(crate) mod stream;
pub(crate) mod value;
