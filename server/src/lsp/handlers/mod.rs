//! One file for each feature. A handler is a plain function from a context and a request's
//! parameters to its result, and runs off the protocol's thread.

pub(super) mod call_hierarchy;
pub(super) mod code_actions;
pub(super) mod code_lens;
pub(super) mod commands;
pub(super) mod completion;
pub(super) mod definition;
pub(super) mod diagnostics;
pub(super) mod folding;
pub(super) mod formatting;
pub(super) mod hover;
pub(super) mod inlay_hints;
pub(super) mod references;
pub(super) mod rename;
pub(super) mod selection;
pub(super) mod semantic_tokens;
pub(super) mod signature_help;
pub(super) mod symbols;

use std::time::Duration;

/// An answer about a document that is still running comes without values after this long.
const PATIENCE: Duration = Duration::from_secs(1);
