//! The values that Kenpali lacks. An integer that a float holds exactly is a plain number.

pub(crate) mod decimal;
pub(crate) mod lazy;
mod write;

use kenpali_syntax::ast::Exact;

use self::decimal::Decimal;
use self::lazy::{Joined, Mapped};
pub(crate) use self::write::write_json;
use crate::runtime::value::heap::Charge;
use crate::runtime::value::{Class, Holds, Instance, InstanceKind, Value};

/// Up to here, every integer is a float.
const MAX_PLAIN: u64 = 1 << 53;
const SAMPLED_DIGITS: usize = 200;

pub(crate) enum Foreign {
    Integer(i64),
    Real(f64),
    /// A list of integers that is not built.
    Range(Range),
    Mapped(Box<Mapped>),
    Joined(Box<Joined>),
    Decimal(Box<(Decimal, Charge)>),
    /// The variable `VO`.
    Ambient,
}

#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub(crate) first: i64,
    pub(crate) step: i64,
    pub(crate) length: u128,
}

impl Range {
    /// The element at an index below the length.
    pub(crate) fn at(self, index: u128) -> Value {
        integer(self.first.wrapping_add(self.step.wrapping_mul(index as i64)))
    }
}

pub(crate) fn integer(integer: i64) -> Value {
    match integer.unsigned_abs() <= MAX_PLAIN {
        true => (integer as f64).into(),
        false => Foreign::Integer(integer).into(),
    }
}

/// The integer that a plain number is, if it is one.
pub(crate) fn plain_integer(value: &Value) -> Option<i64> {
    let is_integer = |number: &f64| number.fract() == 0.0 && number.abs() <= MAX_PLAIN as f64;
    value.as_number().filter(is_integer).map(|number| number as i64)
}

/// With a point or an exponent, so that it reads back as a real.
pub(crate) fn real_text(real: f64) -> String {
    let sign = if real.is_sign_negative() { "-" } else { "" };
    let mut buffer = ryu_js::Buffer::new();
    let digits = buffer.format(real.abs());
    format!("{sign}{digits}{}", if digits.contains(['.', 'e']) { "" } else { ".0" })
}

impl Foreign {
    pub(crate) fn of(value: &Value) -> Option<&Self> {
        match value {
            Value::Instance(instance) if let InstanceKind::Foreign(it) = &instance.kind => Some(it),
            _ => None,
        }
    }

    /// Gives nothing for a list.
    pub(crate) fn short_text(&self) -> Option<String> {
        Some(match self {
            Self::Integer(integer) => integer.to_string(),
            Self::Real(real) => real_text(*real),
            Self::Decimal(decimal) => match decimal.0.text() {
                text if text.len() <= SAMPLED_DIGITS => text,
                text => format!("{}…{}", &text[..SAMPLED_DIGITS - 30], &text[text.len() - 30..]),
            },
            Self::Ambient => "VO".to_owned(),
            Self::Range(_) | Self::Mapped(_) | Self::Joined(_) => return None,
        })
    }
}

impl From<Foreign> for Value {
    fn from(foreign: Foreign) -> Self {
        let (class, holds) = match foreign {
            Foreign::Range(_) => (Class::Array, Holds::DATA),
            Foreign::Mapped(_) | Foreign::Joined(_) => (Class::Array, Holds::FUNCTION),
            Foreign::Ambient => (Class::Protocol, Holds::DATA),
            _ => (Class::Number, Holds::DATA),
        };
        Self::Instance(Instance::new(class, holds, InstanceKind::Foreign(foreign)))
    }
}

impl From<&Exact> for Value {
    fn from(number: &Exact) -> Self {
        match number {
            Exact::Integer(number) => integer(*number),
            Exact::Decimal(text) => Decimal::read(text).into(),
            Exact::Real(real) => Foreign::Real(*real).into(),
        }
    }
}
