//! The arguments of a call between an application and a script.

use serde_json::{Map, Value};

/// Positional and named arguments, as JSON.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Arguments {
    positional: Vec<Value>,
    named: Map<String, Value>,
}

impl Arguments {
    /// No arguments.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a positional argument.
    #[must_use]
    pub fn with(mut self, value: impl Into<Value>) -> Self {
        self.positional.push(value.into());
        self
    }

    /// Adds a named argument.
    #[must_use]
    pub fn with_named(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.named.insert(name.to_owned(), value.into());
        self
    }

    /// The positional arguments, in order. A piped value is the first.
    pub fn positional(&self) -> &[Value] {
        &self.positional
    }

    /// The named arguments, in order.
    pub fn named(&self) -> &Map<String, Value> {
        &self.named
    }
}
