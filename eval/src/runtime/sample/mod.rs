//! A bounded picture of a value, as plain data that outlives its run.

mod render;
mod take;

use kenpali_syntax::SourceId;
use kenpali_syntax::ast::{Dialect, ExprId};
pub use render::count;
pub(crate) use render::visible;
pub(crate) use take::{STREAM_ELEMENTS, Sampler};

use crate::runtime::signature::Builtin;
use crate::runtime::value::Class;

#[derive(Debug, Clone, PartialEq)]
pub enum Sample {
    Null,
    Boolean(bool),
    /// The bits of a float, so that NaN equals itself.
    Number(u64),
    /// Another language's number, as that language prints it.
    Exact(String),
    /// With how many characters are left out.
    String(String, usize),
    /// With how many elements are left out.
    Array(Vec<Sample>, usize),
    /// With how many properties are left out.
    Object(Vec<(String, Sample)>, usize),
    /// An object whose keys are always shown in quotes.
    JsonObject(Vec<(String, Sample)>, usize),
    Stream(Vec<Sample>, StreamEnd),
    /// A stream that is shown as Kenpali 0.17 did.
    OldStream(Vec<Sample>, StreamEnd),
    /// An error of Kenpali 0.17, which has no properties, with its type and details.
    OldError(String, Box<Sample>),
    Function(Box<FunctionSample>),
    /// With what `display` shows of it, as an object.
    Instance(Class, Box<Sample>),
}

#[derive(Debug, Clone, PartialEq)]
pub enum StreamEnd {
    Ended,
    /// There may be more.
    Unknown,
    /// Going on fails, with this error type and message.
    Fails(Box<(String, String)>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct FunctionSample {
    /// Without the names of the functions around it. Empty if it has none.
    pub name: String,
    pub written_at: Option<(SourceId, ExprId)>,
    pub builtin: Option<&'static Builtin>,
    /// Whether it is shown as Kenpali 0.17 did.
    is_old: bool,
}

impl Sample {
    pub fn class(&self) -> Class {
        match self {
            Self::Null => Class::Null,
            Self::Boolean(_) => Class::Boolean,
            Self::Number(_) | Self::Exact(_) => Class::Number,
            Self::String(..) => Class::String,
            Self::Array(..) => Class::Array,
            Self::Object(..) | Self::JsonObject(..) => Class::Object,
            Self::Stream(..) | Self::OldStream(..) => Class::Stream,
            Self::OldError(..) => Class::Error,
            Self::Function(_) => Class::Function,
            Self::Instance(class, _) => *class,
        }
    }

    /// The same value, to be shown as a language writes it.
    pub(crate) fn in_notation_of(self, language: Option<Dialect>) -> Self {
        match language {
            Some(Dialect::Kenpali017) => self.into_old(),
            Some(language) if language.has_json_values() => self.into_json(),
            _ => self,
        }
    }

    fn into_old(self) -> Self {
        let all = |elements: Vec<Self>| elements.into_iter().map(Self::into_old).collect();
        match self {
            Self::Array(elements, omitted) => Self::Array(all(elements), omitted),
            Self::Stream(elements, end) => Self::OldStream(all(elements), end),
            Self::Object(entries, omitted) => {
                let entries = entries.into_iter().map(|(key, value)| (key, value.into_old()));
                Self::Object(entries.collect(), omitted)
            }
            Self::Function(function) => {
                Self::Function(Box::new(FunctionSample { is_old: true, ..*function }))
            }
            Self::Instance(Class::Error, ref shown)
                if let [(_, Self::String(kind, _)), (_, details)] = shown.properties() =>
            {
                Self::OldError(kind.clone(), Box::new(details.clone().into_old()))
            }
            other => other,
        }
    }

    pub(crate) fn into_json(self) -> Self {
        match self {
            Self::Array(elements, omitted) => {
                Self::Array(elements.into_iter().map(Self::into_json).collect(), omitted)
            }
            Self::Object(entries, omitted) => {
                let entries = entries.into_iter().map(|(key, value)| (key, value.into_json()));
                Self::JsonObject(entries.collect(), omitted)
            }
            other => other,
        }
    }

    /// The properties that are not methods.
    pub fn properties(&self) -> &[(String, Sample)] {
        match self {
            Self::Object(entries, _) | Self::JsonObject(entries, _) => entries,
            Self::Instance(Class::Error | Class::Class | Class::Protocol, shown) => {
                shown.properties()
            }
            _ => &[],
        }
    }

    /// What a set, a map or a mutable value holds.
    pub fn contents(&self) -> Option<&Self> {
        match self {
            Self::Instance(Class::Error | Class::Class | Class::Protocol, _) => None,
            Self::Instance(_, shown) => shown.properties().first().map(|(_, contents)| contents),
            _ => None,
        }
    }

    /// The message of the error that reading this stream ran into.
    pub fn stream_failure(&self) -> Option<&str> {
        match self {
            Self::Stream(_, StreamEnd::Fails(error))
            | Self::OldStream(_, StreamEnd::Fails(error)) => Some(&error.1),
            _ => None,
        }
    }

    /// Whether it is JSON data with nothing left out, so that its text evaluates to the value.
    pub fn is_whole_data(&self) -> bool {
        match self {
            Self::Null | Self::Boolean(_) | Self::String(_, 0) => true,
            Self::Number(bits) => f64::from_bits(*bits).is_finite(),
            Self::Array(elements, 0) => elements.iter().all(Self::is_whole_data),
            Self::Object(entries, 0) => {
                entries.iter().all(|(key, value)| !key.ends_with('…') && value.is_whole_data())
            }
            _ => false,
        }
    }
}
