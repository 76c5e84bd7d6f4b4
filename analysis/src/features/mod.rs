//! The editor's features, one module each. None imports another.

pub(crate) mod actions;
pub(crate) mod call_hierarchy;
pub(crate) mod calls;
pub(crate) mod completion;
pub(crate) mod conversion;
pub(crate) mod coverage;
pub(crate) mod debugging;
pub(crate) mod definition;
pub(crate) mod explore;
pub(crate) mod folding;
pub(crate) mod hover;
pub(crate) mod indentation;
pub(crate) mod lenses;
pub(crate) mod live_values;
pub(crate) mod module_page;
pub(crate) mod outline;
pub(crate) mod references;
pub(crate) mod rename;
pub(crate) mod results;
pub(crate) mod run;
pub(crate) mod selection;
pub(crate) mod semantic_tokens;
pub(crate) mod signature_help;
pub(crate) mod testing;
#[cfg(test)]
mod tests;
