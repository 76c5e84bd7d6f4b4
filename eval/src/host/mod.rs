//! The API that an application embeds.

mod arguments;
mod error;
pub(crate) mod session;
mod value;

use std::cell::RefCell;
use std::rc::Rc;

pub use arguments::Arguments;
pub use error::{Error, Location};
use kenpali_syntax::{Language, SourceId};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;
pub use value::Value;

use crate::Limits;
use crate::compile::Entry;
use crate::host::session::Session;
use crate::runtime::machine::{Machine, Result};
use crate::runtime::program::{Natives, Program, Unit};
use crate::runtime::value::json::{Unrepresentable, from_json, to_json};
use crate::runtime::value::{self as internal, Array, Callable, CallableKind, Object};

type Printer = Rc<RefCell<dyn FnMut(&str)>>;

/// The names, modules and limits that scripts are evaluated with.
///
/// An engine and its values stay on the thread that made them.
#[derive(Default)]
pub struct Engine {
    limits: Limits,
    natives: Natives,
    modules: Vec<(Unit, Rc<str>)>,
    printer: Option<Printer>,
}

impl Engine {
    /// An engine with the core library, the `text` module and the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the budget of each later evaluation, and of each call into what it gives.
    pub fn set_limits(&mut self, limits: Limits) -> &mut Self {
        self.limits = limits;
        self
    }

    /// Receives each line that `write` and `debug` print. Without this, they print nothing.
    pub fn on_output(&mut self, print: impl FnMut(&str) + 'static) -> &mut Self {
        self.printer = Some(Rc::new(RefCell::new(print)));
        self
    }

    /// Gives scripts a name. One such as `shop/currency` makes it a member of a module.
    pub fn add_value(&mut self, name: &str, value: serde_json::Value) -> &mut Self {
        self.natives.insert(name.into(), from_json(&value));
        self
    }

    /// Gives scripts a native function. A name such as `shop/price` puts it in a module.
    ///
    /// Its arguments arrive as JSON, with streams read to their end. A script can catch its error.
    pub fn add_function(
        &mut self,
        name: &str,
        function: impl Fn(&Arguments) -> std::result::Result<serde_json::Value, Error> + 'static,
    ) -> &mut Self {
        let body =
            move |machine: &mut Machine, positional: Rc<Array>, named: Rc<Object>| match function(
                &json_arguments(machine, &positional, &named)?,
            ) {
                Ok(result) => Ok(from_json(&result)),
                Err(error) => Err(error.throw(machine)),
            };
        let kind = CallableKind::Host { name: name.into(), body: Rc::new(body) };
        self.natives.insert(name.into(), Callable::value(kind));
        self
    }

    /// Adds a module written in Kenpali, in place of any other of that name.
    ///
    /// # Errors
    ///
    /// Its first syntax error. Its names are looked up when a script uses it.
    pub fn add_module(
        &mut self,
        name: &str,
        source: &str,
    ) -> std::result::Result<&mut Self, Error> {
        let unit = Unit::parse(name, source, Language::KenpaliModule);
        if let Some(error) = unit.syntax_errors.first() {
            return Err(Error::found(error, |_| Some((Some(name), source)), unit.source));
        }
        self.modules.retain(|(known, _)| known.name != name);
        self.modules.push((unit, source.into()));
        Ok(self)
    }

    /// Runs a program written in Kenpali Code.
    ///
    /// # Errors
    ///
    /// Its first syntax or name error, an error that it throws, or a spent budget.
    pub fn evaluate(&self, source: &str) -> std::result::Result<Value, Error> {
        self.evaluate_in(source, Language::Kenpali)
    }

    /// Like [`Self::evaluate`], for a program stored as Kenpali JSON in any dialect.
    ///
    /// # Errors
    ///
    /// As for [`Self::evaluate`].
    pub fn evaluate_json(&self, source: &str) -> std::result::Result<Value, Error> {
        self.evaluate_in(source, Language::KenpaliJson)
    }

    #[doc(hidden)]
    pub fn evaluate_in(
        &self,
        source: &str,
        language: Language,
    ) -> std::result::Result<Value, Error> {
        let main = (Unit::parse(Unit::MAIN, source, language), source.into());
        let (mut units, texts): (Vec<Unit>, Vec<Rc<str>>) =
            [main].into_iter().chain(self.modules.iter().cloned()).unzip();
        let imports: FxHashMap<LeanStr, usize> = units
            .iter()
            .enumerate()
            .skip(1)
            .map(|(index, unit)| (unit.name.clone(), index))
            .collect();
        for (unit, index) in units.iter_mut().zip(0..) {
            (unit.source, unit.imports) = (SourceId(index), imports.clone());
        }
        let printer = self.printer.clone();
        let output = move |line: &str| {
            if let Some(mut print) = printer.as_ref().and_then(|print| print.try_borrow_mut().ok())
            {
                print(line);
            }
        };
        let program = Program { units, prelude: Vec::new() };
        match Session::start(
            program,
            &self.natives,
            Entry::Result,
            &self.limits,
            Box::new(output),
            None,
        ) {
            Ok((session, main)) => Value::new(session, texts, main).call(&Arguments::new()),
            Err((program, errors)) => Err(Error::first_of(&errors, &program, &texts)),
        }
    }
}

fn json_arguments(machine: &mut Machine, positional: &Array, named: &Object) -> Result<Arguments> {
    let mut convert = |value: &internal::Value| to_json(machine, value, Unrepresentable::Refuse);
    let mut arguments = Arguments::new();
    for value in positional.iter() {
        arguments = arguments.with(convert(value)?);
    }
    for (name, value) in named.entries() {
        arguments = arguments.with_named(name, convert(value)?);
    }
    Ok(arguments)
}
