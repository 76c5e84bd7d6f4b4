//! Everything that the tools know about a project, behind [`Analysis`].
//!
//! Plain data goes in and comes out: this crate knows nothing of LSP, terminals or the operating
//! system. It is internal to the toolchain, and its API may change in any release.
#![doc(hidden)]
#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod api;
mod codes;
mod config;
mod diagnostics;
mod edit;
mod features;
#[cfg(test)]
mod fixture;
mod render;
mod runs;
mod semantics;
mod source;
mod workspace;

pub use kenpali_eval::tooling::{
    Breakpoint, Breakpoints, Command, Contents, Debuggee, Event, Frontend, Inspector, Motion,
    Reason, ScopeKind, StackFrame, Subject, Variable, VariablePath,
};
pub use kenpali_eval::tooling::{Difference, Input, InputProblem, Request, Stop, Trace};
pub use kenpali_syntax::{
    Diagnostic, Edit, Fix, Label, Language, Severity, SourceId, TextRange, TextSize,
};

pub use api::{Analysis, Cancellable, Cancelled};
pub use codes::{Code, Stage};
pub use config::{Config, Eval};
pub use diagnostics::{Findings, Fixed};
pub use features::actions::{Action, ActionKind};
pub use features::call_hierarchy::{CallEdge, CallItem};
pub use features::calls::{CallChoice, CallPage, ListedCall, Refocused};
pub use features::completion::{Completion, CompletionKind, Completions};
pub use features::coverage::{Coverage, DecisionCoverage, FunctionCoverage};
pub use features::debugging::Stops;
pub use features::definition::{Link, LinkTarget};
pub use features::folding::Fold;
pub use features::hover::Hover;
pub use features::lenses::{Lens, LensAction};
pub use features::live_values::LiveValue;
pub use features::outline::{OutlineItem, OutlineKind, SymbolMatch};
pub use features::references::Reference;
pub use features::rename::FileEdits;
pub use features::results::Outcome;
pub use features::semantic_tokens::{Token, TokenKind};
pub use features::signature_help::SignatureHelp;
pub use features::testing::{Test, TestResult, TestResults, TestWishes};
pub use render::error::error_details;
pub use render::markup::{Block, Markup};
pub use runs::{Depth, Focus, RunFindings};
pub use source::{
    ColumnUnit, Decoded, Encoding, EntryKind, FileIdentity, InputFormat, Location, MemoryVfs,
    Metadata, Origin, Position, ReadError, Source, Vfs,
};
pub use workspace::{Dependencies, File, Listing, Workspace};
