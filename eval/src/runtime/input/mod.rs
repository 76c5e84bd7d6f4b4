//! The data that a program is called with: a JSON document, or JSON Lines as a lazy stream.

pub(crate) mod document;
mod lines;
mod problem;

use std::io::BufRead;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use kenpali_syntax::ast::Dialect;
use kenpali_syntax::{DataReader, Diagnostic, Severity, TextRange};
pub use problem::{InputPlace, InputProblem};

use self::document::Document;
use crate::runtime::machine::{Machine, Result, Unwind};
use crate::runtime::value::Value;
use crate::runtime::value::display::number_text;

/// The error is a cause, in words that can follow "cannot read FILE: ".
type Opener<T> = Box<dyn Fn() -> std::result::Result<T, String> + Send + Sync>;

enum Form {
    Document(Opener<String>),
    Lines(Opener<Box<dyn BufRead>>),
}

/// Each run opens it anew. Its clones share what reading it has found.
#[derive(Clone)]
pub struct Input(Arc<Shared>);

struct Shared {
    name: String,
    form: Form,
    warning: OnceLock<InputProblem>,
    error: Mutex<Option<InputProblem>>,
}

enum Halt {
    Mistake(Box<Diagnostic>),
    Spent(Unwind),
}

impl From<Box<Diagnostic>> for Halt {
    fn from(mistake: Box<Diagnostic>) -> Self {
        Self::Mistake(mistake)
    }
}

impl Input {
    /// The type of the error that a program gets from an input that it cannot read.
    pub const ERROR: &str = "invalidInput";

    pub fn document(
        name: String,
        text: impl Fn() -> std::result::Result<String, String> + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, Form::Document(Box::new(text)))
    }

    /// `open` gives UTF-8.
    pub fn lines(
        name: String,
        open: impl Fn() -> std::result::Result<Box<dyn BufRead>, String> + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, Form::Lines(Box::new(open)))
    }

    fn new(name: String, form: Form) -> Self {
        Self(Arc::new(Shared { name, form, warning: OnceLock::new(), error: Mutex::default() }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn is_lines(&self) -> bool {
        matches!(self.0.form, Form::Lines(_))
    }

    /// The first integer that lost digits, in what has been read so far.
    pub fn warning(&self) -> Option<&InputProblem> {
        self.0.warning.get()
    }

    /// What lies behind the latest [`Self::ERROR`].
    pub fn error(&self) -> Option<InputProblem> {
        self.0.error.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A stream stays in constant memory only while nothing else holds on to its start.
    pub(crate) fn value(&self, machine: &mut Machine) -> Result<Value> {
        let cause = match &self.0.form {
            Form::Document(text) => match text() {
                Ok(text) => return self.read(machine, &text, 1),
                Err(cause) => cause,
            },
            Form::Lines(open) => match open() {
                Ok(bytes) => return lines::stream(machine, self, bytes).map(Value::Stream),
                Err(cause) => cause,
            },
        };
        Err(self.fail(machine, self.unreadable(&cause)))
    }

    /// A document that must be an object, with the numbers of a language. It is read before there
    /// is a machine, since its keys are names.
    pub(crate) fn object(
        &self,
        numbers: Option<Dialect>,
    ) -> std::result::Result<Value, Box<InputProblem>> {
        let not_object = || {
            let message = format!("the context in {} must be a JSON object", self.name());
            Box::new(InputProblem { message, ..self.unreadable("") })
        };
        let Form::Document(text) = &self.0.form else { return Err(not_object()) };
        let text = text().map_err(|cause| self.unreadable(&cause))?;
        let document = document::read(DataReader::new(&text, numbers), || Ok(()))
            .map_err(|mistake: Box<_>| InputProblem::at(self.name(), &text, 1, *mistake))?;
        let value = self.noting_rounding(document, &text, 1);
        if matches!(value, Value::Object(_)) { Ok(value) } else { Err(not_object()) }
    }

    fn read(&self, machine: &mut Machine, text: &str, line: u64) -> Result<Value> {
        machine.reserve(text.len())?;
        let pay = || machine.charge(1).map_err(Halt::Spent);
        match document::read(DataReader::new(text, None), pay) {
            Ok(document) => Ok(self.noting_rounding(document, text, line)),
            Err(Halt::Spent(unwind)) => Err(unwind),
            Err(Halt::Mistake(mut mistake)) => {
                if mistake.code == "unparsedInput" && !self.is_lines() {
                    let help = "for one document on each line, use `.jsonl` or `--lines`";
                    mistake.help = Some(help.into());
                }
                Err(self.fail(machine, InputProblem::at(self.name(), text, line, *mistake)))
            }
        }
    }

    fn noting_rounding(&self, document: Document, text: &str, line: u64) -> Value {
        if let Some((number, span)) = document.rounded {
            let problem = || InputProblem::at(self.name(), text, line, rounded(text, span, number));
            self.0.warning.get_or_init(problem);
        }
        document.value
    }

    fn unreadable(&self, cause: &str) -> InputProblem {
        InputProblem {
            name: self.name().to_owned(),
            severity: Severity::Error,
            code: None,
            message: format!("cannot read {}: {cause}", self.name()),
            help: None,
            place: None,
        }
    }

    #[cold]
    fn fail(&self, machine: &mut Machine, problem: InputProblem) -> Unwind {
        let number = |of: fn(&InputPlace) -> f64| {
            problem.place.as_ref().map_or(Value::Null, |place| of(place).into())
        };
        let details = [
            ("file", self.name().into()),
            ("line", number(|place| place.line as f64)),
            ("column", number(|place| place.column as f64)),
            ("reason", problem.message.as_str().into()),
        ];
        let unwind = machine.fail_saying(Self::ERROR, problem.to_string(), details);
        *self.0.error.lock().unwrap_or_else(PoisonError::into_inner) = Some(problem);
        unwind
    }
}

fn rounded(text: &str, span: TextRange, number: f64) -> Diagnostic {
    let message = format!(
        "`{}` has more digits than a number keeps, and is read as `{}`",
        &text[span],
        number_text(number)
    );
    let warning =
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error("", span, message) };
    warning.with_help("a string keeps every digit; only the first such number is reported")
}
