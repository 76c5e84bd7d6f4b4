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

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
mod manual {}

mod compile;
mod failure;
mod host;
#[doc(hidden)]
pub mod library;
mod machine;
mod program;
mod sample;
mod session;
mod stream;
mod trace;
mod value;

pub use host::{Arguments, Engine, Error, Location, Value};
pub use machine::Limits;

/// For the toolchain's own use. It may change in any release.
#[doc(hidden)]
pub mod tooling {
    pub use crate::program::{Program, Unit};
    pub use crate::sample::{FunctionSample, Sample, StreamEnd, count};
    pub use crate::session::{Errors, Request, Stop, run};
    pub use crate::trace::{
        CallSample, Detail, Observation, Place, Printed, Trace, Trouble, Verdict, trace,
    };
}
