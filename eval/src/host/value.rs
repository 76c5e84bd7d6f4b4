//! A script's value, in an application's hands.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use super::{Arguments, Error};
use crate::host::session::{Session, call_with_json};
use crate::runtime::index::index;
use crate::runtime::machine::{self, Machine};
use crate::runtime::sample::Sampler;
use crate::runtime::value as internal;
use crate::runtime::value::display::display;
use crate::runtime::value::json::{Unrepresentable, to_json};

/// Any Kenpali value. The script's memory is freed when the last of its values is dropped.
///
/// Each method runs with a fresh budget, since a function or a stream may still have work to do.
#[derive(Clone)]
pub struct Value {
    value: internal::Value,
    script: Rc<Script>,
}

struct Script {
    session: RefCell<Session>,
    texts: Vec<Rc<str>>,
}

impl Value {
    pub(super) fn new(session: Session, texts: Vec<Rc<str>>, value: internal::Value) -> Self {
        Self { value, script: Rc::new(Script { session: RefCell::new(session), texts }) }
    }

    /// Calls a function.
    ///
    /// # Errors
    ///
    /// `notCallable`, an error that the function throws, or a spent budget.
    pub fn call(&self, arguments: &Arguments) -> Result<Self, Error> {
        let (positional, named) = (arguments.positional(), arguments.named());
        self.derive(|machine| call_with_json(machine, &self.value, positional, named))
    }

    /// A property of an object or an instance, which may be a function.
    ///
    /// # Errors
    ///
    /// `missingProperty`, or `wrongType` for a value that has no properties.
    pub fn get(&self, property: &str) -> Result<Self, Error> {
        self.derive(|machine| index(machine, self.value.clone(), &property.into()))
    }

    /// The value as JSON. Streams, sets and maps become arrays, and NaN and the infinities `null`.
    ///
    /// # Errors
    ///
    /// `notJson` for a function or another instance, `nestingTooDeep` past 128 levels, or whatever
    /// reading a stream throws or spends.
    pub fn to_json(&self) -> Result<serde_json::Value, Error> {
        self.perform(|machine| to_json(machine, &self.value, Unrepresentable::Refuse))
    }

    /// The text that Kenpali's `display` gives.
    ///
    /// # Errors
    ///
    /// A spent budget.
    pub fn display(&self) -> Result<String, Error> {
        self.perform(|machine| Ok(display(machine, &self.value)?.to_string()))
    }

    /// The name of its class, such as `Number` or `Function`.
    pub fn class_name(&self) -> &'static str {
        self.value.class().name()
    }

    fn derive(
        &self,
        run: impl FnOnce(&mut Machine) -> machine::Result<internal::Value>,
    ) -> Result<Self, Error> {
        Ok(Self { value: self.perform(run)?, script: self.script.clone() })
    }

    fn perform<T>(&self, run: impl FnOnce(&mut Machine) -> machine::Result<T>) -> Result<T, Error> {
        let Ok(mut session) = self.script.session.try_borrow_mut() else {
            let message = "a native function cannot use a value of the script that is calling it";
            return Err(Error::new("scriptIsRunning", message));
        };
        let result = session.perform(run);
        result.map_err(|errors| Error::first_of(&errors, &session.program, &self.script.texts))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Sampler::passive().sample(&self.value).line())
    }
}
