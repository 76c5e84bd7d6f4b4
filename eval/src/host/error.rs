//! The errors that pass between an application and a script.

use std::fmt;
use std::rc::Rc;

use kenpali_syntax::{Diagnostic, SourceId, TextRange};
use serde_json::{Map, Value};

use crate::runtime::machine::{Cause, Machine, Unwind};
use crate::runtime::program::{Errors, Program};
use crate::runtime::value::json::from_json;
use crate::runtime::value::{Instance, ObjectBuilder};

/// A syntax error, an error that a script threw, or a spent budget.
#[derive(Debug, Clone, PartialEq)]
pub struct Error(Box<Parts>);

#[derive(Debug, Clone, PartialEq)]
struct Parts {
    kind: String,
    message: String,
    details: Map<String, Value>,
    locations: Vec<Location>,
}

/// A place in a script or in a module.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// `None` for the script itself.
    pub module: Option<String>,
    /// From 1.
    pub line: usize,
    /// From 1, in code points.
    pub column: usize,
}

impl Error {
    /// An error for a native function to give. A script sees `kind` as its `type`.
    pub fn new(kind: &str, message: impl Into<String>) -> Self {
        let (kind, message) = (kind.to_owned(), message.into());
        Self(Box::new(Parts { kind, message, details: Map::new(), locations: Vec::new() }))
    }

    /// Adds one of the `details` that a script sees.
    #[must_use]
    pub fn with_detail(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.details.insert(key.to_owned(), value.into());
        self
    }

    /// Kenpali's error type, such as `missingProperty`. A spent budget gives `stepLimitExceeded`,
    /// `timeLimitExceeded`, `memoryLimitExceeded`, `callDepthExceeded` or `cancelled`.
    pub fn kind(&self) -> &str {
        &self.0.kind
    }

    /// A sentence for people. Its wording may change.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Kenpali's `details`, with the `display` text of whatever JSON cannot hold.
    pub fn details(&self) -> &Map<String, Value> {
        &self.0.details
    }

    /// Where it arose, and then the calls that led there.
    pub fn locations(&self) -> &[Location] {
        &self.0.locations
    }

    pub(super) fn first_of(errors: &Errors, program: &Program, texts: &[Rc<str>]) -> Self {
        let (source, error) = &errors[0];
        let lookup = |SourceId(index)| {
            let index = index as usize;
            let name = program.units.get(index)?.name.as_str();
            Some((Some(name).filter(|_| index > 0), &**texts.get(index)?))
        };
        Self::found(error, lookup, *source)
    }

    /// `lookup` gives a source's module name and text.
    pub(super) fn found<'a>(
        error: &Diagnostic,
        lookup: impl Fn(SourceId) -> Option<(Option<&'a str>, &'a str)>,
        source: SourceId,
    ) -> Self {
        let labels = error.labels.iter().map(|label| (label.source.unwrap_or(source), label.span));
        let places = [(source, error.span)].into_iter().chain(labels);
        let locate = |(source, span): (SourceId, TextRange)| {
            let (module, text) = lookup(source).filter(|_| span != TextRange::default())?;
            let before = text.get(..span.start().into())?.replace("\r\n", "\n");
            let mut lines = before.rsplit(['\n', '\r']);
            let column = lines.next().map_or(0, |line| line.chars().count()) + 1;
            Some(Location { module: module.map(str::to_owned), line: lines.count() + 1, column })
        };
        let mut found = Self::new(&error.code, &error.message);
        found.0.locations = places.filter_map(locate).collect();
        found.0.details = error.details.iter().map(|(k, v)| (k.to_string(), v.clone())).collect();
        found
    }

    pub(super) fn throw(self, machine: &mut Machine) -> Unwind {
        let Parts { kind, message, details, .. } = *self.0;
        let mut builder = ObjectBuilder::default();
        details
            .iter()
            .for_each(|(key, value)| builder.insert(key.as_str().into(), from_json(value)));
        let unwind = machine.raise(Cause::Error(Instance::error(kind.into(), builder.build())));
        machine.amend(unwind, |fault| fault.message = Some(message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.kind(), self.message())?;
        let Some(Location { module, line, column }) = self.locations().first() else {
            return Ok(());
        };
        let module = module.as_ref().map_or(String::new(), |module| format!("{module}, "));
        write!(out, " ({module}line {line}, column {column})")
    }
}

impl std::error::Error for Error {}
