//! One row of the library's table.

use std::fmt;

use crate::runtime::body::{NativeBody, Popping};
use crate::runtime::formula::{Formula, Rule};
use crate::runtime::value::{Class, List, Protocol, Str, Types, Value};

/// A function, method, class or protocol of the library.
#[derive(Clone, Copy)]
pub struct Builtin {
    pub name: &'static str,
    /// The module that a program names before it, as in `text/trim`.
    pub(crate) module: Option<&'static str>,
    /// Markdown. Its first paragraph is a summary.
    pub doc: &'static str,
    /// An expression, ` >> ` and its result, as in an `// example:` comment.
    pub example: Option<&'static str>,
    /// Positional ones first.
    pub parameters: &'static [Parameter],
    pub returns: Types,
    /// What `returns` leaves out: how the result follows from the arguments.
    pub formula: Formula,
    /// False for a class or protocol.
    pub is_function: bool,
    pub(crate) body: NativeBody,
    /// The core function whose body it has, and as which the compiler may inline it.
    pub(crate) same_as: Option<&'static str>,
    pub(crate) constant: Option<Constant>,
    /// How many parameters come before the first that is not a single positional one.
    pub(crate) positional_count: usize,
    /// How many come before those that may be left out. With a rest parameter, more than any call has.
    pub(crate) leading_count: usize,
    /// Whether a missing argument is reported before an earlier one of the wrong type.
    pub(crate) checks_types_last: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Constant {
    Class(Class),
    Protocol(Protocol),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub kind: ParameterKind,
    /// For a rest parameter, those of each argument.
    pub types: Types,
    pub default: Option<DefaultValue>,
    /// Whether every call fails on another type. If not, it fails only when the argument is used.
    pub is_checked: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ParameterKind {
    Positional,
    /// `*name`, after the other positional parameters.
    Rest,
    Named,
    /// `**name`, as the only named parameter.
    NamedRest,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DefaultValue {
    Null,
    Number(f64),
    Text(&'static str),
    EmptyArray,
    Class(Class),
    Function(&'static Builtin),
}

pub(crate) const fn function(
    name: &'static str,
    parameters: &'static [Parameter],
    returns: Types,
    doc: &'static str,
    body: Popping,
) -> Builtin {
    row(name, parameters, returns, doc, NativeBody::Popping(body))
}

pub(crate) const fn row(
    name: &'static str,
    parameters: &'static [Parameter],
    returns: Types,
    doc: &'static str,
    body: NativeBody,
) -> Builtin {
    let (mut positional_count, mut leading_count, mut index) = (0, 0, 0);
    while index < parameters.len() && leading_count != usize::MAX {
        let parameter = &parameters[index];
        index += 1;
        let has_null_default = matches!(parameter.default, None | Some(DefaultValue::Null));
        assert!(has_null_default || matches!(body, NativeBody::Popping(_)));
        match (parameter.kind, parameter.default) {
            (ParameterKind::Rest | ParameterKind::NamedRest, _) => leading_count = usize::MAX,
            (_, None) => leading_count = index,
            (_, Some(_)) => {}
        }
        if matches!(parameter.kind, ParameterKind::Positional) {
            positional_count = index;
        }
    }
    Builtin {
        name,
        module: None,
        doc,
        example: None,
        parameters,
        returns,
        formula: Formula::Is(returns),
        is_function: true,
        body,
        same_as: None,
        constant: None,
        positional_count,
        leading_count,
        checks_types_last: false,
    }
}

const fn constant(name: &'static str, of: Class, value: Constant, doc: &'static str) -> Builtin {
    let row = function(name, &[], Types::of(of), doc, |_| Ok(Value::Null));
    Builtin { is_function: false, constant: Some(value), ..row }
}

pub(crate) const fn class(class: Class, doc: &'static str) -> Builtin {
    constant(class.name(), Class::Class, Constant::Class(class), doc)
}

pub(crate) const fn protocol(protocol: Protocol, doc: &'static str) -> Builtin {
    constant(protocol.types().name, Class::Protocol, Constant::Protocol(protocol), doc)
}

pub(crate) const fn positional(name: &'static str, types: Types) -> Parameter {
    Parameter { name, kind: ParameterKind::Positional, types, default: None, is_checked: true }
}

pub(crate) const fn rest(name: &'static str, types: Types) -> Parameter {
    Parameter { kind: ParameterKind::Rest, ..positional(name, types) }
}

pub(crate) const fn named(name: &'static str, types: Types) -> Parameter {
    Parameter { kind: ParameterKind::Named, ..positional(name, types) }
}

pub(crate) const fn named_rest(name: &'static str) -> Parameter {
    Parameter { kind: ParameterKind::NamedRest, ..positional(name, Types::ANY) }
}

impl Parameter {
    pub(crate) const fn or(self, default: DefaultValue) -> Self {
        Self { default: Some(default), ..self }
    }

    pub(crate) const fn checked_on_use(self) -> Self {
        Self { is_checked: false, ..self }
    }

    /// What it gets if it is left out.
    #[inline]
    pub(crate) fn default_value(&self) -> Value {
        self.default.map_or(Value::Null, DefaultValue::value)
    }

    /// Whether a call must give it.
    pub fn is_required(&self) -> bool {
        self.default.is_none()
            && matches!(self.kind, ParameterKind::Positional | ParameterKind::Named)
    }
}

/// As it would be written in Kenpali: `n = 1`, `*numbers`, `by: = null`.
impl fmt::Display for Parameter {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name;
        match self.kind {
            ParameterKind::Positional => write!(out, "{name}")?,
            ParameterKind::Rest => write!(out, "*{name}")?,
            ParameterKind::Named => write!(out, "{name}:")?,
            ParameterKind::NamedRest => write!(out, "**{name}")?,
        }
        match self.default {
            None => Ok(()),
            Some(DefaultValue::Null) => write!(out, " = null"),
            Some(DefaultValue::Number(number)) => write!(out, " = {number}"),
            Some(DefaultValue::Text(text)) => write!(out, " = \"{text}\""),
            Some(DefaultValue::EmptyArray) => write!(out, " = []"),
            Some(DefaultValue::Class(class)) => write!(out, " = {}", class.name()),
            Some(DefaultValue::Function(function)) => write!(out, " = {}", function.name),
        }
    }
}

impl DefaultValue {
    #[inline]
    pub(crate) fn value(self) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Number(number) => number.into(),
            Self::Text(text) => text.into(),
            Self::EmptyArray => List::default().into(),
            Self::Class(class) => Value::Class(class),
            Self::Function(function) => Value::Builtin(function),
        }
    }
}

impl Builtin {
    pub(crate) const fn gives(self, formula: Formula) -> Self {
        Self { formula, ..self }
    }

    pub(crate) const fn follows(self, rule: Rule) -> Self {
        self.gives(Formula::Rule(rule))
    }

    /// For a class or protocol, the classes of its values.
    pub fn instances(&self) -> Option<Types> {
        Some(match self.constant? {
            Constant::Class(class) => Types::of(class),
            Constant::Protocol(protocol) => protocol.types(),
        })
    }

    pub(crate) const fn example(self, example: &'static str) -> Self {
        Self { example: Some(example), ..self }
    }

    pub(crate) const fn in_module(self, module: &'static str) -> Self {
        Self { module: Some(module), ..self }
    }

    /// Kenpali defines part of its library in Kenpali, where a function has all of its arguments
    /// before it looks at any. That decides the error when two things are wrong.
    pub(crate) const fn derived(self) -> Self {
        Self { checks_types_last: true, ..self }
    }

    /// `sort(collection, by: = null)`, or just the name of a class or protocol.
    pub fn signature(&self) -> String {
        if !self.is_function {
            return self.name.to_owned();
        }
        let parameters: Vec<_> = self.parameters.iter().map(Parameter::to_string).collect();
        format!("{}({})", self.name, parameters.join(", "))
    }

    /// The name with its module, as in `text/trim`.
    pub fn full_name(&self) -> String {
        match self.module {
            Some(module) => format!("{module}/{}", self.name),
            None => self.name.to_owned(),
        }
    }

    /// Whether these arguments, the last of them named by `names`, are its first parameters, and
    /// all the others have defaults.
    #[inline]
    pub(crate) fn takes_in_order(&self, count: usize, names: &[Str]) -> bool {
        let are_named_so = |named: &[Parameter]| {
            named.len() == names.len()
                && named.iter().zip(names).all(|(it, name)| *it.name == **name)
        };
        count >= self.leading_count
            && match names {
                [] => count <= self.positional_count,
                _ => self.parameters.get(self.positional_count..count).is_some_and(are_named_so),
            }
    }

    /// Whether it is a method that can be given these arguments without the stack. Each default of
    /// such a method is null.
    #[inline]
    pub(crate) fn takes_directly(&self, count: usize, names: &[Str]) -> bool {
        !matches!(self.body, NativeBody::Popping(_)) && self.takes_in_order(count, names)
    }

    pub(crate) fn value(&'static self) -> Value {
        match self.constant {
            Some(Constant::Class(class)) => Value::Class(class),
            Some(Constant::Protocol(protocol)) => Value::Protocol(protocol),
            None => Value::Builtin(self),
        }
    }
}

/// How an older Kenpali's function differs from the one of today's that it is made from.
impl Builtin {
    pub(crate) const fn renamed(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub(crate) const fn taking(self, parameters: &'static [Parameter]) -> Self {
        let Self { positional_count, leading_count, .. } =
            row(self.name, parameters, self.returns, self.doc, self.body);
        Self { parameters, positional_count, leading_count, ..self }
    }

    pub(crate) const fn giving(self, returns: Types) -> Self {
        Self { returns, ..self }
    }

    pub(crate) const fn saying(self, doc: &'static str) -> Self {
        Self { doc, ..self }
    }

    pub(crate) const fn doing(self, body: Popping) -> Self {
        Self { body: NativeBody::Popping(body), same_as: None, ..self }
    }

    /// Undoes [`Self::derived`].
    pub(crate) const fn strict(self) -> Self {
        Self { checks_types_last: false, ..self }
    }
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Builtin {}

impl fmt::Debug for Builtin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name)
    }
}
