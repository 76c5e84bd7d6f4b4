//! What every other layer may use. It knows no tree and no grammar.

pub(crate) mod diagnostic;
pub(crate) mod directive;
pub(crate) mod language;
pub(crate) mod stack;
pub(crate) mod suggest;
