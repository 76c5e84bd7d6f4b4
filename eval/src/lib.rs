//! An evaluator for [Kenpali](https://github.com/def-gthill/kenpali) that a Rust application can
//! embed. Scripts do no I/O, and every run has a budget.
//!
//! ```
//! use kenpali_eval::{Arguments, Engine};
//! use serde_json::json;
//!
//! let mut engine = Engine::new();
//! engine.add_value("taxRate", json!(0.25));
//! let script = engine.evaluate("(price) => price | mul(taxRate | up)")?;
//! let total = script.call(&Arguments::new().with(json!(80)))?;
//! assert_eq!(total.to_json()?, json!(100));
//! # Ok::<(), kenpali_eval::Error>(())
//! ```

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
mod manual {}

mod compile;
mod debugging;
mod host;
#[doc(hidden)]
pub mod languages;
#[doc(hidden)]
pub mod library;
mod recording;
mod runtime;

pub use host::{Arguments, Engine, Error, Location, Value};
pub use runtime::machine::Limits;

/// For the toolchain's own use. It may change in any release.
#[doc(hidden)]
pub mod tooling {
    pub use crate::compile::{Checkpoint, Checkpoints, Decision};
    pub use crate::debugging::{
        Breakpoint, Breakpoints, Command, Contents, Debuggee, Event, Frontend, Inspector, Motion,
        Reason, ScopeKind, StackFrame, Subject, Variable, VariablePath,
    };
    pub use crate::host::session::{Request, Stop, run};
    pub use crate::recording::{
        COLUMNS, CallList, CallQuery, CallSample, Calls, Caught, Detail, Inputs, Observation, Pick,
        Place, Printed, Provenance, Task, Trace, Trouble, Verdict, Watch, trace,
    };
    pub use crate::recording::{Difference, TestOptions, TestRun, Tested, test};
    pub use crate::runtime::input::{Input, InputPlace, InputProblem};
    pub use crate::runtime::machine::Platform;
    pub use crate::runtime::program::{Errors, Program, Unit};
    pub use crate::runtime::sample::{FunctionSample, Sample, StreamEnd, count};
}
